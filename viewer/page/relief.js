/** All that stands up from the floor in the 3D view. The floor itself is the plan, seen aslant. */

import { watcher } from "./dom.js";
import { summed } from "./payload.js";
import { Posture } from "./posture.js";
import { frameAt, NOTHING, nested, projected, Raster } from "./raster.js";
import { palette } from "./surface.js";

/** What is this tall in metres can be seen through, as a wall is; or in a side view, all. */
const TALL = 1.5;
/** How much shows, of 256: of such a solid, of its edges, and of the robot behind any other. */
const [GLASS, GLASS_EDGE, GHOST] = [72, 190, 130];
/** A side view has no third dimension, so its solids are given this much to each side, in metres. */
const SLAB = 0.06;
/** The most pixels that are drawn while the camera moves, and once it has rested for so many milliseconds. */
const [HASTY_PIXELS, FINE_PIXELS, RESTED] = [450_000, 2_600_000, 150];

/** One colour over another, `share` of 256. @param {number} under @param {number} over @param {number} share */
function blended(under, over, share) {
  const redBlue = (((under & 0xff00ff) * (256 - share) + (over & 0xff00ff) * share) >>> 8) & 0xff00ff;
  return redBlue | ((((under & 0xff00) * (256 - share) + (over & 0xff00) * share) >>> 8) & 0xff00);
}

/** Pixels on their way to the screen. */
class Film {
  constructor() {
    this.canvas = document.createElement("canvas");
    this.pen = /** @type {import("./surface.js").Pen} */ (this.canvas.getContext("2d"));
    this.area = [0, 0, 0, 0];
  }

  /** @param {number[]} area Its left, top, right and bottom. @param {(pixels: Int32Array) => void} fill */
  expose([left, top, right, bottom], fill) {
    const [width, height] = [right - left, bottom - top];
    this.area = [left, top, width, height];
    if (width <= 0 || height <= 0) return;
    const image = new ImageData(width, height);
    fill(new Int32Array(image.data.buffer));
    Object.assign(this.canvas, { width, height });
    this.pen.putImageData(image, 0, 0);
  }

  /** @param {import("./surface.js").Pen} pen In CSS pixels. @param {number} density */
  show(pen, density) {
    const [left, top, width, height] = this.area.map((each) => each / density);
    if (width > 0 && height > 0) pen.drawImage(this.canvas, left, top, width, height);
  }
}

export class Relief {
  /** @param {import("./run.js").Run} run @param {import("./camera.js").Camera} camera */
  constructor(run, camera) {
    this.run = run;
    this.camera = camera;
    const upright = run.scene.plane === "vertical";
    this.solids = run.scene.solids.map(({ rings, bottom, height, velocity, colour }) => ({
      rings: rings.map((ring) => summed(ring, 2)),
      bottom: upright ? -SLAB : bottom,
      height: upright ? SLAB : height,
      colour: run.look.in_space[colour] ?? colour,
      raised: colour === "raised",
      tall: upright || height - bottom >= TALL,
      velocity: velocity.some(Boolean) ? velocity : null,
    }));
    // What stands still is drawn only when the camera moves.
    this.opaque = new Raster();
    this.glass = new Raster();
    this.backdrop = new Film();
    this.moving = new Raster();
    this.foreground = new Film();
    /** The rasters' pixels in one of the page's. */
    this.density = 1;
    this.movedAt = 0;
    this.resting = 0;
    this.moved = watcher();
    this.stale = watcher();
  }

  /** Whether the camera has been still for long enough to draw finely. */
  get rested() {
    return performance.now() - this.movedAt >= RESTED;
  }

  /** How high above the floor the thing at a pixel is, or null if it is the floor. @param {number} x @param {number} y */
  heightAt(x, y) {
    const [column, row] = [x, y].map((each) => Math.floor(each * this.density));
    const at = row * this.opaque.width + column;
    const solid = Math.max(this.opaque.depths[at], this.moving.depths[at]);
    const depth = solid > NOTHING ? solid : this.glass.depths[at];
    if (!(depth > NOTHING)) return null;
    const frame = this.camera.frame(this.density);
    const along = [column + 0.5, row + 0.5, depth].map(
      (value, axis) => (value - frame[4 * axis + 3]) * frame[4 * axis + 2],
    );
    return (along[0] + along[1] + along[2]) / (this.camera.scale * this.density) ** 2;
  }

