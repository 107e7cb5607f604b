// The costly part of the picture, kept from frame to frame. Scrolling shifts it and paints only
// the strip that has come into view, so its painters must draw a thing alike wherever it lies.

import { Pen } from "./pen.js";

const OVERHANG = 12; // how far a bar's symbols may reach beyond it

export class Layer {
  #scroll = null; // at which the picture was painted

  constructor(viewport) {
    this.viewport = viewport;
    this.pen = new Pen(document.createElement("canvas"), viewport);
  }

  discard() {
    this.#scroll = null;
  }

  /** Calls `paint(times, rowRange)` for each part of the picture that is missing. */
  update(ground, paint) {
    const { pen, viewport } = this;
    if (pen.fit()) this.discard();
    for (const [x, y, width, height] of this.#shift()) {
      pen.within(x, y, width, height, () => {
        pen.box(x, y, width, height, ground);
        const times = [x - OVERHANG, x + width + OVERHANG].map((edge) => viewport.timeAt(edge));
        paint(times, viewport.rowsBetween(y - OVERHANG, y + height + OVERHANG));
      });
    }
  }

  /** Moves the picture to where the viewport is now, and returns the boxes left bare. */
  #shift() {
    const { width, height, scroll } = this.viewport;
    const before = this.#scroll ?? { x: Infinity, y: Infinity };
    const [right, down] = [before.x - scroll.x, before.y - scroll.y];
    this.#scroll = scroll;
    if (Math.abs(right) >= width || Math.abs(down) >= height) return [[0, 0, width, height]];
    if (right || down) this.pen.copy(this.pen, right, down);
    return [
      [right > 0 ? 0 : width + right, 0, Math.abs(right), height],
      [0, down > 0 ? 0 : height + down, width, Math.abs(down)],
    ].filter(([, , across, along]) => across && along);
  }
}
