/** A sampled signal. It is linear between samples, and holds before the first and after the last. */

import { countUpTo } from "./numbers.js";
import { summed } from "./payload.js";

export class Track {
  /** @param {string} name */
  constructor(name) {
    this.name = name;
    const [family, part = ""] = name.split(/\/(.*)/);
    this.family = family;
    this.part = part;
    /** @type {number[]} */
    this.times = [];
    /** @type {Map<string, number[]>} */
    this.columns = new Map();
    /** The numbers of the columns that have had more than one value. @type {Set<number>} */
    this.varying = new Set();
    /** Whether it has held anything but 0 and 1. */
    this.graded = false;
  }

  /** @param {import("./payload.js").TrackPiece} piece */
  extend(piece) {
    for (const { name, quantum, steps } of piece.columns) {
      const column = this.columns.get(name) ?? this.times.map(() => 0);
      this.columns.set(name, column);
      const values = summed(steps, 1, quantum);
      // Each piece's heading is unwrapped by itself, and may be whole turns from the one before.
      const gap = name === "heading" && column.length ? column[column.length - 1] - values[0] : 0;
      const turns = 2 * Math.PI * Math.round(gap / (2 * Math.PI));
      for (const value of values) column.push(value + turns);
      this.graded ||= values.some((value) => value !== 0 && value !== 1);
      if (values.some((value) => value !== column[0])) this.varying.add([...this.columns.keys()].indexOf(name));
    }
    for (const time of summed(piece.times, 1)) this.times.push(time);
    for (const column of this.columns.values()) while (column.length < this.times.length) column.push(0);
  }

  /** Every column's value at a time, by its name. @param {number} time */
  named(time) {
    const values = this.at(time);
    return Object.fromEntries([...this.columns.keys()].map((name, column) => [name, values[column]]));
  }

  /** Every column's value at a time. @param {number} time */
  at(time) {
    const after = countUpTo(this.times, time);
    const [from, to] = [Math.max(0, after - 1), Math.min(after, this.times.length - 1)];
    const share = from === to ? 0 : (time - this.times[from]) / (this.times[to] - this.times[from]);
    return Array.from(this.columns.values(), (column) => column[from] + share * (column[to] - column[from]));
  }
}
