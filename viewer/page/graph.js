/** A tree as a graph of nodes, which is panned, zoomed, folded and walked with the keys. It knows nothing of a run. */

import { button, make } from "./dom.js";
import { followGestures } from "./gestures.js";
import { takeGraphKey } from "./graph-keys.js";
import { overviewOf, placeVertices } from "./graph-layout.js";
import { clamp } from "./numbers.js";
import { LEGIBLE, SheetView, SMALLEST } from "./sheet.js";
import { Vertex } from "./vertex.js";

/** Below this scale no text is drawn. */
const WORDLESS = 0.33;

/**
 * A node is its index in the rows, and -1 is none. These events have a node as their `detail`: "select" (by the user),
 * "open" (a double click), "fold", "turn" (by the user) and "resize".
 */
export class TreeGraph extends SheetView {
  /**
   * @param {HTMLElement} element It is filled.
   * @param {{takesFocus?: boolean}} options Whether a click gives the graph the keyboard, as Tab does.
   */
  constructor(element, { takesFocus = true } = {}) {
    super();
    /** @type {import("./vertex.js").GraphRow[]} */
    this.rows = [];
    /** @type {Vertex[]} */
    this.vertices = [];
    /** The nodes that are not folded away, in the order of the rows. @type {number[]} */
    this.shown = [];
    this.selected = -1;
    /** Which way children lie from their parent. @type {"right" | "down"} */
    this.direction = "right";
    /** Until the user moves the view, it keeps to the whole tree, or if that is too small to read, to this. */
    this.attended = -1;
    this.edges = document.createElementNS("http://www.w3.org/2000/svg", "svg");
    this.overview = document.createElementNS("http://www.w3.org/2000/svg", "svg");
    this.overview.classList.add("overview");
    this.overviewStale = true;
    this.sheet.append(this.overview, this.edges);
    this.addEventListener("view", () => {
      this.sheet.classList.toggle("wordless", this.scale < WORDLESS);
      this.#sketch(false);
    });
    Object.assign(this.viewport, { role: "tree", tabIndex: 0, ariaLabel: "The behaviour tree, as a graph" });
    element.classList.add("graph");
    element.append(this.viewport, this.#tools());
    new ResizeObserver(([{ contentRect }]) => {
      [this.width, this.height] = [contentRect.width, contentRect.height];
      if (this.untouched) this.#frame();
      this.#tell("resize");
    }).observe(this.viewport);
    followGestures(this.viewport, {
      drag: (right, down) => this.pan(right, down),
      zoom: (factor, x, y) => this.zoom(factor, x, y),
      tap: (press) => this.#tap(press),
    });
    this.viewport.addEventListener("mousedown", (event) => takesFocus || event.preventDefault());
    this.viewport.addEventListener("dblclick", ({ clientX, clientY }) => {
      const node = this.nodeAt(clientX, clientY);
      if (node >= 0) this.#tell("open", node);
    });
    this.viewport.addEventListener("keydown", (event) => takeGraphKey(this, event));
  }

  #tools() {
    const tool = (/** @type {string} */ text, /** @type {string} */ title, /** @type {() => void} */ action) =>
      Object.assign(button("", action, text), { title, ariaLabel: title.replace(/ \(.*/, "") });
    const group = make(
      "span",
      "group",
      tool("Fit", "Fit the graph (0)", () => this.fit()),
      tool("Turn", "Turn the graph: left to right, or top down", () => {
        this.turn();
        this.#tell("turn");
      }),
      tool("−", "Zoom the graph out (−)", () => this.zoom(1 / 1.4)),
      tool("+", "Zoom the graph in (+)", () => this.zoom(1.4)),
    );
    return make("div", "bar tools", group);
  }

  /** @param {string} type */
  #tell(type, node = -1) {
    this.dispatchEvent(new CustomEvent(type, { detail: node }));
  }

