/** One node of the graph: its box, what is written in it, and the edge from its parent. */

import { badge, make, setText } from "./dom.js";
import { clamp } from "./numbers.js";
import { textWidth } from "./surface.js";

/**
 * @typedef {Pick<import("./payload.js").NodeRow, "path" | "parent" | "label" | "kind"> &
 *   Partial<import("./payload.js").NodeRow>} GraphRow
 */

/** In pixels, as in the style sheet: a box with one line and with two, and what its padding and badge take. */
const [ONE_LINE, TWO_LINES, TRIMMINGS] = [26, 38, 42];
/** A name is cut short past the first of these widths, and arguments past the second. */
const [WIDEST_NAME, WIDEST_NOTES] = [280, 120];

/** What follows a node's name: its kind, if it has a name of its own, and its arguments. @param {GraphRow} row */
export function notesOf({ kind, label, arguments: written = {} }) {
  const named = [label, "skill", "behaviour"].includes(kind) ? [] : [kind];
  return [...named, ...Object.entries(written).map(([name, value]) => `${name}: ${value}`)].join(", ");
}

/** All of it, and where it is written. @param {GraphRow} row */
export function tooltipOf(row) {
  return [`${row.label}  ${notesOf(row)}`, row.line ? `${row.file}:${row.line}` : ""].join("\n").trim();
}

/** What a node is to its parent, if that is worth saying. @param {GraphRow} row */
export function roleOf({ role = "" }) {
  return role === "do" ? "" : role;
}

let verticesMade = 0;

export class Vertex {
  constructor() {
    this.badge = badge("idle");
    this.role = make("span", "role");
    this.label = make("span", "label");
    this.notes = make("span", "notes");
    this.knob = make("span", "knob");
    this.element = make("div", "vertex", this.badge, this.role, this.label, this.notes, this.knob);
    this.element.id = `vertex-${verticesMade++}`;
    this.element.role = "treeitem";
    this.edge = document.createElementNS("http://www.w3.org/2000/svg", "path");
    this.path = "";
    this.state = "";
    this.folded = false;
    this.shown = true;
    this.depth = 0;
    /** @type {number[]} */
    this.children = [];
    /** How many nodes are below it. */
    this.descendants = 0;
    /** Its box on the sheet. */
    this.x = this.y = this.width = this.height = 0;
    /** The width of what is written to its right. */
    this.aside = 0;
    this.written = this.placed = this.joined = "";
  }

  /** @param {GraphRow} row */
  describe(row) {
    const [role, notes, tooltip] = [roleOf(row), notesOf(row), tooltipOf(row)];
    const branch = this.children.length > 0;
    const shape = row.condition ? "question" : !branch ? "action" : row.kind === "behaviour" ? "subtree" : "control";
    const written = JSON.stringify([role, row.label, notes, tooltip, shape, this.depth]);
    this.path = row.path;
    if (written === this.written) return;
    this.written = written;
    setText(this.role, role);
    setText(this.label, row.label);
    setText(this.notes, notes);
    this.element.title = tooltip;
    this.element.dataset.shape = shape;
    this.element.ariaLevel = String(this.depth + 1);
    this.#announce();
    const name = Math.min(WIDEST_NAME, textWidth(row.label, "600 12.5px"));
    const chip = role ? clamp(textWidth(role, "11px"), 0, 80) + 15 : 0;
    this.width = Math.ceil(TRIMMINGS + Math.max(chip + name, Math.min(WIDEST_NOTES, textWidth(notes, "11px"))));
    this.height = notes ? TWO_LINES : ONE_LINE;
  }

  /** @param {string} state */
  colour(state) {
    if (state === this.state) return;
    this.state = this.element.dataset.state = this.badge.dataset.state = this.edge.dataset.state = state;
    this.#announce();
  }

  #announce() {
    const words = [this.role.textContent, this.label.textContent, this.notes.textContent, this.state];
    this.element.ariaLabel = words.filter(Boolean).join(", ");
  }

  /** @param {boolean} shown */
  show(shown) {
    if (shown === this.shown) return;
    this.shown = shown;
    this.element.hidden = !shown;
    if (!shown) this.join("");
  }

  /** @param {number} x @param {number} y */
  place(x, y) {
    [this.x, this.y] = [x, y];
    const fold = !this.descendants ? "" : this.folded ? String(this.descendants) : "−";
    const placed = `${x} ${y} ${this.width} ${this.height} ${fold}`;
    if (placed === this.placed) return;
    this.placed = placed;
    const { style } = this.element;
    [style.left, style.top, style.width, style.height] = [x, y, this.width, this.height].map((each) => `${each}px`);
    this.element.ariaExpanded = fold ? String(!this.folded) : null;
    this.knob.title = this.folded ? "Unfold (Enter)" : "Fold (Enter)";
    setText(this.knob, fold);
  }

  /** @param {string} outline The edge's, as an SVG path. */
  join(outline) {
    if (outline !== this.joined) this.edge.setAttribute("d", outline);
    this.joined = outline;
  }
}
