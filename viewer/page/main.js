/** Unpacks the run, builds the panels, and draws them whenever something changes. */

import { TimeAxis } from "./axis.js";
import { Blackboard } from "./blackboard.js";
import { Cursor } from "./cursor.js";
import { byId, setText } from "./dom.js";
import { EndingPanel } from "./ending.js";
import { GraphPanel } from "./graph-panel.js";
import { Inspector } from "./inspector.js";
import { bindKeys } from "./keys.js";
import { Lanes } from "./lanes.js";
import { LiveLink } from "./live.js";
import { busiestLeaf } from "./opening.js";
import { unpack } from "./payload.js";
import { Plots } from "./plots.js";
import { Run } from "./run.js";
import { Sensors } from "./sensors.js";
import { followTheme } from "./surface.js";
import { Transport } from "./transport.js";
import { TreePanel } from "./tree.js";
import { Warnings } from "./warnings.js";
import { WorldPanel } from "./world.js";

/** A frame later than this many seconds, as in a hidden tab, moves the replay on by no more. */
const LONGEST_FRAME = 0.25;
const [PAN_PIXELS, ORBIT_PIXELS] = [60, 30];

class Page {
  /** @param {import("./payload.js").Payload} payload */
  constructor(payload) {
    this.asked = false;
    this.lastFrame = 0;
    this.cursor = new Cursor(new Run(payload), () => this.#ask());
    this.axis = new TimeAxis(this.cursor);
    this.tree = new TreePanel(this.cursor);
    this.graph = new GraphPanel(this.tree);
    this.world = new WorldPanel(this.cursor);
    this.plots = new Plots(this.axis);
    this.transport = new Transport(this.cursor);
    this.ending = new EndingPanel(this.cursor);
    this.live = payload.live ? new LiveLink(this.tree) : null;
    this.panels = [
      this.live,
      new Warnings(this.cursor),
      this.ending,
      this.transport,
      new Inspector(this.cursor),
      new Blackboard(this.cursor, this.plots),
      new Sensors(this.world.images),
      this.axis,
      this.plots,
      this.graph,
      this.tree,
      new Lanes(this.tree, this.axis),
      this.world,
    ];
    this.#introduce(payload);
    followTheme(() => this.#ask());
    bindKeys([...this.#liveKeys(), ...this.#timeKeys(), ...this.#viewKeys()]);
    if (this.live) this.live.listen();
    else this.#open();
  }

  /** @param {import("./payload.js").Payload} payload */
  #introduce({ name, seed, backend, figure, scene, notice }) {
    setText(byId("name"), name);
    const robot = [figure.name, backend].filter(Boolean).join(" on ");
    setText(byId("facts"), [robot, scene.name, `seed ${seed}`].filter(Boolean).join(" · "));
    setText(byId("problem"), notice ?? "");
  }

  /** A replay opens at the time in its address, such as `#t=12.5`, or else at its end, on the cause of a failure or the work behind a success. */
  #open() {
    const { cursor } = this;
    const go = () => {
      const time = Number.parseFloat(new URLSearchParams(location.hash.slice(1)).get("t") ?? "");
      cursor.seek(Number.isNaN(time) ? Infinity : time);
      const cause = Number.isNaN(time) && cursor.run.transitions[cursor.run.ending?.cause ?? -1];
      cursor.select(cause ? cause.node : -1);
      const succeeded = Number.isNaN(time) && cursor.run.ending?.status === "success";
      if (!cause) cursor.wanted = succeeded ? busiestLeaf(cursor.run) : cursor.focus;
    };
    addEventListener("hashchange", go);
    go();
  }

  /** @returns {import("./keys.js").Shortcut[]} */
  #liveKeys() {
    const { live, cursor } = this;
    if (!live) return [];
    return [
      ["Pause or resume the run", { p: () => live.toggle() }],
      ["Run until a leaf starts or ends", { n: () => live.step() }],
      ["Breakpoint on the selected node", { b: () => live.toggleBreakpoint(cursor.focus) }],
    ];
  }

  /** @returns {import("./keys.js").Shortcut[]} */
  #timeKeys() {
    const { cursor, transport, axis, live } = this;
    const { run } = cursor;
    const nudge = (/** @type {number} */ by) => () => cursor.seek(cursor.time + by);
    const runs = (/** @type {1 | -1} */ direction) => () => {
      cursor.select(cursor.focus);
      cursor.stepAmong(
        [...run.starts[cursor.focus], ...run.ends[cursor.focus]].sort((a, b) => a - b),
        direction,
      );
    };
    return [
      ["Play or pause", { " ": () => (live?.inControl && cursor.tailing ? live.toggle() : cursor.toggle()) }],
      ["Previous or next transition", { ArrowLeft: () => cursor.step(-1), ArrowRight: () => cursor.step(1) }],
      ["A second back or on", { "Shift+ArrowLeft": nudge(-1), "Shift+ArrowRight": nudge(1) }],
      ["A twentieth of a second back or on", { ",": nudge(-0.05), ".": nudge(0.05) }],
      [
        "Previous or next failure",
        { "Shift+f": () => cursor.stepAmong(run.failures, -1), f: () => cursor.stepAmong(run.failures, 1) },
      ],
      ["Previous or next transition of this node", { "[": runs(-1), "]": runs(1) }],
      [
        "The start or the end",
        { Home: () => cursor.seek(0), End: () => (live && !run.ending ? live.tail() : cursor.seek(Infinity)) },
      ],
      ["Type a time", { t: () => byId("clock").focus() }],
      ["Slower or faster", { "<": () => transport.changeSpeed(-1), ">": () => transport.changeSpeed(1) }],
      [
        "Zoom the timeline (or Ctrl and the wheel)",
        { "-": () => axis.zoom(0.5), "+": () => axis.zoom(2), "=": () => axis.zoom(2) },
      ],
    ];
  }

