/** Dragging nodes about the graph, and things from the palette into the graph or the world. */

import { byId, make } from "../dom.js";
import { clamp } from "../numbers.js";

/** @typedef {{says: string, mark?: DOMRect, around?: boolean, drop: () => void}} Landing */
/** @typedef {(x: number, y: number) => Landing | null} Aiming */

/** In pixels: how far a press moves before it drags, how near a node counts, and the rim in which the graph scrolls. */
const [DRAG_BEGINS, NEAR_A_NODE, SCROLLING_RIM] = [4, 48, 28];
/** The share of a node's breadth, at each side, that means before it or after it. */
const EDGE_SHARE = 0.27;

/**
 * Follow a press. Nothing is laid out while it moves: two elements are shifted over the page.
 * @param {PointerEvent} press
 * @param {string} label
 * @param {{aim: Aiming, click: () => void, scroll?: (x: number, y: number) => void}} hands
 */
export function dragFrom(press, label, { aim, click, scroll }) {
  const [ghost, mark, says, over] = [byId("dragged"), byId("drop-mark"), make("span", ""), new AbortController()];
  let [x, y, begun] = [press.clientX, press.clientY, false];
  const frame = () => {
    if (over.signal.aborted) return;
    scroll?.(x, y);
    const landing = aim(x, y);
    ghost.style.translate = `${x + 12}px ${y + 10}px`;
    if (says.textContent !== (landing?.says ?? "")) says.textContent = landing?.says ?? "";
    mark.hidden = !landing?.mark;
    if (landing?.mark) {
      const { left, top, width, height } = landing.mark;
      Object.assign(mark.style, { translate: `${left}px ${top}px`, width: `${width}px`, height: `${height}px` });
      mark.className = landing.around ? "around" : "";
    }
    requestAnimationFrame(frame);
  };
  const end = () => {
    over.abort();
    ghost.hidden = mark.hidden = true;
  };
  const move = (/** @type {PointerEvent} */ event) => {
    [x, y] = [event.clientX, event.clientY];
    if (begun || Math.hypot(x - press.clientX, y - press.clientY) < DRAG_BEGINS) return;
    begun = true;
    ghost.replaceChildren(make("b", "", label), says);
    ghost.hidden = false;
    frame();
  };
  const release = (/** @type {PointerEvent} */ event) => {
    end();
    if (begun) aim(event.clientX, event.clientY)?.drop();
    else click();
  };
  const cancel = (/** @type {KeyboardEvent} */ event) => {
    if (event.key !== "Escape") return;
    event.preventDefault();
    end();
  };
  const { signal } = over;
  addEventListener("pointermove", move, { signal });
  addEventListener("pointerup", release, { signal });
  addEventListener("pointercancel", end, { signal });
  addEventListener("keydown", cancel, { signal, capture: true });
}

/** @param {DOMRect} box @param {number} x @param {number} y */
export function isInside({ left, right, top, bottom }, x, y) {
  return x >= left && x <= right && y >= top && y <= bottom;
}

/** Where a drag over the graph would put a node, and the drags that begin on one. */
export class TreeDrops {
  /** @param {import("./tree-view.js").TreeView} view */
  constructor(view) {
    this.view = view;
    byId("tree-host").addEventListener("pointerdown", (event) => this.#press(event), { capture: true });
  }

  /** @param {PointerEvent} press */
  #press(press) {
    const { view } = this;
    const node = view.graph.nodeAt(press.clientX, press.clientY);
    if (node < 0 || press.button || /** @type {Element} */ (press.target).closest(".knob, .bar")) return;
    press.preventDefault();
    view.graph.viewport.focus({ preventScroll: true });
    if (press.shiftKey) return view.extendTo(node);
    if (!view.nodes.includes(node) || view.nodes.length === 1) view.select([node]);
    if (view.rows[node].form === "hole") return;
    const { nodes, routes, rows, link } = view;
    const revision = link.document?.revision;
    const aim = (/** @type {number} */ x, /** @type {number} */ y) =>
      // If the file is saved from outside in mid-drag, these are no longer the nodes that were picked up.
      view.rows === rows
        ? this.landing(x, y, false, nodes, (at, where) =>
            link.edit("move", () => ({ nodes: routes, at, where }), { revision }),
          )
        : null;
    const label = nodes.length > 1 ? `${nodes.length} nodes` : view.labelOf(rows[node]);
    dragFrom(press, label, { aim, click: () => view.select([node]), scroll: (x, y) => this.scroll(x, y) });
  }

