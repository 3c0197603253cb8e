/** What the editor draws over the world: the last path, the selection and its grips, and what is being drawn. */

import { addDot, addLine, fillWith, strokeWith } from "../ink.js";
import { fixed } from "../numbers.js";
import { palette } from "../surface.js";
import { pathOf } from "./link.js";
import { centreOf, cornersOf, distanceBetween, END_RADIUS, gripsOf, isEnd } from "./things.js";

/** @param {import("../surface.js").Pen} pen In pixels. @param {import("./world-editor.js").WorldEditor} editor */
export function drawMarks(pen, editor) {
  const { pixel, selected, stage, corners, pointer, link } = editor;
  const on = (/** @type {number[]} */ point) => editor.pixelAt(point);
  const line = (/** @type {number[][]} */ points, closed = false) => {
    const path = new Path2D();
    if (points.length) addLine(path, points.flatMap(on), closed);
    return path;
  };
  const disc = (/** @type {number[]} */ point, /** @type {number} */ radius) => {
    const [path, [x, y]] = [new Path2D(), on(point)];
    path.arc(x, y, radius, 0, 2 * Math.PI);
    return path;
  };
  const outline = (/** @type {import("./link.js").Thing} */ thing) =>
    thing.at && !thing.size
      ? disc(thing.at, isEnd(thing) ? END_RADIUS : Math.max(3, (thing.radius ?? 0) / pixel))
      : line(cornersOf(thing), thing.form !== "wall");
  pen.lineCap = pen.lineJoin = "round";
  pen.setLineDash([2, 5]);
  const { ghost } = stage;
  strokeWith(
    pen,
    line(Array.from({ length: ghost.length / 2 }, (_, index) => ghost.slice(2 * index, 2 * index + 2))),
    "muted",
    2,
  );
  pen.setLineDash([]);
  const faulty = new Set(
    link.problems.flatMap(({ thing }) => (thing ? [pathOf(thing), pathOf(thing.slice(0, 1))] : [])),
  );
  for (const thing of editor.things) {
    if (faulty.has(pathOf(thing.route))) strokeWith(pen, outline(thing), "failure", 2.5);
    else if (thing.form === "start") strokeWith(pen, outline(thing), "muted", 1.2);
  }
  if (editor.hovered && !selected.length) strokeWith(pen, outline(editor.hovered), "running", 1.2);
  for (const thing of selected) {
    pen.globalAlpha = 0.16;
    if (thing.form !== "wall") fillWith(pen, outline(thing), "running");
    pen.globalAlpha = 1;
    strokeWith(pen, outline(thing), "running", 2);
  }
  for (const { kind, at } of editor.editable ? gripsOf(selected, pixel) : []) {
    if (kind === "turn") strokeWith(pen, line([centreOf(selected), at]), "running", 1);
    const grip = disc(at, kind === "middle" ? 3 : 4.5);
    fillWith(pen, grip, kind === "turn" ? "running" : "panel");
    strokeWith(pen, grip, "running", 1.5);
  }
  if (!pointer || !editor.isAiming) return;
  strokeWith(pen, line([...corners, pointer]), "running", 2);
  const [dots, [x, y]] = [new Path2D(), on(pointer)];
  for (const [left, top] of corners.map(on)) addDot(dots, left, top);
  strokeWith(pen, dots, "running", 7);
  strokeWith(pen, new Path2D(`M${x - 9} ${y}h18M${x} ${y - 9}v18`), "ink", 1);
  const length = corners.length ? `  ${fixed(distanceBetween(corners[corners.length - 1], pointer), 2)} m` : "";
  const label = `${fixed(pointer[0], 2)}, ${fixed(pointer[1], 2)}${length}`;
  const left = Math.min(x + 10, editor.surface.width - pen.measureText(label).width - 4);
  [pen.strokeStyle, pen.fillStyle, pen.lineWidth] = [palette.get("floor"), palette.get("ink"), 4];
  pen.strokeText(label, left, y - 10);
  pen.fillText(label, left, y - 10);
}
