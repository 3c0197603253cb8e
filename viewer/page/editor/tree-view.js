/** The mission's trees in the graph: which one is on show, what is selected, and the marks of the check and the run. */

import { button, byId, make, setText, watcher } from "../dom.js";
import { TreeGraph } from "../graph.js";
import { textWidth } from "../surface.js";
import { pathOf } from "./link.js";

/** @typedef {import("./link.js").Written} WrittenNode */

/** In pixels: the least and the most that a message beside a node is given. */
const MESSAGE_WIDTHS = [90, 250];
/** In pixels: from a node to its message, as in the style sheet. */
const MESSAGE_GAP = 14;

/** What a hole says, by the branch that it is in. @param {WrittenNode} row */
function holeLabel({ role, parent }) {
  return role === "cases" ? "+ case" : parent < 0 ? "Add the first node" : "+";
}

/** It fires "select" when the user, or an edit, chooses other nodes. */
export class TreeView extends EventTarget {
  /** @param {import("./link.js").Link} link @param {import("./stage.js").Stage} stage */
  constructor(link, stage) {
    super();
    this.link = link;
    this.stage = stage;
    this.graph = new TreeGraph(byId("tree-host"));
    this.sheetName = "";
    /** @type {WrittenNode[]} */
    this.rows = [];
    /** @type {Map<string, number>} */
    this.byPath = new Map();
    /** The paths of the selected nodes. The last is the graph's own. @type {string[]} */
    this.chosen = [];
    /** For each node of the run, the path of the written one that it is or is inside. @type {string[]} */
    this.sources = [];
    /** For each path, the nodes of the run that it became. @type {Map<string, number[]>} */
    this.uses = new Map();
    /** @type {HTMLElement[]} */
    this.flags = [];
    /** @type {Map<import("../vertex.js").Vertex, HTMLElement>} */
    this.messages = new Map();
    this.layouts = 0;
    /** Whether a node's form has a line for each key that may stand beside it. */
    this.showsConditions = false;
    this.followed = -1;
    this.redrawn = watcher();
    this.remapped = watcher();
    this.recoloured = watcher();
    this.reflagged = watcher();
    this.graph.addEventListener("select", () => this.select(this.graph.selected < 0 ? [] : [this.graph.selected]));
    for (const type of ["view", "resize"]) this.graph.addEventListener(type, () => this.#wrapMessages());
    for (const type of ["fold", "turn"]) {
      this.graph.addEventListener(type, () => {
        this.layouts++;
        stage.changed();
      });
    }
  }

  get sheet() {
    const sheets = this.link.document?.sheets ?? [];
    return sheets.find(({ name }) => name === this.sheetName) ?? sheets[0];
  }

  /** The selected nodes, in the order of the file. */
  get nodes() {
    return this.chosen.flatMap((path) => this.byPath.get(path) ?? []).sort((a, b) => a - b);
  }

  /** The selected node that the keys act from. @returns {WrittenNode | undefined} */
  get row() {
    return this.rows[this.byPath.get(this.chosen.at(-1) ?? "") ?? -1];
  }

  get routes() {
    return this.nodes.map((node) => this.rows[node].route);
  }

  /** @param {number} node */
  childrenOf(node) {
    return this.graph.vertices[node]?.children ?? [];
  }

  /** @param {WrittenNode} row */
  labelOf(row) {
    return row.form === "hole" ? holeLabel(row) : (new Map(row.beside).get("name") ?? row.name);
  }

  /** @param {string} name A behaviour's, or empty for the mission's own tree. */
  open(name) {
    if (name === this.sheetName) return;
    this.sheetName = name;
    this.graph.untouched = true;
    this.update();
    this.select([]);
  }

  /** @param {number[]} nodes */
  select(nodes) {
    this.chosen = nodes.map((node) => pathOf(this.rows[node].route));
    this.#showSelection();
    const { cursor } = this.stage;
    const uses = this.uses.get(this.chosen.at(-1) ?? "") ?? [];
    this.followed = uses.findLast((node) => cursor?.states[node] !== "idle") ?? uses[0] ?? -1;
    cursor?.select(this.followed);
    this.dispatchEvent(new Event("select"));
  }

  toggleConditions() {
    this.showsConditions = !this.showsConditions;
    this.stage.changed();
  }

  /** Select nodes on whichever sheet they are. @param {import("./link.js").Route[]} routes */
  selectRoutes(routes) {
    const paths = routes.map(pathOf);
    const sheet = this.link.document?.sheets.find(({ rows }) => rows.some(({ route }) => pathOf(route) === paths[0]));
    if (sheet) this.open(sheet.name);
    this.select(paths.flatMap((path) => this.byPath.get(path) ?? []));
  }

  /** Select from the first selected node to one of its siblings. @param {number} node */
  extendTo(node) {
    const siblings = this.childrenOf(this.rows[node].parent);
    const [from, to] = [siblings.indexOf(this.byPath.get(this.chosen[0]) ?? -1), siblings.indexOf(node)];
    const range = from < 0 ? [node] : siblings.slice(Math.min(from, to), Math.max(from, to) + 1);
    this.select(from > to ? range.reverse() : range);
  }

  #showSelection() {
    const { graph, nodes } = this;
    for (const element of graph.sheet.querySelectorAll(".chosen")) element.classList.remove("chosen");
    if (nodes.length > 1) for (const node of nodes) graph.elementOf(node).classList.add("chosen");
    const node = this.byPath.get(this.chosen.at(-1) ?? "") ?? -1;
    if (node !== graph.selected) graph.select(node);
  }

