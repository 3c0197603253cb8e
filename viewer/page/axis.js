/** The stretch of time that the lanes and the plots share: its ruler, zooming, and scrubbing with a pointer. */

import { byId, watcher } from "./dom.js";
import { addDot, strokeWith } from "./ink.js";
import { clamp, roundStep } from "./numbers.js";
import { palette, Surface } from "./surface.js";

/** Pixels left free at both ends, so that what happens at the very start or end shows. */
const INSET = 10;
const SHORTEST_SPAN = 0.2;
const CLOCK_STEPS = [15, 30, 60, 120, 300, 600, 900, 1800, 3600];

/** @param {number} time @param {number} step */
function tickLabel(time, step) {
  if (step < CLOCK_STEPS[2]) return `${Number(time.toFixed(2))} s`;
  return `${Math.round(time / 60)} min`;
}

export class TimeAxis {
  /** @param {import("./cursor.js").Cursor} cursor */
  constructor(cursor) {
    this.cursor = cursor;
    this.start = 0;
    /** Seconds in view, or null for the whole run. @type {number | null} */
    this.zoomed = null;
    this.surface = new Surface(byId("ruler"), cursor.changed);
    this.moved = watcher();
    this.stale = watcher();
    this.attach(this.surface.canvas, true);
  }

  /** A live run gets room to grow into, so that the picture does not creep. */
  get whole() {
    const { duration, ending } = this.cursor.run;
    return ending ? Math.max(duration, SHORTEST_SPAN) : 15 * 2 ** Math.ceil(Math.log2(Math.max(1, duration / 15)));
  }

  get span() {
    return this.zoomed ?? this.whole;
  }

  /** Changes whenever what is drawn against the axis must be drawn again. */
  get look() {
    return `${this.start} ${this.span} ${this.surface.look} ${this.cursor.run.version}`;
  }

  /** @param {number} time */
  x(time) {
    return INSET + ((time - this.start) / this.span) * (this.surface.width - 2 * INSET);
  }

  /** @param {number} x */
  timeAt(x) {
    return this.start + ((x - INSET) / Math.max(1, this.surface.width - 2 * INSET)) * this.span;
  }

  /** @param {number} factor @param {number} around The time that stays where it is. */
  zoom(factor, around = this.cursor.time) {
    const span = clamp(this.span / factor, SHORTEST_SPAN, this.whole);
    const start = around - ((around - this.start) * span) / this.span;
    this.zoomed = span < this.whole ? span : null;
    this.#startAt(start);
  }

  /** @param {number} start */
  #startAt(start) {
    this.start = clamp(start, 0, this.whole - this.span);
    this.cursor.changed();
  }

  /**
   * Dragging on this canvas scrubs, a sideways wheel pans, and the wheel with Ctrl (or a pinch) zooms.
   * @param {HTMLElement} canvas
   * @param {boolean} [wheelZooms] Whether the wheel zooms by itself, having nothing to scroll.
   */
  attach(canvas, wheelZooms) {
    const scrub = (/** @type {PointerEvent} */ event) => {
      this.cursor.playing = false;
      this.cursor.seek(this.timeAt(event.offsetX));
    };
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      scrub(event);
    });
    canvas.addEventListener("pointermove", (event) => canvas.hasPointerCapture(event.pointerId) && scrub(event));
    const wheel = (/** @type {WheelEvent} */ event) => {
      if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
        this.#startAt(this.start + ((event.deltaX || event.deltaY) * this.span) / this.surface.width);
      } else if (wheelZooms || event.ctrlKey || event.metaKey) {
        this.zoom(Math.exp(-clamp(event.deltaY, -60, 60) / 150), this.timeAt(event.offsetX));
      } else return;
      event.preventDefault();
    };
    canvas.addEventListener("wheel", wheel, { passive: false });
  }

  #ticks() {
    const { spacing } = this.cursor.run.look.chart;
    const least = (this.span * spacing) / Math.max(spacing, this.surface.width);
    const step =
      least <= 10 ? roundStep(least) : (CLOCK_STEPS.find((s) => s >= least) ?? 3600 * roundStep(least / 3600));
    const times = [];
    for (let n = Math.ceil(this.start / step); n * step <= this.start + this.span; n++) times.push(n * step);
    return { step, times };
  }

  /** @param {import("./surface.js").Pen} pen @param {number} height */
  grid(pen, height) {
    pen.fillStyle = palette.get(this.cursor.run.look.chart.grid);
    for (const time of this.#ticks().times) pen.fillRect(Math.round(this.x(time)), 0, 1, height);
  }

  render() {
    const { time, run } = this.cursor;
    if (this.moved(time) && (time < this.start || time > this.start + this.span)) this.#startAt(time - this.span / 5);
    const x = this.x(time);
    byId("playhead").style.translate = `${clamp(x, -2, this.surface.width + 2)}px`;
    byId("playhead").classList.toggle("last", time >= run.duration);
    if (!this.stale(this.look)) return;
    const pen = this.surface.begin();
    const { width, height } = this.surface;
    const { step, times } = this.#ticks();
    pen.fillStyle = palette.get(run.look.chart.labels);
    for (const tick of times) {
      const [at, label] = [Math.round(this.x(tick)), tickLabel(tick, step)];
      pen.fillRect(at, height - 6, 1, 6);
      const half = pen.measureText(label).width / 2;
      pen.fillText(label, clamp(at - half, 2, width - 2 * half - 2), height - 12);
    }
    const rings = new Path2D();
    for (const at of new Set(run.events.bumps.map(([bumped]) => Math.round(this.x(bumped))))) addDot(rings, at, 5);
    pen.lineCap = "round";
    strokeWith(pen, rings, "touch", 7);
    strokeWith(pen, rings, "panel", 3);
    pen.fillStyle = palette.get("failure");
    let last = -Infinity;
    for (const index of run.failures) {
      const at = this.x(run.transitions[index].time);
      if (at - last < 3 || at < 0 || at > width) continue;
      last = at;
      pen.fill(new Path2D(`M${at - 3.5} ${height}h7l-3.5 -7z`));
    }
  }
}
