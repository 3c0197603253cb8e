/** A trial of the mission as it stands: how often it works, and each kind of failure with its seeds. */

import { button, byId, inputById, make, setText, watcher } from "../dom.js";

/** How many of a failure's seeds get a button. */
const SEEDS_SHOWN = 12;

/** @param {number} share */
function percent(share) {
  return `${Number((100 * share).toFixed(1))} %`;
}

export class TrialPanel {
  /** @param {import("./link.js").Link} link @param {(conditions: object) => void} open Shows the run with these. */
  constructor(link, open) {
    this.link = link;
    this.open = open;
    this.stale = watcher();
    this.relisted = watcher();
    this.summary = make("div", "");
    this.failures = make("ol", "");
    byId("trial-findings").append(this.summary, this.failures);
    byId("trial-start").addEventListener("click", () =>
      link.trial?.state === "running" ? link.ask("stop_trial") : this.start(),
    );
  }

  start() {
    const [runs, noise, world] = ["runs", "noise", "world"].map((each) => inputById(`trial-${each}`).value);
    this.link.ask("start_trial", () => ({ runs: Number(runs), noise, world }));
  }

  /** Fill in the choices, once they are known. @param {import("./link.js").Offers} offers @param {Record<string, any>} conditions */
  offer({ noises, worlds }, conditions) {
    const noise = conditions.noise === noises[0] ? noises[1] : conditions.noise;
    const options = (/** @type {string[]} */ values, /** @type {string} */ chosen) =>
      [...new Set([...values, chosen])].map(
        (value) => new Option(value || "the mission's", value, false, value === chosen),
      );
    byId("trial-noise").append(...options(noises, noise));
    byId("trial-world").append(...options(["", ...worlds], conditions.world ?? ""));
  }

  /** @param {import("./link.js").TrialNews} trial */
  #sumUp({ state, stale, wanted, runs = 0, successes = 0, collisions = 0, interval = [0, 1], warnings = [] }) {
    const bar = make("div", "tally", make("span", "won"), make("span", "lost"));
    bar.style.setProperty("--won", percent(successes / wanted).replace(" ", ""));
    bar.style.setProperty("--lost", percent((runs - successes) / wanted).replace(" ", ""));
    const notes = [
      runs && `The true rate is ${percent(interval[0])} to ${percent(interval[1])}, with 95 % confidence.`,
      collisions && `${collisions} collided.`,
      state === "stopped" && `Stopped after ${runs} of ${wanted}.`,
      stale && "The mission has changed since.",
    ];
    const headline = runs ? `${successes} of ${runs} succeed` : state === "running" ? "Starting…" : "No run was made";
    const warned = warnings.map((text) => make("p", `note ${state === "failed" ? "error" : "warning"}`, text));
    this.summary.replaceChildren(
      make("h2", "", headline),
      bar,
      make("p", "aside", notes.filter(Boolean).join(" ")),
      ...warned,
    );
  }

  /** @param {import("./link.js").TrialNews} trial */
  #list({ failures = [], noise, world }) {
    const items = failures.map(({ node, reason, count, seeds }) => {
      const opening = (/** @type {string} */ seed) => () => this.open({ seed, noise, world });
      const failure = button("failure", opening(seeds[0]), make("b", "", `${count} × ${node}`), ` ${reason}`);
      const others = seeds.slice(0, SEEDS_SHOWN).map((seed) => button("link", opening(seed), seed));
      return make("li", "", failure, make("p", "seeds", "Seeds", ...others, count > SEEDS_SHOWN ? "…" : ""));
    });
    this.failures.replaceChildren(...items);
  }

  render() {
    const { trial } = this.link;
    if (!trial || trial.state === "none" || !this.stale(trial)) return;
    setText(byId("trial-start"), trial.state === "running" ? "Stop" : "Run");
    byId("trial-findings").dataset.state = trial.state;
    this.#sumUp(trial);
    if (this.relisted(trial.number, JSON.stringify(trial.failures))) this.#list(trial);
  }
}
