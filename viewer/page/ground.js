/** The floor: its grid, and in three dimensions the sides of its drops. */

import { addLine, strokeWith, writeWith } from "./ink.js";
import { fixed, roundStep } from "./numbers.js";
import { turning } from "./raster.js";
import { palette } from "./surface.js";

/** @typedef {import("./camera.js").Box} Bounds */

/** In metres: how far down the sides of a drop can be made out. */
const DROP_SIDES = 1;

/** Widen a box to hold these points. @param {Bounds} box @param {ArrayLike<number>} points x and y by turns. */
export function enclose(box, points) {
  for (let i = 0; i < points.length; i++) {
    box[i % 2] = Math.min(box[i % 2], points[i]);
    box[2 + (i % 2)] = Math.max(box[2 + (i % 2)], points[i]);
  }
  return box;
}

export class Ground {
  /** @param {import("./contents.js").Contents} contents @param {import("./camera.js").Camera} camera */
  constructor({ run, solids }, camera) {
    this.run = run;
    this.camera = camera;
    this.drops = solids.drops;
    const [x, y] = run.scene.start;
    /** @type {Bounds} */
    this.bounds = [x, y, x, y];
    for (const { lines } of Object.values(solids).flat()) for (const ring of lines) enclose(this.bounds, ring);
  }

  /** Lines at round coordinates, labelled along the left and the bottom. @param {import("./surface.js").Pen} pen In pixels. */
  grid(pen, labels = false) {
    const { camera } = this;
    const { width, height } = camera.surface;
    const { origin } = this.run.scene;
    if (camera.tilted) return labels ? this.#yardstick(pen) : this.#tiles(pen);
    // Far from the world's origin the labels are longer.
    const pitch = roundStep(((origin[0] ? 1.6 : 1) * this.run.look.grid) / camera.scale);
    const label = (/** @type {number} */ n, /** @type {number} */ axis) =>
      `${fixed(origin[axis] + n * pitch, Math.max(0, -Math.floor(Math.log10(pitch))))} m`;
    const [[left, top], [right, bottom]] = [camera.placeAt(0, 0), camera.placeAt(width, height)];
    pen.fillStyle = palette.get("grid");
    for (let n = Math.ceil(left / pitch); n * pitch < right; n++) {
      const x = Math.round(camera.pixelAt(n * pitch, 0)[0]);
      if (!labels) pen.fillRect(x, 0, 1, height);
      else if (x > 40) writeWith(pen, label(n, 0), [x + 4, height - 5], "muted");
    }
    for (let n = Math.ceil(bottom / pitch); n * pitch < top; n++) {
      const y = Math.round(camera.pixelAt(0, n * pitch)[1]);
      if (!labels) pen.fillRect(0, y, width, 1);
      else if (y > 56 && y < height - 50) writeWith(pen, label(n, 1), [5, y - 4], "muted");
    }
  }

  /** The side of the floor's squares in the 3D view. */
  get #tile() {
    return roundStep(40 / this.camera.scale);
  }

  /** @param {import("./surface.js").Pen} pen In pixels. */
  #tiles(pen) {
    const { camera } = this;
    const { width, height } = camera.surface;
    const corners = [0, width].flatMap((x) => [0, height].flatMap((y) => camera.placeAt(x, y)));
    const [left, bottom, right, top] = enclose([camera.x, camera.y, camera.x, camera.y], corners);
    const [lines, pitch] = [new Path2D(), this.#tile];
    const rule = (/** @type {number[]} */ ...[x0, y0, x1, y1]) =>
      addLine(lines, [...camera.pixelAt(x0, y0), ...camera.pixelAt(x1, y1)]);
    for (let n = Math.ceil(left / pitch); n * pitch < right; n++) rule(n * pitch, bottom, n * pitch, top);
    for (let n = Math.ceil(bottom / pitch); n * pitch < top; n++) rule(left, n * pitch, right, n * pitch);
    strokeWith(pen, lines, "grid", 1);
  }

  /** The projection is parallel, so one scale of heights serves everywhere. @param {import("./surface.js").Pen} pen In pixels. */
  #yardstick(pen) {
    const { camera } = this;
    const { height } = camera.surface;
    writeWith(pen, `squares of ${this.#tile} m`, [8, height - 7], "muted");
    const perMetre = camera.scale * Math.cos(camera.pitch);
    if (camera.upright || perMetre < 0.2 * camera.scale) return;
    const [step, foot, stick] = [roundStep(22 / perMetre), Math.round(height * 0.62), new Path2D()];
    for (let n = 0; n <= 2; n++) {
      addLine(stick, [14.5, foot - n * step * perMetre, 8.5, foot - n * step * perMetre, 8.5, foot]);
      if (n) writeWith(pen, `${Number((n * step).toPrecision(3))} m`, [18, foot - n * step * perMetre + 4], "muted");
    }
    strokeWith(pen, stick, "muted", 1);
  }

  /** The far sides of each drop, as they show through its opening. @param {import("./surface.js").Pen} pen In metres. */
  drawPits(pen) {
    const [a, b, ax, x, c, d, ay, y, outX, outY] = this.camera.frame(devicePixelRatio);
    const fade = pen.createLinearGradient(0, 0, 0, 1);
    fade.addColorStop(0, palette.get("edge"));
    fade.addColorStop(1, palette.get("drop"));
    for (const { lines } of this.drops) {
      const opening = new Path2D();
      for (const ring of lines) addLine(opening, ring, true);
      pen.save();
      pen.clip(opening, "evenodd");
      pen.fillStyle = fade;
      const sides = lines.flatMap((ring, index) => {
        const inwards = turning(ring) >= 0 === (index === 0) ? 1 : -1;
        return Array.from({ length: ring.length / 2 }, (_, n) => {
          const [fromX, fromY, next] = [ring[2 * n], ring[2 * n + 1], (2 * n + 2) % ring.length];
          const [dx, dy] = [ring[next] - fromX, ring[next + 1] - fromY];
          return {
            fromX,
            fromY,
            dx,
            dy,
            near: outX * (fromX + dx / 2) + outY * (fromY + dy / 2),
            faces: inwards * (dx * outY - dy * outX) > 0,
          };
        });
      });
      for (const { fromX, fromY, dx, dy } of sides.filter(({ faces }) => faces).sort((p, q) => p.near - q.near)) {
        pen.setTransform(
          a * dx + b * dy,
          c * dx + d * dy,
          -ax * DROP_SIDES,
          -ay * DROP_SIDES,
          a * fromX + b * fromY + x,
          c * fromX + d * fromY + y,
        );
        pen.fillRect(0, 0, 1, 1);
      }
      pen.restore();
    }
  }
}
