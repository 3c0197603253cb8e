/** The world as a plan or in 3D: what is true, what the robot has done, and what it believes. */

import { Camera } from "./camera.js";
import { Contents } from "./contents.js";
import { DepthImages } from "./depth.js";
import { button, byId, setText, watcher } from "./dom.js";
import { enclose, Ground } from "./ground.js";
import { degrees, fixed } from "./numbers.js";
import { Painter, widthOf } from "./painter.js";
import { placed } from "./poses.js";
import { Relief } from "./relief.js";
import { Surface } from "./surface.js";

/** Room round what is fitted, in metres: about an arm's reach, or for a fixed arm a hand's breadth. */
const MARGINS = { walking: 0.8, fixed: 0.08 };
/** To follow the robot in 3D, the view comes in until it is at most this many times as high as the robot. */
const CLOSE_UP = 2.6;

export class WorldPanel {
  /** @param {import("./cursor.js").Cursor} cursor */
  constructor(cursor) {
    this.cursor = cursor;
    const { run } = cursor;
    this.run = run;
    this.surface = new Surface(byId("world"), cursor.changed);
    const camera = new Camera(this.surface, cursor.changed, run.scene.plane);
    this.camera = camera;
    this.images = new DepthImages(cursor);
    this.contents = new Contents(run, this.images);
    this.ground = new Ground(this.contents, camera);
    this.painters = run.look.layers.map((layer) => new Painter(camera, layer));
    /** It is made when it is first wanted. @type {Relief | undefined} */
    this.relief = undefined;
    /** The pixel under the pointer. @type {number[] | null} */
    this.pointed = null;
    /** Whether each layer in the key is on show. @type {Map<string, boolean>} */
    this.keyed = new Map();
    /** The layers that this view, the plan or the 3D one, has asked about. @type {Set<string>} */
    this.asked = new Set();
    const [x, y] = run.scene.start;
    this.visited = enclose([x, y, x, y], run.scene.goal?.slice(0, 2) ?? []);
    this.enclosed = 0;
    /** Whether it has nothing to show, and so gives its room away. */
    this.empty = false;
    this.stale = watcher();
    this.changedTraveller = watcher();
    this.changedView = watcher();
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

  get #traveller() {
    return this.run.travellers.at(0);
  }

  /** Whether there is no robot to see, as when a tree only directs other programs. */
  get #bodiless() {
    return !this.run.figure.body && !this.#traveller;
  }

  /** @param {number} time */
  #whereabouts(time) {
    const pose = this.run.poseAt(time);
    return this.run.figure.body ? pose : placed(this.#traveller?.at(time).slice(-2) ?? [0, 0], pose);
  }

  #aim() {
    const { camera, run } = this;
    const track = this.#traveller;
    if (this.changedTraveller(track?.name)) this.enclosed = 0;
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
    if (this.changedView(camera.tilted)) this.asked.clear();
    for (const mode of ["run", "world", "robot"]) byId(`look-${mode}`).ariaPressed = String(camera.mode === mode);
    const pen = surface.begin();
    this.ground.grid(pen);
    pen.save();
    camera.aim(pen);
    const dots = this.#draw(pen, time);
    pen.restore();
    if (camera.tilted) this.#drawRelief(pen, time, dots);
    this.ground.grid(pen, true);
    // The key has only the layers of this view.
    [...this.keyed.keys()].forEach((key, index) => {
      const entry = /** @type {HTMLElement} */ (byId("layers").children[index]);
      entry.hidden = !this.asked.has(key);
    });
    const [x, y, heading] = this.#whereabouts(time);
    const facing =
      heading === undefined ? "" : `  ${fixed(degrees(Math.atan2(Math.sin(heading), Math.cos(heading))), 1)}°`;
    const [across, up] = [x, y].map((value, axis) => fixed(value + run.scene.origin[axis], 3));
    const place = `x ${across}  ${run.scene.plane === "vertical" ? "z" : "y"} ${up}${facing}`;
    setText(byId("pose"), this.#bodiless ? "" : place);
  }

  /**
   * Paint the layers that lie on the floor, and return the dots of those that are aloft.
   * @param {import("./surface.js").Pen} pen In metres. @param {number} time
   */
  #draw(pen, time) {
    const { tilted, scale } = this.camera;
    const dots = [];
    for (const painter of this.painters) {
      const { layer } = painter;
      if (tilted ? layer.space === "nowhere" : !layer.plan) continue;
      const [coat] = layer.coats;
      const shapes = this.contents
        .shapes(layer, time, scale)
        .filter(({ key = layer.key, colour = "" }) => !key || this.#shows(key, coat.colour || colour));
      if (tilted && layer.space === "aloft") {
        for (const shape of shapes) {
          const colour = coat.colour || String(shape.colour);
          dots.push({ points: shape.places?.() ?? [], colour, pixels: widthOf(coat, shape, scale) / 2 });
        }
      } else painter.paint(pen, shapes);
      if (tilted && layer.source === "drops" && shapes.length) this.ground.drawPits(pen);
    }
    return dots;
  }

  /** @param {import("./surface.js").Pen} pen In pixels. @param {number} time @param {Parameters<Relief["draw"]>[3]} dots */
  #drawRelief(pen, time, dots) {
    this.relief ??= new Relief(this.run, this.camera);
    const { relief } = this;
    const layer = this.run.look.layers.find(({ source }) => source === "raised");
    const raised = this.keyed.get(`${layer?.coats[0].colour} ${layer?.key}`) ?? true;
    const glass = relief.solids.some(({ tall, velocity }) => tall && !velocity) && this.#shows("see through", "solid");
    relief.draw(pen, time, { raised, glass }, dots);
  }
}
