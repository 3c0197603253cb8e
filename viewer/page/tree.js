/** The tree, a row a node: its state at the cursor, folding, finding, and moving through it with the keys. */

import { badge, byId, inputById, make, setText, watcher } from "./dom.js";
import { clamp } from "./numbers.js";
import { cameToNothing } from "./opening.js";
import { textWidth } from "./surface.js";
import { notesOf, roleOf, tooltipOf } from "./vertex.js";

/** In pixels, as in the style sheet. */
export const ROW_HEIGHT = 24;
/** A tree of more nodes than this opens with its deeper subtrees folded. */
const ROWS_AT_FIRST = 48;
/** In a replay of more nodes than this, the subtrees that came to nothing open folded too. */
const ROWS_IN_VIEW = 20;
/** For this many milliseconds after the user scrolls, the tree does not scroll after the active node. */
const HANDS_OFF = 3000;
/** In pixels: a level's indent, at most and at least, and what a row takes besides its indent, role and name. */
const [WIDE_INDENT, NARROW_INDENT, ROW_TRIMMINGS] = [14, 3, 58];
/** So that no name is cut short, the names take up to these shares of the width: before the indents shrink, and after. */
const [ROOMY_SHARE, GREATEST_SHARE] = [0.54, 0.7];

export class TreePanel {
  /** @param {import("./cursor.js").Cursor} cursor */
  constructor(cursor) {
    this.cursor = cursor;
    this.run = cursor.run;
    this.scroller = byId("rows");
    this.element = byId("tree");
    /** @type {number[]} */
    this.depths = [];
    for (const { parent } of this.run.nodes) this.depths.push(parent < 0 ? 0 : this.depths[parent] + 1);
    this.folded = this.#foldedAtFirst();
    /** The nodes that have a row on show, from the top. @type {number[]} */
    this.shown = [];
    this.rows = this.run.nodes.map((_, node) => this.#row(node));
    for (const row of this.rows) this.element.append(row);
    this.scrolledAt = -Infinity;
    /** The node that was last brought into view. */
    this.attended = 0;
    this.stale = watcher();
    this.moved = watcher();
    this.resized = watcher();
    this.width = 0;
    new ResizeObserver(([{ contentRect }]) => {
      this.width = contentRect.width;
      cursor.changed();
    }).observe(byId("heading"));
    // What was in view stays so when the graph or a plot takes some of the room.
    new ResizeObserver(() => {
      if (performance.now() - this.scrolledAt > HANDS_OFF) this.#scrollTo(this.attended);
    }).observe(this.scroller);
    /** What each row needs, in pixels, but for its indent. */
    this.needs = this.run.nodes.map((row) => {
      const role = roleOf(row) ? Math.min(90, textWidth(roleOf(row), "11px") + 10) + 5 : 0;
      return ROW_TRIMMINGS + role + textWidth(row.label, "600 13px") + (row.condition ? 20 : 0);
    });
    this.#layOut();
    byId("find").addEventListener("input", () => this.#layOut());
    byId("fold").addEventListener("click", () => this.foldAll());
    this.element.addEventListener("keydown", (event) => this.#key(event));
    for (const type of ["wheel", "touchmove", "pointerdown"]) {
      this.scroller.addEventListener(type, () => (this.scrolledAt = performance.now()), { passive: true });
    }
  }

  #foldedAtFirst() {
    const { nodes, ending } = this.run;
    const unused = nodes.map(
      (_, node) => ending !== null && nodes.length > ROWS_IN_VIEW && cameToNothing(this.run, node),
    );
    /** @type {boolean[]} */
    const buried = [];
    for (const { parent } of nodes) buried.push(buried[parent] || unused[parent]);
    const listed = this.depths.filter((_, node) => !buried[node]);
    const rowsTo = (/** @type {number} */ level) => listed.filter((depth) => depth <= level).length;
    let deepest = 1;
    while (deepest < ROWS_AT_FIRST && rowsTo(deepest + 1) <= ROWS_AT_FIRST) deepest++;
    return this.depths.map((depth, node) => depth >= deepest || unused[node]);
  }

  /** @param {number} node */
  #row(node) {
    const described = this.run.nodes[node];
    const [{ label, kind }, role] = [described, roleOf(described)];
    const twisty = make("span", "twisty");
    const row = make("div", "row", make("span", "gutter"), make("span", "indent"), twisty, badge("idle"));
    if (role) row.append(make("span", "role", role));
    row.append(make("span", "label", label), make("span", "notes", notesOf(described)), make("span", "inside"));
    row.id = `node-${node}`;
    row.role = "treeitem";
    row.ariaLevel = String(this.depths[node] + 1);
    row.title = tooltipOf(described);
    row.classList.toggle("control", label === kind && this.run.children[node].length > 0);
    row.style.setProperty("--depth", String(this.depths[node]));
    row.addEventListener("click", ({ target }) => {
      if (target === twisty && this.run.children[node].length) this.#fold(node, !this.folded[node]);
      else if (target !== row.firstChild) this.cursor.select(node === this.cursor.selected ? -1 : node);
    });
    return row;
  }

  /** @param {number} node @param {boolean} folded */
  #fold(node, folded) {
    this.setFolds(this.folded.with(node, folded));
  }