  /** Show the files as they now stand. */
  update() {
    const { document: files, terms } = this.link;
    if (!files || !this.redrawn(files, this.sheetName, terms)) return;
    byId("tree-fault").hidden = !files.fault;
    setText(
      byId("tree-fault"),
      `${files.fault}\n\nThe tree is shown again once that is mended, under Text or in your editor.`,
    );
    const { sheet, graph } = this;
    if (!sheet) return;
    this.sheetName = sheet.name;
    this.rows = sheet.rows;
    const rows = sheet.rows.map((row) => this.#graphRow(row, files.file));
    this.byPath = new Map(rows.map(({ path }, node) => [path, node]));
    const moved = new Map(files.moved.map(([from, to]) => [pathOf(from), pathOf(to)]));
    files.moved = [];
    this.chosen = this.chosen.map((path) => moved.get(path) ?? path);
    graph.setTree(rows, moved);
    sheet.rows.forEach(({ form, needed, repeats, name }, node) => {
      const { classList } = graph.elementOf(node);
      classList.toggle("hole", form === "hole");
      classList.toggle("optional", form === "hole" && !needed);
      classList.toggle("alias", repeats > 0);
      classList.toggle("call", Boolean(terms.get(name)?.group.endsWith("behaviours")));
    });
    this.#showSelection();
    const tabs = files.sheets.map(({ name }) => {
      const tab = button("", () => this.open(name), name || "Tree");
      return Object.assign(tab, { role: "tab", ariaSelected: String(name === sheet.name), tabIndex: -1 });
    });
    byId("sheets").replaceChildren(...tabs);
  }

  /** @param {WrittenNode} row @param {string} file @returns {import("../vertex.js").GraphRow} */
  #graphRow(row, file) {
    const term = this.link.terms.get(row.name);
    const [label, isAlone] = [
      this.labelOf(row),
      term?.body === "value" || (term?.fields.length === 1 && !Object.keys(term.branches).length),
    ];
    const written = [...row.arguments, ...row.beside.filter(([key]) => key !== "name")];
    // A lone value says enough without its name, and the graph writes a kind before the arguments.
    const lone = isAlone && written.length === 1 && row.arguments.length === 1 ? written.pop()?.[1] : "";
    const kind = [label === row.name || row.form === "hole" ? "" : row.name, lone].filter(Boolean).join(": ");
    return {
      path: pathOf(row.route),
      parent: row.parent,
      label,
      kind: kind || label,
      role: row.role === "cases" ? (row.form === "hole" ? "" : String(row.route.at(-1))) : row.role,
      arguments: Object.fromEntries(written),
      condition: row.name === "check" || Boolean(term && "answers" in term.facts),
      file,
      line: row.lines?.[0],
    };
  }

