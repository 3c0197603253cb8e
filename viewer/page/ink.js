/** Paths in metres, and things that pile up over a run without being drawn afresh for every frame. */

import { watcher } from "./dom.js";
import { turning } from "./raster.js";
import { palette } from "./surface.js";

/** @typedef {import("./surface.js").Pen} InkPen */

/** Shapes are drawn in lots: one huge path is slow to fill, and so are thousands of tiny ones. */
const LOT = 64;
/** A canvas drops a line of no length, round ends and all. */
const SPECK = 1e-4;

/** @param {Path2D} path @param {ArrayLike<number>} points x and y by turns. @param {boolean} [closed] */
export function addLine(path, points, closed) {
  path.moveTo(points[0], points[1]);
  for (let i = 2; i < points.length; i += 2) path.lineTo(points[i], points[i + 1]);
  if (closed) path.lineTo(points[0], points[1]);
}

/** Adds it counter-clockwise, or else overlapping areas would cancel. @param {Path2D} path @param {number[] | Float64Array} points */
export function addArea(path, points) {
  addLine(path, turning(points) >= 0 ? points : points.map((_, i) => points[points.length - 2 - i + 2 * (i % 2)]));
}

/** @param {Path2D} path @param {number} x @param {number} y */
export function addDot(path, x, y) {
  addLine(path, [x, y, x + SPECK, y]);
}

/** Text that can be read over whatever is drawn. @param {InkPen} pen In pixels. @param {string} text @param {number[]} at @param {string} colour */
export function writeWith(pen, text, [x, y], colour) {
  Object.assign(pen, {
    lineWidth: 3,
    lineJoin: "round",
    strokeStyle: palette.get("floor"),
    fillStyle: palette.get(colour),
  });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

/** @param {InkPen} pen @param {Path2D} path @param {string} colour @param {number} width In metres. */
export function strokeWith(pen, path, colour, width) {
  pen.strokeStyle = palette.get(colour);
  pen.lineWidth = width;
  pen.stroke(path);
}

/** @param {InkPen} pen @param {Path2D} path @param {string} colour @param {CanvasFillRule} [rule] */
export function fillWith(pen, path, colour, rule) {
  pen.fillStyle = palette.get(colour);
  pen.fill(path, rule);
}

/** Keeps its own canvas, on which only what is new is drawn while time moves on and the camera stands still. */
export class Pile {
  /**
   * @param {import("./camera.js").Camera} camera
   * @param {(path: Path2D, index: number) => void} trace Adds one item to a path.
   * @param {(pen: InkPen, path: Path2D) => void} paint
   */
  constructor(camera, trace, paint) {
    this.camera = camera;
    this.trace = trace;
    this.paint = paint;
    this.canvas = document.createElement("canvas");
    this.pen = /** @type {InkPen} */ (this.canvas.getContext("2d"));
    /** The paths of whole lots, by their first item. @type {Map<number, Path2D>} */
    this.lots = new Map();
    this.painted = 0;
    this.stale = watcher();
  }

  /** Show the items from `first` up to `end`. @param {InkPen} target @param {number} first @param {number} end */
  show(target, first, end, opacity = 1) {
    if (end <= first) return;
    const { view, surface } = this.camera;
    if (this.stale(view, first) || end < this.painted) {
      const { width, height } = surface.canvas;
      if (this.canvas.width === width && this.canvas.height === height) this.pen.reset();
      else Object.assign(this.canvas, { width, height });
      this.camera.aim(this.pen);
      this.painted = first;
    }
    while (this.painted < end) {
      const stop = Math.min(end, (Math.floor(this.painted / LOT) + 1) * LOT);
      this.paint(this.pen, this.#path(this.painted, stop));
      this.painted = stop;
    }
    target.save();
    target.resetTransform();
    target.globalAlpha = opacity;
    target.drawImage(this.canvas, 0, 0);
    target.restore();
  }

  /** @param {number} first @param {number} end */
  #path(first, end) {
    const whole = end - first === LOT;
    let path = whole ? this.lots.get(first) : undefined;
    if (!path) {
      path = new Path2D();
      for (let index = first; index < end; index++) this.trace(path, index);
      if (whole) this.lots.set(first, path);
    }
    return path;
  }
}
