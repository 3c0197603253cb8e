/** The replay's own panels, made anew for each run from its page, which the editor's holds as a template. */

import { TimeAxis } from "../axis.js";
import { Blackboard } from "../blackboard.js";
import { Cursor } from "../cursor.js";
import { byId } from "../dom.js";
import { EndingPanel } from "../ending.js";
import { Inspector } from "../inspector.js";
import { Lanes } from "../lanes.js";
import { unpack } from "../payload.js";
import { Plots } from "../plots.js";
import { Run } from "../run.js";
import { Sensors } from "../sensors.js";
import { Transport } from "../transport.js";
import { TreePanel } from "../tree.js";
import { WorldPanel } from "../world.js";

/** Where each part of the replay's page goes. */
const HOSTS = {
  "#timeline": "timeline-host",
  "#scene": "world-host",
  "#ending": "run-tab",
  "#inspector": "run-tab",
  "#memory": "run-tab",
  "#sensors": "run-tab",
  footer: "transport-host",
};
/** An empty floor is shown about this many metres wide, with the start this far left of the middle. */
const [FLOOR_WIDTH, FLOOR_AHEAD] = [10, 2];

function replayPage() {
  return document.importNode(/** @type {HTMLTemplateElement} */ (byId("replay")).content, true);
}

/** Where the body went, or a fixed arm's hand: x and y by turns, in the world's own frame. @param {Run} run */
function pathIn(run) {
  const track = run.figure.body ? run.poses : run.tracksOf("arm")[0];
  const columns = [...(track?.columns.values() ?? [])];
  const [xs = [], ys = []] = run.figure.body ? columns : columns.slice(-2);
  return Array.from(xs).flatMap((x, index) => [x + run.scene.origin[0], ys[index] + run.scene.origin[1]]);
}

export class Stage {
  /** @param {import("./link.js").Link} link @param {() => void} changed Asks for the page to be drawn again. */
  constructor(link, changed) {
    this.link = link;
    this.changed = changed;
    /** The news that is on show, and that which is being unpacked or waits. @type {import("./link.js").RunNews | null} */
    this.shown = null;
    /** @type {import("./link.js").RunNews | null} */
    this.taken = null;
    /** @type {{news: import("./link.js").RunNews, payload: import("../payload.js").Payload} | null} */
    this.waiting = null;
    /** @type {Cursor | null} */
    this.cursor = null;
    /** @type {WorldPanel | null} */
    this.world = null;
    /** @type {{render: () => void}[]} */
    this.panels = [];
    /** The path of the run before, and that of the latest to have ended. @type {number[]} */
    this.ghost = [];
    /** @type {number[]} */
    this.latest = [];
    this.gesture = "";
    /** Whether a pointer is down on a panel, which must then stay. */
    this.held = false;
    this.wantsWholeWorld = true;
    const page = replayPage();
    for (const [part, host] of Object.entries(HOSTS)) {
      byId(host).append(/** @type {Element} */ (page.querySelector(part)));
      byId(host).addEventListener("pointerdown", (event) => (this.held = !event.defaultPrevented));
    }
    byId("editor-bar").append(/** @type {Element} */ (page.querySelector("header .tools")));
    byId("spare").append(page);
    document.body.append(byId("probe"));
    for (const type of ["pointerup", "pointercancel"]) {
      addEventListener(type, () => {
        this.held = false;
        changed();
      });
    }
  }

  /** Whether it shows the files as they stand, and their run has ended. */
  get current() {
    const { shown, link } = this;
    return shown !== null && shown.revision === link.document?.revision && shown.state !== "running";
  }

  async hear() {
    const news = this.link.run;
    if (!news || news === this.taken) return;
    this.taken = news;
    // With not even a world to show, the last one stays.
    const payload = news.packed ? await unpack(news.packed) : null;
    if (news !== this.taken) return;
    if (payload) this.waiting = { news, payload };
    else [this.shown, this.waiting] = [news, null];
    this.changed();
  }

