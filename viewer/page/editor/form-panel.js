/** Shows a form, and keeps the lines that stay, so that one can be typed in while another's change comes back. */

import { button, byId, make } from "../dom.js";
import { FieldRow } from "./fields.js";

export class FormPanel {
  /** @param {() => void} leave Gives the focus back to the tree or the world. */
  constructor(leave) {
    this.leave = leave;
    this.element = byId("form-tab");
    this.subject = "";
    /** @type {Map<string, FieldRow>} */
    this.rows = new Map();
    /** @type {Map<string, {element: HTMLElement, note: import("./forms.js").FormNote, written: string}>} */
    this.notes = new Map();
  }

  /** @param {import("./forms.js").Form} form */
  show({ subject, parts }) {
    if (subject !== this.subject) {
      // What was being typed is kept, as when the field is left.
      if (this.element.contains(document.activeElement)) this.leave();
      [this.subject, this.rows, this.notes, this.element.scrollTop] = [subject, new Map(), new Map(), 0];
    }
    const focused = [...this.notes].find(([, { element }]) => element.contains(document.activeElement))?.[0];
    const elements = parts.map((part) => ("field" in part ? this.#row(part) : this.#note(part)));
    const gone = [...this.element.children].filter((child) => !elements.includes(/** @type {HTMLElement} */ (child)));
    const hadFocus = gone.some((child) => child.contains(document.activeElement));
    for (const child of gone) child.remove();
    elements.forEach((element, index) => {
      if (this.element.children[index] !== element)
        this.element.insertBefore(element, this.element.children[index] ?? null);
    });
    if (!hadFocus) return;
    const successor = this.notes.get(focused ?? "")?.element.querySelector("button");
    if (successor?.isConnected) successor.focus();
    else this.enter();
  }

  /** Put the focus in the first field, or in the first that is wrong. */
  enter() {
    // An argument that an earlier node hands on, as `grope` does its wall, is seldom the one to change.
    const kinds = ["input[aria-invalid=true]", ".field:not(.passed) .boxed input", "input", "button"];
    const wanted = kinds.map((each) => this.element.querySelector(each));
    /** @type {HTMLElement | undefined} */ (wanted.find(Boolean))?.focus();
  }

  /** @param {import("./fields.js").Line} line */
  #row(line) {
    const row = this.rows.get(line.id) ?? new FieldRow(line, this.leave);
    this.rows.set(line.id, row);
    row.update(line);
    return row.element;
  }

  /** @param {import("./forms.js").FormNote} note */
  #note(note) {
    const { id, heading, text = "", kind = "", actions = [] } = note;
    const written = JSON.stringify([heading, text, kind, actions.map(([label]) => label)]);
    const known = this.notes.get(id);
    if (known?.written === written) return Object.assign(known, { note }).element;
    const act = (/** @type {number} */ index) => this.notes.get(id)?.note.actions?.[index][1]();
    const buttons = actions.map(([label], index) => button("plain", () => act(index), label));
    const element = make(
      "div",
      `note ${kind}`,
      ...(heading ? [make("h2", "", heading)] : []),
      make("span", "", text),
      ...buttons,
    );
    element.hidden = !(heading || text || buttons.length);
    this.notes.set(id, { element, note, written });
    return element;
  }
}
