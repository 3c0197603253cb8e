/** A sheet behind a viewport, which is panned, zoomed and fitted. What is on it is the subclass's. */

import { make } from "./dom.js";
import { clamp } from "./numbers.js";

/** @typedef {{x: number, y: number, width: number, height: number}} SheetBox */

/** Pixels kept free round what is fitted or revealed. */
const SHEET_MARGIN = 16;
/** Scales: the least, at which text is easily read, and the most. */
export const [SMALLEST, LEGIBLE, LARGEST] = [0.01, 0.7, 2.5];
/** This many milliseconds after it last moved, the sheet is drawn sharp again. */
const SETTLED = 200;

/** It fires "view" when it has been panned or zoomed. */
export class SheetView extends EventTarget {
  constructor() {
    super();
    /** The pixel at which the sheet's origin is. */
    this.x = this.y = 0;
    this.scale = 1;
    this.width = this.height = 0;
    /** Whether the user has yet to move the view. */
    this.untouched = true;
    this.settling = 0;
    this.sheet = make("div", "sheet");
    this.viewport = make("div", "viewport", this.sheet);
  }

  /** @param {number} right @param {number} down In pixels. */
  pan(right, down) {
    this.untouched = false;
    this.#look(this.x + right, this.y + down);
  }

  /** Zoom about a pixel of the viewport. @param {number} factor */
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const scale = clamp(this.scale * factor, SMALLEST, LARGEST);
    this.untouched = false;
    this.#look(x - ((x - this.x) * scale) / this.scale, y - ((y - this.y) * scale) / this.scale, scale);
  }

  /** Show all these boxes, or as many as fit round the first at the least scale. @param {SheetBox[]} boxes @param {number} least */
  fitBoxes(boxes, least) {
    if (!this.width || !boxes.length) return;
    const spans = /** @type {const} */ ([
      ["x", "width"],
      ["y", "height"],
    ]).map(([start, size]) => ({
      low: boxes.reduce((low, box) => Math.min(low, box[start]), Infinity),
      high: boxes.reduce((high, box) => Math.max(high, box[start] + box[size]), -Infinity),
      room: this[size] - 2 * SHEET_MARGIN,
    }));
    const scale = clamp(Math.min(...spans.map(({ low, high, room }) => room / (high - low))), least, 1);
    const first = [boxes[0].x + boxes[0].width / 2, boxes[0].y + boxes[0].height / 2];
    const [x, y] = spans.map(({ low, high, room }, axis) => {
      const spare = room - (high - low) * scale;
      const offset = spare >= 0 ? spare / 2 : clamp(room / 2 - (first[axis] - low) * scale, spare, 0);
      return SHEET_MARGIN + offset - low * scale;
    });
    this.untouched = least > SMALLEST || scale >= LEGIBLE;
    this.#look(x, y, scale);
  }

  /** Pan no further than brings a box into view. @param {SheetBox} box */
  bringIntoView(box) {
    if (!this.width) return;
    const within = (/** @type {number[]} */ ...[offset, start, size, room]) => {
      const [first, last] = [offset + start * this.scale, offset + (start + size) * this.scale];
      if (first >= 0 && last <= room) return offset;
      // Some way in from the edge, so that its neighbours show too.
      const spare = clamp((room - last + first) / 2, 0, 5 * SHEET_MARGIN);
      return offset + (first < 0 ? spare - first : room - spare - last);
    };
    this.#look(within(this.x, box.x, box.width, this.width), within(this.y, box.y, box.height, this.height));
  }

  /** @param {number} x @param {number} y */
  #look(x, y, scale = this.scale) {
    if (x === this.x && y === this.y && scale === this.scale) return;
    Object.assign(this, { x, y, scale });
    const { style } = this.sheet;
    style.transform = `translate(${x}px, ${y}px) scale(${scale})`;
    // While it moves, the browser only shifts a picture of the sheet.
    style.willChange = "transform";
    clearTimeout(this.settling);
    this.settling = setTimeout(() => (style.willChange = ""), SETTLED);
    this.dispatchEvent(new Event("view"));
  }
}
