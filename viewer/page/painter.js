/** Paints any layer's shapes on the floor, as `viewer/layers.py` says. */

import { linesOf } from "./contents.js";
import { addArea, addDot, addLine, fillWith, Pile, strokeWith, writeWith } from "./ink.js";
import { clamp } from "./numbers.js";
import { placed } from "./poses.js";

/**
 * @typedef {import("./payload.js").Layer} Painted
 * @typedef {import("./contents.js").Shape} PaintedShape
 */

/** That of a stroke in pixels. @param {import("./payload.js").Coat} coat @param {PaintedShape} shape @param {number} scale */
export function widthOf({ width, metres, share, swell, least, most }, { size = 0, force = 0 }, scale) {
  return clamp(width + (metres + share * size) * scale + swell * Math.log1p(force), least, most);
}

export class Painter {
  /** @param {import("./camera.js").Camera} camera @param {Painted} layer */
  constructor(camera, layer) {
    this.camera = camera;
    this.layer = layer;
    /** @type {Map<string, Pile>} */
    this.piles = new Map();
  }

  /** @param {import("./surface.js").Pen} pen In metres. @param {PaintedShape[]} shapes */
  paint(pen, shapes) {
    const { camera, layer } = this;
    /** @type {[PaintedShape, Path2D][]} */
    const traced = [];
    for (const shape of shapes) {
      const { heap } = shape;
      // A sign's size in metres changes with the scale, so its path cannot be kept.
      if (heap && !layer.sign.length && !layer.lasts)
        this.#pile(shape, heap).show(pen, heap.first, heap.end, layer.opacity);
      else {
        shape.path ??= this.#trace(new Path2D(), shape, linesOf(shape));
        traced.push([shape, shape.path]);
      }
    }
    if (!traced.length) return;
    pen.globalAlpha = layer.opacity;
    this.#coat(pen, traced);
    pen.globalAlpha = 1;
    for (const shape of layer.labelled ? shapes : []) {
      const [x, y] = linesOf(shape)[0];
      const [left, top] = camera.pixelAt(x, y);
      pen.save();
      pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
      const beside = widthOf(layer.coats[0], shape, camera.scale) / 2 + 5;
      writeWith(pen, `${shape.force?.toFixed(1)} N`, [left + beside, top + 4], "ink");
      pen.restore();
    }
  }

  /** @param {PaintedShape} shape @param {import("./contents.js").Heap} heap */
  #pile(shape, heap) {
    const pile =
      this.piles.get(heap.id) ??
      new Pile(
        this.camera,
        (path, index) => this.#trace(path, shape, heap.linesOf(index)),
        (pen, path) => this.#coat(pen, [[shape, path]]),
      );
    this.piles.set(heap.id, pile);
    return pile;
  }

  /** @param {Path2D} path @param {PaintedShape} shape @param {import("./contents.js").Line[]} lines */
  #trace(path, { heap, heading = 0 }, lines) {
    const { form, sign } = this.layer;
    for (const line of lines) {
      if (form === "areas" && heap) addArea(path, line);
      else if (form !== "dots") addLine(path, line, form === "areas");
      for (let at = 0; form === "dots" && at < line.length; at += 2) {
        if (!sign.length) addDot(path, line[at], line[at + 1]);
        for (const stroke of sign) {
          const metres = stroke.flat().map((pixels) => pixels / this.camera.scale);
          addLine(path, placed(metres, [line[at], line[at + 1], heading]));
        }
      }
    }
    return path;
  }

  /** @param {import("./surface.js").Pen} pen @param {[PaintedShape, Path2D][]} traced */
  #coat(pen, traced) {
    const { scale } = this.camera;
    for (const coat of this.layer.coats) {
      pen.setLineDash(coat.dashes.map((pixels) => pixels / scale));
      for (const [shape, path] of traced) {
        const colour = coat.colour || String(shape.colour);
        if (!coat.fill) strokeWith(pen, path, colour, widthOf(coat, shape, scale) / scale);
        else fillWith(pen, path, colour, shape.heap ? "nonzero" : "evenodd");
        // Without an edge, hairlines show between a drawing's areas that only just meet.
        if (coat.fill && shape.key) strokeWith(pen, path, colour, 0.9 / scale / devicePixelRatio);
      }
    }
    pen.setLineDash([]);
  }
}
