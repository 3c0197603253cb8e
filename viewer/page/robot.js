/** The robot at one moment: feet, body, arms, a cane, the forces on those, and where it believes that it is. */

import { addDot, addLine, fillWith, strokeWith, writeWith } from "./ink.js";

/** Below this many newtons, no force is shown at a hand. */
export const FAINTEST_FORCE = 0.1;

/** Points in a pose's frame as they lie in the world. @param {number[]} points x and y by turns. @param {number[]} pose */
export function placed(points, [x, y, heading]) {
  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  return points.map((value, i) =>
    i % 2 ? y + sin * points[i - 1] + cos * value : x + cos * value - sin * points[i + 1],
  );
}

/** The inverse of `placed`. @param {number[]} points @param {number[]} pose */
export function relative(points, [x, y, heading]) {
  return placed(
    points.map((value, i) => value - (i % 2 ? y : x)),
    [0, 0, -heading],
  );
}

/** Some of the model's lines, at a pose. @param {number[][][]} lines @param {number[]} pose @param {boolean} [closed] */
export function traced(lines, pose, closed) {
  const path = new Path2D();
  for (const line of lines) addLine(path, placed(line.flat(), pose), closed);
  return path;
}

/**
 * The body's outline where odometry has it, if that is visibly elsewhere.
 * @param {import("./surface.js").Pen} pen @param {import("./run.js").Run} run @param {number} time @param {number} pixel In metres.
 * @param {() => boolean | undefined} wanted Asked only if there is something to draw.
 */
export function drawBelievedPose(pen, run, time, pixel, wanted) {
  const [believed, real] = [run.tracks.get("odometry")?.at(time), run.poseAt(time)];
  const { body, hull, nose } = run.figure;
  if (!believed || !body) return;
  const turn = 2 * Math.sin((believed[2] - real[2]) / 2);
  if (Math.hypot(believed[0] - real[0], believed[1] - real[1], turn * body[1]) < 1.5 * pixel || !wanted()) return;
  pen.setLineDash([4 * pixel, 4 * pixel]);
  strokeWith(pen, traced([hull], believed, true), "belief-pose", 1.5 * pixel);
  pen.setLineDash([]);
  strokeWith(pen, traced([nose], believed), "belief-pose", 1.5 * pixel);
}

/** @param {import("./surface.js").Pen} pen @param {import("./run.js").Run} run @param {number} time @param {import("./camera.js").Camera} camera */
export function drawRobot(pen, run, time, camera) {
  const { body, foot, hull, nose, sole, fittings } = run.figure;
  const [pose, pixel] = [run.poseAt(time), 1 / camera.scale];
  const outline = traced([hull], pose, true);
  if (body) {
    pen.globalAlpha = 0.85;
    fillWith(pen, outline, "body");
  }
  if (camera.tilted) {
    // The rest stands on this, which is the room that the body must have.
    pen.globalAlpha = 1;
    return strokeWith(pen, outline, "robot", pixel);
  }
  for (const track of foot ? run.tracksOf("foot") : []) {
    const at = track.at(time);
    pen.globalAlpha = at[3] > 1e-3 ? 0.2 : 0.45;
    fillWith(pen, traced([sole], at, true), "robot");
  }
  pen.globalAlpha = 1;
  if (body) {
    strokeWith(pen, outline, "robot", 1.5 * pixel);
    if (camera.scale >= run.figure.detailed_from) strokeWith(pen, traced(fittings, pose), "ink", pixel);
    strokeWith(pen, traced([nose], pose), "robot", 2 * pixel);
  }
  for (const track of run.tracksOf("arm")) {
    const force = run.tracks.get(`force/${track.part}`)?.at(time)[0] ?? 0;
    drawArm(pen, placed(track.at(time), pose), Math.max(2 * pixel, 2 * run.figure.arm_radius), force, camera);
  }
  const cane = run.tracks.get("cane")?.at(time);
  if (cane) drawCane(pen, cane, pose, pixel, run.figure.cane);
}

/**
 * Its tip is solid on the floor, and hollow in the air.
 * @param {import("./surface.js").Pen} pen @param {number[]} ends The grip's x, y and z, and the tip's.
 * @param {number[]} pose @param {number} pixel In metres. @param {import("./payload.js").Figure["cane"]} look
 */
function drawCane(pen, [gripX, gripY, , tipX, tipY, tipZ], pose, pixel, look) {
  if (Math.hypot(tipX - gripX, tipY - gripY) < look.drawn_in) return;
  const [shaft, tip, ends] = [new Path2D(), new Path2D(), placed([gripX, gripY, tipX, tipY], pose)];
  const thickness = Math.max(2 * pixel, look.thickness);
  addLine(shaft, ends);
  addDot(tip, ends[2], ends[3]);
  strokeWith(pen, shaft, "ink", thickness);
  strokeWith(pen, tip, "ink", thickness + 5 * pixel);
  if (tipZ > look.lowered) strokeWith(pen, tip, "floor", thickness + 2 * pixel);
}

/**
 * @param {import("./surface.js").Pen} pen @param {number[]} joints From the shoulder to the hand.
 * @param {number} thickness @param {number} force @param {import("./camera.js").Camera} camera
 */
function drawArm(pen, joints, thickness, force, camera) {
  const [links, pivots, hand] = [new Path2D(), new Path2D(), new Path2D()];
  const [x, y] = joints.slice(-2);
  addLine(links, joints);
  for (let i = 0; i < joints.length - 2; i += 2) addDot(pivots, joints[i], joints[i + 1]);
  addDot(hand, x, y);
  const pressing = force > FAINTEST_FORCE;
  const halo = thickness + (8 + 5 * Math.sqrt(Math.min(force, 40))) / camera.scale;
  if (pressing) {
    pen.globalAlpha = 0.3;
    strokeWith(pen, hand, "touch", halo);
    pen.globalAlpha = 1;
  }
  strokeWith(pen, links, "robot", thickness);
  const hollow = thickness - 3 / camera.scale;
  const large = hollow * camera.scale > 8;
  if (large) strokeWith(pen, links, "body", hollow);
  strokeWith(pen, pivots, large ? "robot" : "body", thickness / (large ? 3 : 2));
  if (large || pressing) strokeWith(pen, hand, pressing ? "touch" : "robot", thickness * (large ? 0.3 : 0.6));
  if (!pressing) return;
  const [left, top] = camera.pixelAt(x + halo / 2, y);
  pen.save();
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  writeWith(pen, `${force.toFixed(1)} N`, [left + 5, top + 4], "ink");
  pen.restore();
}
