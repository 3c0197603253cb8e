/** From a pose's frame to the world, and back. */

/** Points in a pose's frame as they lie in the world. @param {number[]} points x and y by turns. @param {number[]} pose */
export function placed(points, [x, y, heading]) {
  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  return points.map((value, i) =>
    i % 2 ? y + sin * points[i - 1] + cos * value : x + cos * value - sin * points[i + 1],
  );
}

/** The inverse of `placed`. @param {number[]} points @param {number[]} pose */
export function relative(points, [x, y, heading]) {
  return placed(
    points.map((value, i) => value - (i % 2 ? y : x)),
    [0, 0, -heading],
  );
}
