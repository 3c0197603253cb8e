/** The robot in three dimensions at one moment: its body from the model, and its limbs from the tracks. */

import { clamp } from "./numbers.js";
import { placed } from "./poses.js";
import { frameAt, nested, projected } from "./raster.js";

/**
 * @typedef {import("./raster.js").Frame} PieceFrame
 * @typedef {{frame: PieceFrame, rings: ArrayLike<number>[], bottom: number, height: number, colour: string}} PlacedPrism
 * @typedef {{points: number[][], radius: number, colour: string}} PlacedRod
 */

/** In metres. */
const [SOLE_THICKNESS, LEG_RADIUS] = [0.03, 0.042];
/** With no track of its joints, a leg is taken to be this nearly straight. */
const USUAL_STRETCH = 0.92;

export class Posture {
  /** @param {import("./run.js").Run} run @param {number} time */
  constructor(run, time) {
    this.run = run;
    this.time = time;
    this.pose = run.poseAt(time);
    this.trunk = this.#trunk();
  }

  /** Some joints' angles, or null if they are not all recorded. @param {string} limb @param {string[]} names */
  #angles(limb, names, time = this.time) {
    const values = this.run.tracks.get(`joints/${limb}`)?.named(time);
    return values && names.every((name) => name in values) ? names.map((name) => values[name]) : null;
  }

  /** Upright, unless physics has made it bob, lean or fall. */
  #trunk() {
    const { tracks } = this.run;
    const [upright, pelvis, odometry] = [frameAt(this.pose), tracks.get("pelvis"), tracks.get("odometry")];
    if (!pelvis || pelvis.columns.size < 7 || !odometry) return upright;
    const [x, y, z, ...quaternion] = pelvis.at(this.time);
    const [w, i, j, k] = quaternion.map((part) => part / (Math.hypot(...quaternion) || 1));
    const leaning = [
      [1 - 2 * (j * j + k * k), 2 * (i * j - k * w), 2 * (i * k + j * w), x],
      [2 * (i * j + k * w), 1 - 2 * (i * i + k * k), 2 * (j * k - i * w), y],
      [2 * (i * k - j * w), 2 * (j * k + i * w), 1 - 2 * (i * i + j * j), z],
    ].flat();
    // The pelvis is known in the odometry frame.
    const [believedX, believedY, heading] = odometry.at(this.time);
    const fromBody = [frameAt([0, 0, -heading]), frameAt([-believedX, -believedY])];
    return [upright, ...fromBody, leaning, frameAt([0, 0], -pelvis.at(0)[2])].reduce(nested);
  }

  /** An arm's shoulder, elbow and hand in the scene, or null if it is not known. @param {string} side */
  arm(side) {
    const [track, arm] = [this.run.tracks.get(`arm/${side}`), this.run.figure.arms[side]];
    const flat = track && placed(track.at(this.time), this.pose);
    const over = (/** @type {number[]} */ points, /** @type {(joint: number) => number} */ height) =>
      Array.from({ length: points.length >> 1 }, (_, at) => [points[2 * at], points[2 * at + 1], height(at)]);
    if (!arm) return flat ? over(flat, () => 0.8 * this.run.figure.height) : null;
    const [pitch, roll, elbow] = this.#angles(`${side}_arm`, arm.joints) ?? [flat ? -Math.PI / 2 : 0, 0, 0];
    const [x, y, z] = arm.shoulder;
    const joints = [0, 1, 2].map((joint) => {
      const [upper, fore] = [joint ? arm.upper_arm : 0, joint > 1 ? arm.forearm : 0];
      const out = upper * Math.cos(roll) + fore * Math.cos(roll + elbow);
      const aside = upper * Math.sin(roll) + fore * Math.sin(roll + elbow);
      return projected(this.trunk, x - out * Math.sin(pitch), y + aside, z - out * Math.cos(pitch));
    });
    // From above it is just where the plan has it.
    return flat?.length === 6 ? over(flat, (joint) => joints[joint][2]) : joints;
  }

  /** The cane's grip and tip in the scene, or null. */
  cane() {
    const ends = this.run.tracks.get("cane")?.at(this.time);
    if (ends?.length !== 6) return null;
    return [0, 3].map((at) => projected(frameAt(this.pose), ends[at], ends[at + 1], ends[at + 2]));
  }

  /** Where a part that touches a place on the plan does so. @param {string} part @param {number} x @param {number} y */
  touching(part, x, y) {
    const line =
      part === "cane" ? this.cane() : / (hand|forearm|upper|arm|elbow)/.test(part) && this.arm(part.split(" ")[0]);
    if (!line) return [x, y, Math.min(0.05, this.run.figure.height)];
    let [height, least] = [line[0][2], Infinity];
    line.slice(1).forEach(([bx, by, bz], index) => {
      const [ax, ay, az] = line[index];
      const squared = (bx - ax) ** 2 + (by - ay) ** 2;
      const share = squared ? clamp(((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / squared, 0, 1) : 1;
      const distance = Math.hypot(ax + share * (bx - ax) - x, ay + share * (by - ay) - y);
      if (distance <= least) [height, least] = [az + share * (bz - az), distance];
    });
    return [x, y, height];
  }

  /** @returns {Generator<PlacedPrism | PlacedRod>} */
  *pieces() {
    const { figure } = this.run;
    for (const { ring, ...rest } of figure.prisms) yield { ...rest, frame: this.trunk, rings: [ring.flat()] };
    for (const { points, ...rest } of figure.rods) {
      yield { ...rest, points: points.map(([x, y, z]) => projected(this.trunk, x, y, z)) };
    }
    if (figure.legs) yield* this.#legs(figure.legs);
    const pressing = (/** @type {string} */ part) => this.run.forceAt(part, this.time) > 0;
    for (const side of new Set([...Object.keys(figure.arms), ...this.run.tracksOf("arm").map(({ part }) => part)])) {
      const [points, radius] = [this.arm(side) ?? [], figure.arms[side]?.radius ?? figure.arm_radius];
      yield { points, radius, colour: "robot" };
      if (!figure.body) yield { points: points.slice(0, 1), radius: 1.5 * radius, colour: "body" };
      if (pressing(side)) yield { points: points.slice(-1), radius: 1.3 * radius, colour: "touch" };
    }
    const cane = this.cane();
    if (!cane) return;
    yield { points: cane, radius: figure.cane.thickness / 2, colour: "ink" };
    yield { points: cane.slice(1), radius: figure.cane.thickness, colour: pressing("cane") ? "touch" : "ink" };
  }

  /** How high the hips are in the upright trunk. @param {import("./payload.js").Legs} legs */
  #hipHeight({ joints, thigh, shin, ankle_height: ankle }) {
    const drops = Object.values(joints).map((names) => {
      // A pelvis that has a track bobs by itself.
      const angles = this.#angles("legs", names, this.run.tracks.has("pelvis") ? 0 : this.time);
      if (!angles) return USUAL_STRETCH * (thigh + shin);
      const [, roll, hip, knee] = angles;
      return (thigh * Math.cos(hip) + shin * Math.cos(hip + knee)) * Math.cos(roll);
    });
    return ankle + Math.max(...drops);
  }

  /** Each foot is where its track has it, and its knee bends the way that it points. @param {import("./payload.js").Legs} legs */
  *#legs(legs) {
    const { thigh, shin } = legs;
    const height = this.#hipHeight(legs);
    for (const [side, sign] of Object.entries({ left: 1, right: -1 })) {
      const standing = [...placed([0, (sign * legs.stance_width) / 2], this.pose), this.pose[2], 0];
      const [x, y, heading, lift] = this.run.tracks.get(`foot/${side}`)?.at(this.time) ?? standing;
      const [hip, ankle] = [
        projected(this.trunk, 0, (sign * legs.hip_spacing) / 2, height),
        [x, y, lift + legs.ankle_height],
      ];
      const down = ankle.map((value, axis) => value - hip[axis]);
      const span = Math.hypot(...down) || 1e-6;
      const share =
        span < thigh + shin ? (thigh ** 2 - shin ** 2 + span ** 2) / (2 * span ** 2) : thigh / (thigh + shin);
      const toes = [Math.cos(heading), Math.sin(heading), 0];
      const ahead = toes.map(
        (value, axis) => value - (down[axis] * (toes[0] * down[0] + toes[1] * down[1])) / span ** 2,
      );
      const bend = Math.sqrt(Math.max(0, thigh ** 2 - (share * span) ** 2)) / (Math.hypot(...ahead) || 1);
      const knee = hip.map((value, axis) => value + share * down[axis] + bend * ahead[axis]);
      const radius = Math.min(LEG_RADIUS, legs.hip_spacing / 3);
      yield { points: [hip, knee, ankle, [x, y, lift + radius]], radius, colour: "robot" };
      const rings = [this.run.figure.sole.flat()];
      yield { frame: frameAt([x, y, heading], lift), rings, bottom: 0, height: SOLE_THICKNESS, colour: "robot" };
    }
  }
}
