// A large shop seen from afar. Thousands of slivers in the jobs' colours would be noise, so this
// shows only when there is work, and which of it is overdue.

import { barsBetween, piecesOf } from "../chart.js";

const LEAST_BARS = 1000;
const THIN_BAR = 7;
const DIMMED = 0.35;

export const isOverview = ({ chart, viewport }) =>
  chart.bars.length >= LEAST_BARS && chart.typical_work * viewport.scale < THIN_BAR;

export function paintOverview({ pen, viewport, chart, rows, times, standsOut }) {
  for (const row of rows) {
    const bars = barsBetween(row, ...times);
    const lane = viewport.lane(row);
    const [work, overdue] = ["work", "late"].map((ink) => new Merger(pen, lane, chart.inks[ink]));
    const dark = new Merger(pen, lane, chart.inks.text, 2);
    for (const bar of bars) {
      const isHighlighted = standsOut?.(bar);
      for (const [from, to] of piecesOf(bar)) {
        work.add(from, to);
        if (to > bar.overdue_from) overdue.add(Math.max(from, bar.overdue_from), to);
        if (isHighlighted) dark.add(from, to);
      }
    }
    pen.opacity = standsOut ? DIMMED : 1;
    work.paint();
    overdue.paint();
    pen.opacity = 1;
    dark.paint();
  }
}

/** Joins stretches, given in order, that lie less than a pixel apart, to paint few boxes. */
class Merger {
  #stretches = [];

  constructor(pen, lane, colour, leastWidth = 1) {
    Object.assign(this, { pen, lane, colour, leastWidth, pixel: 1 / pen.viewport.scale });
  }

  add(from, to) {
    const last = this.#stretches.at(-1);
    if (last && from - last[1] < this.pixel) last[1] = Math.max(last[1], to);
    else this.#stretches.push([from, Math.max(to, from + this.leastWidth * this.pixel)]);
  }

  paint() {
    const { pen, lane, colour } = this;
    for (const stretch of this.#stretches) pen.stretch(stretch, lane.top, lane.height, colour);
  }
}
