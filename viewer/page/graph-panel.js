/** The graph in a replay: it shares the outline's folds and selection, and takes its colours from the cursor. */

import { byId, inputById, watcher } from "./dom.js";
import { TreeGraph } from "./graph.js";

const TREE_VIEWS = ["outline", "both", "graph"];
/** A window of at least this many pixels in width and height has room for both at first. */
const ROOM_FOR_BOTH = [1000, 900];
/** For this many milliseconds after the user moves the graph, it does not follow the active node. */
const GRAPH_HANDS_OFF = 3000;

export class GraphPanel {
  /** @param {import("./tree.js").TreePanel} tree */
  constructor(tree) {
    this.tree = tree;
    this.cursor = tree.cursor;
    const graph = new TreeGraph(byId("graph"), { takesFocus: false });
    this.graph = graph;
    this.view = "";
    this.touchedAt = -Infinity;
    this.refolded = watcher();
    this.recoloured = watcher();
    this.sought = watcher();
    const nodeOf = (/** @type {Event} */ event) => /** @type {CustomEvent<number>} */ (event).detail;
    graph.addEventListener("select", (event) => this.cursor.select(nodeOf(event)));
    graph.addEventListener("open", (event) => graph.fold(nodeOf(event), !graph.isFolded(nodeOf(event))));
    graph.addEventListener("fold", () => tree.setFolds(graph.vertices.map(({ folded }) => folded)));
    let turned = false;
    graph.addEventListener("turn", () => (turned = true));
    graph.addEventListener("resize", () => graph.width && graph.untouched && !turned && graph.turnToFit());
    for (const type of ["wheel", "pointerdown", "pointerup"]) {
      graph.viewport.addEventListener(type, () => (this.touchedAt = performance.now()), { passive: true });
    }
    for (const view of TREE_VIEWS) byId(`show-${view}`).addEventListener("click", () => this.show(view));
    this.show(innerWidth >= ROOM_FOR_BOTH[0] && innerHeight >= ROOM_FOR_BOTH[1] ? "both" : "outline");
  }

  /** @param {string | null} view Any but "outline", "both" and "graph" is ignored. */
  show(view) {
    if (!view || !TREE_VIEWS.includes(view)) return;
    this.view = document.body.dataset.tree = view;
    for (const each of TREE_VIEWS) byId(`show-${each}`).ariaPressed = String(each === view);
    this.cursor.changed();
  }

  showNext() {
    this.show(TREE_VIEWS[(TREE_VIEWS.indexOf(this.view) + 1) % TREE_VIEWS.length]);
  }

  /** Give it the keyboard. */
  enter() {
    if (this.view === "outline") this.show("both");
    this.cursor.select(this.cursor.focus);
    this.graph.viewport.focus();
  }

  /** It must come before the outline's, which forgets the node that is wanted. */
  render() {
    if (this.view === "outline") return;
    const { graph, tree } = this;
    const { run, states, selected, wanted } = this.cursor;
    const fresh = graph.rows !== run.nodes;
    if (fresh) graph.setTree(run.nodes);
    if (this.refolded(tree.folded)) graph.setFolds(tree.folded);
    if (selected !== graph.selected) graph.select(selected);
    if (wanted >= 0) graph.reveal(wanted);
    if (this.recoloured(states)) {
      graph.setStates(states);
      const deepest = states.lastIndexOf("running");
      const free = selected < 0 && wanted < 0 && performance.now() - this.touchedAt > GRAPH_HANDS_OFF;
      if (free && (fresh || deepest >= 0)) graph.follow(deepest >= 0 ? deepest : tree.attended);
    }
    this.#markFound();
  }

  /** What the search finds stands out, and the first of it is brought into view. */
  #markFound() {
    const sought = inputById("find").value.trim().toLowerCase();
    if (!this.sought(sought)) return;
    const found = this.graph.rows.map(({ label }) => label.toLowerCase().includes(sought));
    found.forEach((each, node) => {
      this.graph.elementOf(node).classList.toggle("unsought", !each);
    });
    if (sought && found.includes(true)) this.graph.reveal(found.indexOf(true));
  }
}
