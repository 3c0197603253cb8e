/** A tree as a graph of nodes, which is panned, zoomed, folded and walked with the keys. It knows nothing of a run. */

import { button, make } from "./dom.js";
import { followGestures } from "./gestures.js";
import { clamp } from "./numbers.js";
import { tidyTree } from "./tidy.js";
import { Vertex } from "./vertex.js";

const GRAPH_GAPS = {
  right: { generations: 34, siblings: 6, cousins: 12 },
  down: { generations: 40, siblings: 10, cousins: 22 },
};
/** Pixels kept free round what is fitted or revealed, and how far a key pans. */
const [GRAPH_MARGIN, GRAPH_STRIDE] = [16, 80];
/** Scales: the least, below which no text is drawn, at which it is easily read, and the most. */
const [SMALLEST, WORDLESS, LEGIBLE, LARGEST] = [0.01, 0.33, 0.7, 2.5];
/** This many milliseconds after it last moved, the sheet is drawn sharp again. */
const SETTLED = 200;

/**
 * A node is its index in the rows, and -1 is none. These events have a node as their `detail`: "select" (by the user),
 * "open" (a double click), "fold", "turn" (by the user), "view" (panned or zoomed) and "resize".
 */
export class TreeGraph extends EventTarget {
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
    /** The pixel at which the sheet's origin is. */
    this.x = this.y = 0;
    this.scale = 1;
    this.width = this.height = 0;
    /** Until the user moves the view, it keeps to the whole tree, or if that is too small to read, to `attended`. */
    this.untouched = true;
    this.attended = -1;
    this.settling = 0;
    this.edges = document.createElementNS("http://www.w3.org/2000/svg", "svg");
    this.overview = document.createElementNS("http://www.w3.org/2000/svg", "svg");
    this.overview.classList.add("overview");
    this.overviewStale = true;
    this.sheet = make("div", "sheet", this.overview, this.edges);
    this.viewport = make("div", "viewport", this.sheet);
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
    this.viewport.addEventListener("keydown", (event) => this.#key(event));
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
    if (!vertex || !this.width) return;
    const within = (/** @type {number[]} */ ...[offset, start, size, room]) => {
      const [first, last] = [offset + start * this.scale, offset + (start + size) * this.scale];
      if (first >= 0 && last <= room) return offset;
      // Some way in from the edge, so that its neighbours show too.
      const spare = clamp((room - last + first) / 2, 0, 5 * GRAPH_MARGIN);
      return offset + (first < 0 ? spare - first : room - spare - last);
    };
    this.#look(
      within(this.x, vertex.x, vertex.width, this.width),
      within(this.y, vertex.y, vertex.height, this.height),
    );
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

  /** @param {number} right @param {number} down In pixels. */
  pan(right, down) {
    this.untouched = false;
    this.#look(this.x + right, this.y + down);
  }

