/** What part of the world is in view: fitting, dragging, the wheel and pinching. */

import { followGestures } from "./gestures.js";
import { clamp } from "./numbers.js";

/** @typedef {[left: number, bottom: number, right: number, top: number]} Box In metres. */

export class Camera {
  /** @param {import("./surface.js").Surface} surface @param {() => void} changed */
  constructor(surface, changed) {
    this.surface = surface;
    this.changed = changed;
    this.x = 0;
    this.y = 0;
    /** Pixels in a metre. */
    this.scale = 100;
    /** What it keeps in view: the run, the whole world or the robot; or "free" once the user has moved it. */
    this.mode = "run";
    followGestures(surface.canvas, {
      drag: (right, down) => this.pan(right, down),
      zoom: (factor, x, y) => this.zoom(factor, x, y),
    });
  }

  /** Move the picture by this many pixels. @param {number} right @param {number} down */
  pan(right, down) {
    this.x -= right / this.scale;
    this.y += down / this.scale;
    this.look("free");
  }

  /** Zoom about a pixel. @param {number} factor */
  zoom(factor, x = this.surface.width / 2, y = this.surface.height / 2) {
    const before = this.placeAt(x, y);
    this.scale = clamp(this.scale * factor, 0.05, 20000);
    const after = this.placeAt(x, y);
    this.x += before[0] - after[0];
    this.y += before[1] - after[1];
    this.look(this.mode === "robot" ? "robot" : "free");
  }

  /** @param {string} mode */
  look(mode) {
    this.mode = mode;
    this.changed();
  }

  /**
   * @param {Box} box @param {number} margin In metres.
   * @param {number[]} bars The pixels that are covered along the top and along the bottom.
   */
  fit([left, bottom, right, top], margin, [above, below]) {
    const { width, height } = this.surface;
    const room = Math.max(height - above - below, height / 2);
    this.scale = Math.min(width / (right - left + 2 * margin), room / (top - bottom + 2 * margin));
    [this.x, this.y] = [(left + right) / 2, (bottom + top) / 2 - (below - above) / 2 / this.scale];
  }

  /** The place under a pixel. @param {number} x @param {number} y */
  placeAt(x, y) {
    return [this.x + (x - this.surface.width / 2) / this.scale, this.y - (y - this.surface.height / 2) / this.scale];
  }

  /** The pixel over a place. @param {number} x @param {number} y */
  pixelAt(x, y) {
    return [this.surface.width / 2 + (x - this.x) * this.scale, this.surface.height / 2 - (y - this.y) * this.scale];
  }

  /** Make a pen draw in metres, with y up. @param {import("./surface.js").Pen} pen */
  aim(pen) {
    const [x, y] = this.pixelAt(0, 0);
    const ratio = devicePixelRatio;
    pen.setTransform(this.scale * ratio, 0, 0, -this.scale * ratio, x * ratio, y * ratio);
    pen.lineCap = pen.lineJoin = "round";
  }
}
