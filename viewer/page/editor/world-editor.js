/** Changing the world on its picture, by the pointer or by the keys: walls, furniture, the start and the goal. */

import { button, byId, setText, watcher } from "../dom.js";
import { roundStep } from "../numbers.js";
import { Surface } from "../surface.js";
import { isInside } from "./dragging.js";
import { pathOf } from "./link.js";
import { bindTo } from "./shortcuts.js";
import { carried, centreOf, cornersOf, distanceBetween, gripsOf, isEnd, REACH, thingAt } from "./things.js";
import { dragThings, moverOf } from "./world-drags.js";
import { drawMarks } from "./world-marks.js";

/** @typedef {import("./link.js").Placing[]} Placings */

/** Places are rounded to the first round length that is at least this many pixels. */
const GRAIN_PIXELS = 2;
/** How far a key turns a thing, in radians. */
const KEY_TURN = Math.PI / 12;
/** @type {Record<string, string>} */
const HINTS = {
  wall: "Click each corner, and the last one again",
  start: "Click where the robot starts",
  goal: "Click where the goal is",
};

/** It fires "select" when the user turns to the world or to something in it. */
export class WorldEditor extends EventTarget {
  /** @param {import("./link.js").Link} link @param {import("./stage.js").Stage} stage @param {() => void} offer Opens the palette. */
  constructor(link, stage, offer) {
    super();
    this.link = link;
    this.stage = stage;
    this.host = byId("world-host");
    this.host.tabIndex = 0;
    this.surface = new Surface(byId("handles"), stage.changed);
    /** What a click puts down: "wall", "start", "goal" or a piece of furniture. With none it selects. */
    this.tool = "";
    /** The paths of the selected things. @type {string[]} */
    this.chosen = [];
    /** Those of the wall that is being drawn. @type {number[][]} */
    this.corners = [];
    /** Where the pointer is, or where the keys have put the crosshair. @type {number[] | null} */
    this.pointer = null;
    this.byKeys = false;
    /** @type {import("./link.js").Thing | undefined} */
    this.hovered = undefined;
    /** Where things are being taken, until the file has them there. @type {Placings} */
    this.moving = [];
    this.dragging = false;
    this.gripped = false;
    this.gestures = 0;
    this.version = 0;
    this.stale = watcher();
    this.#addTools(offer);
    this.#bindKeys(offer);
    this.host.addEventListener("pointerdown", (event) => this.#press(event), { capture: true });
    this.host.addEventListener("pointermove", (event) => this.#hover(event));
    this.host.addEventListener("pointerleave", () => this.#point(this.byKeys ? this.pointer : null, this.byKeys));
    this.host.addEventListener("dblclick", (event) => this.#dropCorner(this.placeOf(event)));
  }

  /** @param {() => void} offer */
  #addTools(offer) {
    /** @type {[label: string, title: string, action: () => unknown][]} */
    const tools = [
      ["Wall", "Draw a wall (W)", () => this.take(this.tool === "wall" ? "" : "wall")],
      ["Furniture", "Place furniture (A)", offer],
      ["Start", "Place the start (S)", () => this.take("start")],
      ["Goal", "Place the goal (G)", () => this.take("goal")],
      ["Duplicate", "Add a copy (D)", () => this.#duplicate()],
      ["Delete", "Delete it (Delete)", () => this.#remove()],
    ];
    byId("world-tools").append(
      ...tools.map(([label, title, action]) => Object.assign(button("", action, label), { title, tabIndex: -1 })),
    );
  }

  /** @param {() => void} offer */
  #bindKeys(offer) {
    const arrows = (/** @type {string} */ held, /** @type {number} */ by) => ({
      [`${held}ArrowUp`]: () => this.#nudge([0, by]),
      [`${held}ArrowDown`]: () => this.#nudge([0, -by]),
      [`${held}ArrowLeft`]: () => this.#nudge([-by, 0]),
      [`${held}ArrowRight`]: () => this.#nudge([by, 0]),
    });
    const zoom = (/** @type {number} */ factor) => () => this.camera?.zoom(factor);
    bindTo("In the world", this.host, [
      ["Move the selection, or else the crosshair, by 10 cm", arrows("", 0.1)],
      ["By 1 m", arrows("Shift+", 1)],
      ["By 1 cm", arrows("Alt+", 0.01)],
      ["Click at the crosshair, or edit the selection's numbers", { Enter: () => this.#enter() }],
      ["Select the next thing, or the previous", { n: () => this.#next(1), "Shift+n": () => this.#next(-1) }],
      ["Draw a wall, add furniture", { w: () => this.take("wall", true), a: offer }],
      ["Place the start, the goal", { s: () => this.take("start", true), g: () => this.take("goal", true) }],
      [
        "Turn by 15° to the left, to the right",
        { r: () => this.#nudge([0, 0], KEY_TURN), "Shift+r": () => this.#nudge([0, 0], -KEY_TURN) },
      ],
      ["Duplicate, delete", { d: () => this.#duplicate(), Delete: () => this.#remove() }],
      ["Fit, zoom", { "+": zoom(1.5), "-": zoom(1 / 1.5), 0: () => this.camera?.look("world") }],
      ["In 3D, or as a plan", { v: () => this.stage.world?.tilt() }],
      ["", { "=": zoom(1.5), Backspace: () => this.#remove() }],
      ["End the wall, or select nothing", { Escape: () => (this.tool ? this.take("") : this.select([])) }],
    ]);
  }

  get camera() {
    return this.stage.world?.camera;
  }

  get editable() {
    return Boolean(this.link.document?.world.editable && this.camera);
  }

  /** In metres. */
  get pixel() {
    return 1 / (this.camera?.scale ?? 1);
  }

  get isAiming() {
    return Boolean(this.tool) || (this.byKeys && !this.chosen.length && document.activeElement === this.host);
  }

  /** What is written, where it is being taken. A start or a goal that is not written in numbers is where the run had it. */
  get things() {
    const things = [...(this.link.document?.world.things ?? [])];
    const scene = this.stage.cursor?.run.scene;
    for (const form of /** @type {const} */ (["start", "goal"])) {
      const [place, index] = [scene?.[form], things.findIndex((thing) => thing.form === form)];
      if (!scene || !place || (things[index]?.at && !this.link.document?.conditions[form])) continue;
      const at = [place[0] + scene.origin[0], place[1] + scene.origin[1]];
      const end = {
        ...(things[index] ?? { route: [form], list: form, form, values: {} }),
        at,
        heading: place[2] ?? null,
      };
      things[index < 0 ? things.length : index] = end;
    }
    const moving = new Map(this.moving.map((placing) => [pathOf(placing.route), placing]));
    return moving.size ? things.map((thing) => ({ ...thing, ...moving.get(pathOf(thing.route)) })) : things;
  }

  get selected() {
    return this.chosen.length ? this.things.filter(({ route }) => this.chosen.includes(pathOf(route))) : [];
  }

  /** @param {number[]} point In the world's own frame. */
  pixelAt([x, y]) {
    const origin = this.stage.cursor?.run.scene.origin ?? [0, 0];
    return this.camera?.pixelAt(x - origin[0], y - origin[1]) ?? [0, 0];
  }

  /** @param {{clientX: number, clientY: number}} event */
  placeOf({ clientX, clientY }) {
    const { left, top } = byId("world").getBoundingClientRect();
    const origin = this.stage.cursor?.run.scene.origin ?? [0, 0];
    return (this.camera?.placeAt(clientX - left, clientY - top) ?? [0, 0]).map((value, axis) => value + origin[axis]);
  }

  /** @param {boolean} fine */
  grain(fine) {
    return Math.max(0.001, roundStep((fine ? 0.2 : GRAIN_PIXELS) * this.pixel));
  }

  /** To the grid; or for a corner of a wall, to another that is near. @param {number[]} point @param {number[][]} [corners] */
  snapped(point, fine = false, corners = []) {
    const near = corners.find((corner) => !fine && distanceBetween(corner, point) < REACH * this.pixel);
    return near ?? point.map((value) => Number((Math.round(value / this.grain(fine)) * this.grain(fine)).toFixed(3)));
  }

  /** @param {import("./link.js").Thing} [except] */
  wallCorners(except) {
    const walls = this.things.filter(({ form, route }) => form === "wall" && pathOf(route) !== pathOf(except?.route));
    return [...this.corners.toReversed(), ...walls.flatMap(cornersOf)];
  }

  changed() {
    this.version++;
    this.stage.changed();
  }

  /** @param {import("./link.js").Route[]} routes */
  select(routes) {
    this.chosen = routes.map(pathOf);
    this.gestures++;
    this.changed();
    this.dispatchEvent(new Event("select"));
  }

  /** With the other shapes of its name, which are one piece of furniture. @param {import("./link.js").Thing} [thing] */
  #selectPiece(thing) {
    const name = thing?.form !== "wall" && thing?.values.name;
    const piece = this.things.filter((each) =>
      name ? each.form !== "wall" && each.values.name === name : pathOf(each.route) === pathOf(thing?.route),
    );
    this.select(piece.map(({ route }) => route));
  }

  /** Take up a tool, or with "" put it down. A wall that has been begun is kept. @param {string} tool */
  take(tool, byKeys = this.byKeys) {
    const points = this.corners.splice(0);
    if (points.length > 1) this.edit("draw_wall", () => ({ points }));
    this.tool = this.editable ? tool : "";
    if (this.tool && this.camera?.tilted) this.stage.world?.tilt();
    this.host.focus();
    if (byKeys) this.#point(this.pointer ?? this.#firstCrosshair(), true);
    if (tool) this.select([]);
    this.changed();
  }

  #firstCrosshair() {
    return this.snapped(this.things.find(({ form }) => form === "start")?.at ?? [0, 0]);
  }

  /** @param {string} name @param {() => object | null} given @param {{gesture?: string, revision?: number, selects?: boolean}} [options] */
  edit(name, given, options) {
    // A view that fitted itself to each change would move from under the pointer.
    this.camera?.look("free");
    return this.link.edit(name, given, options);
  }

  /** Where furniture that is dragged from the palette would land. @param {string} piece @param {number} clientX @param {number} clientY */
  landing(piece, clientX, clientY) {
    if (!this.editable || !isInside(this.host.getBoundingClientRect(), clientX, clientY)) return null;
    const at = this.snapped(this.placeOf({ clientX, clientY }));
    const drop = () => {
      this.host.focus();
      this.edit("furnish", () => ({ piece, at }));
    };
    return { says: `at ${at.join(", ")}`, drop };
  }

  /** Use the tool. @param {number[]} at */
  #putDown(at) {
    const { tool, corners } = this;
    if (tool === "wall") {
      const isAt = (/** @type {number[] | undefined} */ corner) => corner && distanceBetween(corner, at) < 1e-6;
      const [repeats, closes] = [isAt(corners.at(-1)), corners.length > 2 && isAt(corners[0])];
      if (!repeats) corners.push(at);
      if (closes || (repeats && corners.length > 1)) this.take("");
      return this.changed();
    }
    this.take("");
    if (tool in HINTS) {
      const end = this.things.find(({ form }) => form === tool);
      this.edit("place", () => ({ things: [{ route: end?.route ?? [tool], at, heading: end?.heading }] }));
    } else this.edit("furnish", () => ({ piece: tool, at }));
  }

  /** @param {number[] | null} pointer @param {boolean} byKeys */
  #point(pointer, byKeys) {
    Object.assign(this, { pointer, byKeys });
    if (!pointer) this.hovered = undefined;
    this.changed();
  }

  /** @param {PointerEvent} event */
  #hover(event) {
    if (event.buttons || !this.editable || this.camera?.tilted) return;
    const place = this.placeOf(event);
    const grip = this.#gripAt(place);
    this.hovered = this.tool ? undefined : thingAt(this.things, place, this.pixel);
    this.host.dataset.cursor = this.tool || grip ? "crosshair" : this.hovered ? "move" : "";
    this.#point(this.snapped(place, event.altKey, this.tool === "wall" ? this.wallCorners() : []), false);
  }

  /** @param {number[]} place */
  #gripAt(place) {
    return gripsOf(this.selected, this.pixel).find(({ at }) => distanceBetween(at, place) < REACH * this.pixel);
  }

  /** @param {PointerEvent} press */
  #press(press) {
    if (press.button || press.target !== byId("world")) return;
    this.host.focus({ preventScroll: true });
    // In three dimensions a drag turns the view, and what is under the pointer is not what is on the floor there.
    if (this.camera?.tilted) return;
    const place = this.placeOf(press);
    const grip = this.editable ? this.#gripAt(place) : undefined;
    const thing = this.editable && !this.tool ? thingAt(this.things, place, this.pixel) : undefined;
    this.gripped = Boolean(grip);
    if (!grip && !thing) {
      // The press pans, and counts as a click if it does not move.
      const release = (/** @type {PointerEvent} */ { clientX, clientY, altKey }) => {
        if (Math.hypot(clientX - press.clientX, clientY - press.clientY) > 3) return;
        if (this.tool) this.#putDown(this.snapped(place, altKey, this.tool === "wall" ? this.wallCorners() : []));
        else this.select([]);
      };
      return addEventListener("pointerup", release, { once: true });
    }
    press.preventDefault();
    if (!grip && thing && press.altKey) this.select([thing.route]);
    else if (!grip && !this.chosen.includes(pathOf(thing?.route))) this.#selectPiece(thing);
    dragThings(this, press, moverOf(this, place, grip));
  }

  /** @param {number[]} place */
  #dropCorner(place) {
    const [grip, [thing]] = [this.#gripAt(place), this.selected];
    // The double click that ends a wall is on its last corner, and did not begin on a grip.
    if (!this.gripped) return;
    if (grip?.kind !== "corner" || !thing.points || thing.points.length <= (thing.form === "wall" ? 2 : 3)) return;
    const points = thing.points.toSpliced(grip.index, 1);
    this.edit("place", () => ({ things: [{ route: thing.route, points }] }));
  }

  /** @param {number[]} shift */
  #nudge(shift, angle = 0) {
    if (this.tool || !(this.chosen.length || this.link.pending)) {
      const from = this.pointer ?? this.#firstCrosshair();
      this.#point(
        from.map((value, axis) => Number((value + shift[axis]).toFixed(3))),
        true,
      );
      return this.#keepInView(this.pointer ?? from);
    }
    const given = () => {
      const things = this.selected.filter(({ at, points }) => at || points);
      if (!things.length) return null;
      this.#keepInView(centreOf(things));
      return { things: things.map((thing) => carried(thing, shift, angle, centreOf(things))) };
    };
    this.edit("place", given, { gesture: `keys ${this.gestures} ${performance.timeOrigin}`, selects: false });
  }

  /** @param {number[]} point */
  #keepInView(point) {
    const [[x, y], { width, height }] = [this.pixelAt(point), this.surface];
    const back = (/** @type {number} */ at, /** @type {number} */ room) =>
      at < 20 || at > room - 20 ? room / 2 - at : 0;
    if (back(x, width) || back(y, height)) this.camera?.pan(back(x, width), back(y, height));
  }

  #enter() {
    const at = this.pointer ?? this.#firstCrosshair();
    if (this.tool) return this.#putDown(at);
    this.link.inTurn(() => {
      const thing = this.chosen.length || !this.byKeys ? undefined : thingAt(this.things, at, this.pixel);
      if (thing) this.#selectPiece(thing);
      else this.dispatchEvent(new Event("enter"));
    });
  }

  /** @param {number} by */
  #next(by) {
    const things = this.things;
    const paths = things.map(({ route }) => pathOf(route));
    const isChosen = (/** @type {string} */ path) => this.chosen.includes(path);
    const thing = things.at(
      by > 0 ? (paths.findLastIndex(isChosen) + 1) % things.length : Math.max(0, paths.findIndex(isChosen)) - 1,
    );
    this.#selectPiece(thing);
    if (thing?.at || thing?.points) this.#keepInView(centreOf([thing]));
  }

  #remove() {
    this.host.focus();
    const written = () =>
      this.link.document?.world.things.filter(({ route }) => this.chosen.includes(pathOf(route))) ?? [];
    this.edit("remove", () => (written().length ? { things: written().map(({ route }) => route) } : null));
  }