  /** @param {boolean[]} folded For each node. It is replaced and never changed, so that the graph can tell. */
  setFolds(folded) {
    this.folded = folded;
    this.#layOut();
  }

  /** Unfold everything, or if it is, fold everything below the root. */
  foldAll() {
    const open = this.shown.length === this.rows.length;
    this.setFolds(this.depths.map((depth) => open && depth > 0));
  }

  #layOut() {
    const { nodes, children } = this.run;
    const sought = inputById("find").value.trim().toLowerCase();
    const visible = nodes.map(({ label }) => label.toLowerCase().includes(sought));
    if (sought) {
      for (let node = nodes.length - 1; node > 0; node--) visible[nodes[node].parent] ||= visible[node];
    } else {
      nodes.forEach(({ parent }, node) => {
        visible[node] = parent < 0 || (visible[parent] && !this.folded[parent]);
      });
    }
    this.rows.forEach((row, node) => {
      row.hidden = !visible[node];
      if (children[node].length) row.ariaExpanded = String(children[node].some((child) => visible[child]));
    });
    this.shown = [...nodes.keys()].filter((node) => visible[node]);
    this.scroller.style.setProperty("--rows", String(this.shown.length));
    this.cursor.changed();
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const { selected } = this.cursor;
    if (event.key !== "Enter" || selected < 0) return;
    this.#fold(selected, !this.folded[selected]);
    event.preventDefault();
  }

  /** Select the row below or above. @param {1 | -1} direction */
  move(direction) {
    const next = this.shown[this.shown.indexOf(this.#rowFor(this.cursor.focus)) + direction];
    if (next !== undefined) this.cursor.select(next);
    this.element.focus({ preventScroll: true });
  }

  /** The node itself, or the folded one that hides it. @param {number} node */
  #rowFor(node) {
    return [node, ...this.run.ancestors(node)].find((each) => !this.rows[each].hidden) ?? 0;
  }

  /** @param {number} node */
  #scrollTo(node) {
    this.attended = node;
    const top = this.shown.indexOf(this.#rowFor(node)) * ROW_HEIGHT;
    const { scrollTop, clientHeight } = this.scroller;
    if (top < scrollTop || top + ROW_HEIGHT > scrollTop + clientHeight)
      this.scroller.scrollTop = top - ROW_HEIGHT * Math.floor((clientHeight * 0.6) / ROW_HEIGHT);
  }

  /** Widen the names' column, and narrow the indents, until the names on show are whole. */
  #makeRoom() {
    const gutter = document.body.classList.contains("in-control") ? 16 : 0;
    if (!this.resized(this.shown, this.width, gutter)) return;
    const widest = (/** @type {number} */ indent) =>
      this.shown.reduce((most, node) => Math.max(most, gutter + this.needs[node] + indent * this.depths[node]), 0);
    let indent = WIDE_INDENT;
    while (indent > NARROW_INDENT && widest(indent) > (indent > 8 ? ROOMY_SHARE : GREATEST_SHARE) * this.width)
      indent--;
    const { style } = byId("timeline");
    style.setProperty("--indent", `${indent}px`);
    style.setProperty("--needed", `${Math.ceil(clamp(widest(indent), 0, GREATEST_SHARE * this.width))}px`);
  }

  render() {
    const { states, selected, wanted, focus, count } = this.cursor;
    const deepest = states.lastIndexOf("running");
    if (wanted >= 0) {
      if (this.rows[wanted].hidden) {
        const above = new Set(this.run.ancestors(wanted));
        this.setFolds(this.folded.map((folded, node) => folded && !above.has(node)));
      }
      this.#scrollTo(wanted);
      this.cursor.wanted = -1;
      this.moved(count);
    } else if (this.moved(count) && selected < 0 && deepest >= 0 && performance.now() - this.scrolledAt > HANDS_OFF) {
      this.#scrollTo(deepest);
    }
    this.#makeRoom();
    if (!this.stale(states, selected, focus, this.shown)) return;
    this.element.setAttribute("aria-activedescendant", this.rows[this.#rowFor(focus)].id);
    const hiding = deepest >= 0 && this.rows[deepest].hidden ? this.#rowFor(deepest) : -1;
    for (const node of this.shown) {
      const row = this.rows[node];
      if (row.dataset.state !== states[node]) {
        row.dataset.state = /** @type {HTMLElement} */ (row.children[3]).dataset.state = states[node];
        row.ariaLabel = `${this.run.nodes[node].label}, ${states[node]}`;
      }
      if (row.ariaSelected !== String(node === selected)) row.ariaSelected = String(node === selected);
      row.classList.toggle("focus", node === focus);
      const answer = ["yes", "no", "skipped"].includes(states[node]) ? states[node] : "";
      setText(/** @type {Node} */ (row.lastChild), node === hiding ? this.run.nodes[deepest].label : answer);
    }
  }
}
