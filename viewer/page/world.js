/** The world as a plan or in 3D: what is true, what the robot has done, and what it believes. */

import { Belief } from "./beliefs.js";
import { Camera } from "./camera.js";
import { DepthImages } from "./depth.js";
import { button, byId, setText, watcher } from "./dom.js";
import { enclose, Ground } from "./ground.js";
import { addDot, addLine, fillWith, Layer, strokeWith } from "./ink.js";
import { clamp, countUpTo, countWhile, degrees, fixed } from "./numbers.js";
import { Relief } from "./relief.js";
import { drawBelievedPose, drawRobot, placed, traced } from "./robot.js";
import { Surface } from "./surface.js";

/** Room round what is fitted, in metres: about an arm's reach, or for a fixed arm a hand's breadth. */
const MARGINS = { walking: 0.8, fixed: 0.08 };
/** A bump glows for this many seconds. */
const GLOW = 1;
/** To follow the robot in 3D, the view comes in until it is at most this many times as high as the robot. */
const CLOSE_UP = 2.6;

/** @param {[number, ...unknown[]][]} events @param {number} time */
function happened(events, time) {
  return countWhile(events.length, (index) => events[index][0] <= time);
}

export class WorldPanel {
  /** @param {import("./cursor.js").Cursor} cursor */
  constructor(cursor) {
    this.cursor = cursor;
    const { run } = cursor;
    this.run = run;
    this.surface = new Surface(byId("world"), cursor.changed);
    const camera = new Camera(this.surface, cursor.changed, run.scene.plane);
    this.camera = camera;
    this.ground = new Ground(run.scene, camera);
    this.images = new DepthImages(cursor);
    /** It is made when it is first wanted. @type {Relief | undefined} */
    this.relief = undefined;
    /** The pixel under the pointer. @type {number[] | null} */
    this.pointed = null;
    /** @type {Map<string, Belief>} */
    this.beliefs = new Map();
    /** Whether each layer in the key is on show. @type {Map<string, boolean>} */
    this.keyed = new Map();
    /** The layers that the last drawing asked about. @type {Set<string>} */
    this.asked = new Set();
    const [x, y] = run.scene.start;
    this.visited = enclose([x, y, x, y], run.scene.goal?.slice(0, 2) ?? []);
    this.enclosed = 0;
    /** Whether it has nothing to show, and so gives its room away. */
    this.empty = false;
    this.stale = watcher();
    const { footsteps, touches, bumps } = run.events;
    this.prints = new Layer(
      camera,
      (path, index) =>
        path.addPath(traced([run.figure.sole], /** @type {number[]} */ (footsteps[index].slice(2)), true)),
      (pen, path) => fillWith(pen, path, "print"),
    );
    this.trail = this.#newTrail();
    this.changedTraveller = watcher();
    this.bumps = new Layer(
      camera,
      (path, index) => addDot(path, bumps[index][2], bumps[index][3]),
      (pen, path) => {
        strokeWith(pen, path, "touch", 9 / camera.scale);
        strokeWith(pen, path, "floor", 4.5 / camera.scale);
      },
    );
    this.touches = new Layer(
      camera,
      (path, index) => addDot(path, touches[index][2], touches[index][3]),
      (pen, path) => strokeWith(pen, path, "touch", clamp(camera.scale / 20, 3, 7) / camera.scale),
    );
    for (const type of /** @type {const} */ (["pointermove", "pointerleave"])) {
      this.surface.canvas.addEventListener(type, ({ offsetX, offsetY, buttons }) => {
        this.pointed = type === "pointermove" && !buttons ? [offsetX, offsetY] : null;
        if (camera.tilted) cursor.changed();
      });
    }
    byId("tilt").addEventListener("click", () => this.tilt());
    for (const mode of ["run", "world", "robot"]) byId(`look-${mode}`).addEventListener("click", () => this.look(mode));
    byId("enlarge").addEventListener("click", () => this.enlarge());
    byId("zoom-in").addEventListener("click", () => camera.zoom(1.5));
    byId("zoom-out").addEventListener("click", () => camera.zoom(1 / 1.5));
  }

  /** Change between the plan and the 3D view. */
  tilt() {
    this.camera.tilt(!this.camera.tilted);
    this.look(this.camera.mode);
  }

  /** @param {string} mode What to keep in view: "run", "world" or "robot". */
  look(mode) {
    const { camera, run, surface } = this;
    if (mode === "robot" && camera.tilted && run.figure.body) {
      camera.scale = Math.max(camera.scale, surface.height / (CLOSE_UP * Math.max(0.8, run.figure.height)));
    }
    camera.look(mode);
  }

  /** Take the room of the inspector and the blackboard, or give it back. */
  enlarge() {
    byId("enlarge").ariaPressed = String(document.body.classList.toggle("large-world"));
  }

