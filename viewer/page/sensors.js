/** What the robot's camera and its lidar read at the cursor, from its own point of view. */

import { metresOf, STALE_IMAGE } from "./depth.js";
import { byId, setText, watcher } from "./dom.js";
import { addLine, fillWith, strokeWith } from "./ink.js";
import { clamp, degrees, fixed, roundStep, seconds } from "./numbers.js";
import { placed, relative } from "./poses.js";
import { palette, Surface } from "./surface.js";

/** From the nearest depth to the farthest. It grows steadily darker, so it needs no sense of colour. */
const DEPTH_RAMP = [
  [255, 240, 160],
  [250, 160, 70],
  [205, 75, 110],
  [110, 50, 150],
  [30, 40, 110],
];
/** In metres: the two ends of that ramp, between which equal steps are equal ratios. */
const [RAMP_FROM, RAMP_TO] = [0.5, 8];

/** @param {number} metres */
function depthTone(metres) {
  const place =
    clamp(Math.log(metres / RAMP_FROM) / Math.log(RAMP_TO / RAMP_FROM), 0, 0.9999) * (DEPTH_RAMP.length - 1);
  const [from, to] = DEPTH_RAMP.slice(Math.floor(place));
  return [...from.map((value, part) => value + (place % 1) * (to[part] - value)), 255];
}

export class Sensors {
  /** @param {import("./depth.js").DepthImages} images */
  constructor(images) {
    this.images = images;
    this.cursor = images.cursor;
    this.picture = /** @type {HTMLCanvasElement} */ (byId("depth"));
    this.radar = new Surface(byId("scan"), this.cursor.changed);
    /** Where the pointer is on the image, in shares of its width and height. @type {number[] | null} */
    this.pointed = null;
    this.newImage = watcher();
    this.newScan = watcher();
    const point = (/** @type {PointerEvent} */ { type, offsetX, offsetY }) => {
      const { clientWidth, clientHeight } = this.picture;
      this.pointed = type === "pointerleave" ? null : [offsetX / clientWidth, offsetY / clientHeight];
      this.cursor.changed();
    };
    this.picture.addEventListener("pointermove", point);
    this.picture.addEventListener("pointerleave", point);
    byId("ramp").style.backgroundImage = `linear-gradient(to right, ${DEPTH_RAMP.map((tone) => `rgb(${tone})`)})`;
  }

  render() {
    const { images, drawings } = this.cursor.run;
    const scans = Boolean(drawings.get("scan")?.[0][6]);
    byId("depth-view").hidden = !images.length;
    byId("scan-view").hidden = !scans;
    document.body.classList.toggle("sensing", scans || images.length > 0);
    if (images.length) this.#depth();
    if (scans && this.radar.width) this.#scan();
  }

  #depth() {
    const { current } = this.images;
    const { picture } = this;
    const { width, height } = current?.image ?? this.cursor.run.images[0];
    if (this.newImage(current)) {
      Object.assign(picture, { width, height });
      if (current) {
        const pixels = new ImageData(width, height);
        const tones = Array.from({ length: 256 }, (_, level) => depthTone(metresOf(current.image, level)));
        current.levels.slice(0, width * height).forEach((level, at) => {
          if (level) pixels.data.set(tones[level], 4 * at);
        });
        picture.getContext("2d")?.putImageData(pixels, 0, 0);
      }
    }
    picture.classList.toggle("old", !current || this.cursor.time - current.image.time > STALE_IMAGE);
    if (!current) return setText(byId("depth-note"), "None has been read yet");
    const { image, levels } = current;
    const [pan, tilt] = image.viewpoint.slice(3).map((angle) => fixed(degrees(angle), 0));
    let note = levels.some(Boolean) ? `pan ${pan}°, tilt ${tilt}°` : "blank";
    if (this.pointed) {
      const [column, row] = [width, height].map((size, axis) =>
        clamp(Math.floor(size * Number(this.pointed?.[axis])), 0, size - 1),
      );
      const level = levels[row * width + column];
      note = level ? `${fixed(metresOf(image, level), 2)} m here` : "no reading here";
    }
    setText(byId("depth-note"), `${seconds(image.time)} · ${note}`);
  }

  /** Straight ahead is up. */
  #scan() {
    const { run, time } = this.cursor;
    const scan = run.scanAt(time);
    if (!this.newScan(scan?.drawing, this.radar.look, run.version)) return;
    const [pen, { width, height }] = [this.radar.begin(), this.radar];
    if (!scan?.points.length) return setText(byId("scan-note"), scan ? "No returns" : "None has been made yet");
    const points = relative(scan.points, run.believedPoseAt(scan.drawing[0]));
    const ranges = points.flatMap((x, at) => (at % 2 ? [] : [Math.hypot(x, points[at + 1])])).sort((a, b) => a - b);
    // A few far returns through a door must not shrink the room.
    const reach = Math.max(1, ranges[Math.floor(0.85 * ranges.length)]);
    const step = roundStep(reach / 5);
    const count = Math.ceil(reach / step);
    const scale = Math.min(width, height) / 2 / (count * step);
    const onScreen = (/** @type {number[]} */ places) =>
      placed(places, [0, 0, Math.PI / 2]).map((value, at) =>
        at % 2 ? height / 2 - value * scale : width / 2 + value * scale,
      );
    const [rings, beams, returns, hull] = [0, 1, 2, 3].map(() => new Path2D());
    for (let n = 1; n <= count; n++) {
      rings.moveTo(width / 2 + n * step * scale, height / 2);
      rings.arc(width / 2, height / 2, n * step * scale - 0.5, 0, 2 * Math.PI);
    }
    const ends = onScreen(points);
    for (let at = 0; at < ends.length; at += 2) {
      addLine(beams, [width / 2, height / 2, ends[at], ends[at + 1]]);
      returns.rect(ends[at] - 1, ends[at + 1] - 1, 2, 2);
    }
    addLine(hull, onScreen(run.figure.hull.flat()), true);
    strokeWith(pen, beams, "body", 1);
    strokeWith(pen, rings, "line", 1);
    fillWith(pen, hull, "robot");
    fillWith(pen, returns, "sensed");
    pen.fillStyle = palette.get("muted");
    pen.fillText(`rings ${step} m`, 0, height - 2);
    setText(byId("scan-note"), `${seconds(scan.drawing[0])} · nearest ${fixed(ranges[0], 2)} m`);
  }
}
