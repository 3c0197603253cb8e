/** Beside each row of the tree, a bar for each of that node's runs. */

import { byId, watcher } from "./dom.js";
import { strokeWith } from "./ink.js";
import { countWhile } from "./numbers.js";
import { palette, Surface } from "./surface.js";
import { ROW_HEIGHT } from "./tree.js";

const NARROWEST_BAR = 2;

export class Lanes {
  /** @param {import("./tree.js").TreePanel} tree @param {import("./axis.js").TimeAxis} axis */
  constructor(tree, axis) {
    this.tree = tree;
    this.axis = axis;
    this.cursor = tree.cursor;
    this.surface = new Surface(byId("lanes"), this.cursor.changed);
    this.stale = watcher();
    const { canvas } = this.surface;
    axis.attach(canvas);
    tree.scroller.addEventListener("scroll", this.cursor.changed);
    canvas.addEventListener("pointerdown", (event) => this.cursor.select(this.#barAt(event)));
  }

  /** The node whose bar is under the pointer, or -1. @param {PointerEvent} event */
  #barAt({ offsetX, offsetY }) {
    const { run } = this.cursor;
    const node = this.tree.shown[Math.floor((offsetY + this.tree.scroller.scrollTop) / ROW_HEIGHT)];
    if (node === undefined) return -1;
    const latest = run.latestRun(node, run.countAt(this.axis.timeAt(offsetX + 3)));
    return latest >= 0 && this.#endTime(node, latest) >= this.axis.timeAt(offsetX - 3) ? node : -1;
  }

  /** @param {number} node @param {number} which */
  #endTime(node, which) {
    const { transitions, ends, duration } = this.cursor.run;
    return transitions[ends[node][which]]?.time ?? duration;
  }

  render() {
    const { shown, scroller } = this.tree;
    const { selected, run } = this.cursor;
    if (!this.stale(this.axis.look, this.surface.look, shown, scroller.scrollTop, selected, run.duration)) return;
    const pen = this.surface.begin();
    const { width, height } = this.surface;
    this.axis.grid(pen, height);
    const first = Math.floor(Math.max(0, scroller.scrollTop) / ROW_HEIGHT);
    shown.slice(first, first + Math.ceil(height / ROW_HEIGHT) + 1).forEach((node, offset) => {
      const top = (first + offset) * ROW_HEIGHT - scroller.scrollTop;
      if (node === selected) {
        pen.fillStyle = palette.get("chosen");
        pen.fillRect(0, top, width, ROW_HEIGHT);
      }
      this.#lane(pen, node, top + ROW_HEIGHT / 2);
    });
  }

  /** @param {import("./surface.js").Pen} pen @param {number} node @param {number} middle */
  #lane(pen, node, middle) {
    const { transitions, starts, ends, children } = this.cursor.run;
    const { axis } = this;
    const thickness = children[node].length ? 6 : 12;
    /** How far right each state has been drawn. An hour has far more runs than pixels. @type {Record<string, number>} */
    const reached = {};
    /** @type {{right: number, state: string}[]} */
    const failures = [];
    const from = axis.timeAt(0);
    let which = countWhile(ends[node].length, (each) => this.#endTime(node, each) < from);
    for (; which < starts[node].length; which++) {
      const left = Math.max(-9, axis.x(transitions[starts[node][which]].time));
      if (left > this.surface.width) break;
      const right = Math.min(this.surface.width + 9, axis.x(this.#endTime(node, which)));
      const state = transitions[ends[node][which]]?.state ?? "running";
      if (right < (reached[state] ?? -Infinity)) continue;
      reached[state] = right + 1;
      pen.beginPath();
      if (state === "skipped") {
        // A hop over the lane. Those of a node that is skipped at every tick must not run together.
        reached[state] = right + 9;
        strokeWith(
          pen,
          new Path2D(`M${Math.min(left, right - 4)} ${middle + 2}H${right - 4}a4 4 0 0 1 8 0`),
          state,
          1.5,
        );
        pen.lineWidth = 1;
        continue;
      }
      pen.roundRect(left, middle - thickness / 2, Math.max(NARROWEST_BAR, right - left - 1), thickness, 2);
      pen.fillStyle = pen.strokeStyle = palette.get(state);
      pen.globalAlpha = state === "halted" ? 0.2 : children[node].length ? 0.5 : 0.9;
      pen.fill();
      pen.globalAlpha = 1;
      if (state === "halted") pen.stroke();
      if (state === "failure" || state === "error") failures.push({ right, state });
    }
    // Colour is not the only sign: a failure ends in a cross, and a halted run is hollow.
    failures.forEach(({ right, state }, index) => {
      if (failures[index + 1]?.right - right < 9) return;
      const cross = new Path2D(`M${right - 3.5} ${middle - 3.5}l7 7m0 -7l-7 7`);
      pen.save();
      pen.lineCap = "round";
      for (const [colour, width] of /** @type {const} */ ([
        ["panel", 5],
        [state, 2],
      ])) {
        pen.strokeStyle = palette.get(colour);
        pen.lineWidth = width;
        pen.stroke(cross);
      }
      pen.restore();
    });
  }
}