  /**
   * Show another tree. A node whose path was there before keeps its element, its fold and the selection.
   * @param {import("./vertex.js").GraphRow[]} rows Parents first.
   * @param {Map<string, string>} renamed The new path of each node that has moved.
   */
  setTree(rows, renamed = new Map()) {
    const [before, chosen] = [this.vertices, this.vertices[this.selected]];
    const known = new Map(before.filter(({ path }) => !renamed.has(path)).map((each) => [each.path, each]));
    for (const each of before) if (renamed.has(each.path)) known.set(String(renamed.get(each.path)), each);
    this.rows = rows;
    this.vertices = rows.map(({ path }) => known.get(path) ?? new Vertex());
    const kept = new Set(this.vertices);
    for (const { element, edge } of before.filter((each) => !kept.has(each))) {
      element.remove();
      edge.remove();
    }
    rows.forEach(({ parent }, node) => {
      const depth = parent < 0 ? 0 : this.vertices[parent].depth + 1;
      Object.assign(this.vertices[node], { children: [], descendants: 0, depth });
      this.vertices[parent]?.children.push(node);
    });
    for (let node = rows.length - 1; node > 0; node--) {
      this.vertices[rows[node].parent].descendants += this.vertices[node].descendants + 1;
    }
    /** A screen reader takes the elements in their order. @type {Element} */
    let last = this.edges;
    this.vertices.forEach((vertex, node) => {
      vertex.describe(rows[node]);
      vertex.colour(vertex.state || "idle");
      if (last.nextSibling !== vertex.element) last.after(vertex.element);
      if (!vertex.edge.parentNode) this.edges.append(vertex.edge);
      last = vertex.element;
    });
    this.attended = this.selected = this.vertices.indexOf(chosen);
    if (this.selected < 0) this.viewport.removeAttribute("aria-activedescendant");
    this.#layOut(Math.max(0, this.selected));
  }

  /** @param {string[]} states */
  setStates(states) {
    this.vertices.forEach((vertex, node) => {
      vertex.colour(states[node] ?? "idle");
    });
    this.#sketch(true);
  }

  /** @param {number} node */
  elementOf(node) {
    return this.vertices[node].element;
  }

  /** Where a node is in the window, or null if it is folded away. @param {number} node */
  boxOf(node) {
    const { x, y, width, height, shown } = this.vertices[node];
    const [{ left, top }, { scale }] = [this.viewport.getBoundingClientRect(), this];
    return shown
      ? new DOMRect(left + this.x + x * scale, top + this.y + y * scale, width * scale, height * scale)
      : null;
  }

  /** The nearest node within `slack` pixels of a point in the window. @param {number} clientX @param {number} clientY */
  nodeAt(clientX, clientY, slack = 0) {
    const { left, top } = this.viewport.getBoundingClientRect();
    const [atX, atY] = [(clientX - left - this.x) / this.scale, (clientY - top - this.y) / this.scale];
    let [nearest, least] = [-1, slack / this.scale];
    for (const node of this.shown) {
      const { x, y, width, height } = this.vertices[node];
      const distance = Math.hypot(atX - clamp(atX, x, x + width), atY - clamp(atY, y, y + height));
      if (distance <= least) [nearest, least] = [node, distance];
    }
    return nearest;
  }

  /** The node itself, or the folded one that hides it. @param {number} node */
  shownFor(node) {
    while (node >= 0 && !this.vertices[node].shown) node = this.rows[node].parent;
    return node;
  }

  /** @param {number} node */
  isFolded(node) {
    return this.vertices[node].folded;
  }

  /** @param {number} node @param {boolean} folded */
  fold(node, folded) {
    if (!this.vertices[node]?.children.length || this.isFolded(node) === folded) return;
    this.vertices[node].folded = folded;
    this.#layOut(node);
    this.#tell("fold", node);
  }

  /** Unfold everything, or if it is, fold everything below the root. */
  foldAll() {
    const open = this.shown.length === this.rows.length;
    this.setFolds(this.vertices.map(({ depth }) => open && depth > 0));
    this.#tell("fold");
  }

  /** @param {boolean[]} folded For each node. */
  setFolds(folded) {
    this.vertices.forEach((vertex, node) => {
      vertex.folded = folded[node];
    });
    this.#layOut(Math.max(0, this.shownFor(this.selected)));
  }

