/** The blackboard and the log, as they stand at the cursor. */

import { button, byId, make, watcher } from "./dom.js";
import { countWhile, seconds } from "./numbers.js";
import { savedName } from "./saved.js";
import { laidOut } from "./values.js";

const MESSAGES_SHOWN = 50;

export class Blackboard {
  /** @param {import("./cursor.js").Cursor} cursor @param {import("./plots.js").Plots} [plots] For its numbers. */
  constructor(cursor, plots) {
    this.plots = plots;
    this.marked = watcher();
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
      entry.element.replaceChildren(name, make("dd", "value", laidOut(JSON.parse(write.value), this.#plottable(key))));
    }
    if (this.marked(this.plots?.saved.size)) {
      for (const number of byId("blackboard").querySelectorAll("button.number")) {
        number.ariaPressed = String(this.plots?.saved.has(number.getAttribute("name") ?? ""));
      }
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

  /** What makes a button of each number under a key. @param {string} key */
  #plottable(key) {
    const { plots } = this;
    if (!plots) return undefined;
    return (/** @type {string} */ text, /** @type {import("./saved.js").Route} */ route) => {
      const [number, name] = [make("button", "number", text), savedName(key, route)];
      Object.assign(number, { name, title: `Plot ${name}`, ariaPressed: String(plots.saved.has(name)) });
      // During play the button may be replaced before a click is over.
      number.addEventListener("pointerdown", (event) => event.button || plots.toggleSaved(key, route));
      number.addEventListener("click", (event) => event.detail || plots.toggleSaved(key, route));
      return number;
    };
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
