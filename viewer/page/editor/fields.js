/** One line of a form: its value, steps for a number, and suggestions. Enter or leaving it makes the change. */

import { button, byId, make, setText } from "../dom.js";

/**
 * @typedef {object} Line
 * @property {string} id
 * @property {import("./link.js").Field} field
 * @property {string} value
 * @property {(text: string, gesture: string) => unknown} commit
 * @property {(name: string) => unknown} [rename] If its name is the user's.
 * @property {() => unknown} [remove] If that is not the same as to empty it.
 * @property {import("./link.js").Key[]} [keys] Those in scope.
 * @property {import("./link.js").Problem[]} [problems]
 * @property {string} [placeholder]
 * @property {boolean} [passed] Whether it is left to a key of its own name that a node has saved.
 *
 * @typedef {{text: string, note: string, from?: number}} Suggestion It replaces from `from` to the caret, or else all.
 */

const QUANTITY = /^([-+]?(?:\d+\.?\d*|\.\d+))(\s*[^\d\s.,+*$-][^\s,+*$-]*(?: m)?)?$/;
/** @type {Record<string, number>} */
const UNIT_STEPS = { m: 0.1, cm: 5, mm: 5, deg: 5, "°": 5, s: 0.5, ms: 50, min: 1, N: 0.5, Hz: 1 };

let gesturesBegun = 0;

/** The next number up or down, in the same unit; null if it is no number. @param {string} text @param {number} by */
function stepped(text, by) {
  const [, digits, unit = ""] = text.trim().match(QUANTITY) ?? [];
  if (!digits) return null;
  const [value, places] = [Number(digits), digits.split(".")[1]?.length ?? 0];
  let step = UNIT_STEPS[unit.trim()] ?? 10 ** -places;
  while (value && step > Math.abs(value) * 1.001 && unit.trim() in UNIT_STEPS)
    step = 10 ** (Math.ceil(Math.log10(step) - 1e-9) - 1);
  return `${Number((value + by * step).toFixed(6))}${unit}`;
}

/** Keys and their fields, those that suit first. @param {Line} line @returns {Suggestion[]} */
function keySuggestions({ keys = [], field }, all = false) {
  const suits = (/** @type {string} */ type) => {
    const wanted = field.types ?? [];
    return (
      !wanted.length ||
      !type ||
      wanted.includes(type) ||
      (Boolean(field.sample) && (type === "a number" || wanted.includes("a number")))
    );
  };
  return keys
    .flatMap(({ name, type, sure, fields }) =>
      [["", type], ...fields.map(([part, own]) => [`.${part}`, own])].map(([part, own]) => ({
        text: `$${name}${part}`,
        note: sure ? own : `${own}, on some paths`,
        fits: suits(own) || (!part && !fields.length && !own),
      })),
    )
    .filter(({ fits }) => all || fits)
    .sort((a, b) => Number(b.fits) - Number(a.fits));
}