  /** Zoom about a pixel of the viewport. @param {number} factor */
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const scale = clamp(this.scale * factor, SMALLEST, LARGEST);
    this.untouched = false;
    this.#look(x - ((x - this.x) * scale) / this.scale, y - ((y - this.y) * scale) / this.scale, scale);
  }

  /** Show all that is unfolded, though at no less than this scale. */
  fit(least = SMALLEST) {
    if (!this.width || !this.shown.length) return;
    const boxes = this.shown.map((node) => this.vertices[node]);
    const spans = /** @type {const} */ ([
      ["x", "width"],
      ["y", "height"],
    ]).map(([start, size]) => ({
      low: boxes.reduce((low, box) => Math.min(low, box[start]), Infinity),
      high: boxes.reduce((high, box) => Math.max(high, box[start] + box[size]), -Infinity),
      room: this[size] - 2 * GRAPH_MARGIN,
    }));
    const scale = clamp(Math.min(...spans.map(({ low, high, room }) => room / (high - low))), least, 1);
    // Where it does not all fit, the root does.
    const root = [boxes[0].x + boxes[0].width / 2, boxes[0].y + boxes[0].height / 2];
    const [x, y] = spans.map(({ low, high, room }, axis) => {
      const spare = room - (high - low) * scale;
      const offset = spare >= 0 ? spare / 2 : clamp(room / 2 - (root[axis] - low) * scale, spare, 0);
      return GRAPH_MARGIN + offset - low * scale;
    });
    this.untouched = least > SMALLEST || scale >= LEGIBLE;
    this.#look(x, y, scale);
  }

  #frame() {
    this.fit(LEGIBLE);
    this.follow(this.attended);
  }

  /** @param {number} x @param {number} y */
  #look(x, y, scale = this.scale) {
    if (x === this.x && y === this.y && scale === this.scale) return;
    Object.assign(this, { x, y, scale });
    const { style, classList } = this.sheet;
    style.transform = `translate(${x}px, ${y}px) scale(${scale})`;
    classList.toggle("wordless", scale < WORDLESS);
    this.#sketch(false);
    // While it moves, the browser only shifts a picture of the sheet.
    style.willChange = "transform";
    clearTimeout(this.settling);
    this.settling = setTimeout(() => (style.willChange = ""), SETTLED);
    this.#tell("view");
  }

  /**
   * From afar all the nodes are in view, and too many to paint one by one. So each state's are one shape.
   * @param {boolean} changed Whether their places or their states have.
   */
  #sketch(changed) {
    this.overviewStale ||= changed;
    if (!this.overviewStale || this.scale >= WORDLESS) return;
    this.overviewStale = false;
    const outlines = new Map([["", ""]]);
    for (const { state, joined, x, y, width, height } of this.shown.map((node) => this.vertices[node])) {
      outlines.set("", outlines.get("") + joined);
      outlines.set(state, `${outlines.get(state) ?? ""}M${x} ${y}h${width}v${height}h${-width}z`);
    }
    const shapes = [...outlines].map(([state, outline]) => {
      const shape = document.createElementNS("http://www.w3.org/2000/svg", "path");
      shape.setAttribute("d", outline);
      if (state) shape.dataset.state = state;
      return shape;
    });
    this.overview.replaceChildren(...shapes);
  }

  /** @param {number} anchor The node that keeps its place on the screen. */
  #layOut(anchor) {
    const { vertices, rows } = this;
    const sideways = this.direction === "right";
    const was = vertices[anchor]?.placed ? { ...vertices[anchor] } : null;
    rows.forEach(({ parent }, node) => {
      vertices[node].show(parent < 0 || (vertices[parent].shown && !vertices[parent].folded));
    });
    this.shown = [...rows.keys()].filter((node) => vertices[node].shown);
    this.sheet.dataset.direction = this.direction;
    const sizeOf = (/** @type {number} */ node) => {
      const { width, height } = vertices[node];
      return sideways ? { along: width, across: height } : { along: height, across: width };
    };
    const gaps = GRAPH_GAPS[this.direction];
    const places = tidyTree(this.shown, (node) => (vertices[node].folded ? [] : vertices[node].children), sizeOf, gaps);
    const point = (/** @type {number} */ along, /** @type {number} */ across) =>
      sideways ? [along, across] : [across, along];
    for (const [node, { along, across }] of places) {
      const [x, y] = point(along, across);
      vertices[node].place(x, y);
      const above = places.get(rows[node].parent);
      if (!above) {
        vertices[node].join("");
        continue;
      }
      const size = sizeOf(rows[node].parent);
      const [from, to] = [above.across + size.across / 2, across + sizeOf(node).across / 2];
      const trunk = along - gaps.generations / 2;
      const bend = Math.min(6, Math.abs(to - from));
      const start = [point(above.along + size.along, from), point(trunk, from)];
      const corner = [point(trunk, to - Math.sign(to - from) * bend), point(trunk, to), point(trunk + bend, to)];
      vertices[node].join(`M${start[0]}L${start[1]} ${corner[0]}Q${corner[1]} ${corner[2]}L${point(along, to)}`);
    }
    this.#sketch(true);
    if (this.untouched) this.#frame();
    else if (was && vertices[anchor].shown) {
      this.pan((was.x - vertices[anchor].x) * this.scale, (was.y - vertices[anchor].y) * this.scale);
    }
  }

  /** @param {PointerEvent} press */
  #tap({ target, clientX, clientY }) {
    const folder = this.vertices.findIndex(({ knob }) => knob === target);
    if (folder < 0) return this.#choose(this.nodeAt(clientX, clientY, 2));
    // What was clicked stays under the pointer.
    this.untouched = false;
    this.fold(folder, !this.isFolded(folder));
  }

  /** @param {number} node */
  #choose(node) {
    this.select(node);
    this.#tell("select", node);
  }

  /**
   * Select the parent, the first child, or a neighbour in the same generation.
   * @param {number} deeper @param {number} later Each is -1, 0 or 1.
   */
  #walk(deeper, later) {
    const node = this.shownFor(this.selected);
    if (node < 0) return this.#choose(Math.max(0, this.shownFor(this.attended)));
    const { depth, children } = this.vertices[node];
    const peers = this.shown.filter((each) => this.vertices[each].depth === depth);
    const next = later ? peers[peers.indexOf(node) + later] : deeper > 0 ? children[0] : this.rows[node].parent;
    if (next >= 0) this.#choose(next);
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const { key, shiftKey, ctrlKey, altKey, metaKey, defaultPrevented } = event;
    if (ctrlKey || altKey || metaKey || defaultPrevented || !this.rows.length || event.target !== this.viewport) return;
    const arrow = (/** @type {number} */ right, /** @type {number} */ down) => () => {
      if (shiftKey) this.pan(-right * GRAPH_STRIDE, -down * GRAPH_STRIDE);
      else if (this.direction === "right") this.#walk(right, down);
      else this.#walk(down, right);
    };
    const node = this.shownFor(this.selected);
    const action = {
      ArrowLeft: arrow(-1, 0),
      ArrowRight: arrow(1, 0),
      ArrowUp: arrow(0, -1),
      ArrowDown: arrow(0, 1),
      Home: () => this.#choose(0),
      End: () => this.#choose(this.shown[this.shown.length - 1]),
      Enter: () => node >= 0 && this.fold(node, !this.isFolded(node)),
      "+": () => this.zoom(1.4),
      "=": () => this.zoom(1.4),
      "-": () => this.zoom(1 / 1.4),
      0: () => this.fit(),
    }[key];
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }
}