  /** The copy is put a little to one side, where it can be seen. */
  #duplicate() {
    this.host.focus();
    const gesture = `copy ${++this.gestures} ${performance.timeOrigin}`;
    const movable = () => this.selected.filter((thing) => !isEnd(thing));
    const aside = this.snapped([20 * this.pixel, -20 * this.pixel]);
    this.edit("copy", () => (movable().length ? { things: movable().map(({ route }) => route) } : null), { gesture });
    this.edit("place", () => (movable().length ? { things: movable().map((thing) => carried(thing, aside)) } : null), {
      gesture,
    });
  }

  render() {
    const { camera, link, surface, stage } = this;
    if (!this.dragging && !link.pending && this.moving.length) [this.moving, this.version] = [[], this.version + 1];
    const sights = [camera?.view, surface.look];
    if (!this.stale(this.version, link.document, link.check, link.run, stage.shown, this.isAiming, ...sights)) return;
    if (camera) drawMarks(surface.begin(), this);
    const hint = this.tool ? (HINTS[this.tool] ?? `Click where the ${this.tool} goes`) : link.document?.world.remark;
    setText(byId("world-hint"), hint ?? "");
    byId("world-hint").title = hint ?? "";
    for (const each of byId("world-tools").querySelectorAll("button")) {
      const label = String(each.textContent).toLowerCase();
      each.disabled = !this.editable || (["duplicate", "delete"].includes(label) && !this.chosen.length);
      each.ariaPressed = String(
        label === this.tool || (label === "furniture" && Boolean(this.tool) && !(this.tool in HINTS)),
      );
    }
  }
}
