/** What part of the world is in view, and from where. The projection is parallel, so the plan is one view of it. */

import { followGestures } from "./gestures.js";
import { clamp } from "./numbers.js";
import { projected } from "./raster.js";

/** @typedef {[left: number, bottom: number, right: number, top: number]} Box In metres. */

/** For each plane, in radians: the yaw and the pitch of the plan and of the first 3D view, and how far they may go. */
const ANGLES = {
  horizontal: { plan: [0, Math.PI / 2], aslant: [0.45, 0.62], yaw: Infinity, pitch: [0.05, Math.PI / 2] },
  vertical: { plan: [0, 0], aslant: [0.55, 0.35], yaw: 1.4, pitch: [-1.2, 1.2] },
};
/** Radians for each pixel of a drag. */
const ORBIT_RATE = 0.007;

export class Camera {
  /** @param {import("./surface.js").Surface} surface @param {() => void} changed */
  constructor(surface, changed, plane = "horizontal") {
    this.surface = surface;
    this.changed = changed;
    this.upright = plane === "vertical";
    this.angles = this.upright ? ANGLES.vertical : ANGLES.horizontal;
    /** The place in the middle of the picture. */
    this.x = 0;
    this.y = 0;
    /** Pixels in a metre. */
    this.scale = 100;
    /** What it keeps in view: the run, the whole world or the robot; or "free" once the user has moved it. */
    this.mode = "run";
    /** Whether it shows three dimensions, and then from where. */
    this.tilted = false;
    [this.yaw, this.pitch] = this.angles.aslant;
    followGestures(surface.canvas, {
      drag: (right, down, { shiftKey, buttons }) =>
        this.tilted && buttons === 1 && !shiftKey ? this.orbit(right, down) : this.pan(right, down),
      slide: (right, down) => this.pan(right, down),
      zoom: (factor, x, y) => this.zoom(factor, x, y),
    });
    surface.canvas.addEventListener("contextmenu", (event) => this.tilted && event.preventDefault());
  }

  /** Changes whenever what was drawn must be drawn again. */
  get view() {
    return [this.x, this.y, this.scale, this.tilted, this.yaw, this.pitch, this.surface.look].join();
  }

  /**
   * From the scene to the screen. The scene's z is normal to its plane, whichever that is.
   * @param {number} density Pixels for each of the page's.
   * @returns {import("./raster.js").Frame}
   */
  frame(density = 1) {
    const { width, height } = this.surface;
    const [yaw, pitch] = this.tilted ? [this.yaw, this.pitch] : this.angles.plan;
    const [cos, sin, level, steep] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)];
    const axes = [
      [cos, sin, 0],
      [sin * steep, -cos * steep, -level],
      [sin * level, -cos * level, steep],
    ];
    return axes.flatMap(([east, north, up], axis) => {
      const [x, y, z] = (this.upright ? [east, up, -north] : [east, north, up]).map((each) => each * this.scale);
      return [x, y, z, [width / 2, height / 2, 0][axis] - x * this.x - y * this.y].map((each) => each * density);
    });
  }

  /** Move the picture by this many pixels. @param {number} right @param {number} down */
  pan(right, down) {
    [this.x, this.y] = this.placeAt(this.surface.width / 2 - right, this.surface.height / 2 - down);
    this.look("free");
  }

  /** Turn the world as a drag of this many pixels does. @param {number} right @param {number} down */
  orbit(right, down) {
    const { yaw, pitch } = this.angles;
    this.yaw = clamp(this.yaw - ORBIT_RATE * right, -yaw, yaw);
    this.pitch = clamp(this.pitch + ORBIT_RATE * down, pitch[0], pitch[1]);
    this.tilt(true);
  }

  /** @param {boolean} tilted */
  tilt(tilted) {
    this.tilted = tilted;
    this.changed();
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

  /** Put a point in the middle of the picture, or so many pixels above that. @param {number} x @param {number} y */
  centre(x, y, z = 0, above = 0) {
    [this.x, this.y] = [x, y];
    const [across, down] = this.pixelAt(x, y, z);
    [this.x, this.y] = this.placeAt(across, down + above);
  }

  /**
   * @param {Box} box @param {number} margin In metres.
   * @param {number[]} bars The pixels that are covered along the top and along the bottom.
   * @param {number} tall How high the box is.
   */
  fit([left, bottom, right, top], margin, [above, below], tall = 0) {
    const { width, height } = this.surface;
    const sizes = [right - left + 2 * margin, top - bottom + 2 * margin, tall];
    this.scale = 1;
    const frame = this.frame();
    const [across, down] = [0, 4].map((row) =>
      sizes.reduce((sum, size, axis) => sum + size * Math.abs(frame[row + axis]), 0),
    );
    this.scale = Math.min(width / across, Math.max(height - above - below, height / 2) / down);
    this.centre((left + right) / 2, (bottom + top) / 2, tall / 2, (below - above) / 2);
  }

  /** The place on the floor under a pixel. @param {number} x @param {number} y */
  placeAt(x, y) {
    const [a, b, , , c, d] = this.frame();
    const [right, down, area] = [x - this.surface.width / 2, y - this.surface.height / 2, a * d - b * c];
    return [this.x + (d * right - b * down) / area, this.y + (a * down - c * right) / area];
  }

  /** The pixel over a place. @param {number} x @param {number} y */
  pixelAt(x, y, z = 0) {
    return projected(this.frame(), x, y, z).slice(0, 2);
  }

  /** Make a pen draw on the floor, in metres. @param {import("./surface.js").Pen} pen */
  aim(pen) {
    const [a, b, , x, c, d, , y] = this.frame(devicePixelRatio);
    pen.setTransform(a, c, b, d, x, y);
    pen.lineCap = pen.lineJoin = "round";
  }
}
