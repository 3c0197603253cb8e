/** The title bar and the notices: how the run ended, what it was run with, and what needs the user's word. */

import { badge, button, byId, inputById, make, setText, watcher } from "../dom.js";
import { seconds } from "../numbers.js";

/** The flags that the page can only take away, and how each is written. */
const FLAGS = {
  world: "--world",
  robot: "--robot",
  start: "--start",
  goal: "--goal",
  max_time: "--max-time",
  parameters: "--set",
  mock: "--mock",
  mock_unknown: "--mock-unknown",
};
/** @type {Record<string, string>} */
const ENDINGS = { success: "Succeeds", failure: "Fails", error: "Error" };
/** In milliseconds: how long a refusal is shown. */
const TOAST = 7000;

/** @param {number} count @param {string} word */
function counted(count, word) {
  return `${count} ${word}${count === 1 ? "" : "s"}`;
}

export class StatusBar {
  /** @param {import("./link.js").Link} link @param {import("./stage.js").Stage} stage */
  constructor(link, stage) {
    this.link = link;
    this.stage = stage;
    this.stale = watcher();
    this.judged = watcher();
    this.noticed = watcher();
    let timer = 0;
    link.addEventListener("refusal", (event) => {
      const text = /** @type {CustomEvent<string>} */ (event).detail;
      byId("toast").hidden = !text;
      setText(
        byId("toast"),
        text.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase()),
      );
      clearTimeout(timer);
      timer = setTimeout(() => (byId("toast").hidden = true), TOAST);
    });
    for (const name of ["undo", "redo"]) byId(name).addEventListener("click", () => link.ask(name));
    for (const name of ["noise", "seed"]) {
      const input = inputById(`run-${name}`);
      input.addEventListener("change", () => link.ask("set_conditions", () => ({ [name]: input.value || "0" })));
    }
  }

  /** @param {import("./link.js").Files} files */
  #showFiles({ file, undo, redo, conditions }) {
    const { link } = this;
    setText(byId("file-name"), file);
    document.title = `${file} · Feelway`;
    Object.assign(byId("undo"), { disabled: !undo, title: `Undo ${undo} (Ctrl+Z)` });
    Object.assign(byId("redo"), { disabled: !redo, title: `Redo ${redo} (Ctrl+Shift+Z)` });
    const noises = [...new Set([...(link.offers?.noises ?? []), conditions.noise])];
    if (byId("run-noise").childElementCount !== noises.length)
      byId("run-noise").replaceChildren(...noises.map((each) => new Option(each)));
    if (!link.pending || document.activeElement?.closest("header") === null) {
      [inputById("run-noise").value, inputById("run-seed").value] = [conditions.noise, conditions.seed];
    }
    const chips = Object.entries(FLAGS).flatMap(([name, flag]) => {
      const given = conditions[name];
      const text =
        typeof given === "object"
          ? Object.entries(given ?? {})
              .map((pair) => pair.join("="))
              .join(" ")
          : given;
      const drop = () => {
        this.stage.wantsWholeWorld ||= name === "world";
        link.ask("set_conditions", () => ({ without: name }));
      };
      return text
        ? [Object.assign(button("plain", drop, `${flag} ${text} ×`), { title: `Run without ${flag} ${text}` })]
        : [];
    });
    byId("overrides").replaceChildren(...chips);
  }

  /** @returns {[state: string, mark: string, reason: string]} */
  #verdict() {
    const { link, stage } = this;
    const [run, errors] = [stage.cursor?.run, link.problems.filter(({ severity }) => severity === "error")];
    if (!stage.current)
      return [
        "running",
        stage.shown ? "Running" : "Starting",
        stage.shown?.state === "running" ? seconds(run?.duration ?? 0) : "",
      ];
    if (stage.shown?.state === "none" || !run?.ending) {
      if (link.document?.sheets[0]?.rows[0].form === "hole" && errors.length < 2) return ["idle", "No tree yet", ""];
      return errors.length
        ? ["failure", counted(errors.length, "error"), errors[0].message]
        : ["idle", "Nothing to run", ""];
    }
    const { status, reason, time } = run.ending;
    return [
      status in ENDINGS ? status : "halted",
      ENDINGS[status] ?? status,
      status === "success" ? `in ${seconds(time)}` : reason,
    ];
  }

  /** @param {import("./link.js").Files | null} files */
  #showNotices(files) {
    const { link } = this;
    const notices = (files?.rescues ?? []).map(({ number, message, difference }) => {
      const settle = (/** @type {boolean} */ keep) => () => link.ask("rescue", () => ({ number, keep }));
      const buttons = [
        button("plain strong", settle(true), "Put it back"),
        button("plain", settle(false), "Let it go"),
      ];
      return make("div", "", make("span", "", message), ...buttons, make("pre", "", difference));
    });
    const said = [
      link.lost,
      files?.missing && `${files.file} is no longer on the disk. Your next change writes it again.`,
    ];
    byId("notices").replaceChildren(...notices, ...said.flatMap((text) => (text ? [make("div", "", text)] : [])));
  }

  render() {
    const { document: files, lost, offers } = this.link;
    if (files && this.stale(files, offers)) this.#showFiles(files);
    if (this.noticed(JSON.stringify(files?.rescues), files?.missing, lost)) this.#showNotices(files);
    const [state, mark, reason] = this.#verdict();
    if (!this.judged(state, mark, reason)) return;
    byId("verdict").dataset.state = state;
    byId("verdict").title = reason;
    byId("verdict-mark").replaceChildren(badge(state), mark);
    setText(byId("verdict-reason"), reason);
  }
}
