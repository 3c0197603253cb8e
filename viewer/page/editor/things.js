/** The geometry of what is written in a world: outlines, what is under a point, and moving and turning. */

/** @typedef {import("./link.js").Thing} WorldThing */
/** @typedef {{kind: "corner" | "middle" | "turn" | "size", at: number[], index: number}} Grip */

/** In pixels: how near counts as on it, the radius of the start and the goal, and how far out a thing is turned by. */
export const [REACH, END_RADIUS, TURNING_ARM] = [7, 12, 24];

/** @param {number[]} point @param {number} angle @param {number[]} offset It is turned by the angle. */
export function offsetFrom([x, y], angle, [along, across]) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [x + along * cos - across * sin, y + along * sin + across * cos];
}

/** @param {number[]} a @param {number[]} b */
export function distanceBetween(a, b) {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

/** @param {WorldThing} thing */
export function isEnd({ form }) {
  return form === "start" || form === "goal";
}

/** Its corners; none for what is round or has random ones. @param {import("./link.js").Placing} thing */
export function cornersOf({ points, at, size, heading }) {
  if (!at || !size) return points ?? [];
  return [1, -1, -1, 1].map((along, index) =>
    offsetFrom(at, heading ?? 0, [(along * size[0]) / 2, (index < 2 ? 1 : -1) * (size[1] / 2)]),
  );
}

/** The point about which things are turned. @param {WorldThing[]} things */
export function centreOf(things) {
  if (things[0].at) return things[0].at;
  const corners = things.flatMap(cornersOf);
  const middle = (/** @type {number} */ axis) => {
    const values = corners.map((corner) => corner[axis]).sort((a, b) => a - b);
    return (values[0] + values[values.length - 1]) / 2;
  };
  return [middle(0), middle(1)];
}

/** @param {number[]} point @param {number[]} a @param {number[]} b */
function distanceToSegment(point, a, b) {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const share = Math.max(0, Math.min(1, ((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy || 1)));
  return distanceBetween(point, [a[0] + share * dx, a[1] + share * dy]);
}

/** @param {WorldThing} thing @returns {[number[], number[]][]} */
function sidesOf(thing) {
  const corners = cornersOf(thing);
  return corners
    .slice(thing.form === "wall" ? 1 : 0)
    .map((_, index) => [corners[index], corners[(index + 1) % corners.length]]);
}

/**
 * The thing under a point. Where several are, the smallest is, so that a stool can be picked from under a table.
 * @param {WorldThing[]} things @param {number[]} point @param {number} pixel In metres.
 */
export function thingAt(things, point, pixel) {
  const [x, y] = point;
  const sizeIfHit = (/** @type {WorldThing} */ thing) => {
    const [{ at, radius }, sides] = [thing, sidesOf(thing)];
    if (isEnd(thing)) return at && distanceBetween(at, point) < END_RADIUS * pixel ? 0 : Infinity;
    if (at && !sides.length)
      return distanceBetween(at, point) < (radius ?? 0) + REACH * pixel ? (radius ?? 0) : Infinity;
    const rings = (thing.holes ?? []).flatMap((points) => sidesOf({ ...thing, points }));
    const crossed = [...sides, ...rings].filter(
      ([a, b]) => a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) * (b[0] - a[0])) / (b[1] - a[1]),
    );
    const isHit =
      (thing.form !== "wall" && crossed.length % 2) ||
      sides.some(([a, b]) => distanceToSegment(point, a, b) < REACH * pixel);
    return isHit ? sides.reduce((sum, [a, b]) => sum + distanceBetween(a, b), 0) / 6 : Infinity;
  };
  const sizes = things.map(sizeIfHit);
  const least = sizes.reduce((a, b) => Math.min(a, b), Infinity);
  return least < Infinity ? things[sizes.lastIndexOf(least)] : undefined;
}

/** What the selected things can be turned and reshaped by. @param {WorldThing[]} things @param {number} pixel @returns {Grip[]} */
export function gripsOf(things, pixel) {
  const [thing] = things;
  if (!thing || things.some(({ at, points }) => !at && !points)) return [];
  /** @type {Grip[]} */
  const grips = [];
  const centre = centreOf(things);
  if (things.length > 1 || (thing.form !== "circle" && (thing.form !== "box" || thing.heading !== null))) {
    const heading = thing.heading ?? 0;
    const ahead = (/** @type {number[]} */ [x, y]) =>
      (x - centre[0]) * Math.cos(heading) + (y - centre[1]) * Math.sin(heading);
    const extent = things
      .flatMap(cornersOf)
      .reduce((most, corner) => Math.max(most, ahead(corner)), thing.radius ?? END_RADIUS * pixel);
    grips.push({ kind: "turn", index: 0, at: offsetFrom(centre, heading, [extent + TURNING_ARM * pixel, 0]) });
  }
  if (things.length > 1) return grips;
  if (thing.radius)
    grips.push({ kind: "size", index: 0, at: offsetFrom(centre, 0, [Math.max(thing.radius, 2 * REACH * pixel), 0]) });
  for (const [index, at] of cornersOf(thing).entries())
    grips.push({ kind: thing.points ? "corner" : "size", index, at });
  for (const [index, [a, b]] of thing.points ? sidesOf(thing).entries() : []) {
    if (distanceBetween(a, b) > 8 * REACH * pixel)
      grips.push({ kind: "middle", index, at: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2] });
  }
  return grips;
}

/**
 * Where a thing is once it has been turned about a centre and then shifted.
 * @param {WorldThing} thing @param {number[]} shift @param {number} angle @param {number[]} centre
 * @returns {import("./link.js").Placing}
 */
export function carried({ route, at, points, holes, heading, form }, shift, angle = 0, centre = [0, 0]) {
  const carry = (/** @type {number[]} */ [x, y]) =>
    offsetFrom([centre[0] + shift[0], centre[1] + shift[1]], angle, [x - centre[0], y - centre[1]]);
  if (points) return { route, points: points.map(carry), holes: holes?.map((ring) => ring.map(carry)) };
  const turns = angle && form !== "circle" && (form !== "box" || heading !== null);
  return { route, at: at && carry(at), ...(turns ? { heading: (heading ?? 0) + angle } : {}) };
}

/** A box with one corner at this point and the opposite one where it was, or a circle through it.
 * @param {WorldThing} thing @param {number} index @param {number[]} point @param {number} grain
 * @returns {import("./link.js").Placing}
 */
export function resized(thing, index, point, grain) {
  const round = (/** @type {number} */ length) => Math.max(1, Math.round(Math.abs(length) / grain)) * grain;
  if (!thing.size) return { route: thing.route, radius: round(distanceBetween(centreOf([thing]), point)) };
  const [fixed, heading] = [cornersOf(thing)[(index + 2) % 4], thing.heading ?? 0];
  const span = offsetFrom([0, 0], -heading, [point[0] - fixed[0], point[1] - fixed[1]]);
  const size = span.map(round);
  return {
    route: thing.route,
    size,
    at: offsetFrom(
      fixed,
      heading,
      span.map((each, axis) => ((Math.sign(each) || 1) * size[axis]) / 2),
    ),
  };
}
