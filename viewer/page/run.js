/** Everything that has happened in a run, indexed for asking about any moment. It grows while live. */

import { countUpTo, countWhile } from "./numbers.js";
import { summed } from "./payload.js";
import { placed, relative } from "./poses.js";
import { Track } from "./track.js";

/**
 * @typedef {import("./payload.js").Batch} Batch
 * @typedef {{time: number, node: number, state: string, reason: string, given?: string, result?: string}} Transition
 * @typedef {{time: number, after: number, value: string}} Write `after` counts the transitions before it.
 */

const STATES = ["running", "success", "failure", "halted", "error", "skipped"];
const ANSWERS = ["running", "yes", "no", "halted", "error", "skipped"];

/** @template Item @param {Map<string, Item[]>} lists @param {string} key @param {Item} item */
function file(lists, key, item) {
  if (!lists.get(key)?.push(item)) lists.set(key, [item]);
}

export class Run {
  /** @param {import("./payload.js").Payload} payload */
  constructor({ nodes, scene, figure, look, ending, batches }) {
    this.nodes = nodes;
    this.scene = scene;
    this.figure = figure;
    this.look = look;
    this.ending = ending;
    this.duration = ending?.time ?? 0;
    /** Counts the batches, so that a panel can tell that it is out of date. */
    this.version = 0;
    /** @type {number[][]} */
    this.children = nodes.map(() => []);
    nodes.forEach(({ parent }, node) => {
      this.children[parent]?.push(node);
    });
    /** Whether each node is asked a question, so that its failure is only the answer no. @type {boolean[]} */
    this.asked = [];
    for (const { parent, role } of nodes) {
      this.asked.push(role === "condition" || this.asked[parent] || nodes[parent]?.kind === "invert");
    }
    /** @type {Transition[]} */
    this.transitions = [];
    /** For each node, the transition that starts each of its runs. @type {number[][]} */
    this.starts = nodes.map(() => []);
    /** For each node, the transition that ends each of its finished runs. @type {number[][]} */
    this.ends = nodes.map(() => []);
    /** The transitions at which a failure or an error begins. @type {number[]} */
    this.failures = [];
    /** @type {Map<string, Write[]>} */
    this.blackboard = new Map();
    /** @type {Map<string, import("./payload.js").Drawing[]>} */
    this.drawings = new Map();
    /** @type {import("./payload.js").DepthImage[]} */
    this.images = [];
    /** @type {Map<string, Track>} */
    this.tracks = new Map();
    /** @type {Pick<Batch, "messages" | "warnings" | "footsteps" | "touches" | "collisions"> & {bumps: Batch["touches"]}} */
    this.events = { messages: [], warnings: [], footsteps: [], touches: [], bumps: [], collisions: [] };
    for (const batch of batches) this.extend(batch);
    this.end(ending);
  }

  /** A collision or a time limit halts the tree, with no node failing. @param {import("./payload.js").Ending | null} ending */
  end(ending) {
    this.ending = ending;
    const cause = ending?.status === "failure" ? ending.cause : null;
    if (cause === null || this.failures.includes(cause)) return;
    this.failures.splice(countUpTo(this.failures, cause), 0, cause);
    this.version++;
  }

  /** @param {Batch} batch */
  extend(batch) {
    const { texts } = batch;
    for (const [time, before, key, value] of batch.saved) {
      file(this.blackboard, key, { time, after: this.transitions.length + before, value: texts[value] });
    }
    const text = (/** @type {number} */ index) => (index < 0 ? undefined : texts[index]);
    for (const [time, node, state, reason, given, result] of batch.transitions) {
      const names = this.nodes[node].condition ? ANSWERS : STATES;
      this.#note({ time, node, state: names[state], reason, given: text(given), result: text(result) });
    }
    for (const drawing of batch.drawings) file(this.drawings, drawing[1], drawing);
    for (const piece of batch.tracks) {
      const track = this.tracks.get(piece.name) ?? new Track(piece.name);
      this.tracks.set(piece.name, track);
      track.extend(piece);
    }
    for (const image of batch.images) this.images.push(image);
    for (const message of batch.messages) this.events.messages.push(message);
    for (const warning of batch.warnings) this.events.warnings.push(warning);
    for (const footstep of batch.footsteps) this.events.footsteps.push(footstep);
    for (const touch of batch.touches) this.events[touch[4] ? "touches" : "bumps"].push(touch);
    for (const collision of batch.collisions) this.events.collisions.push(collision);
    this.duration = Math.max(this.duration, batch.end);
    this.version++;
  }

