/** One node: where it is written, and what it was given and came to in its run at the cursor. */

import { badge, button, byId, make, watcher } from "./dom.js";
import { seconds } from "./numbers.js";
import { laidOut, pairList } from "./values.js";

/** @type {Record<string, string>} */
const OUTCOMES = {
  yes: "answered yes",
  no: "answered no",
  success: "succeeded",
  failure: "failed",
  halted: "was halted",
  error: "raised an error",
  skipped: "was skipped",
};

/** @param {string} title @param {...(Node | string)} content */
function section(title, ...content) {
  return make("section", "", make("h3", "", title), ...content);
}

export class Inspector {
  /** @param {import("./cursor.js").Cursor} cursor */
  constructor(cursor) {
    this.cursor = cursor;
    this.stale = watcher();
  }

  render() {
    const { run, focus: node, count } = this.cursor;
    const which = run.latestRun(node, count);
    const ended = run.ends[node][which] < count;
    if (!this.stale(node, which, ended, run.starts[node].length, run.ends[node].length)) return;
    const { label, kind, file, line, source } = run.nodes[node];
    const start = run.transitions[run.starts[node][which]];
    const end = ended ? run.transitions[run.ends[node][which]] : undefined;
    const heading = make("h2", "", badge((end ?? start)?.state ?? "idle"), make("span", "label", label));
    if (kind !== label) heading.append(make("span", "kind", kind));
    /** @type {Node[]} */
    const parts = [heading, this.#timing(node, which, start, end)];
    if (end?.reason) parts.push(make("p", `reason ${end.state}`, end.reason));
    if (line) parts.push(make("figure", "", make("figcaption", "", `${file}:${line}`), make("pre", "", source.trim())));
    const given = this.#arguments(node, start?.given ?? end?.given);
    if (given.length) parts.push(section("Arguments", pairList(given)));
    if (end?.result && end.result !== "null")
      parts.push(section("Result", make("div", "value", laidOut(JSON.parse(end.result)))));
    byId("inspector").replaceChildren(...parts);
  }

  /**
   * @param {number} node @param {number} which
   * @param {import("./run.js").Transition} [start] @param {import("./run.js").Transition} [end]
   */
  #timing(node, which, start, end) {
    const { run } = this.cursor;
    const link = (/** @type {number} */ index) =>
      button("link", () => this.cursor.visit(index), seconds(run.transitions[index].time));
    const [starts, ends] = [run.starts[node], run.ends[node]];
    const line = make("p", "timing");
    if (!start)
      line.append(
        ...(starts.length ? ["First runs at ", link(starts[0])] : [run.ending ? "Never runs" : "Has not run"]),
      );
    else if (end?.state === "skipped" && end.time === start.time) line.append("Was skipped at ", link(ends[which]));
    else if (end) line.append("Started at ", link(starts[which]), `, ${OUTCOMES[end.state]} at `, link(ends[which]));
    else
      line.append(
        "Running since ",
        link(starts[which]),
        ...(which < ends.length ? [", until ", link(ends[which])] : []),
      );
    if (start && starts.length > 1) line.append(` · run ${which + 1} of ${starts.length}`);
    return line;
  }

  /**
   * Each argument's value, with what was written for it where that says more.
   * @param {number} node @param {string} [given]
   * @returns {[string, Node | string][]}
   */
  #arguments(node, given = "{}") {
    const written = new Map(Object.entries(this.cursor.run.nodes[node].arguments));
    const values = new Map(Object.entries(JSON.parse(given) ?? {}));
    return [...new Set([...written.keys(), ...values.keys()])].map((name) => {
      const text = written.get(name);
      if (!values.has(name)) return [name, text ?? ""];
      const shown = laidOut(values.get(name));
      return [
        name,
        text === undefined || text === shown ? shown : make("div", "", shown, make("span", "written", text)),
      ];
    });
  }
}