  /** The track that leaves a trail: the body's, or a fixed arm's. */
  get #traveller() {
    return this.run.figure.body ? this.run.poses : this.run.tracksOf("arm")[0];
  }

  /** Whether there is no robot to see, as when a tree only directs other programs. */
  get #bodiless() {
    return !this.run.figure.body && !this.#traveller;
  }

  #newTrail() {
    return new Layer(
      this.camera,
      (path, index) => addLine(path, [...this.#trailPoint(index), ...this.#trailPoint(index + 1)]),
      (pen, path) => strokeWith(pen, path, "robot", 1.5 / this.camera.scale),
    );
  }

  /** @param {number} index */
  #trailPoint(index) {
    const columns = [...(this.#traveller?.columns.values() ?? [])];
    return (this.run.figure.body ? columns.slice(0, 2) : columns.slice(-2)).map((column) => column[index]);
  }

  /** @param {number} time */
  #whereabouts(time) {
    const pose = this.run.poseAt(time);
    return this.run.figure.body ? pose : placed(this.#traveller?.at(time).slice(-2) ?? [0, 0], pose);
  }

  #aim() {
    const { camera, run } = this;
    const track = this.#traveller;
    if (this.changedTraveller(track?.name)) [this.trail, this.enclosed] = [this.#newTrail(), 0];
    for (; track && this.enclosed < track.times.length; this.enclosed++) {
      const row = Array.from(track.columns.values(), (column) => column[this.enclosed]);
      // A live view widens by whole half metres, so that it does not creep.
      const points = run.figure.body ? row.slice(0, 2) : row;
      enclose(
        this.visited,
        run.ending ? points : [Math.floor, Math.ceil].flatMap((round) => points.map((v) => round(2 * v) / 2)),
      );
    }
    if (camera.mode === "robot") {
      const [x, y] = this.#whereabouts(this.cursor.time);
      camera.centre(x, y, run.figure.height / 2);
    } else if (camera.mode !== "free") {
      const box = enclose([...this.visited], camera.mode === "world" || this.#bodiless ? this.ground.bounds : []);
      const margin = run.figure.body || (!track && run.scene.plane !== "vertical") ? MARGINS.walking : MARGINS.fixed;
      camera.fit(box, margin, [28, byId("layers").offsetHeight + 16], run.figure.height);
    }
  }

  /** Whether a layer is on show. Asking puts it in the key. @param {string} name @param {string} colour */
  #shows(name, colour) {
    const key = `${colour} ${name}`;
    if (!this.keyed.has(key)) {
      const entry = button(
        "chip",
        () => {
          this.keyed.set(key, !this.keyed.get(key));
          entry.ariaPressed = String(this.keyed.get(key));
          this.cursor.changed();
        },
        name,
      );
      entry.ariaPressed = "true";
      entry.title = colour.startsWith("belief")
        ? "What the robot believes: click to hide or show"
        : "Click to hide or show";
      entry.style.setProperty("--colour", `var(--${colour})`);
      byId("layers").append(entry);
      this.keyed.set(key, true);
      this.cursor.changed();
    }
    this.asked.add(key);
    return Boolean(this.keyed.get(key));
  }

  render() {
    const { camera, run, surface } = this;
    const { time } = this.cursor;
    const { plane, solids, drops } = run.scene;
    this.empty = this.#bodiless && plane !== "vertical" && !solids.length && !drops.length && !run.drawings.size;
    document.body.classList.toggle("no-world", this.empty);
    if (!surface.width || !surface.height) return;
    this.#aim();
    const layers = [...this.keyed.values()].join();
    const spatial = camera.tilted ? [this.relief?.rested, this.images.current] : [null, null];
    if (this.stale(time, run.version, camera.view, camera.mode, layers, ...spatial)) this.#repaint(time);
    const height =
      this.pointed && camera.tilted && !camera.upright && this.relief?.heightAt(this.pointed[0], this.pointed[1]);
    const plan = camera.upright ? "Side view" : "From above";
    setText(byId("view-name"), !camera.tilted ? plan : height ? `${fixed(height, 2)} m high` : "3D");
  }

  /** @param {number} time */
  #repaint(time) {
    const { camera, run, surface } = this;
    byId("tilt").ariaPressed = String(camera.tilted);
    surface.canvas.title = camera.tilted ? "Drag to turn it; with Shift, to pan" : "";
    this.asked.clear();
    for (const mode of ["run", "world", "robot"]) byId(`look-${mode}`).ariaPressed = String(camera.mode === mode);
    for (const [name, drawings] of run.drawings) {
      if (this.beliefs.has(name)) continue;
      const number = [...this.beliefs.values()].filter(({ sensed }) => !sensed).length;
      this.beliefs.set(name, new Belief(drawings, number, camera));
    }
    const pen = surface.begin();
    this.ground.grid(pen);
    pen.save();
    camera.aim(pen);
    this.#draw(pen, time);
    pen.restore();
    if (camera.tilted) this.#drawRelief(pen, time);
    this.ground.grid(pen, true);
    // The key has only the layers of this view.
    [...this.keyed.keys()].forEach((key, index) => {
      const entry = /** @type {HTMLElement} */ (byId("layers").children[index]);
      entry.hidden = !this.asked.has(key) && !key.startsWith("belief-pose");
    });
    const [x, y, heading] = this.#whereabouts(time);
    const facing =
      heading === undefined ? "" : `  ${fixed(degrees(Math.atan2(Math.sin(heading), Math.cos(heading))), 1)}°`;
    const [across, up] = [x, y].map((value, axis) => fixed(value + run.scene.origin[axis], 3));
    const place = `x ${across}  ${run.scene.plane === "vertical" ? "z" : "y"} ${up}${facing}`;
    setText(byId("pose"), this.#bodiless ? "" : place);
  }

  /** @param {import("./surface.js").Pen} pen @param {number} time */
  #draw(pen, time) {
    const { run, camera } = this;
    const { footsteps, touches, bumps, collisions } = run.events;
    const pixel = 1 / camera.scale;
    const track = this.#traveller;
    if (footsteps.length && this.#shows("footprints", "print"))
      this.prints.show(pen, 0, happened(footsteps, time), 0.55);
    const trail = track && this.#shows("path", "robot");
    const touched = touches.length && this.#shows("touches", "touch");
    const bumped = bumps.length && this.#shows("bumps", "touch");
    const beliefs = [...this.beliefs]
      .filter(([name, { colour }]) => this.#shows(name, colour))
      .map(([, belief]) => belief)
      .sort((a, b) => Number(b.sensed) - Number(a.sensed));
    this.ground.drawSolids(pen, time, (name, colour) => this.#shows(name, colour));
    for (const belief of beliefs) belief.shade(pen, time);
    if (trail) {
      const last = Math.max(0, countUpTo(track.times, time) - 1);
      const latest = new Path2D();
      addLine(latest, [...this.#trailPoint(last), ...this.#whereabouts(time).slice(0, 2)]);
      this.trail.show(pen, 0, last, 0.7);
      strokeWith(pen, latest, "robot", 1.2 * pixel);
    }
    this.ground.drawGoal(pen);
    // In 3D, touches and scans are at their own heights.
    if (touched && !camera.tilted) this.touches.show(pen, 0, happened(touches, time));
    const aloft = camera.tilted && run.scanAt(time) && this.beliefs.get("scan");
    for (const belief of beliefs) if (belief !== aloft) belief.mark(pen, time);
    drawBelievedPose(pen, run, time, pixel, () => this.#shows("believed pose", "belief-pose"));
    drawRobot(pen, run, time, camera);
    if (bumped) this.#drawBumps(pen, time);
    for (const [, , x, y] of collisions.slice(0, happened(collisions, time))) {
      const cross = new Path2D();
      for (const lean of [7, -7]) addLine(cross, [x - 7 * pixel, y - lean * pixel, x + 7 * pixel, y + lean * pixel]);
      strokeWith(pen, cross, "floor", 7 * pixel);
      strokeWith(pen, cross, "failure", 3.5 * pixel);
    }
  }

  /** @param {import("./surface.js").Pen} pen In pixels. @param {number} time */
  #drawRelief(pen, time) {
    const { run, camera } = this;
    this.relief ??= new Relief(run, camera);
    const { relief } = this;
    const { touches, collisions } = run.events;
    const scan = run.scanAt(time)?.points;
    const dots = [];
    if (touches.length && this.#shows("touches", "touch")) {
      const points = touches.slice(0, happened(touches, time)).map((touch) => relief.placeOf(touch));
      dots.push({ points, colour: "touch", pixels: clamp(camera.scale / 40, 2, 4) });
    }
    // The cross on the floor may be under the robot.
    const crashes = collisions.slice(0, happened(collisions, time)).map((collision) => relief.placeOf(collision));
    dots.push({ points: crashes, colour: "failure", pixels: 6 });
    if (scan && this.#shows("scan", "sensed")) {
      const points = scan.flatMap((x, at) => (at % 2 ? [] : [[x, scan[at + 1], run.figure.scan_height]]));
      dots.push({ points, colour: "sensed", pixels: 1.4 });
    }
    if (run.images.length && this.#shows("depth", "cloud"))
      dots.push({ points: this.images.points(), colour: "cloud", pixels: 1.1 });
    const raised = this.ground.raised.length > 0 && this.#shows("raised", "edge");
    const glass = relief.solids.some(({ tall, velocity }) => tall && !velocity) && this.#shows("see through", "solid");
    relief.draw(pen, time, { raised, glass }, dots);
  }

  /** @param {import("./surface.js").Pen} pen @param {number} time */
  #drawBumps(pen, time) {
    const { bumps } = this.run.events;
    const [glow, count] = [new Path2D(), happened(bumps, time)];
    for (const [, , x, y] of bumps.slice(happened(bumps, time - GLOW), count)) addDot(glow, x, y);
    pen.globalAlpha = 0.35;
    strokeWith(pen, glow, "touch", 26 / this.camera.scale);
    pen.globalAlpha = 1;
    this.bumps.show(pen, 0, count);
  }
}
