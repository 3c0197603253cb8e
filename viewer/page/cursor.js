/** The moment that every panel shows, the node that is selected, and playing. */

import { clamp, countUpTo } from "./numbers.js";

export class Cursor {
  /** @param {import("./run.js").Run} run @param {() => void} changed Asks for the page to be drawn again. */
  constructor(run, changed) {
    this.run = run;
    this.changed = changed;
    this.time = 0;
    /** How many transitions have happened. Many share one tick, so the time alone does not say. */
    this.count = 0;
    this.states = run.statesAfter(0);
    /** The node that the user chose, or -1 to follow the run. */
    this.selected = -1;
    /** A node that the tree is asked to unfold and scroll to, or -1. */
    this.wanted = -1;
    this.playing = false;
    this.speed = 1;
    /** Whether it keeps to the newest moment of a live run. */
    this.tailing = false;
  }

  /** The node to tell about: the selected one, or else the last to start or end, or else the leaf at work. */
  get focus() {
    if (this.selected >= 0) return this.selected;
    const last = this.run.transitions[this.count - 1];
    if (!last || last.time === this.time) return last?.node ?? 0;
    const deepest = this.states.lastIndexOf("running");
    return deepest < 0 ? last.node : deepest;
  }

  /** @param {number} time @param {number} [count] */
  place(time, count) {
    this.time = clamp(time, 0, this.run.duration);
    // The duration is not rounded as the transitions' times are.
    const now = count ?? (time >= this.run.duration ? this.run.transitions.length : this.run.countAt(this.time));
    if (now !== this.count) this.states = this.run.statesAfter(now);
    this.count = now;
    this.changed();
  }

  /** @param {number} time */
  seek(time) {
    this.tailing = false;
    this.place(time);
  }

  /** Stop just after a transition, with its node in view. @param {number | undefined} index */
  visit(index) {
    const transition = this.run.transitions[index ?? -1];
    if (index === undefined || !transition) return;
    this.playing = this.tailing = false;
    this.wanted = transition.node;
    if (this.selected !== transition.node) this.selected = -1;
    this.place(transition.time, index + 1);
  }

  /** @param {1 | -1} direction */
  step(direction) {
    this.visit(direction > 0 ? this.count : this.#shownBefore());
  }

  /** Go to the next or the previous of these transitions. @param {number[]} indices @param {1 | -1} direction */
  stepAmong(indices, direction) {
    const passed = countUpTo(indices, direction > 0 ? this.count - 1 : this.#shownBefore());
    this.visit(indices[direction > 0 ? passed : passed - 1]);
  }

  /** The latest transition that is behind the cursor and not right at it. */
  #shownBefore() {
    return this.count - (this.run.transitions[this.count - 1]?.time === this.time ? 2 : 1);
  }

  /** @param {number} node */
  select(node) {
    this.selected = this.wanted = node;
    this.changed();
  }

  toggle() {
    this.playing = !this.playing;
    if (this.playing && this.time >= this.run.duration) this.seek(0);
    this.changed();
  }

  /** @param {number} elapsed Wall seconds since the last frame. */
  advance(elapsed) {
    if (!this.playing) return;
    this.place(this.time + elapsed * this.speed);
    if (this.time < this.run.duration) return;
    this.playing = false;
    this.tailing = !this.run.ending;
  }
}
