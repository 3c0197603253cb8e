/** Making and finding elements. Users' text only ever goes in as text nodes. */

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id */
export function inputById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** @param {string} className @param {() => void} action @param {...(Node | string)} children */
export function button(className, action, ...children) {
  const element = make("button", className, ...children);
  element.addEventListener("click", action);
  return element;
}

/** A node's state or a mission's, which the style sheet gives a shape and a colour. @param {string} state */
export function badge(state) {
  const element = make("span", "badge");
  element.dataset.state = state;
  return element;
}

/** Leaves unchanged text alone, so that it can be selected during play. @param {Node} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** A test of whether any of some values differs from the last time that it was asked. */
export function watcher() {
  /** @type {unknown[] | null} */
  let last = null;
  return (/** @type {unknown[]} */ ...values) => {
    const before = last;
    last = values;
    return !before || values.some((value, index) => value !== before[index]);
  };
}
