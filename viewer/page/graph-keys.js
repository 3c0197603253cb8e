/** The keys that walk, fold, pan and zoom a graph. */

/** How many pixels a key pans. */
const GRAPH_STRIDE = 80;

/**
 * Select the parent, the first child, or a neighbour in the same generation.
 * @param {import("./graph.js").TreeGraph} graph @param {number} deeper @param {number} later Each is -1, 0 or 1.
 */
function walkGraph(graph, deeper, later) {
  const node = graph.shownFor(graph.selected);
  if (node < 0) return graph.choose(Math.max(0, graph.shownFor(graph.attended)));
  const { depth, children } = graph.vertices[node];
  const peers = graph.shown.filter((each) => graph.vertices[each].depth === depth);
  const next = later ? peers[peers.indexOf(node) + later] : deeper > 0 ? children[0] : graph.rows[node].parent;
  if (next >= 0) graph.choose(next);
}

/** @param {import("./graph.js").TreeGraph} graph @param {KeyboardEvent} event */
export function takeGraphKey(graph, event) {
  const { key, shiftKey, ctrlKey, altKey, metaKey, defaultPrevented } = event;
  if (ctrlKey || altKey || metaKey || defaultPrevented || !graph.rows.length || event.target !== graph.viewport) return;
  const arrow = (/** @type {number} */ right, /** @type {number} */ down) => () => {
    if (shiftKey) graph.pan(-right * GRAPH_STRIDE, -down * GRAPH_STRIDE);
    else if (graph.direction === "right") walkGraph(graph, right, down);
    else walkGraph(graph, down, right);
  };
  const node = graph.shownFor(graph.selected);
  const action = {
    ArrowLeft: arrow(-1, 0),
    ArrowRight: arrow(1, 0),
    ArrowUp: arrow(0, -1),
    ArrowDown: arrow(0, 1),
    Home: () => graph.choose(0),
    End: () => graph.choose(graph.shown[graph.shown.length - 1]),
    Enter: () => node >= 0 && graph.fold(node, !graph.isFolded(node)),
    "+": () => graph.zoom(1.4),
    "=": () => graph.zoom(1.4),
    "-": () => graph.zoom(1 / 1.4),
    0: () => graph.fit(),
  }[key];
  if (!action) return;
  event.preventDefault();
  event.stopPropagation();
  action();
}
