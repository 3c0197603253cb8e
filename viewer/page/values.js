/** A value from the blackboard or a skill, laid out for reading. */

import { make } from "./dom.js";

/** A list that takes more letters than this is folded. */
const LONGEST_LINE = 64;
/** The items of a list of up to this many can be plotted, as those of a point can. */
const LONGEST_VECTOR = 7;

/** @param {unknown} value */
export function isNumber(value) {
  return typeof value === "number" || typeof value === "boolean";
}

/** @param {unknown} value @returns {string} */
function inline(value) {
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  if (value && typeof value === "object") {
    return `{${Object.entries(value)
      .map(([name, part]) => `${name}: ${inline(part)}`)
      .join(", ")}}`;
  }
  return value === "" ? '""' : String(value);
}

/** @param {[string, Node | string][]} pairs */
export function pairList(pairs) {
  const list = make("dl", "pairs");
  for (const [name, shown] of pairs) list.append(make("div", "", make("dt", "", name), make("dd", "", shown)));
  return list;
}

/**
 * @param {unknown} value
 * @param {(text: string, route: import("./saved.js").Route) => Node} [number] Shows each number, and true and false.
 * @param {import("./saved.js").Route} route Where this value is in the whole.
 * @returns {Node | string}
 */
export function laidOut(value, number, route = []) {
  if (number && isNumber(value)) return number(inline(value), route);
  if (!value || typeof value !== "object" || !Object.keys(value).length) return inline(value);
  if (!Array.isArray(value)) {
    return pairList(Object.entries(value).map(([name, part]) => [name, laidOut(part, number, [...route, name])]));
  }
  if (number && value.length <= LONGEST_VECTOR && value.every((part) => part === null || isNumber(part))) {
    const items = value.flatMap((part, index) => [index ? ", " : "[", laidOut(part, number, [...route, index])]);
    return make("span", "", ...items, "]");
  }
  const text = inline(value);
  if (text.length <= LONGEST_LINE) return text;
  const omitted = /^\.\.\. (\d+) more$/.exec(String(value.at(-1)));
  const count = omitted ? value.length - 1 + Number(omitted[1]) : value.length;
  const summary = make("summary", "", count === 1 ? "1 item" : `${count} items`);
  return make("details", "", summary, make("div", "items", value.map(inline).join("\n")));
}
