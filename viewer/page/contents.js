/** Where the things of each layer are at a moment. `viewer/contents.py` is its twin, and `viewer/layers.py` has the layers. */

import { countUpTo, countWhile } from "./numbers.js";
import { summed } from "./payload.js";
import { placed } from "./poses.js";
import { Posture } from "./posture.js";

/**
 * @typedef {import("./payload.js").Layer} Asked
 * @typedef {number[] | Float64Array} Line In metres, x and y by turns.
 * @typedef {{id: string, first: number, end: number, linesOf: (index: number) => Line[]}} Heap Things that pile up over a run.
 *
 * @typedef {object} Shape It has `lines`, or a `heap` of them.
 * @property {Line[]} [lines]
 * @property {Heap} [heap]
 * @property {() => number[][]} [places] Its dots in three dimensions.
 * @property {string} [key]
 * @property {string} [colour]
 * @property {number} [size]
 * @property {number} [heading]
 * @property {number} [force]
 * @property {Path2D} [path] The painter keeps it here.
 */

/** Where each form is in a drawing. */
const DRAWN_AS = /** @type {const} */ ({ dots: 3, lines: 4, areas: 5 });

/** @param {[number, ...unknown[]][]} events @param {number} time */
function happened(events, time) {
  return countWhile(events.length, (index) => events[index][0] <= time);
}

/** @param {Shape} shape @returns {Line[]} */
export function linesOf({ lines = [], heap }) {
  return heap ? Array.from({ length: heap.end - heap.first }, (_, at) => heap.linesOf(heap.first + at)).flat() : lines;
}

export class Contents {
  /** @param {import("./run.js").Run} run @param {import("./depth.js").DepthImages} [images] */
  constructor(run, images) {
    this.run = run;
    this.images = images;
    const unpacked = (/** @type {number[][]} */ rings) => rings.map((ring) => summed(ring, 2));
    const solids = (/** @type {boolean} */ raised, /** @type {boolean} */ moves) =>
      run.scene.solids
        .filter(({ rings, bottom, velocity }) => rings.length && !bottom !== raised && velocity.some(Boolean) === moves)
        .map(({ rings, colour, velocity }) => ({ lines: unpacked(rings), colour, velocity }));
    this.solids = {
      raised: solids(true, false),
      standing: solids(false, false),
      flying: solids(true, true),
      moving: solids(false, true),
      drops: run.scene.drops.map((rings) => ({ lines: unpacked(rings), velocity: [0, 0] })),
    };
    /** For each name, how many of its drawings have been read, which replace all before them, and the forms in them. @type {Map<string, {read: number, fresh: number[], forms: Set<string>}>} */
    this.drawn = new Map();
    /** @type {WeakMap<import("./payload.js").Touch, number[]>} */
    this.touched = new WeakMap();
  }

  /** Those that show at so many pixels to the metre. @param {Asked} layer @param {number} time @param {number} scale */
  shapes(layer, time, scale) {
    const shapes = this.#find(layer, time);
    return layer.beyond ? shapes.filter(({ size = 0 }) => size * scale >= layer.beyond) : shapes;
  }

  /** @param {Asked} layer @param {number} time @returns {Shape[]} */
  #find(layer, time) {
    const { run, images } = this;
    const { source } = layer;
    const { body, arm_radius: radius, cane } = run.figure;
    const [goal, pose] = [run.scene.goal, run.poseAt(time)];
    switch (source) {
      case "raised":
      case "standing":
      case "drops":
        return this.solids[source];
      case "flying":
      case "moving":
        return this.solids[source].map(({ lines, colour, velocity }) => ({
          lines: lines.map((ring) => ring.map((value, at) => value + velocity[at % 2] * time)),
          colour,
        }));
      case "goal":
        return goal ? [{ lines: [goal.slice(0, 2)] }] : [];
      case "bearing":
        return goal?.length === 3 ? [{ lines: [goal.slice(0, 2)], heading: goal[2] }] : [];
      case "footprints": {
        const { footsteps } = run.events;
        const sole = (/** @type {number} */ at) => this.#outline(layer, footsteps[at].slice(2).map(Number))[0]?.lines;
        const heap = { id: "", first: 0, end: happened(footsteps, time) };
        return footsteps.length ? [{ heap: { ...heap, linesOf: (at) => sole(at) ?? [] } }] : [];
      }
      case "touches":
      case "bumps":
      case "collisions":
        return this.#events(run.events[source], layer.lasts, time);
      case "sensed":
      case "believed":
        return this.#drawings(layer, time);
      case "depth":
        return images && run.images.length ? [{ places: () => images.points() }] : [];
      case "path":
        return run.travellers.flatMap((track) => this.#path(track, time));
      case "body":
        return this.#outline(layer, pose, Math.min(...(body ?? [0])));
      case "odometry": {
        const believed = run.tracks.get("odometry")?.at(time);
        if (!believed || !body) return [];
        const [x, y, turn] = believed.map((value, axis) => value - pose[axis]);
        return this.#outline(layer, believed, Math.hypot(x, y, 2 * Math.sin(turn / 2) * body[1]));
      }
      case "planted":
      case "lifted":
        return run.tracksOf("foot").flatMap((track) => {
          const foot = track.at(time);
          return foot[3] > run.look.planted === (source === "lifted") ? this.#outline(layer, foot) : [];
        });
      case "arms":
      case "pressing":
        return run.tracksOf("arm").flatMap((track) => {
          const [joints, force] = [placed(track.at(time), pose), run.forceAt(track.part, time)];
          if (source === "arms") return [{ lines: [joints], size: 2 * radius, force: 0 }];
          return force ? [{ lines: [joints.slice(-2)], size: 2 * radius, force }] : [];
        });
      case "cane":
      case "tip":
      case "hovering": {
        const [gripX, gripY, , x, y, z] = run.tracks.get("cane")?.at(time) ?? [];
        if (!(Math.hypot(x - gripX, y - gripY) >= cane.drawn_in)) return [];
        const lines = [placed(source === "cane" ? [gripX, gripY, x, y] : [x, y], pose)];
        return source !== "hovering" || z > cane.lowered ? [{ lines, size: cane.thickness }] : [];
      }
      default:
        throw new Error(`no source "${source}"`);
    }
  }

