/** Forces, joint angles and any other signal against time, with their values at the cursor. */

import { button, byId, make, setText, watcher } from "./dom.js";
import { clamp, countUpTo, degrees, fixed } from "./numbers.js";
import { SavedNumber, savedName } from "./saved.js";
import { palette, Surface } from "./surface.js";
import { Velocity } from "./velocity.js";

/**
 * @typedef {import("./track.js").Track} Signal
 * @typedef {{track: Signal, column: number, name: string, readout: HTMLElement, hidden: boolean}} Series
 */

/** These are drawn in the world instead. */
const SHAPES = ["body", "odometry", "interim", "foot", "arm", "cane"];
const FAMILY_ORDER = ["blackboard", "force", "mode", "torque", "stiffness"];
const UNITS = new Map([
  ["force", "N"],
  ["joints", "°"],
  ["torque", "N·m"],
  ["stiffness", "N·m/rad"],
]);
/** The signals that have a plot of their own on any channel, with its title and unit. */
const MEASURES = new Map([
  ["charge", ["charge", "%"]],
  ["forward_speed", ["speed", "m/s"]],
  ["left_speed", ["speed", "m/s"]],
  ["turn_speed", ["turn speed", "rad/s"]],
]);
/** These are folded away until they are wanted. */
const POSTURE = ["joints", "pelvis"];

/**
 * The title of the plot that a column belongs in, its name there, and any unit of its own.
 * Each side of the robot has its own plots.
 * @param {Signal} track @param {string} column
 */
