/** Where a graph's nodes stand and its edges run, and its look from afar. */

import { tidyTree } from "./tidy.js";

const GRAPH_GAPS = {
  right: { generations: 34, siblings: 6, cousins: 12 },
  down: { generations: 40, siblings: 10, cousins: 22 },
};

/** Place and join the nodes that are shown. @param {import("./graph.js").TreeGraph} graph */
export function placeVertices({ vertices, rows, shown, direction }) {
  const sideways = direction === "right";
  const sizeOf = (/** @type {number} */ node) => {
    const { width, height } = vertices[node];
    return sideways ? { along: width, across: height } : { along: height, across: width };
  };
  const gaps = GRAPH_GAPS[direction];
  const places = tidyTree(shown, (node) => (vertices[node].folded ? [] : vertices[node].children), sizeOf, gaps);
  const point = (/** @type {number} */ along, /** @type {number} */ across) =>
    sideways ? [along, across] : [across, along];
  for (const [node, { along, across }] of places) {
    const [x, y] = point(along, across);
    vertices[node].place(x, y);
    const above = places.get(rows[node].parent);
    if (!above) {
      vertices[node].join("");
      continue;
    }
    const size = sizeOf(rows[node].parent);
    const [from, to] = [above.across + size.across / 2, across + sizeOf(node).across / 2];
    const trunk = along - gaps.generations / 2;
    const bend = Math.min(6, Math.abs(to - from));
    const start = [point(above.along + size.along, from), point(trunk, from)];
    const corner = [point(trunk, to - Math.sign(to - from) * bend), point(trunk, to), point(trunk + bend, to)];
    vertices[node].join(`M${start[0]}L${start[1]} ${corner[0]}Q${corner[1]} ${corner[2]}L${point(along, to)}`);
  }
}

/** From afar there are too many nodes to paint one by one. So each state's are one shape. @param {import("./graph.js").TreeGraph} graph */
export function overviewOf({ vertices, shown }) {
  const outlines = new Map([["", ""]]);
  for (const { state, joined, x, y, width, height } of shown.map((node) => vertices[node])) {
    outlines.set("", outlines.get("") + joined);
    outlines.set(state, `${outlines.get(state) ?? ""}M${x} ${y}h${width}v${height}h${-width}z`);
  }
  return [...outlines].map(([state, outline]) => {
    const shape = document.createElementNS("http://www.w3.org/2000/svg", "path");
    shape.setAttribute("d", outline);
    if (state) shape.dataset.state = state;
    return shape;
  });
}
