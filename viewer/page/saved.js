/** A number on the blackboard as a signal. It holds until it is saved again, and is NaN while there is none. */

import { Track } from "./track.js";
import { isNumber } from "./values.js";

/** @typedef {(string | number)[]} Route The fields and indices that lead from a key's value to a number. */

/** As an expression reads it, such as "$wall.distance". @param {string} key @param {Route} route */
export function savedName(key, route) {
  return `$${key}${route.map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`)).join("")}`;
}

export class SavedNumber extends Track {
  /** @param {import("./run.js").Write[]} writes They grow while live. @param {string} key @param {Route} route */
  constructor(writes, key, route) {
    super(`blackboard/${savedName(key, route)}`);
    this.writes = writes;
    this.route = route;
    this.times = [0];
    this.values = [Number.NaN];
    this.columns.set(this.part, this.values);
    this.read = 0;
    this.varying.add(0);
    this.graded = true;
  }

  /** Take in the new writes. */
  follow() {
    for (const { time, value } of this.writes.slice(this.read)) {
      const found = this.route.reduce((part, step) => part?.[step], JSON.parse(value));
      const [before, now] = [this.values[this.values.length - 1], isNumber(found) ? Number(found) : Number.NaN];
      if (Object.is(before, now)) continue;
      this.times.push(time, time);
      this.values.push(before, now);
    }
    this.read = this.writes.length;
  }
}
