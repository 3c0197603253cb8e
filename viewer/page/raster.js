/**
 * A depth buffer for prisms and rods, in a parallel projection. It needs no WebGL, which a robot's own computer or a
 * remote desktop may lack, and an outline with holes needs no triangles.
 */

/**
 * @typedef {number[]} Frame Three rows of four: from a piece's (x, y, z, 1) to pixels right, down and out of the screen.
 * @typedef {number[]} Tone Red, green and blue, from 0 to 255.
 */

/** The depth of a pixel on which nothing is drawn. */
export const NOTHING = -1e9;
/** Towards the light: right, down and out of the screen. */
const LIGHT = [-0.36, -0.68, 0.64];
/** The share of its colour that a face has with no light on it. */
const AMBIENT = 0.62;

/** @param {Tone} tone @param {number} facing The cosine of the light's angle. */
function lit([red, green, blue], facing) {
  const share = AMBIENT + (1 - AMBIENT) * Math.min(1, Math.max(0, 0.25 + 0.85 * facing));
  return (255 << 24) | ((blue * share) << 16) | ((green * share) << 8) | (red * share);
}

/** @param {Frame} frame @param {number} x @param {number} y @param {number} z */
export function projected(frame, x, y, z) {
  return [0, 4, 8].map((row) => frame[row] * x + frame[row + 1] * y + frame[row + 2] * z + frame[row + 3]);
}

/** The frame of something that lies at `inner` in `outer`. @param {Frame} outer @param {Frame} inner */
export function nested(outer, inner) {
  return outer.map((_, at) => {
    const [row, column] = [at - (at % 4), at % 4];
    const shift = column === 3 ? outer[at] : 0;
    return outer[row] * inner[column] + outer[row + 1] * inner[4 + column] + outer[row + 2] * inner[8 + column] + shift;
  });
}

/** @param {number[]} pose x, y and heading. @returns {Frame} */
export function frameAt([x, y, heading = 0], z = 0) {
  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  return [cos, -sin, 0, x, sin, cos, 0, y, 0, 0, 1, z];
}

/** Twice a ring's area, which is negative if it runs clockwise. @param {ArrayLike<number>} points x and y by turns. */
export function turning(points) {
  let sum = 0;
  for (let i = 0; i < points.length; i += 2) {
    const next = (i + 2) % points.length;
    sum += points[i] * points[next + 1] - points[next] * points[i + 1];
  }
  return sum;
}

export class Raster {
  constructor() {
    this.width = this.height = 0;
    this.colours = new Int32Array();
    /** In pixels out of the screen, so that the greater is the nearer. */
    this.depths = new Float32Array();
    /** The left, top, right and bottom of what has been drawn. */
    this.used = [0, 0, 0, 0];
    /** For each row, where the polygon in hand crosses it. @type {number[][]} */
    this.crossings = [];
  }

  /** @param {number} width @param {number} height */
  clear(width, height) {
    if (width * height > this.depths.length) {
      this.colours = new Int32Array(width * height);
      this.depths = new Float32Array(width * height).fill(NOTHING);
    } else {
      const [first, end] = [this.used[1] * this.width, this.used[3] * this.width];
      this.colours.fill(0, first, end);
      this.depths.fill(NOTHING, first, end);
    }
    while (this.crossings.length < height) this.crossings.push([]);
    Object.assign(this, { width, height, used: [width, height, 0, 0] });
  }