  /** @param {Transition} transition */
  #note(transition) {
    const index = this.transitions.push(transition) - 1;
    const [starts, ends] = [this.starts[transition.node], this.ends[transition.node]];
    if (starts.length === ends.length) starts.push(index);
    if (transition.state === "running") return;
    if ((transition.state === "failure" || transition.state === "error") && this.#isNews(index)) {
      this.failures.push(index);
    }
    ends.push(index);
  }

  /** Not an answer, nor a child's failure passed up, nor a test that is false tick after tick. @param {number} index */
  #isNews(index) {
    const { node, state, time } = this.transitions[index];
    const before = this.transitions[index - 1];
    const answers = (/** @type {number} */ each) => state === "failure" && this.asked[each];
    if (answers(node)) return false;
    if (before?.state === state && this.nodes[before.node].parent === node && !answers(before.node)) return false;
    const instant = this.transitions[this.starts[node][this.ends[node].length]].time === time;
    return !(instant && this.transitions[this.ends[node].at(-1) ?? -1]?.state === state);
  }

  /** How many transitions have happened by this time. @param {number} time */
  countAt(time) {
    return countWhile(this.transitions.length, (index) => this.transitions[index].time <= time);
  }

  /** Which of a node's runs is the latest after `count` transitions, or -1. @param {number} node @param {number} count */
  latestRun(node, count) {
    return countUpTo(this.starts[node], count - 1) - 1;
  }

  /**
   * Every node's state after `count` transitions. A node is idle until it runs under its parent's latest run.
   * @param {number} count
   */
  statesAfter(count) {
    const since = new Float64Array(this.nodes.length).fill(Infinity);
    return this.nodes.map(({ parent }, node) => {
      const latest = this.latestRun(node, count);
      if (latest < 0 || this.starts[node][latest] < (parent < 0 ? 0 : since[parent])) return "idle";
      since[node] = this.starts[node][latest];
      const end = this.ends[node][latest];
      return end < count ? this.transitions[end].state : "running";
    });
  }

  /** The nodes above this one, from its parent to the root. @param {number} node */
  *ancestors(node) {
    for (let above = this.nodes[node].parent; above >= 0; above = this.nodes[above].parent) yield above;
  }

  /** @param {string} family Such as "arm", for "arm/left" and "arm/right". */
  tracksOf(family) {
    return [...this.tracks.values()].filter((track) => track.family === family);
  }

  /** The body's true poses, or where the backend knows none, those of its odometry. */
  get poses() {
    return this.tracks.get("body") ?? this.tracks.get("odometry") ?? this.tracks.get("interim/odometry");
  }

  /** The tracks that leave a path: the body's, or a fixed arm's. */
  get travellers() {
    return this.figure.body ? (this.poses ? [this.poses] : []) : this.tracksOf("arm");
  }

  /** That on a hand or a cane, or 0 if it is too faint to show. @param {string} part @param {number} time */
  forceAt(part, time) {
    const force = this.tracks.get(`force/${part}`)?.at(time)[0] ?? 0;
    return force > this.look.faintest_force ? force : 0;
  }

  /** Where odometry has the body, among the drawings. Those of a lost robot lie round its true start. @param {number} time */
  believedPoseAt(time) {
    const odometry = this.tracks.get("odometry");
    if (!odometry) return this.poseAt(time);
    const [first, now, start] = [odometry.at(0), odometry.at(time), this.poseAt(0)];
    return [...placed(relative(now.slice(0, 2), first), start), now[2] - first[2] + start[2]];
  }

  /** The lidar's latest returns, x and y by turns. @param {number} time */
  scanAt(time) {
    const scans = this.drawings.get("scan") ?? [];
    const drawing = scans[countWhile(scans.length, (index) => scans[index][0] <= time) - 1];
    return drawing?.[6] ? { drawing, points: [...summed(drawing[3], 2)] } : null;
  }

  /** The body's (x, y, heading). A fixed arm's frame is the scene's. @param {number} time */
  poseAt(time) {
    return this.poses?.at(time) ?? (this.figure.body ? this.scene.start : [0, 0, 0]);
  }
}
