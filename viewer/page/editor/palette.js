/** The list of what can be added, with its search. A click or Enter picks, and a drag places. */

import { byId, inputById, make, setText, watcher } from "../dom.js";
import { dragFrom } from "./dragging.js";

/** @typedef {{name: string, group: string, about: string, words: string, term?: import("./link.js").Term}} Offer */

const WORLD_GROUP = "world";
/** These come first, and the bundled skills follow by topic. */
const OWN_GROUPS = ["behaviours", "plugins", "unimplemented"];
const FIRST_GROUPS = [...OWN_GROUPS, "control", "decorators", "leaves"];
const LAST_GROUPS = ["bundled behaviours", WORLD_GROUP];
/** @type {Record<string, string>} */
const AIMS = {
  before: "Add before",
  into: "Add inside",
  wrap: "Wrap",
  become: "Change",
  furnish: "Pick one, then place it",
};

/** Lower is better, and -1 is no match. @param {Offer} offer @param {string} sought */
function rankOf({ name, words, term }, sought) {
  const [own, joined] = [
    [name, ...(term?.aliases ?? [])].map((each) => each.replace(/[ -]/g, "_")),
    sought.replace(/[ -]+/g, "_"),
  ];
  const parts = joined.split("_");
  return [
    own.includes(joined),
    own.some((each) => each.startsWith(joined)),
    parts.every((part) => own[0].includes(part)),
    parts.every((part) => words.includes(part)),
  ].indexOf(true);
}

export class PalettePanel {
  /**
   * @param {import("./tree-actions.js").TreeActions} actions
   * @param {import("./dragging.js").TreeDrops} drops
   * @param {import("./world-editor.js").WorldEditor} world
   */
  constructor(actions, drops, world) {
    this.actions = actions;
    this.drops = drops;
    this.world = world;
    this.link = actions.link;
    this.search = inputById("palette-search");
    /** What a pick does: "add", or one of the AIMS. */
    this.aim = "add";
    /** @type {Offer[]} */
    this.listed = [];
    /** @type {HTMLElement[]} */
    this.items = [];
    /** The groups that are open. With all of them, the skills would be screens away. */
    this.unfolded = new Set([...OWN_GROUPS, "leaves"]);
    this.active = -1;
    this.stale = watcher();
    this.search.addEventListener("input", () => this.render());
    this.search.addEventListener("keydown", (event) => this.#key(event));
    this.search.addEventListener("blur", () => {
      this.aim = "add";
      this.render();
    });
  }

  /** @param {string} aim */
  offer(aim) {
    if (["wrap", "become"].includes(aim) && !this.actions.view.row && !this.link.pending) return;
    this.search.value = "";
    this.search.focus();
    this.aim = aim;
    this.render();
  }

  /** @returns {Offer[]} */
  #offers() {
    const { terms = [], pieces = [] } = this.link.offers ?? {};
    const nodes = terms
      .filter((term) => this.aim !== "furnish" && (this.aim !== "wrap" || Object.keys(term.branches).length))
      .map((term) => {
        const about = `${term.summary}${term.lacks.length ? ` This robot lacks its ${term.lacks.join(" and ")}.` : ""}`;
        return {
          name: term.name,
          group: term.group,
          about,
          words: `${term.name} ${term.group} ${term.summary}`.toLowerCase(),
          term,
        };
      });
    const things = ["add", "furnish"].includes(this.aim) ? pieces : [];
    const place = (/** @type {string} */ group) =>
      FIRST_GROUPS.includes(group) ? FIRST_GROUPS.indexOf(group) - FIRST_GROUPS.length : LAST_GROUPS.indexOf(group) + 1;
    return [
      ...nodes,
      ...things.map((name) => ({
        name,
        group: WORLD_GROUP,
        about: "Drag it into the world.",
        words: `${name} furniture world`,
      })),
    ].sort((a, b) => place(a.group) - place(b.group) || a.group.localeCompare(b.group));
  }