  /** @param {import("./link.js").RunNews} news @param {import("../payload.js").Payload} payload */
  #show(news, payload) {
    const [before, camera, layers] = [this.cursor, this.world?.camera, this.world?.keyed];
    const [focused, scrolled] = [document.activeElement?.id, byId("rows").scrollTop];
    const page = replayPage();
    for (const part of Object.keys(HOSTS)) {
      document.querySelector(part)?.replaceWith(/** @type {Element} */ (page.querySelector(part)));
    }
    const cursor = new Cursor(new Run(payload), this.changed);
    const [axis, tree, world] = [new TimeAxis(cursor), new TreePanel(cursor), new WorldPanel(cursor)];
    const [transport, lanes, plots] = [new Transport(cursor), new Lanes(tree, axis), new Plots(axis)];
    const told = [new EndingPanel(cursor), transport, new Inspector(cursor), new Blackboard(cursor, plots)];
    this.panels = [...told, new Sensors(world.images), axis, plots, tree, lanes, world];
    Object.assign(this, { cursor, world });
    // A canvas would otherwise be blank for a frame, until it has been told its size.
    for (const { surface } of [axis, lanes, world]) {
      ({ width: surface.width, height: surface.height } = surface.canvas.getBoundingClientRect());
    }
    const isPartWay = before && before.time < before.run.duration && news.state === "ended";
    cursor.seek(isPartWay ? before.time : Infinity);
    cursor.playing = Boolean(isPartWay && before.playing);
    cursor.speed = before?.speed ?? 1;
    transport.speeds.value = String(cursor.speed);
    // A path through another world says nothing.
    if (this.wantsWholeWorld) [this.ghost, this.latest] = [[], []];
    this.#aim(world, camera, before?.run.scene.origin);
    this.#keepGhost(news, cursor.run);
    this.shown = news;
    for (const panel of this.panels) panel.render();
    this.#hideAsBefore(world, layers);
    byId("rows").scrollTop = scrolled;
    if (focused && document.activeElement === document.body) document.getElementById(focused)?.focus();
  }

  /** @param {WorldPanel} world @param {import("../camera.js").Camera} [before] @param {number[]} [origin] */
  #aim({ camera, run, surface }, before, origin = [0, 0]) {
    const { solids, drops, start, plane, goal } = run.scene;
    if (before && !this.wantsWholeWorld) {
      const [x, y] = [before.x, before.y].map((value, axis) => value + origin[axis] - run.scene.origin[axis]);
      const { scale, mode, tilted, yaw, pitch } = before;
      Object.assign(camera, { x, y, scale, mode, tilted, yaw, pitch });
    } else if (solids.length || drops.length || goal || plane === "vertical") camera.look("world");
    else {
      Object.assign(camera, { x: start[0] + FLOOR_AHEAD, y: start[1], scale: surface.width / FLOOR_WIDTH });
      camera.look("free");
    }
    this.wantsWholeWorld = false;
  }

  /** The layers that the user turned off stay off. @param {WorldPanel} world @param {Map<string, boolean>} [before] */
  #hideAsBefore({ keyed }, before) {
    [...keyed.keys()].forEach((layer, index) => {
      if (before?.get(layer) === false) /** @type {HTMLElement} */ (byId("layers").children[index])?.click();
    });
  }

  /** Through a drag, the ghost is the path from before it. @param {import("./link.js").RunNews} news @param {Run} run */
  #keepGhost(news, run) {
    const { gesture } = this.link;
    if (news.revision !== this.shown?.revision && !(gesture && gesture === this.gesture)) this.ghost = this.latest;
    this.gesture = gesture;
    if (news.state === "ended") this.latest = pathIn(run);
  }

  /** @param {number} elapsed Wall seconds since the last frame. */
  render(elapsed) {
    if (this.waiting && !this.held) {
      const { news, payload } = this.waiting;
      this.waiting = null;
      this.#show(news, payload);
    }
    this.cursor?.advance(elapsed);
    for (const panel of this.panels) panel.render();
    document.body.classList.toggle("no-run", !this.shown || this.shown.state === "none");
    document.body.classList.toggle("stale", !this.current);
  }
}