  /** @param {Asked} layer @param {number[]} pose @returns {Shape[]} */
  #outline({ outline }, pose, size = 0) {
    const lines = outline === "fittings" ? this.run.figure.fittings : [this.run.figure[outline]];
    return lines[0]?.length ? [{ lines: lines.map((line) => placed(line.flat(), pose)), size }] : [];
  }

  /** @param {import("./payload.js").Touch[]} events @param {number} lasts @param {number} time @returns {Shape[]} */
  #events(events, lasts, time) {
    const [first, end] = [lasts ? happened(events, time - lasts) : 0, happened(events, time)];
    const heap = { id: "", first, end, linesOf: (/** @type {number} */ at) => [[events[at][2], events[at][3]]] };
    return events.length ? [{ heap, places: () => events.slice(first, end).map((each) => this.#placeOf(each)) }] : [];
  }

  /** @param {import("./payload.js").Touch} touch */
  #placeOf(touch) {
    const [time, part, x, y] = touch;
    const place = this.touched.get(touch) ?? new Posture(this.run, time).touching(part, x, y);
    // In a live run, the arm's track may be yet to come.
    if (this.run.ending || time < this.run.duration - 1) this.touched.set(touch, place);
    return place;
  }

  /** @param {Asked} layer @param {number} time @returns {Shape[]} */
  #drawings({ source, form }, time) {
    const { drawings, look, figure } = this.run;
    const named = [...drawings].filter(([, [first]]) => first[6] === (source === "sensed"));
    return named.map(([key, list], number) => {
      const known = this.drawn.get(key) ?? { read: 0, fresh: [], forms: new Set() };
      this.drawn.set(key, known);
      for (; known.read < list.length; known.read++) {
        if (!list[known.read][2]) known.fresh.push(known.read);
        for (const [each, at] of Object.entries(DRAWN_AS)) if (list[known.read][at].length) known.forms.add(each);
      }
      const end = known.forms.has(form) ? happened(list, time) : 0;
      const first = known.fresh[countUpTo(known.fresh, end - 1) - 1] ?? 0;
      const shapesOf = (/** @type {number} */ at) => (form === "dots" ? [list[at][3]] : list[at][DRAWN_AS[form]]);
      const heap = {
        id: key,
        first,
        end,
        linesOf: (/** @type {number} */ at) => shapesOf(at).map((each) => summed(each, 2)),
      };
      const height = key === "scan" ? figure.scan_height : 0;
      const places = () =>
        linesOf({ heap }).flatMap((line) => [...line].flatMap((x, at) => (at % 2 ? [] : [[x, line[at + 1], height]])));
      return { key, heap, places, colour: source === "sensed" ? source : look.beliefs[number % look.beliefs.length] };
    });
  }

  /** @param {import("./track.js").Track} track @param {number} time @returns {Shape[]} */
  #path(track, time) {
    const [from, to] = this.run.figure.body ? [0, 2] : [-2, undefined];
    const columns = [...track.columns.values()].slice(from, to);
    const point = (/** @type {number} */ at) => columns.map((column) => column[at]);
    const end = Math.max(0, countUpTo(track.times, time) - 1);
    return [
      { heap: { id: track.name, first: 0, end, linesOf: (at) => [[...point(at), ...point(at + 1)]] } },
      { lines: [[...point(end), ...track.at(time).slice(from, to)]] },
    ];
  }
}