function placeOf({ name: channel, family, part }, column) {
  // A key inside a behaviour has a long prefix, which is named under its title.
  if (family === "blackboard") return [column, /^\$(.*)\//.exec(column)?.[1] ?? "value"];
  const [measure, unit] = MEASURES.get(column) ?? [];
  if (measure) return [measure, family === "velocity" ? column.split("_")[0] : channel, unit];
  const [limb, name] = [part, column].map((text) => text.replaceAll("_", " "));
  if (family === "force") return ["contact force", column === family && limb ? limb : `${limb} ${name}`.trim()];
  const [, side, rest] = /^(left|right) (.+)/.exec(name) ?? [];
  if (!side) return [`${limb} ${family}`.trim(), name];
  return [`${limb.startsWith(side) ? limb : `${side} ${limb.replace(/s$/, "")}`.trim()} ${family}`, rest];
}

class Plot {
  /** @param {string} title @param {string} family @param {import("./axis.js").TimeAxis} axis */
  constructor(title, family, axis, unit = UNITS.get(family) ?? "") {
    this.axis = axis;
    this.style = axis.cursor.run.look.chart;
    this.family = family;
    this.unit = unit;
    /** Whether its signals are only ever on or off. */
    this.switches = false;
    /** @type {Series[]} */
    this.series = [];
    this.decimals = 1;
    this.legend = make("div", "legend");
    this.scale = make("div", "scale", make("span", ""), make("span", ""));
    const canvas = make("canvas", "");
    const heading = make(
      "h3",
      "",
      family === "blackboard" ? title.replace(/^\$.*\//, "$") : title,
      make("span", "unit", this.unit === "°" ? "deg" : this.unit),
    );
    this.element = make(
      "div",
      `plot ${family === "mode" ? "band" : family === "blackboard" ? "saved" : ""}`,
      make("div", "key", make("div", "", heading, this.legend), this.scale),
      canvas,
    );
    this.heading = heading;
    this.element.dataset.title = heading.title = title;
    this.surface = new Surface(canvas, axis.cursor.changed);
    this.stale = watcher();
    axis.attach(canvas);
  }

  /** @param {number} index */
  #colour(index) {
    return this.style.series[index % this.style.series.length];
  }

  /** Add a column, if it is new. @param {Signal} track @param {number} column @param {string} name */
  include(track, column, name) {
    if (this.series.some((each) => each.track === track && each.column === column)) return;
    const series = { track, column, name, readout: make("output", ""), hidden: false };
    const toggle = () => {
      series.hidden = !series.hidden;
      entry.ariaPressed = String(!series.hidden);
      this.axis.cursor.changed();
    };
    const entry = button("series", toggle, make("span", "name", name), series.readout);
    entry.title = `${name}: click to hide or show`;
    entry.style.setProperty("--colour", `var(--${this.#colour(this.series.length)})`);
    this.legend.append(entry);
    this.series.push(series);
  }

  /** A plot in which nothing ever changes gives its room to the others, and goes after them. */
  arrange() {
    const steady = this.series.every(({ track, column }) => !track.varying.has(column));
    const known = FAMILY_ORDER.indexOf(this.family);
    const rank = known < 0 ? FAMILY_ORDER.length + Number(this.element.dataset.title?.includes("leg")) : known;
    this.switches = !this.unit && this.series.every(({ track }) => !track.graded);
    this.element.classList.toggle("steady", steady || this.switches);
    this.element.style.order = String(rank + (steady ? 100 : 0) + (POSTURE.includes(this.family) ? 200 : 0));
  }

  /** @param {number} value */
  #shown(value) {
    if (this.unit === "%") return 100 * value;
    return this.family === "joints" ? degrees(value) : value;
  }

  render() {
    if (this.element.hidden) return;
    const hidden = this.series.map((series) => Number(series.hidden)).join("");
    if (this.surface.width && this.stale(this.axis.look, this.surface.look, hidden)) {
      const pen = this.surface.begin();
      this.axis.grid(pen, this.surface.height);
      if (this.family === "mode") this.#bands(pen);
      else this.#curves(pen);
    }
    for (const { track, column, readout } of this.series) {
      const value = this.#shown(track.at(this.axis.cursor.time)[column]);
      if (this.family === "mode") setText(readout, value > 0.5 ? "now" : "");
      else if (this.family === "blackboard")
        setText(readout, Number.isNaN(value) ? "none" : String(value).replace("-", "−"));
      else setText(readout, this.switches ? String(Math.round(value)) : fixed(value, this.decimals));
    }
  }

  /**
   * The samples in view as (x, value), cut to the first, lowest, highest and last of each pixel.
   * @param {Series} series
   */
  #outline({ track, column }) {
    const { axis } = this;
    const values = [...track.columns.values()][column];
    const [from, to] = [
      Math.max(0, axis.timeAt(0)),
      Math.min(axis.timeAt(this.surface.width), axis.cursor.run.duration),
    ];
    const points = [[axis.x(from), track.at(from)[column]]];
    const end = countUpTo(track.times, to);
    for (let i = countUpTo(track.times, from); i < end; ) {
      const [x, first] = [axis.x(track.times[i]), values[i]];
      const edge = axis.timeAt(x + 1);
      let [low, high] = [Infinity, -Infinity];
      do {
        if (values[i] < low) low = values[i];
        if (values[i] > high) high = values[i];
      } while (++i < end && track.times[i] < edge);
      points.push([x, first]);
      if (low < high || Number.isNaN(first + values[i - 1])) points.push([x, low], [x, high], [x, values[i - 1]]);
      if (low < high || track.times[i - 1] > axis.timeAt(x)) points.push([axis.x(track.times[i - 1]), values[i - 1]]);
    }
    points.push([axis.x(to), track.at(to)[column]]);
    return points;
  }

  /** @param {import("./surface.js").Pen} pen */
  #curves(pen) {
    const { width, height } = this.surface;
    const outlines = this.series.map((series) => (series.hidden ? [] : this.#outline(series)));
    const values = outlines
      .flat()
      .map(([, value]) => value)
      .filter(Number.isFinite);
    // A number on the blackboard may be anything, and need not be measured from zero.
    const base = this.family === "blackboard" && values.some((value) => value !== values[0]) ? values[0] : 0;
    let [low, high] = [base, base];
    for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
    const empty = low === high;
    if (empty || this.unit === "%") high = Math.max(1, high);
    // The rounding of the poses must not fill the plot either.
    if (this.family === "velocity") high = Math.max(high, low + 0.1);
    // A servo's jitter must not fill the plot as if it were a movement.
    if (this.family === "joints") high = Math.max(high, low + Math.PI / 180);
    this.decimals = clamp(2 - Math.floor(Math.log10(this.#shown(high - low))), this.family === "joints" ? 1 : 0, 6);
    const y = (/** @type {number} */ value) => height - 7 - ((value - low) / (high - low)) * (height - 14);
    pen.fillStyle = palette.get(this.style.baseline);
    pen.fillRect(0, Math.round(y(0)), width, 1);
    pen.lineWidth = this.style.stroke;
    pen.lineJoin = "round";
    outlines.forEach((points, index) => {
      pen.beginPath();
      points.forEach(([x, value], at) => {
        if (Number.isFinite(points[at - 1]?.[1])) pen.lineTo(x, y(value));
        else pen.moveTo(x, y(value));
      });
      pen.strokeStyle = palette.get(this.#colour(index));
      pen.stroke();
    });
    // The scale stands beside the curves, which so cannot overprint it.
    [high, low].forEach((value, end) => {
      const shown = !empty && !this.switches && height > 30;
      setText(
        this.scale.children[end],
        shown ? fixed(this.#shown(value), value ? Math.max(0, this.decimals - 1) : 0) : "",
      );
    });
  }

  /** A named state is on wherever its column is nearer to 1 than to 0. @param {import("./surface.js").Pen} pen */
  #bands(pen) {
    const { height } = this.surface;
    pen.textBaseline = "middle";
    this.series.forEach((series, index) => {
      const points = series.hidden ? [] : this.#outline(series);
      let left = NaN;
      points.forEach(([x, value], at) => {
        if (value > 0.5 && Number.isNaN(left)) left = x;
        if (Number.isNaN(left) || (value > 0.5 && at < points.length - 1)) return;
        pen.fillStyle = palette.get(this.#colour(index));
        pen.fillRect(left, height / 2 - 9, Math.max(1, x - left), 18);
        pen.fillStyle = palette.get("panel");
        if (pen.measureText(series.name).width + 8 < x - left) pen.fillText(series.name, left + 4, height / 2 + 1);
        left = NaN;
      });
    });
  }
}

export class Plots {
  /** @param {import("./axis.js").TimeAxis} axis */
  constructor(axis) {
    this.axis = axis;
    /** @type {Map<string, Plot>} */
    this.plots = new Map();
    /** @type {Velocity | undefined} */
    this.velocity = undefined;
    /** The numbers from the blackboard that have been asked for, by name. @type {Map<string, SavedNumber>} */
    this.saved = new Map();
    this.jointsShown = false;
    this.jointsSwitch = button("joints", () => this.toggleJoints(), make("span", "twisty"), "Joint angles");
    this.jointsSwitch.title = "Show or hide their plots (J)";
    byId("plots").append(this.jointsSwitch);
    this.stale = watcher();
  }

  toggleJoints() {
    this.jointsShown = !this.jointsShown;
    this.#update();
    if (this.jointsShown)
      byId("plots").scrollTop += this.jointsSwitch.offsetTop - byId("plots").offsetTop - byId("plots").scrollTop;
    this.axis.cursor.changed();
  }

  /** Plot a number from the blackboard, or stop. @param {string} key @param {import("./saved.js").Route} route */
  toggleSaved(key, route) {
    const { run, changed } = this.axis.cursor;
    const name = savedName(key, route);
    if (this.saved.delete(name)) {
      this.plots.get(name)?.element.remove();
      this.plots.delete(name);
    } else this.saved.set(name, new SavedNumber(run.blackboard.get(key) ?? [], key, route));
    this.#update();
    const close = Object.assign(
      button("close", () => this.toggleSaved(key, route), "×"),
      { ariaLabel: `Stop plotting ${name}` },
    );
    this.plots.get(name)?.heading.prepend(close);
    byId("plots").scrollTop = 0;
    changed();
  }

  #update() {
    this.#followBase();
    const tracks = [...this.axis.cursor.run.tracks.values()].filter(({ family }) => !SHAPES.includes(family));
    if (this.velocity) tracks.push(this.velocity);
    for (const number of this.saved.values()) number.follow();
    for (const track of [...tracks.sort((a, b) => a.name.localeCompare(b.name)), ...this.saved.values()])
      this.#include(track);
    const plots = [...this.plots.values()];
    for (const plot of plots) {
      plot.arrange();
      plot.element.hidden = POSTURE.includes(plot.family) && !this.jointsShown;
    }
    this.jointsSwitch.hidden = !plots.some(({ family }) => POSTURE.includes(family));
    this.jointsSwitch.ariaExpanded = String(this.jointsShown);
    byId("plots").hidden = !plots.length;
    // With few plots, the tree has the rest of the room.
    const open = plots.filter(({ element }) => !element.hidden);
    byId("plots").style.setProperty("--plots", String(open.length));
  }

  render() {
    const { run } = this.axis.cursor;
    if (this.stale(run.version, run.ending)) this.#update();
    for (const plot of this.plots.values()) plot.render();
  }

  /** A body with no feet is on a base, whose velocity is plotted. */
  #followBase() {
    const { poses, figure, ending } = this.axis.cursor.run;
    if (!poses || !figure.body || figure.foot) return;
    this.velocity ??= new Velocity(poses);
    this.velocity.follow(poses, Boolean(ending));
  }

  /** @param {Signal} track */
  #include(track) {
    [...track.columns.keys()].forEach((own, column) => {
      // A place is shown in the world, and is counted from the scene's origin.
      if (track.family === "pelvis" && column < 2) return;
      const [title, name, unit] = placeOf(track, own);
      const plot = this.plots.get(title) ?? new Plot(title, track.family, this.axis, unit);
      if (!this.plots.has(title)) byId("plots").append(plot.element);
      this.plots.set(title, plot);
      plot.include(track, column, name);
    });
  }
}
