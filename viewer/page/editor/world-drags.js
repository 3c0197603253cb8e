/** Dragging what is selected in the world: to move it, to turn it, or by a corner. */

import { carried, centreOf, cornersOf, distanceBetween, isEnd, resized } from "./things.js";

/** @typedef {import("./link.js").Placing[]} Moved */

/** Turns are rounded to this many radians. */
const TURN_GRAIN = Math.PI / 36;
/** A drag is run when the pointer has rested for this many milliseconds. */
const RESTING = 90;

/**
 * What a drag from this place makes of the selection.
 * @param {import("./world-editor.js").WorldEditor} editor
 * @param {number[]} from @param {import("./things.js").Grip} [grip]
 */
export function moverOf(editor, from, grip) {
  const things = editor.selected;
  const [[thing], centre] = [things, centreOf(things)];
  const corners = editor.wallCorners(thing);
  /** @type {(to: number[], fine: boolean) => Moved} */
  return (to, fine) => {
    if (!grip) {
      const anchor = thing.at ?? cornersOf(thing)[0];
      const moved = editor.snapped(
        anchor.map((value, axis) => value + to[axis] - from[axis]),
        fine,
      );
      return things.map((each) => carried(each, [moved[0] - anchor[0], moved[1] - anchor[1]]));
    }
    if (grip.kind === "size") return [resized(thing, grip.index, to, editor.grain(fine || !thing.size))];
    if (grip.kind === "turn") {
      const grain = fine ? TURN_GRAIN / 10 : TURN_GRAIN;
      const heading = Math.round(Math.atan2(to[1] - centre[1], to[0] - centre[0]) / grain) * grain;
      return isEnd(thing)
        ? [{ route: thing.route, at: thing.at, heading }]
        : things.map((each) => carried(each, [0, 0], heading - (thing.heading ?? 0), centre));
    }
    const [points, corner] = [thing.points ?? [], editor.snapped(to, fine, corners)];
    if (grip.kind === "middle") return [{ route: thing.route, points: points.toSpliced(grip.index + 1, 0, corner) }];
    // The two ends of a closed wall are one corner.
    return [
      { route: thing.route, points: points.map((each) => (distanceBetween(each, grip.at) < 1e-9 ? corner : each)) },
    ];
  };
}

/**
 * The mission is run whenever the pointer rests, and the whole drag is undone as one.
 * @param {import("./world-editor.js").WorldEditor} editor
 * @param {PointerEvent} press @param {(to: number[], fine: boolean) => Moved} mover
 */
export function dragThings(editor, press, mover) {
  const [over, gesture] = [new AbortController(), `drag ${++editor.gestures} ${performance.timeOrigin}`];
  const [revision, before] = [
    editor.link.document?.revision,
    editor.selected.map((thing) => ({
      ...carried(thing, [0, 0]),
      size: thing.size,
      radius: thing.radius,
      heading: thing.heading,
    })),
  ];
  let [timer, sent] = [0, editor.moving];
  const send = () => {
    const things = editor.moving;
    if (things !== sent && things.length)
      editor.edit("place", () => (editor.moving === things || !editor.dragging ? { things } : null), {
        gesture,
        revision,
        selects: false,
      });
    sent = things;
  };
  const move = (/** @type {PointerEvent} */ event) => {
    if (!editor.dragging && Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) < 3) return;
    editor.dragging = true;
    editor.moving = mover(editor.placeOf(event), event.altKey);
    clearTimeout(timer);
    timer = setTimeout(send, RESTING);
    editor.changed();
  };
  const end = () => {
    over.abort();
    clearTimeout(timer);
    const wasDragging = editor.dragging;
    editor.dragging = false;
    if (wasDragging) send();
    editor.changed();
  };
  const cancel = (/** @type {KeyboardEvent} */ event) => {
    if (event.key !== "Escape") return;
    event.preventDefault();
    if (editor.dragging) editor.moving = before;
    end();
  };
  const { signal } = over;
  addEventListener("pointermove", move, { signal });
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, end, { signal });
  addEventListener("keydown", cancel, { signal, capture: true });
}
