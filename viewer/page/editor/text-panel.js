/** The file's own text, with the selected lines marked. It can be typed in, which is how broken YAML is mended. */

import { button, byId, make, setText, watcher } from "../dom.js";

export class TextPanel {
  /** @param {import("./link.js").Link} link @param {() => void} changed */
  constructor(link, changed) {
    this.link = link;
    this.changed = changed;
    this.area = /** @type {HTMLTextAreaElement} */ (byId("text-area"));
    /** Whether it shows the world's own file, and the revision that it shows. */
    this.world = false;
    this.revision = 0;
    this.stale = watcher();
    this.scrolled = watcher();
    this.relisted = watcher();
    this.area.addEventListener("input", () => {
      this.area.dataset.typed = "true";
      changed();
    });
    this.area.addEventListener("blur", () => document.hasFocus() && this.#apply());
    byId("text-apply").addEventListener("click", () => this.#apply());
    this.area.addEventListener("keydown", (event) => {
      if (!(event.ctrlKey || event.metaKey) || !["Enter", "s"].includes(event.key)) return;
      event.preventDefault();
      this.#apply();
    });
  }

  /** If the file has been saved from outside meanwhile, the two are merged. */
  async #apply() {
    const { area, world, revision } = this;
    const text = area.value;
    if (!area.dataset.typed) return;
    delete area.dataset.typed;
    if (!(await this.link.ask("rewrite", () => ({ text, revision, world })))) area.dataset.typed = "true";
    this.changed();
  }

  /** @param {boolean} world @param {[number, number] | null | undefined} lines */
  #mark(world, lines) {
    const { area } = this;
    const [first, last] = lines && world === this.world && !area.dataset.typed ? lines : [0, -1];
    const all = area.value.split("\n");
    const parts = [
      all.slice(0, Math.max(0, first - 1)),
      all.slice(Math.max(0, first - 1), Math.max(0, last)),
      all.slice(Math.max(0, last)),
    ];
    const [before, marked, after] = parts.map((part) => part.map((line) => `${line}\n`).join(""));
    const mark = make("mark", "", marked);
    byId("text-marks").replaceChildren(before, mark, after);
    const scroller = byId("text-scroller");
    const isInView =
      mark.offsetTop >= scroller.scrollTop && mark.offsetTop < scroller.scrollTop + scroller.clientHeight - 20;
    if (this.scrolled(first, world) && marked && !isInView) scroller.scrollTop = mark.offsetTop - 40;
  }

  /** @param {boolean} world Whether the selection is in the world. @param {[number, number] | null} [lines] */
  render(world, lines) {
    const { area, link } = this;
    const files = link.document;
    if (!files || byId("text-tab").hidden || link.pending) return;
    const names = [files.file, files.world.file].filter((name) => name !== null);
    if (!area.dataset.typed) {
      this.world &&= names.length > 1;
      this.revision = files.revision;
      const text = (this.world ? files.world.text : files.text) ?? "";
      if (area.value !== text) area.value = text;
    }
    if (this.relisted(names.join(), this.world)) {
      const choose = (/** @type {number} */ index) => () => {
        this.world = index > 0;
        this.changed();
      };
      const tabs = names.map((name, index) =>
        Object.assign(button("", choose(index), name), { ariaPressed: String(index > 0 === this.world) }),
      );
      byId("text-files").replaceChildren(...tabs);
    }
    setText(byId("text-state"), area.dataset.typed ? "Ctrl+Enter applies it" : "");
    byId("text-apply").hidden = !area.dataset.typed;
    if (this.stale(area.value, String(lines), world, this.world)) this.#mark(world && names.length > 1, lines);
  }
}
