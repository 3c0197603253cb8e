/** The editor's keys. Each part of the page has a table of them, from which the list that `?` shows is made too. */

import { byId, make } from "../dom.js";

/** @typedef {[meaning: string, actions: Record<string, (() => unknown) | null>]} Binding Null is another's to do. */

/** @type {Record<string, string>} */
const CAPS = { " ": "Space", ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", Escape: "Esc" };

/** Such as "Ctrl+Shift+z". A sign already shows Shift, and ⌘ counts as Ctrl. @param {KeyboardEvent} event */
function chordOf({ key, ctrlKey, metaKey, altKey, shiftKey }) {
  const held = [(ctrlKey || metaKey) && "Ctrl", altKey && "Alt", shiftKey && /^[a-z]/i.test(key) && "Shift"];
  return [...held.filter(Boolean), key.length === 1 ? key.toLowerCase() : key].join("+");
}

/** @param {string} chord */
function capOf(chord) {
  const [, held = "", key = ""] = chord.match(/^((?:\w+\+)*)(.+)$/) ?? [];
  return make("kbd", "", held.replace("Shift+", "⇧ ") + (CAPS[key] ?? (key.length === 1 ? key.toUpperCase() : key)));
}

/** Whether the focused control has its own use for this key. @param {KeyboardEvent} event */
function belongsToControl({ target, key, ctrlKey, metaKey }) {
  if (!(target instanceof HTMLElement)) return false;
  if (target.closest("dialog")) return true;
  // A field that has not been typed in has nothing of its own to undo.
  if (target.matches("input:not([type=range]), textarea, select")) {
    return key !== "Escape" && (!(ctrlKey || metaKey) || target.dataset.typed === "true");
  }
  return (key === " " || key === "Enter") && target.matches("button, summary");
}

/**
 * @param {string} title
 * @param {HTMLElement} element The keys act while the focus is in it, before the element's own.
 * @param {Binding[]} bindings
 */
export function bindTo(title, element, bindings) {
  const actions = new Map(bindings.flatMap(([, each]) => Object.entries(each)));
  const listed = bindings.flatMap(([meaning, each]) =>
    meaning ? [make("dt", "", ...Object.keys(each).map(capOf)), make("dd", "", meaning)] : [],
  );
  byId("editor-help").append(make("section", "", make("h2", "", title), make("dl", "", ...listed)));
  const press = (/** @type {KeyboardEvent} */ event) => {
    const action = actions.get(chordOf(event));
    if (!action || event.defaultPrevented || belongsToControl(event)) return;
    event.preventDefault();
    action();
  };
  element.addEventListener("keydown", press, { capture: element !== document.body });
}