  #list() {
    const sought = this.search.value.trim().toLowerCase();
    const ranks = new Map(this.#offers().map((offer) => [offer, sought ? rankOf(offer, sought) : 0]));
    const order = (/** @type {Offer} */ offer) =>
      2 * Number(ranks.get(offer)) + Number(Boolean(offer.term?.lacks.length));
    const found = [...ranks.keys()].filter((offer) => ranks.get(offer) !== -1);
    const folds = !sought && !["wrap", "furnish"].includes(this.aim);
    this.listed = sought
      ? found.sort((a, b) => order(a) - order(b))
      : found.filter(({ group }) => !folds || this.unfolded.has(group));
    this.items = this.listed.map((offer, index) => this.#item(offer, index));
    const headed = [...new Set(found.map(({ group }) => group))].flatMap((group) => [
      this.#heading(
        group,
        found.filter((offer) => offer.group === group),
        folds,
      ),
      ...this.items.filter((_, index) => this.listed[index].group === group),
    ]);
    byId("palette-list").replaceChildren(
      ...(!found.length ? [make("p", "", "Nothing matches.")] : sought ? this.items : headed),
    );
    this.#point(sought ? 0 : -1);
  }

  /** @param {string} group @param {Offer[]} offers @param {boolean} folds */
  #heading(group, offers, folds) {
    const heading = make("h3", "", make("span", "twisty"), group, make("span", "count", String(offers.length)));
    Object.assign(heading, { role: "presentation", ariaExpanded: String(!folds || this.unfolded.has(group)) });
    heading.dataset.group = group;
    heading.classList.toggle(
      "lacking",
      offers.every(({ term }) => term?.lacks.length),
    );
    heading.addEventListener("pointerenter", () =>
      setText(byId("palette-about"), offers.map(({ name }) => name).join(", ")),
    );
    // The search keeps the focus, and with it what a pick is for.
    heading.addEventListener("mousedown", (event) => event.preventDefault());
    heading.addEventListener("click", () => {
      if (!this.unfolded.delete(group)) this.unfolded.add(group);
      this.#list();
    });
    return heading;
  }

  /** @param {Offer} offer @param {number} index */
  #item(offer, index) {
    const item = make("div", offer.term?.lacks.length ? "offer lacking" : "offer", offer.name);
    Object.assign(item, { id: `offer-${index}`, role: "option" });
    item.addEventListener("pointermove", () => index === this.active || this.#point(index));
    item.addEventListener("pointerdown", (press) => {
      if (press.button) return;
      press.preventDefault();
      const { aim } = this;
      const scroll = (/** @type {number} */ x, /** @type {number} */ y) => offer.term && this.drops.scroll(x, y);
      dragFrom(press, offer.name, {
        aim: (x, y) => this.#landing(offer, x, y),
        click: () => this.#pick(offer, aim),
        scroll,
      });
    });
    return item;
  }

  /** @param {Offer} offer @param {number} x @param {number} y */
  #landing({ name, term }, x, y) {
    if (!term) return this.world.landing(name, x, y);
    return this.drops.landing(x, y, Object.keys(term.branches).length > 0, [], (at, where) => {
      if (where === "wrap") this.link.edit("wrap", () => ({ nodes: [at], name }));
      else this.link.edit("add", () => ({ name, at, where }));
      this.#leave();
    });
  }

  /** @param {number} index */
  #point(index) {
    this.items[this.active]?.removeAttribute("aria-selected");
    this.active = index;
    this.items[index]?.setAttribute("aria-selected", "true");
    this.search.setAttribute("aria-activedescendant", this.items[index]?.id ?? "");
    setText(byId("palette-about"), this.listed[index]?.about ?? "");
  }

  /** @param {Offer} offer @param {string} aim */
  #pick({ name, term }, aim) {
    this.#leave();
    if (term) this.actions.pick(aim, name);
    else this.world.take(name);
  }

  #leave() {
    this.search.value = "";
    (this.aim === "furnish" ? byId("world-host") : this.actions.view.graph.viewport).focus();
    this.render();
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (by && this.listed.length) {
      this.#point((Math.max(this.active, by < 0 ? 0 : -1) + by + this.listed.length) % this.listed.length);
      this.items[this.active]?.scrollIntoView({ block: "nearest" });
    } else if (event.key === "Enter" && this.listed[this.active]) this.#pick(this.listed[this.active], this.aim);
    else if (event.key === "Escape") this.#leave();
    else return;
    event.preventDefault();
  }

  render() {
    const { view } = this.actions;
    const subject = this.aim === "furnish" || !view.row ? "" : ` ${view.labelOf(view.row)}`;
    const ending = { wrap: " in…", become: " to…" }[this.aim] ?? "";
    setText(byId("palette-aim"), this.aim === "add" ? "" : `${AIMS[this.aim]}${subject}${ending}`);
    if (this.stale(this.link.offers, this.aim, this.search.value)) this.#list();
  }
}
