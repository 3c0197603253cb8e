/**
 * A tidy drawing of a tree, after Reingold and Tilford: each generation is in line, a parent is midway between its
 * first and last child, and each subtree lies as close to its elder siblings as their contours allow.
 */

/**
 * @typedef {object} Extent What a node takes up, and later where.
 * @property {number} along Its size in the direction from parent to child.
 * @property {number} across Its size in the direction from sibling to sibling.
 * @typedef {{low: number[], high: number[]}} Contour A subtree's two edges in each generation, from its root's middle.
 */

/**
 * @param {number[]} nodes Those to place, parents first. The first is the root.
 * @param {(node: number) => number[]} childrenOf Only those that are to be placed.
 * @param {(node: number) => Extent} sizeOf
 * @param {{generations: number, siblings: number, cousins: number}} gaps
 * @returns {Map<number, Extent>} Each one's first corner.
 */
export function tidyTree(nodes, childrenOf, sizeOf, gaps) {
  /** @type {Map<number, Contour>} */
  const contours = new Map();
  /** Each node's middle, from its parent's. @type {Map<number, number>} */
  const offsets = new Map();
  for (const node of nodes.toReversed()) {
    const children = childrenOf(node);
    /** @type {Contour} */
    const row = { low: [], high: [] };
    const middles = children.map((child) => abut(row, /** @type {Contour} */ (contours.get(child)), gaps));
    const middle = (middles.at(-1) ?? 0) / 2;
    children.forEach((child, index) => {
      offsets.set(child, middles[index] - middle);
      contours.delete(child);
    });
    const half = sizeOf(node).across / 2;
    const centred = (/** @type {number[]} */ edges) => edges.map((edge) => edge - middle);
    contours.set(node, { low: [-half, ...centred(row.low)], high: [half, ...centred(row.high)] });
  }

  const places = new Map();
  let along = 0;
  for (let generation = nodes.slice(0, 1).map((node) => [node, 0]); generation.length; ) {
    for (const [node, middle] of generation) places.set(node, { along, across: middle - sizeOf(node).across / 2 });
    along += generation.reduce((most, [node]) => Math.max(most, sizeOf(node).along), 0) + gaps.generations;
    generation = generation.flatMap(([node, middle]) =>
      childrenOf(node).map((child) => [child, middle + (offsets.get(child) ?? 0)]),
    );
  }
  return places;
}

/**
 * Put a subtree at the end of a row of them, and say where its root's middle is.
 * @param {Contour} row @param {Contour} subtree @param {{siblings: number, cousins: number}} gaps
 */
function abut(row, subtree, { siblings, cousins }) {
  let middle = 0;
  for (let depth = 0; depth < Math.min(row.high.length, subtree.low.length); depth++) {
    middle = Math.max(middle, row.high[depth] + (depth ? cousins : siblings) - subtree.low[depth]);
  }
  subtree.high.forEach((edge, depth) => {
    row.high[depth] = middle + edge;
    row.low[depth] ??= middle + subtree.low[depth];
  });
  return middle;
}
