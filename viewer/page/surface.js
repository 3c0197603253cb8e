/** Canvases that stay sharp at any size, and the style sheet's colours for drawing on them. */

import { byId } from "./dom.js";

/** @typedef {CanvasRenderingContext2D} Pen */

const TYPEFACES = 'system-ui, "Segoe UI", Helvetica, Arial, sans-serif';
export const SMALL_FONT = `11px ${TYPEFACES}`;

/** A pen for each font, since changing one's font is slow. @type {Map<string, Pen>} */
const rulers = new Map();

/** In pixels, without laying out the page. @param {string} text @param {string} font Such as "600 12px". */
export function textWidth(text, font) {
  let pen = rulers.get(font);
  if (!pen) {
    pen = /** @type {Pen} */ (document.createElement("canvas").getContext("2d"));
    pen.font = `${font} ${TYPEFACES}`;
    rulers.set(font, pen);
  }
  return text ? pen.measureText(text).width : 0;
}

export const palette = {
  /** Counts changes of theme, so that a canvas can tell that it is out of date. */
  version: 0,
  /** @type {Map<string, string>} */
  known: new Map(),
  /** @type {Map<string, number[]>} */
  tones: new Map(),

  /** The colour that the style sheet calls `--name`. @param {string} name */
  get(name) {
    let colour = this.known.get(name);
    if (!colour) {
      const probe = byId("probe");
      probe.style.color = `var(--${name})`;
      colour = getComputedStyle(probe).color;
      this.known.set(name, colour);
    }
    return colour;
  },

  /** The same as red, green and blue. @param {string} name */
  tone(name) {
    const tone = this.tones.get(name) ?? (this.get(name).match(/[\d.]+/g) ?? []).slice(0, 3).map(Number);
    this.tones.set(name, tone);
    return tone;
  },

  forget() {
    this.tones.clear();
    this.known.clear();
    this.version++;
  },
};

/** Ask for a new frame when the system's theme changes, or the button for it is pressed. @param {() => void} ask */
export function followTheme(ask) {
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const repaint = () => {
    palette.forget();
    ask();
  };
  dark.addEventListener("change", repaint);
  byId("theme").addEventListener("click", () => {
    const { style } = document.documentElement;
    style.colorScheme = (style.colorScheme ? style.colorScheme === "dark" : dark.matches) ? "light" : "dark";
    repaint();
  });
}

export class Surface {
  /** @param {HTMLElement} canvas @param {() => void} resized */
  constructor(canvas, resized) {
    this.canvas = /** @type {HTMLCanvasElement} */ (canvas);
    this.pen = /** @type {Pen} */ (this.canvas.getContext("2d"));
    this.width = 0;
    this.height = 0;
    new ResizeObserver(([entry]) => {
      this.width = entry.contentRect.width;
      this.height = entry.contentRect.height;
      resized();
    }).observe(canvas);
  }

  /** Changes whenever what was drawn must be drawn again. */
  get look() {
    return `${this.width} ${this.height} ${devicePixelRatio} ${palette.version}`;
  }

  /** A pen that draws in CSS pixels on a blank canvas. */
  begin() {
    const width = Math.max(1, Math.round(this.width * devicePixelRatio));
    const height = Math.max(1, Math.round(this.height * devicePixelRatio));
    if (this.canvas.width !== width || this.canvas.height !== height) Object.assign(this.canvas, { width, height });
    this.pen.reset();
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.font = SMALL_FONT;
    return this.pen;
  }
}