  /**
   * @param {import("./surface.js").Pen} pen In pixels.
   * @param {number} time
   * @param {{raised: boolean, glass: boolean}} shown Whether raised solids are, and whether tall ones are seen through.
   * @param {{points: number[][], colour: string, pixels: number}[]} dots
   */
  draw(pen, time, shown, dots) {
    const { camera, moving } = this;
    const { surface } = camera;
    if (this.moved(camera.view)) {
      this.movedAt = performance.now();
      clearTimeout(this.resting);
      this.resting = setTimeout(camera.changed, RESTED + 10);
    }
    const affordable = Math.sqrt((this.rested ? FINE_PIXELS : HASTY_PIXELS) / (surface.width * surface.height));
    this.density = Math.min(this.rested ? 2 : 1, affordable);
    const [width, height] = [surface.width, surface.height].map((each) => Math.ceil(each * this.density));
    const frame = camera.frame(this.density);
    const solids = this.solids.filter(({ raised }) => shown.raised || !raised);
    if (this.stale(camera.view, this.density, shown.raised, shown.glass)) {
      this.opaque.clear(width, height);
      this.glass.clear(width, height);
      for (const { rings, bottom, height: top, colour, tall, velocity } of solids) {
        if (!velocity)
          (tall && shown.glass ? this.glass : this.opaque).prism(frame, rings, bottom, top, palette.tone(colour));
      }
      this.backdrop.expose([0, 0, width, height], (pixels) => this.#developStill(pixels));
    }
    moving.clear(width, height);
    const movers = solids.flatMap(({ velocity, ...solid }) =>
      velocity ? [{ ...solid, frame: frameAt(velocity.map((speed) => speed * time)) }] : [],
    );
    for (const piece of [...movers, ...new Posture(this.run, time).pieces()]) {
      const tone = palette.tone(this.run.look.in_space[piece.colour] ?? piece.colour);
      if ("rings" in piece) moving.prism(nested(frame, piece.frame), piece.rings, piece.bottom, piece.height, tone);
      else {
        const points = piece.points.map(([x, y, z]) => projected(frame, x, y, z));
        const radius = Math.max(0.9, piece.radius * camera.scale) * this.density;
        for (let i = points.length > 1 ? 1 : 0; i < points.length; i++)
          moving.rod(points[i - 1] ?? points[i], points[i], radius, tone);
      }
    }
    for (const { points, colour, pixels } of dots) {
      const tone = palette.tone(colour);
      for (const [x, y, z] of points) {
        const point = projected(frame, x, y, z);
        moving.rod(point, point, pixels * this.density, tone);
      }
    }
    this.foreground.expose(moving.used, (pixels) => this.#developMoving(pixels));
    this.backdrop.show(pen, this.density);
    this.foreground.show(pen, this.density);
  }

  /** @param {Int32Array} pixels */
  #developStill(pixels) {
    const { opaque, glass } = this;
    const [red, green, blue] = palette.tone("rim");
    const rim = (blue << 16) | (green << 8) | red;
    for (let at = 0; at < pixels.length; at++) {
      const solid = opaque.depths[at] > NOTHING;
      let colour = solid && opaque.isEdge(at, 0.5) ? rim : opaque.colours[at];
      let opacity = solid ? 255 : 0;
      if (glass.depths[at] > opaque.depths[at] + 0.5) {
        const edge = glass.isEdge(at, 0.5);
        const [over, share] = [edge ? rim : glass.colours[at], edge ? GLASS_EDGE : GLASS];
        colour = solid ? blended(colour, over, share) : over;
        opacity ||= share;
      }
      pixels[at] = (opacity << 24) | (colour & 0xffffff);
    }
  }

  /** @param {Int32Array} pixels */
  #developMoving(pixels) {
    const { moving, opaque, glass } = this;
    const [left, top, right, bottom] = moving.used;
    for (let y = top, out = 0; y < bottom; y++) {
      for (let at = y * moving.width + left; at < y * moving.width + right; at++, out++) {
        const depth = moving.depths[at];
        if (depth === NOTHING) continue;
        let colour = moving.colours[at];
        if (moving.isEdge(at, 0.9)) colour = blended(colour, 0, 50);
        if (glass.depths[at] > depth) colour = blended(colour, glass.colours[at], GLASS / 2);
        pixels[out] = ((opaque.depths[at] > depth ? GHOST : 255) << 24) | (colour & 0xffffff);
      }
    }
  }
}
