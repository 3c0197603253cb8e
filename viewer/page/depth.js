/** The depth images of a run. Each is unpacked only when it is shown. */

import { countWhile } from "./numbers.js";
import { inflated } from "./payload.js";
import { frameAt, nested, projected } from "./raster.js";

/** An image older than this, in seconds, no longer shows the present. */
export const STALE_IMAGE = 3;

export class DepthImages {
  /** @param {import("./cursor.js").Cursor} cursor */
  constructor(cursor) {
    this.cursor = cursor;
    /** The last to have been unpacked. @type {{image: import("./payload.js").DepthImage, levels: Uint8Array} | null} */
    this.ready = null;
    this.busy = false;
  }

  /** The latest one at the cursor. While that is being unpacked, it is the one that was shown before. */
  get current() {
    const { run, time, changed } = this.cursor;
    const image = run.images[countWhile(run.images.length, (index) => run.images[index].time <= time + 1e-6) - 1];
    if (image && image !== this.ready?.image && !this.busy) {
      this.busy = true;
      inflated(image.levels, "deflate")
        .arrayBuffer()
        .catch(() => new ArrayBuffer(0))
        .then((bytes) => {
          this.ready = { image, levels: new Uint8Array(bytes) };
          this.busy = false;
          changed();
        });
    }
    return image ? this.ready : null;
  }

  /** Where some of its pixels lie in the scene, if it is fresh. */
  points() {
    const { current } = this;
    if (!current || Math.abs(this.cursor.time - current.image.time) > STALE_IMAGE) return [];
    const { image, levels } = current;
    const [fx, fy, cx, cy] = image.lens;
    const [x, y, z, pan, tilt, roll] = image.viewpoint;
    const [ct, st, cr, sr] = [Math.cos(tilt), Math.sin(tilt), Math.cos(roll), Math.sin(roll)];
    const lowered = [ct, st * sr, st * cr, 0, 0, cr, -sr, 0, -st, ct * sr, ct * cr, 0];
    const frame = [frameAt(this.cursor.run.poseAt(image.time)), frameAt([x, y, pan], z), lowered].reduce(nested);
    const points = [];
    for (let at = 0; at < levels.length; at++) {
      const [column, row] = [at % image.width, Math.floor(at / image.width)];
      if (column % 3 || row % 3 || !levels[at]) continue;
      const depth = metresOf(image, levels[at]);
      points.push(projected(frame, depth, (depth * (cx - column)) / fx, (depth * (cy - row)) / fy));
    }
    return points;
  }
}

/** @param {import("./payload.js").DepthImage} image @param {number} level */
export function metresOf({ nearest, ratio }, level) {
  return nearest * ratio ** (level - 1);
}
