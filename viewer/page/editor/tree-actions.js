/** What can be done to the selected nodes, by a button or by a key. */

import { button, byId, inputById, watcher } from "../dom.js";
import { bindTo } from "./shortcuts.js";

export class TreeActions {
  /**
   * @param {import("./tree-view.js").TreeView} view
   * @param {(aim: string) => void} offer Opens the palette, to do this with what is picked.
   * @param {() => void} enterForm
   */
  constructor(view, offer, enterForm) {
    this.view = view;
    this.link = view.link;
    /** What was last copied here, until the window is left and something else may have been. */
    this.copied = "";
    this.stale = watcher();
    /** @type {[label: string, title: string, action: () => unknown][]} */
    const tools = [
      ["Wrap", "Put it under a new node (W)", () => offer("wrap")],
      ["Unwrap", "Put its children in its place (Shift+W)", () => this.unwrap()],
      ["Change", "Make it another kind of node (C)", () => offer("become")],
      ["Duplicate", "Add a copy after it (D)", () => this.#onNodes("duplicate")],
      ["Lift", "Make a behaviour of it, and call that here (L)", () => this.#askName()],
      ["Delete", "Delete it (Delete)", () => this.#onNodes("delete")],
    ];
    this.buttons = tools.map(([label, title, action]) => {
      const focusing = () => {
        view.graph.viewport.focus();
        action();
      };
      return Object.assign(button("", focusing, label), { title, tabIndex: -1 });
    });
    byId("node-tools").append(...this.buttons);
    this.#bindKeys(offer, enterForm);
    this.#listenForName();
    view.graph.addEventListener("open", () => this.#openCalled() || enterForm());
    addEventListener("blur", () => (this.copied = ""));
    addEventListener("paste", (event) => {
      if (document.activeElement !== view.graph.viewport) return;
      const text = event.clipboardData?.getData("text/plain") ?? "";
      this.link.edit("paste", () => ({ text: this.copied || text, ...this.placeFor("add") }));
    });
  }

  /** @param {(aim: string) => void} offer @param {() => void} enterForm */
  #bindKeys(offer, enterForm) {
    const { view, link } = this;
    const { graph } = view;
    const later = (/** @type {() => unknown} */ action) => () => link.inTurn(action);
    const sideways = () => graph.direction === "right";
    const arrows = (/** @type {string} */ held, /** @type {(deeper: number, later: number) => unknown} */ act) => {
      const by = (/** @type {number} */ right, /** @type {number} */ down) => () =>
        sideways() ? act(right, down) : act(down, right);
      const [left, right, up, down] = ["Left", "Right", "Up", "Down"].map((way) => `${held}+Arrow${way}`);
      return { [up]: by(0, -1), [down]: by(0, 1), [left]: by(-1, 0), [right]: by(1, 0) };
    };
    const remove = () => this.#onNodes("delete");
    bindTo("In the tree", graph.viewport, [
      ["Select", { ArrowUp: null, ArrowDown: null, ArrowLeft: null, ArrowRight: null }],
      ["Select its siblings too", arrows("Shift", (_, by) => this.#extend(by))],
      [
        "Add after it, before it, inside it",
        { a: () => offer("add"), "Shift+a": () => offer("before"), i: () => offer("into") },
      ],
      ["Edit its arguments", { Enter: later(enterForm) }],
      ["Move it: earlier, later, out, in", arrows("Alt", (deeper, by) => this.#shift(deeper, by))],
      [
        "Wrap, unwrap, change its kind",
        { w: () => offer("wrap"), "Shift+w": () => this.unwrap(), c: () => offer("become") },
      ],
      ["Duplicate, delete", { d: () => this.#onNodes("duplicate"), Delete: remove }],
      ["", { Backspace: remove }],
      ["Copy, cut, paste as YAML", { "Ctrl+c": () => this.#copy(), "Ctrl+x": () => this.#copy(true), "Ctrl+v": null }],
      ["Lift it into a behaviour", { l: () => this.#askName() }],
      [
        "Open its behaviour; previous or next one",
        { o: later(() => this.#openCalled()), "[": () => this.#turn(-1), "]": () => this.#turn(1) },
      ],
      [
        "Fold it, fold all",
        {
          z: () => graph.fold(graph.selected, !graph.isFolded(Math.max(0, graph.selected))),
          "Shift+z": () => graph.foldAll(),
        },
      ],
      ["Fit, zoom", { "+": null, "-": null, 0: null }],
      ["Select nothing, and so edit the mission's own keys", { Escape: () => view.select([]) }],
    ]);
    // The graph's own keys must act on the tree that the edits so far will have left.
    const inTurn = (/** @type {KeyboardEvent} */ event) => {
      if (!link.pending || !event.isTrusted || event.defaultPrevented || !/^(Arrow|Home|End)/.test(event.key)) return;
      event.preventDefault();
      link.inTurn(() => graph.viewport.dispatchEvent(new KeyboardEvent("keydown", { key: event.key })));
    };
    graph.viewport.addEventListener("keydown", inTurn, { capture: true });
  }

  /** Where a new node goes. To "add" is to fill what waits in the selected node, or else to follow it. @param {string} aim */
  placeFor(aim) {
    const { view } = this;
    const node = (aim === "before" ? view.nodes[0] : view.nodes.at(-1)) ?? 0;
    const { route, form, name, parent } = view.rows[node];
    const waits = view.childrenOf(node).some((child) => view.rows[child].form === "hole" && view.rows[child].needed);
    const isRootList = parent < 0 && this.link.terms.get(name)?.many;
    const where = aim !== "add" ? aim : form === "hole" || waits || isRootList ? "into" : "after";
    return { at: route, where };
  }

  /** Do with a term of the palette what it was opened for. @param {string} aim @param {string} name */
  async pick(aim, name) {
    const { view, link } = this;
    if (aim === "wrap") link.edit("wrap", () => ({ nodes: view.routes, name }));
    else if (aim === "become") link.edit("become", () => view.row && { node: view.row.route, name });
    else link.edit("add", () => ({ name, ...this.placeFor(aim) }));
  }

  unwrap() {
    this.link.edit("unwrap", () => this.view.row && { node: this.view.row.route });
  }

  /** @param {string} edit */
  #onNodes(edit) {
    return this.link.edit(edit, () => (this.view.row ? { nodes: this.view.routes } : null));
  }

  /** @param {number} by */
  #extend(by) {
    const { view } = this;
    const siblings = view.childrenOf(view.row?.parent ?? -1);
    const next = siblings[siblings.indexOf(view.graph.selected) + by];
    if (next !== undefined) view.extendTo(next);
  }

  /** Move among its siblings, out of its parent, or into its neighbour. @param {number} deeper @param {number} by */
  #shift(deeper, by) {
    const { view } = this;
    this.link.edit("move", () => {
      const { nodes, routes, row, rows } = view;
      const siblings = view.childrenOf(row?.parent ?? -1);
      const [before, after] = [
        siblings[siblings.indexOf(nodes[0]) - 1],
        siblings[siblings.indexOf(nodes.at(-1) ?? -1) + 1],
      ];
      const holder = [before, after].find((each) => view.childrenOf(each).length);
      const target = rows[(deeper < 0 ? row?.parent : deeper > 0 ? holder : by < 0 ? before : after) ?? -1];
      const where = deeper > 0 ? "into" : by < 0 ? "before" : "after";
      return target && { nodes: routes, at: target.route, where };
    });
  }

  #copy(cuts = false) {
    const { link, view } = this;
    link
      .ask("copy", () => view.row && { nodes: view.routes, revision: link.document?.revision })
      .then((answer) => {
        this.copied = answer?.text ?? this.copied;
        // A browser may keep the clipboard from the page, which can then still paste what it copied itself.
        if (answer) navigator.clipboard?.writeText(this.copied).catch(() => {});
      });
    if (cuts) this.#onNodes("delete");
  }

  #openCalled() {
    const sheet = this.link.document?.sheets.find(({ called }) => called && called === this.view.row?.name);
    if (sheet) this.view.open(sheet.name);
    return Boolean(sheet);
  }

  /** @param {number} by */
  #turn(by) {
    const names = this.link.document?.sheets.map(({ name }) => name) ?? [];
    this.view.open(names.at((names.indexOf(this.view.sheetName) + by) % names.length) ?? "");
  }

  #askName() {
    const { view, link } = this;
    if (!view.row) return;
    const label = view
      .labelOf(view.rows[view.nodes[0]])
      .toLowerCase()
      .replace(/[^\p{L}\d]+/gu, "_");
    let name = label;
    for (let count = 1; link.terms.has(name); count++) name = `my_${label}${count > 1 ? `_${count}` : ""}`;
    inputById("naming-name").value = name;
    /** @type {HTMLDialogElement} */ (byId("naming")).showModal();
    inputById("naming-name").select();
  }

  #listenForName() {
    const dialog = /** @type {HTMLDialogElement} */ (byId("naming"));
    const lift = async () => {
      const name = inputById("naming-name").value;
      dialog.close();
      // If the name is taken, another can be tried at once.
      if (!(await this.link.edit("lift", () => ({ nodes: this.view.routes, name })))) dialog.showModal();
    };
    byId("naming-done").addEventListener("click", lift);
    byId("naming-cancel").addEventListener("click", () => dialog.close());
    byId("naming-name").addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      lift();
    });
  }

  render() {
    const { row, nodes } = this.view;
    if (!this.stale(row, nodes.length)) return;
    const hasChildren = this.view.childrenOf(nodes[0]).some((child) => this.view.rows[child].form !== "hole");
    for (const each of this.buttons) {
      const isForOne = ["Unwrap", "Change"].includes(each.textContent ?? "");
      each.disabled =
        !row ||
        row.form === "hole" ||
        (isForOne && nodes.length > 1) ||
        (each.textContent === "Unwrap" && !hasChildren);
    }
  }
}
