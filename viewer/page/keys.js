/** The keyboard. The list that `?` shows is made from the same table. */

import { byId, make } from "./dom.js";

/** @typedef {[meaning: string, actions: Record<string, () => void>]} Shortcut */

/** @type {Record<string, string>} */
const KEY_CAPS = { " ": "Space", ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", Escape: "Esc" };

/** A key as the table spells it: "f", "Shift+f", "Shift+ArrowLeft". Signs already show Shift. @param {KeyboardEvent} event */
function spelling({ key, shiftKey }) {
  const shifted = shiftKey && /^[a-z]/i.test(key) ? "Shift+" : "";
  return shifted + (key.length === 1 ? key.toLowerCase() : key);
}

/** @param {string} name */
function keyCap(name) {
  const key = name.replace("Shift+", "");
  return make("kbd", "", (key === name ? "" : "⇧ ") + (KEY_CAPS[key] ?? (key.length === 1 ? key.toUpperCase() : key)));
}

/** Whether the focused control has its own use for this key. @param {KeyboardEvent} event */
function isTaken({ target, key }) {
  if (!(target instanceof HTMLElement)) return false;
  if (target.matches("input:not([type=range])")) return key !== "Escape";
  if (target.matches("select")) return key === " " || key === "ArrowUp" || key === "ArrowDown";
  return key === " " && target.matches("button, summary");
}

/** @param {Shortcut[]} shortcuts */
export function bindKeys(shortcuts) {
  const help = /** @type {HTMLDialogElement} */ (byId("help"));
  const actions = new Map(shortcuts.flatMap(([, each]) => Object.entries(each)));
  actions.set("?", () => help.showModal());
  for (const [meaning, each] of shortcuts) {
    byId("shortcuts").append(make("dt", "", ...Object.keys(each).map(keyCap)), make("dd", "", meaning));
  }
  byId("show-help").addEventListener("click", () => help.showModal());
  help.addEventListener("click", () => help.close());
  // A clicked button would otherwise keep the focus, and take the space bar for itself.
  addEventListener(
    "click",
    ({ target, detail }) => detail && target instanceof Element && target.closest("button")?.blur(),
  );
  addEventListener("keydown", (event) => {
    const action = actions.get(spelling(event));
    if (!action || help.open || event.ctrlKey || event.metaKey || event.altKey || isTaken(event)) return;
    event.preventDefault();
    action();
  });
}
