/** The blackboard and the log, as they stand at the cursor. */

import { button, byId, make, watcher } from "./dom.js";
import { countWhile, seconds } from "./numbers.js";
import { laidOut } from "./values.js";

const MESSAGES_SHOWN = 50;

export class Blackboard {
  /** @param {import("./cursor.js").Cursor} cursor */
  constructor(cursor) {
    this.cursor = cursor;
    /** @type {Map<string, {element: HTMLElement, write?: import("./run.js").Write}>} */
    this.entries = new Map();
    this.logStale = watcher();
  }

  render() {
    const { run, time, count } = this.cursor;
    const latest = time >= run.duration ? Infinity : time;
    for (const [key, writes] of run.blackboard) {
      const write = writes[countWhile(writes.length, (i) => writes[i].after <= count && writes[i].time <= latest) - 1];
      const entry = this.entries.get(key) ?? this.#add(key);
      if (entry.write === write) continue;
      entry.write = write;
      entry.element.hidden = !write;
      if (!write) continue;
      const name = make(
        "dt",
        "",
        make("span", "", ...key.split(/(?<=\/)/).flatMap((part) => [part, make("wbr", "")])),
        this.#link(write.time),
      );
      entry.element.replaceChildren(name, make("dd", "value", laidOut(JSON.parse(write.value))));
    }
    byId("unsaved").hidden = [...this.entries.values()].some(({ write }) => write);
    const { messages } = run.events;
    const said = countWhile(messages.length, (index) => messages[index][0] <= latest);
    if (!this.logStale(said)) return;
    byId("log-section").hidden = !said;
    const recent = messages.slice(Math.max(0, said - MESSAGES_SHOWN), said).reverse();
    byId("log").replaceChildren(
      ...recent.map(([when, text]) => make("li", "", make("span", "", text), this.#link(when))),
    );
  }

  /** @param {string} key */
  #add(key) {
    const entry = { element: make("div", "entry"), write: undefined };
    entry.element.hidden = true;
    entry.element.dataset.key = key;
    this.entries.set(key, entry);
    // The keys that the run began with matter least, and sink to the bottom.
    byId("blackboard").prepend(entry.element);
    return entry;
  }

  /** @param {number} time */
  #link(time) {
    return button("link when", () => this.cursor.seek(time), seconds(time));
  }
}