  /** @returns {import("./keys.js").Shortcut[]} */
  #viewKeys() {
    const { cursor, tree, ending, graph, world } = this;
    const move = (/** @type {1 | -1} */ direction) => () => {
      tree.move(direction);
      if (graph.view === "graph") graph.enter();
    };
    const { camera } = world;
    const orbit = (/** @type {number} */ x, /** @type {number} */ y) => () =>
      camera.orbit(x * ORBIT_PIXELS, y * ORBIT_PIXELS);
    const pan = (/** @type {number} */ x, /** @type {number} */ y) => () => camera.pan(x * PAN_PIXELS, y * PAN_PIXELS);
    const release = () => {
      if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
      cursor.select(-1);
    };
    return [
      ["Select a node; Enter folds it", { ArrowUp: move(-1), ArrowDown: move(1) }],
      ["Select nothing, and follow the run", { Escape: release }],
      ["Find a node", { "/": () => byId("find").focus() }],
      ["Unfold or fold all", { u: () => tree.foldAll() }],
      ["The outline, the graph, or both", { g: () => this.graph.showNext() }],
      ["Go into the graph, where the arrows walk it; + − 0 zoom", { "Shift+g": () => this.graph.enter() }],
      ["Show or hide the joint angles", { j: () => this.plots.toggleJoints() }],
      ["Explain the ending", { e: () => ending.toggle() }],
      ["Pan the world", { w: pan(0, 1), a: pan(1, 0), s: pan(0, -1), d: pan(-1, 0) }],
      ["The world in 3D, or as a plan", { v: () => world.tilt() }],
      [
        "Turn it in 3D",
        { "Shift+w": orbit(0, 1), "Shift+a": orbit(1, 0), "Shift+s": orbit(0, -1), "Shift+d": orbit(-1, 0) },
      ],
      ["Give the world more room", { m: () => this.world.enlarge() }],
      ["Zoom the world", { x: () => camera.zoom(1 / 1.5), z: () => camera.zoom(1.5) }],
      [
        "Fit the run, fit the world, follow the robot",
        { 1: () => world.look("run"), 2: () => world.look("world"), 3: () => world.look("robot") },
      ],
    ];
  }

  #ask() {
    if (this.asked) return;
    this.asked = true;
    requestAnimationFrame((now) => this.#frame(now / 1000));
  }

  /** @param {number} now */
  #frame(now) {
    this.asked = false;
    this.cursor.advance(this.lastFrame ? Math.min(LONGEST_FRAME, now - this.lastFrame) : 0);
    this.lastFrame = this.cursor.playing ? now : 0;
    for (const panel of this.panels) panel?.render();
    // Canvases learn their sizes after the first frame, so only a later one is complete.
    if ((this.world.empty ? this.axis : this.world).surface.width) document.body.ariaBusy = "false";
  }
}

try {
  new Page(await unpack(byId("run").textContent ?? ""));
} catch (error) {
  setText(
    byId("problem"),
    "This page is damaged, or this browser is too old for it. Make it again with 'feelway view'.",
  );
  throw error;
}