  /** @param {number} left @param {number} top @param {number} right @param {number} bottom */
  #use(left, top, right, bottom) {
    const { used } = this;
    if (left < used[0]) used[0] = left;
    if (top < used[1]) used[1] = top;
    if (right > used[2]) used[2] = right;
    if (bottom > used[3]) used[3] = bottom;
  }

  /**
   * @param {Frame} frame
   * @param {ArrayLike<number>[]} rings The outline and then its holes, x and y by turns.
   * @param {number} bottom @param {number} top @param {Tone} tone
   */
  prism(frame, rings, bottom, top, tone) {
    const [xx, xy, xz, , yx, yy, yz, , zx, zy, zz] = frame;
    const [scale, tall] = [Math.hypot(xz, yz, zz), top - bottom];
    const [x0, y0, z0] = projected(frame, 0, 0, zz < 0 ? bottom : top);
    // From the end that is seen to the other.
    const [dx, dy] = [xz, yz].map((step) => step * (zz < 0 ? tall : -tall));
    const caps = rings.map((ring, index) => {
      const outwards = turning(ring) >= 0 === (index === 0) ? 1 : -1;
      const cap = new Float64Array(ring.length);
      for (let i = 0; i < ring.length; i += 2) {
        cap[i] = xx * ring[i] + xy * ring[i + 1] + x0;
        cap[i + 1] = yx * ring[i] + yy * ring[i + 1] + y0;
      }
      for (let i = 0; i < ring.length; i += 2) {
        const next = (i + 2) % ring.length;
        const [across, along] = [outwards * (ring[next + 1] - ring[i + 1]), outwards * (ring[i] - ring[next])];
        const out = zx * across + zy * along;
        if (out <= 0) continue;
        const [ax, ay, bx, by] = [cap[i], cap[i + 1], cap[next], cap[next + 1]];
        const normal = [xx * across + xy * along, yx * across + yy * along, out];
        const corner = [ax, ay, zx * ring[i] + zy * ring[i + 1] + z0];
        this.#face([[ax, ay, bx, by, bx + dx, by + dy, ax + dx, ay + dy]], corner, normal, tone);
      }
      return cap;
    });
    const way = (zz < 0 ? -1 : 1) / scale;
    this.#face(caps, [x0, y0, z0], [xz * way, yz * way, zz * way], tone);
  }

  /**
   * Fill by the even-odd rule.
   * @param {ArrayLike<number>[]} rings In pixels. @param {number[]} point Any in its plane.
   * @param {number[]} normal @param {Tone} tone
   */
  #face(rings, [x0, y0, z0], [nx, ny, nz], tone) {
    const { width, height, colours, depths, crossings } = this;
    const length = Math.sqrt(nx * nx + ny * ny + nz * nz);
    if (!(nz > 1e-4 * length)) return;
    let [top, bottom] = [height, 0];
    for (const ring of rings) {
      for (let i = 0; i < ring.length; i += 2) {
        const next = (i + 2) % ring.length;
        const [upper, lower] = ring[i + 1] < ring[next + 1] ? [i, next] : [next, i];
        const first = Math.max(0, Math.ceil(ring[upper + 1] - 0.5));
        const end = Math.min(height, Math.ceil(ring[lower + 1] - 0.5));
        if (!(first < end)) continue;
        const slope = (ring[lower] - ring[upper]) / (ring[lower + 1] - ring[upper + 1]);
        for (let y = first; y < end; y++) crossings[y].push(ring[upper] + slope * (y + 0.5 - ring[upper + 1]));
        top = Math.min(top, first);
        bottom = Math.max(bottom, end);
      }
    }
    const colour = lit(tone, (LIGHT[0] * nx + LIGHT[1] * ny + LIGHT[2] * nz) / length);
    const [perColumn, perRow] = [-nx / nz, -ny / nz];
    for (let y = top; y < bottom; y++) {
      const row = crossings[y];
      if (row.length > 2) row.sort((a, b) => a - b);
      while (row.length) {
        const one = /** @type {number} */ (row.pop());
        const other = row.pop() ?? one;
        const left = Math.max(0, Math.ceil(Math.min(one, other) - 0.5));
        const right = Math.min(width, Math.ceil(Math.max(one, other) - 0.5));
        if (!(left < right)) continue;
        this.#use(left, y, right, y + 1);
        let depth = z0 + perColumn * (left + 0.5 - x0) + perRow * (y + 0.5 - y0);
        for (let at = y * width + left; at < y * width + right; at++, depth += perColumn) {
          if (depth <= depths[at]) continue;
          depths[at] = depth;
          colours[at] = colour;
        }
      }
    }
  }

  /**
   * A rod with round ends, or with one place for both a ball.
   * @param {number[]} from @param {number[]} to Projected. @param {number} radius In pixels. @param {Tone} tone
   */
  rod([ax, ay, az], [bx, by, bz], radius, tone) {
    const { width, height, colours, depths } = this;
    const left = Math.max(0, Math.floor(Math.min(ax, bx) - radius));
    const top = Math.max(0, Math.floor(Math.min(ay, by) - radius));
    const right = Math.min(width, Math.ceil(Math.max(ax, bx) + radius));
    const bottom = Math.min(height, Math.ceil(Math.max(ay, by) + radius));
    if (!(left < right && top < bottom)) return;
    this.#use(left, top, right, bottom);
    const [dx, dy, dz] = [bx - ax, by - ay, bz - az];
    const span = Math.max(1e-9, Math.hypot(dx, dy));
    const [ux, uy, lean] = [dx / span, dy / span, dz / Math.max(1e-9, Math.hypot(span, dz))];
    for (let y = top; y < bottom; y++) {
      for (let x = left; x < right; x++) {
        // The rod is a row of balls. Of those, this is the one that comes nearest to the eye here.
        const px = x + 0.5 - ax;
        const py = y + 0.5 - ay;
        const room = radius * radius - (px * uy - py * ux) ** 2;
        if (room < 0) continue;
        const share = Math.min(1, Math.max(0, (px * ux + py * uy + lean * Math.sqrt(room)) / span));
        const nx = px - share * dx;
        const ny = py - share * dy;
        const nz = Math.sqrt(radius * radius - nx * nx - ny * ny);
        const at = y * width + x;
        if (!(az + share * dz + nz > depths[at])) continue;
        depths[at] = az + share * dz + nz;
        colours[at] = lit(tone, (LIGHT[0] * nx + LIGHT[1] * ny + LIGHT[2] * nz) / radius);
      }
    }
  }

  /**
   * Whether a pixel is on an outline or a crease. Across a flat face the depth is linear, so there it is not.
   * @param {number} at @param {number} bend The least change of slope that counts.
   */
  isEdge(at, bend) {
    const { depths, width } = this;
    const twice = 2 * depths[at];
    return twice - depths[at - 1] - depths[at + 1] > bend || twice - depths[at - width] - depths[at + width] > bend;
  }
}