  /** Near its rim, the graph moves to bring more into view. @param {number} x @param {number} y */
  scroll(x, y) {
    const { graph } = this.view;
    const box = graph.viewport.getBoundingClientRect();
    const push = (/** @type {number[]} */ ...[at, low, high]) =>
      (at - clamp(at, low + SCROLLING_RIM, high - SCROLLING_RIM)) / -3;
    const [right, down] = [push(x, box.left, box.right), push(y, box.top, box.bottom)];
    // A drag from the palette crosses the rim on its way in.
    const isCutOff = (/** @type {(box: DOMRect) => boolean} */ test) =>
      graph.shown.some((node) => test(this.#boxIn(box, node)));
    if (!isInside(box, x, y) || !(right || down)) return;
    const across = right && isCutOff((each) => (right > 0 ? each.left < box.left : each.right > box.right));
    const along =
      down &&
      isCutOff((each) => (down > 0 ? each.top < box.top + SCROLLING_RIM : each.bottom > box.bottom - SCROLLING_RIM));
    if (across || along) graph.pan(across ? right : 0, along ? down : 0);
  }

  /** @param {DOMRect} viewport @param {number} node */
  #boxIn({ left, top }, node) {
    const { graph } = this.view;
    const [{ x, y, width, height }, { scale }] = [graph.vertices[node], graph];
    return new DOMRect(left + graph.x + x * scale, top + graph.y + y * scale, width * scale, height * scale);
  }

  /**
   * @param {number} x @param {number} y
   * @param {boolean} wraps Whether what is dragged wraps a node that it is dropped on the middle of.
   * @param {number[]} moving The nodes that are dragged, which cannot land in themselves.
   * @param {(at: import("./link.js").Route, where: string) => unknown} act
   * @returns {Landing | null}
   */
  landing(x, y, wraps, moving, act) {
    const { graph, rows } = this.view;
    if (!isInside(graph.viewport.getBoundingClientRect(), x, y) || !rows.length) return null;
    const node = rows.length === 1 ? 0 : graph.nodeAt(x, y, NEAR_A_NODE);
    for (let above = node; above >= 0; above = rows[above].parent) if (moving.includes(above)) return null;
    const box = node < 0 ? null : graph.boxOf(node);
    if (!box) return null;
    const [row, sideways] = [rows[node], graph.direction === "right"];
    const share = sideways ? (y - box.top) / box.height : (x - box.left) / box.width;
    const middle = wraps ? "wrap" : this.view.childrenOf(node).length ? "into" : "";
    const side = share < 0.5 ? "before" : "after";
    const where = row.form === "hole" ? "into" : Math.abs(share - 0.5) < 0.5 - EDGE_SHARE ? middle || side : side;
    const drop = () => act(row.route, where);
    const says =
      row.form === "hole"
        ? row.role
          ? `as ${row.role}`
          : "here"
        : `${where === "wrap" ? "round" : where} ${this.view.labelOf(row)}`;
    if (where !== side)
      return { says, drop, around: true, mark: new DOMRect(box.x - 5, box.y - 5, box.width + 10, box.height + 10) };
    const mark = sideways
      ? new DOMRect(box.x, (side === "before" ? box.top - 3 : box.bottom + 3) - 1.5, box.width, 3)
      : new DOMRect((side === "before" ? box.left - 5 : box.right + 5) - 1.5, box.y, 3, box.height);
    return { says, drop, mark };
  }
}
