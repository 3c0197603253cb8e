/** The gaps between the cards, which are dragged, or moved by the arrow keys, to share out the room. */

import { byId } from "../dom.js";
import { clamp } from "../numbers.js";

/** In pixels: the least that is left to either side, and how far a key moves it. */
const [LEAST_ROOM, DIVIDER_STRIDE] = [90, 40];

/** Each sets the size of the card after it, as a share of what holds them both. */
export function followDividers() {
  for (const divider of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(".divider"))) {
    const upright = divider.classList.contains("upright");
    const moveTo = (/** @type {number} */ at) => {
      const { right, bottom, width, height } = /** @type {Element} */ (divider.parentElement).getBoundingClientRect();
      const [end, room] = upright ? [right, width] : [bottom, height];
      const share =
        (100 * clamp(end - at, upright ? 3 * LEAST_ROOM : LEAST_ROOM, room - (upright ? 5 : 1) * LEAST_ROOM)) / room;
      byId("bench").style.setProperty(String(divider.dataset.size), `${share}%`);
      divider.ariaValueNow = share.toFixed();
    };
    divider.addEventListener("pointerdown", (event) => {
      event.preventDefault();
      divider.setPointerCapture(event.pointerId);
    });
    divider.addEventListener("pointermove", ({ pointerId, clientX, clientY }) => {
      if (divider.hasPointerCapture(pointerId)) moveTo((upright ? clientX : clientY) + 4);
    });
    divider.addEventListener("keydown", (event) => {
      const by = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
      const { right, bottom } = divider.getBoundingClientRect();
      if (by) moveTo((upright ? right : bottom) + by * DIVIDER_STRIDE);
    });
  }
}
