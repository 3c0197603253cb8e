/** The run as `viewer/payload.py` writes it. */

/**
 * @typedef {object} NodeRow A node of the tree. Rows are in the order of the file, parents first.
 * @property {string} path Names it, uniquely.
 * @property {string} label
 * @property {string} kind
 * @property {string} file
 * @property {number} line
 * @property {string} source
 * @property {Record<string, string>} arguments
 * @property {string} role
 * @property {boolean} condition Whether it asks a question, so that it ends in yes or no.
 * @property {number} parent The parent's row, or -1.
 *
 * @typedef {number[]} Steps Differences between successive whole numbers of quanta; x and y take turns.
 * @typedef {{rings: Steps[], height: number, velocity: number[], material: string, bottom: number, colour: string}} Solid
 * @typedef {{solids: Solid[], drops: Steps[][], plane: string, start: number[], goal: number[] | null, name: string, origin: number[]}} Scene
 *   Every place is given from `origin`, since a canvas draws in single precision.
 * @typedef {{joints: string[], shoulder: number[], upper_arm: number, forearm: number, radius: number}} Arm
 * @typedef {{joints: Record<string, string[]>, thigh: number, shin: number, ankle_height: number, hip_spacing: number,
 *   stance_width: number}} Legs
 * @typedef {{name: string, body: number[] | null, foot: number[] | null, arm_radius: number, hull: number[][],
 *   nose: number[][], sole: number[][], fittings: number[][][], height: number, arms: Record<string, Arm>, legs: Legs | null,
 *   prisms: {ring: number[][], bottom: number, height: number, colour: string}[],
 *   rods: {points: number[][], radius: number, colour: string}[], scan_height: number,
 *   cane: {thickness: number, drawn_in: number, lowered: number}}} Figure As `viewer/robot_model.py` describes it.
 * @typedef {{colour: string, width: number, metres: number, share: number, swell: number, least: number, most: number,
 *   dashes: number[], fill: boolean}} Coat
 * @typedef {{source: string, form: "areas" | "lines" | "dots", coats: Coat[], key: string, opacity: number,
 *   outline: "hull" | "nose" | "sole" | "fittings", sign: number[][][], beyond: number, lasts: number, labelled: boolean,
 *   plan: boolean, space: string}} Layer
 * @typedef {{layers: Layer[], grid: number, beliefs: string[], in_space: Record<string, string>, faintest_force: number,
 *   planted: number, chart: {series: string[], stroke: number, spacing: number, grid: string, baseline: string,
 *   labels: string}}} Look As `viewer/layers.py` and `viewer/charts.py` describe it.
 * @typedef {{time: number, width: number, height: number, nearest: number, ratio: number, lens: number[],
 *   viewpoint: number[], levels: string}} DepthImage
 * @typedef {{name: string, times: Steps, columns: {name: string, quantum: number, steps: Steps}[]}} TrackPiece
 * @typedef {[time: number, name: string, add: boolean, points: Steps, lines: Steps[], areas: Steps[], sensed: boolean]} Drawing
 * @typedef {[time: number, side: string, x: number, y: number, heading: number]} Footstep
 * @typedef {[time: number, part: string, x: number, y: number, force?: number]} Touch With a force of 0 it is a bump.
 *
 * @typedef {object} Batch A stretch of the run. A value is an index into its `texts`, or -1 for none.
 * @property {[time: number, node: number, state: number, reason: string, given: number, result: number][]} transitions
 * @property {[time: number, transitionsBefore: number, key: string, value: number][]} saved
 * @property {[time: number, text: string][]} messages
 * @property {[time: number, text: string, node: number][]} warnings
 * @property {Footstep[]} footsteps
 * @property {Touch[]} touches
 * @property {Touch[]} collisions
 * @property {Drawing[]} drawings
 * @property {DepthImage[]} images
 * @property {TrackPiece[]} tracks
 * @property {string[]} texts JSON, parsed only when it is shown.
 * @property {number} end
 *
 * @typedef {{transition: number, depth: number, text: string, reason: string, skipped: number}} StoryLine
 *
 * @typedef {object} Ending
 * @property {string} status
 * @property {string} headline
 * @property {string} reason
 * @property {number} time
 * @property {number | null} cause The transition that a failure goes back to.
 * @property {StoryLine[]} story
 * @property {StoryLine[]} setbacks
 * @property {StoryLine[]} recoveries
 * @property {string[]} warnings Those of the result, which repeat the batches' and add any from before the run.
 *
 * @typedef {object} Payload
 * @property {string} name
 * @property {string} seed
 * @property {string} backend
 * @property {NodeRow[]} nodes
 * @property {Scene} scene
 * @property {Figure} figure
 * @property {Look} look
 * @property {Batch[]} batches
 * @property {Ending | null} ending
 * @property {string} [notice] What the page lacks of the run.
 * @property {boolean} [live]
 */

/** Seconds or metres in one whole number of `Steps`. */
export const QUANTUM = 1e-4;

/**
 * @param {string} packed Gzipped JSON in base64.
 * @returns {Promise<Payload>}
 */
export function unpack(packed) {
  return inflated(packed, "gzip").json();
}

/** @param {string} packed In base64. @param {CompressionFormat} format */
export function inflated(packed, format) {
  const letters = atob(packed);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream(format)));
}

/**
 * The numbers that some steps add up to.
 * @param {Steps} steps
 * @param {number} width How many series take turns.
 */
export function summed(steps, width, quantum = QUANTUM) {
  const sums = Float64Array.from(steps);
  for (let i = width; i < sums.length; i++) sums[i] += sums[i - width];
  // Dividing gives the same 0.15 that JSON does; multiplying gives 0.15000000000000002.
  const perUnit = quantum < 1 ? Math.round(1 / quantum) : 1 / quantum;
  for (let i = 0; i < sums.length; i++) sums[i] /= perUnit;
  return sums;
}