export class FieldRow {
  /** @param {Line} line @param {() => void} leave Gives the focus back to the tree or the world. */
  constructor(line, leave) {
    this.line = line;
    this.leave = leave;
    this.input = Object.assign(make("input", ""), { autocomplete: "off", spellcheck: false, role: "combobox" });
    this.name = line.rename ? Object.assign(make("input", "name"), { spellcheck: false }) : make("label", "name");
    const tool = (/** @type {string} */ text, /** @type {string} */ title, /** @type {() => void} */ action) => {
      const made = Object.assign(button("", action, text), { title, ariaLabel: title, tabIndex: -1 });
      made.addEventListener("mousedown", (event) => event.preventDefault());
      return made;
    };
    this.steppers = [tool("−", "Less (↓)", () => this.#step(-1)), tool("+", "More (↑)", () => this.#step(1))];
    this.opener = tool("▾", "Suggestions (Alt+↓)", () => this.#toggle());
    this.remover = tool("×", "Remove", () => (this.line.remove ? this.line.remove() : this.#set("")));
    this.help = make("p", "help");
    const box = make("span", "boxed", this.input, ...this.steppers, this.opener, this.remover);
    this.element = make("div", "field", this.name, box, this.help);
    /** @type {Suggestion[]} */
    this.suggestions = [];
    this.active = -1;
    this.gesture = "";
    this.#listen();
  }

  #listen() {
    const { input, name } = this;
    input.addEventListener("input", () => {
      input.dataset.typed = "true";
      this.#suggest(false);
    });
    input.addEventListener("blur", () => {
      this.#offer([]);
      this.gesture = "";
      // Going to another window, to look something up, is not leaving the field.
      if (input.dataset.typed && document.hasFocus()) this.#set(input.value);
    });
    // Typing then replaces the number, and keeps its unit.
    input.addEventListener("focus", () =>
      input.setSelectionRange(0, input.value.match(QUANTITY)?.[1].length ?? input.value.length),
    );
    input.addEventListener("keydown", (event) => this.#key(event));
    name.addEventListener("change", () => name instanceof HTMLInputElement && this.line.rename?.(name.value));
    name.addEventListener("click", () => name instanceof HTMLLabelElement && input.focus());
  }

  /** What is being typed stays, and so does the revision of the file that it was begun in. @param {Line} line */
  update(line) {
    const { input, name } = this;
    const { field, value, problems = [] } = line;
    if (!input.dataset.typed) this.line = line;
    if (!input.dataset.typed && input.value !== value) input.value = value;
    if (!(name instanceof HTMLInputElement)) setText(name, field.name);
    else if (document.activeElement !== name)
      Object.assign(name, { value: field.name, ariaLabel: `The name ${field.name}` });
    input.ariaLabel = field.name || line.id;
    input.placeholder = line.placeholder ?? field.default ?? "";
    input.ariaInvalid = String(problems.some(({ severity }) => severity === "error"));
    this.element.dataset.field = line.id;
    this.element.classList.toggle("passed", Boolean(line.passed) && !value);
    for (const each of this.steppers) each.hidden = stepped(this.#start, 1) === null;
    this.opener.hidden = !this.#choices().length;
    this.remover.hidden = !value && !line.remove;
    // The suggestions show the choices, and text needs no saying.
    const takes = field.takes === "text" || (field.choices?.length && !field.sample) ? "" : field.takes;
    const about = [field.meaning, takes && `${takes[0].toUpperCase()}${takes.slice(1)}.`].filter(Boolean).join(" ");
    input.ariaDescription = [...problems.map(({ message }) => message), about].join(" ");
    this.help.replaceChildren(...problems.map(({ message, severity }) => make("span", severity, message)), about);
  }

  /** What a step starts from. */
  get #start() {
    const { default: usual, sample = "" } = this.line.field;
    return this.input.value || (usual && QUANTITY.test(usual) ? usual : sample);
  }

  /** @param {string} text */
  #set(text, gesture = "") {
    delete this.input.dataset.typed;
    this.input.value = text;
    // A step may come before the page has heard of the last, and may lead back to the value that it knows.
    if (gesture || text !== this.line.value) this.line.commit(text, gesture);
    this.line = { ...this.line, value: text };
  }

  /** @param {number} by */
  #step(by) {
    const { default: usual } = this.line.field;
    const isFirst = !this.input.value && !(usual && QUANTITY.test(usual));
    const text = stepped(this.#start, isFirst ? 0 : by);
    this.gesture ||= `step ${gesturesBegun++} ${performance.timeOrigin}`;
    if (text !== null) this.#set(text, this.gesture);
  }

  /** @returns {Suggestion[]} */
  #choices() {
    const { choices = [], default: usual } = this.line.field;
    const own = choices.map((text) => ({ text, note: text === usual ? "the default" : "" }));
    return [...own, ...keySuggestions(this.line)];
  }

  #toggle() {
    this.input.focus();
    if (this.suggestions.length) this.#offer([]);
    else this.#suggest(true);
  }

  /** After a `$`, the keys that begin so; and otherwise the choices. @param {boolean} all Whatever has been typed. */
  #suggest(all) {
    const typed = this.input.value.slice(0, this.input.selectionStart ?? 0);
    const key = typed.match(/\$[\w.]*$/);
    if (all) this.#offer(this.#choices());
    else if (key && this.line.keys) {
      const begun = keySuggestions(this.line, true).filter(({ text }) => text.startsWith(key[0]));
      this.#offer(begun.map((each) => ({ ...each, from: key.index })));
    } else
      this.#offer(
        typed
          ? this.#choices().filter(
              ({ text }) => text !== typed && text.includes(typed) && !(this.line.keys && text[0] === "$"),
            )
          : [],
      );
  }

  /** @param {Suggestion[]} suggestions */
  #offer(suggestions) {
    const list = byId("suggestions");
    if (!suggestions.length && !this.suggestions.length) return;
    [this.suggestions, this.active] = [suggestions, -1];
    list.hidden = !suggestions.length;
    this.input.ariaExpanded = String(!list.hidden);
    const options = suggestions.map((each, index) => {
      const option = make("div", "", make("span", "", each.text), make("span", "note", each.note));
      option.addEventListener("click", () => this.#take(each));
      return Object.assign(option, { id: `suggestion-${index}`, role: "option" });
    });
    list.replaceChildren(...options);
    list.onmousedown = (event) => event.preventDefault();
    const { left, top, bottom, width } = (this.input.parentElement ?? this.input).getBoundingClientRect();
    Object.assign(list.style, { left: `${left}px`, width: `${width}px` });
    list.style.top = `${bottom + list.offsetHeight > innerHeight ? top - list.offsetHeight - 2 : bottom + 2}px`;
  }

  /** @param {Suggestion} suggestion */
  #take({ text, from }) {
    this.#offer([]);
    if (from === undefined) this.#set(text);
    else this.input.setRangeText(text, from, this.input.selectionStart ?? from, "end");
  }

  /** @param {number} by */
  #point(by) {
    const options = [...byId("suggestions").children];
    options[this.active]?.removeAttribute("aria-selected");
    this.active = (Math.max(this.active, by < 0 ? 0 : -1) + by + options.length) % options.length;
    options[this.active].ariaSelected = "true";
    options[this.active].scrollIntoView({ block: "nearest" });
    this.input.setAttribute("aria-activedescendant", options[this.active].id);
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (by && this.suggestions.length) this.#point(by);
    else if (by && !event.altKey && stepped(this.#start, 1) !== null) this.#step(-by);
    else if (by) this.#suggest(true);
    else if (event.key === "Enter" && this.suggestions[this.active]) this.#take(this.suggestions[this.active]);
    else if (event.key === "Enter") {
      this.#offer([]);
      this.#set(this.input.value);
    } else if (event.key === "Escape" && this.suggestions.length) this.#offer([]);
    else if (event.key === "Escape") {
      this.#set(this.line.value);
      this.leave();
    } else return;
    event.preventDefault();
  }
}