  /** Choose a node and bring it into view. @param {number} node */
  select(node) {
    this.vertices[this.selected]?.element.removeAttribute("aria-selected");
    this.selected = node;
    if (node < 0) return this.viewport.removeAttribute("aria-activedescendant");
    this.elementOf(node).ariaSelected = "true";
    this.viewport.setAttribute("aria-activedescendant", this.elementOf(node).id);
    this.reveal(node);
  }

  /** Unfold what hides a node, and pan until it is in view. @param {number} node */
  reveal(node) {
    const hider = this.shownFor(node);
    if (hider !== node) {
      for (let above = this.rows[node].parent; above >= 0; above = this.rows[above].parent) {
        this.vertices[above].folded = false;
      }
      this.#layOut(hider);
      this.#tell("fold", hider);
    }
    this.follow(node);
  }

  /** Pan no further than brings a node into view, or the folded one that hides it. @param {number} node */
  follow(node) {
    this.attended = node;
    const vertex = this.vertices[this.shownFor(node)];
    if (vertex) this.bringIntoView(this.#withAside(vertex));
  }

  /** Keep so much room in view to the right of some nodes, and none beside the rest. @param {Map<number, number>} widths */
  setAsides(widths) {
    const before = this.vertices.map(({ aside }) => aside);
    this.vertices.forEach((vertex, node) => {
      vertex.aside = widths.get(node) ?? 0;
    });
    if (this.vertices.every(({ aside }, node) => aside === before[node])) return;
    if (this.untouched) this.#frame();
    else if (this.vertices[this.selected]?.aside > before[this.selected]) this.follow(this.selected);
  }

  /** As much of the aside as can be in view with its node. @param {Vertex} vertex */
  #withAside({ x, y, width, height, aside }) {
    return { x, y, height, width: width + clamp(this.width / Math.max(this.scale, LEGIBLE) - width, 0, aside) };
  }

  turn() {
    this.direction = this.direction === "right" ? "down" : "right";
    this.untouched = true;
    this.#layOut(0);
  }

  /** Turn whichever way shows the whole tree larger. Left to right reads better, and so wins a close contest. */
  turnToFit() {
    const scales = [0, 1].map(() => {
      this.turn();
      this.fit();
      return this.scale * (this.direction === "right" ? 1.15 : 1);
    });
    if (scales[0] > scales[1]) this.turn();
    this.untouched = true;
    this.#frame();
  }

  /** Show all that is unfolded, though at no less than this scale. */
  fit(least = SMALLEST) {
    const boxes = this.shown.map((node) => this.vertices[node]);
    this.fitBoxes(
      boxes.map(({ x, y, width, height, aside }) => ({ x, y, width: width + aside, height })),
      least,
    );
  }

  #frame() {
    this.fit(LEGIBLE);
    this.follow(this.attended);
  }

  /** @param {boolean} changed Whether the nodes' places or their states have. */
  #sketch(changed) {
    this.overviewStale ||= changed;
    if (!this.overviewStale || this.scale >= WORDLESS) return;
    this.overviewStale = false;
    this.overview.replaceChildren(...overviewOf(this));
  }

  /** @param {number} anchor The node that keeps its place on the screen. */
  #layOut(anchor) {
    const { vertices, rows } = this;
    const was = vertices[anchor]?.placed ? { ...vertices[anchor] } : null;
    rows.forEach(({ parent }, node) => {
      vertices[node].show(parent < 0 || (vertices[parent].shown && !vertices[parent].folded));
    });
    this.shown = [...rows.keys()].filter((node) => vertices[node].shown);
    this.sheet.dataset.direction = this.direction;
    placeVertices(this);
    this.#sketch(true);
    if (this.untouched) this.#frame();
    else if (was && vertices[anchor].shown) {
      this.pan((was.x - vertices[anchor].x) * this.scale, (was.y - vertices[anchor].y) * this.scale);
    }
  }

  /** @param {PointerEvent} press */
  #tap({ target, clientX, clientY }) {
    const folder = this.vertices.findIndex(({ knob }) => knob === target);
    if (folder < 0) return this.choose(this.nodeAt(clientX, clientY, 2));
    // What was clicked stays under the pointer.
    this.untouched = false;
    this.fold(folder, !this.isFolded(folder));
  }

  /** Select it, as the user does. @param {number} node */
  choose(node) {
    this.select(node);
    this.#tell("select", node);
  }
}