  /** Walk the run's tree and the written ones side by side. A behaviour's nodes are in the run once for each call. */
  #map() {
    const [run, sheets] = [this.stage.cursor?.run, this.link.document?.sheets ?? []];
    [this.sources, this.uses] = [[], new Map()];
    if (!run || !sheets.length || this.stage.shown?.state === "none") return;
    const children = sheets.map(({ rows }) => {
      const lists = rows.map(() => /** @type {number[]} */ ([]));
      for (const [node, { parent, form }] of rows.entries()) if (form !== "hole") lists[parent]?.push(node);
      return lists;
    });
    /** @param {number} ran @param {number} sheet @param {number} node */
    const pair = (ran, sheet, node) => {
      const [{ route, name }, own] = [sheets[sheet].rows[node], children[sheet][node]];
      const path = pathOf(route);
      this.sources[ran] = path;
      if (!this.uses.get(path)?.push(ran)) this.uses.set(path, [ran]);
      const called = sheets.findIndex((each) => each.name && each.called === name);
      if (called > 0 && run.children[ran].length) pair(run.children[ran][0], called, 0);
      else if (own.length === run.children[ran].length) {
        for (const [index, child] of own.entries()) pair(run.children[ran][index], sheet, child);
      }
    };
    pair(0, 0, 0);
    for (const [ran, { parent }] of run.nodes.entries()) this.sources[ran] ??= this.sources[parent];
    this.followed = this.uses.get(this.chosen.at(-1) ?? "")?.[0] ?? -1;
    if (this.followed >= 0) this.stage.cursor?.select(this.followed);
  }

  /** Select the written node that a node of the run is, or is inside. @param {number} ran */
  selectRan(ran) {
    if (this.sources[ran]) this.selectRoutes([JSON.parse(this.sources[ran])]);
    this.followed = ran;
    this.stage.cursor?.select(ran);
  }

  /** How wide a message may be to the right of a node, with nothing under it. @param {number} node */
  #roomBeside(node) {
    const { vertices, shown } = this.graph;
    const { x, y, width, height, children } = vertices[node];
    const inLine = shown
      .map((each) => vertices[each])
      .filter((each) => each.x > x && each.y < y + height && y < each.y + each.height);
    return children.length
      ? 0
      : inLine.reduce((room, each) => Math.min(room, each.x - x - width - 36), MESSAGE_WIDTHS[1]);
  }

  #flag() {
    const { graph } = this;
    for (const flag of this.flags.splice(0)) flag.remove();
    this.messages.clear();
    /** @type {Map<number, import("./link.js").Problem[]>} */
    const found = new Map();
    for (const problem of this.link.problems) {
      const node = graph.shownFor(this.byPath.get(pathOf(problem.node)) ?? -1);
      if (node >= 0 && this.rows[node].form !== "hole") found.set(node, [...(found.get(node) ?? []), problem]);
    }
    const asides = new Map();
    for (const [node, problems] of found) {
      const worst = problems.find(({ severity }) => severity === "error") ?? problems[0];
      const flag = make("span", `flag ${worst.severity}`, make("b", "", "!"));
      const [said, room] = [make("span", "", worst.message), this.#roomBeside(node)];
      if (room >= MESSAGE_WIDTHS[0]) {
        flag.append(said);
        asides.set(node, MESSAGE_GAP + Math.min(room, Math.ceil(textWidth(worst.message, "11px")) + 2));
        this.messages.set(graph.vertices[node], said);
      }
      flag.title = problems.map(({ message }) => message).join("\n");
      graph.elementOf(node).append(flag);
      this.flags.push(flag);
    }
    graph.setAsides(asides);
    this.#wrapMessages();
  }

  /** A message near the edge of the view is wrapped to end inside it. */
  #wrapMessages() {
    const { graph } = this;
    for (const [{ x, width, aside }, said] of this.messages) {
      const inView = (graph.width - graph.x) / graph.scale - x - width;
      said.style.width = `${Math.min(aside, Math.max(inView, MESSAGE_WIDTHS[0])) - MESSAGE_GAP}px`;
    }
  }

  render() {
    const { stage, link, rows } = this;
    const { cursor, shown } = stage;
    const isOfTheseFiles = shown?.revision === link.document?.revision;
    if (isOfTheseFiles && this.remapped(shown, link.document)) this.#map();
    if (isOfTheseFiles && this.recoloured(cursor?.states, this.uses, rows)) {
      const states = (/** @type {string} */ path) => this.uses.get(path)?.map((ran) => cursor?.states[ran]);
      this.graph.setStates(
        this.graph.rows.map(({ path }) => states(path)?.findLast((each) => each !== "idle") ?? "idle"),
      );
    }
    if (isOfTheseFiles && cursor && cursor.selected >= 0 && cursor.selected !== this.followed)
      this.selectRan(cursor.selected);
    const isChecked = link.check?.revision === link.document?.revision;
    if (isChecked && this.reflagged(link.check, link.run, rows, this.layouts)) this.#flag();
  }
}
