/** Dragging, pinching and the wheel, for anything that is panned and zoomed. */

import { clamp } from "./numbers.js";

/** A pointer that has moved fewer pixels than this has not begun to drag. */
const STEADY_HAND = 3;

/**
 * A press whose default has been prevented is left to whoever did that. Places are in the element's own pixels.
 * @param {HTMLElement} element
 * @param {object} hands
 * @param {(right: number, down: number, event: PointerEvent) => void} hands.drag
 * @param {(factor: number, x: number, y: number) => void} hands.zoom
 * @param {(right: number, down: number) => void} [hands.slide] Two fingers drag. Without it they only pinch.
 * @param {(press: PointerEvent) => void} [hands.tap] A press ends where it began.
 */
export function followGestures(element, { drag, zoom, slide, tap }) {
  /** @type {Map<number, {at: number[], press: PointerEvent | null}>} */
  const pointers = new Map();
  const place = (/** @type {MouseEvent} */ { clientX, clientY }) => {
    const { left, top } = element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  element.addEventListener("pointerdown", (event) => {
    if (event.defaultPrevented) return;
    element.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, { at: place(event), press: event });
  });
  element.addEventListener("pointermove", (event) => {
    const pointer = pointers.get(event.pointerId);
    if (!pointer) return;
    const [[x, y], was] = [place(event), pointer.at];
    if (pointer.press && Math.hypot(x - was[0], y - was[1]) < STEADY_HAND) return;
    pointer.at = [x, y];
    for (const each of pointers.values()) each.press = null;
    const other = [...pointers.values()].find((each) => each !== pointer)?.at;
    if (!other) return drag(x - was[0], y - was[1], event);
    const factor =
      Math.hypot(x - other[0], y - other[1]) / Math.max(1, Math.hypot(was[0] - other[0], was[1] - other[1]));
    if (!slide) return zoom(factor, other[0], other[1]);
    slide((x - was[0]) / 2, (y - was[1]) / 2);
    zoom(factor, (x + other[0]) / 2, (y + other[1]) / 2);
  });
  element.addEventListener("pointerup", (event) => {
    const press = pointers.get(event.pointerId)?.press;
    if (press?.button === 0) tap?.(press);
  });
  element.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
  const wheel = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    const [x, y] = place(event);
    zoom(Math.exp(-clamp(event.deltaY, -60, 60) / 250), x, y);
  };
  element.addEventListener("wheel", wheel, { passive: false });
}
