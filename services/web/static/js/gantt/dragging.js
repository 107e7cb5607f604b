// What a planner can drag on the chart: an operation, a stretch of a row's time, and `now`.
// A drag follows the pointer, is painted by paint/draft.js, and ends in an event of the chart.

import { barsBetween, placeName, stretchAt, workOf } from "./chart.js";

const MAGNET_PIXELS = 6;
const NUDGE_PIXELS = 12;
const TAG_PIXELS = 20;

/** The drag that a press at this point would begin, or null where it would pan. */
export function dragAt(gantt, point, { shiftKey }) {
  const { viewport, draft, tool, byJob } = gantt;
  if (!draft || point.x < viewport.left) return null;
  if (point.y < viewport.top) {
    const isOnTag = Math.abs(viewport.x(draft.now) - point.x) <= TAG_PIXELS;
    return isOnTag ? new NowDrag(gantt) : null;
  }
  const [row, time] = [gantt.rowAt(point), viewport.timeAt(point.x)];
  if (tool === "pan" || !row) return null;
  if (tool === "move" && !shiftKey) {
    const isUnder = ({ bar, start, row: to }) =>
      row === (byJob ? bar.job : to) && start <= time && time <= start + workOf(bar);
    const pin = draft.pins.find(isUnder);
    const bar = pin?.bar ?? gantt.barAt(point);
    if (bar && canMove(gantt, bar)) return new Move(gantt, bar, time - (pin ?? bar).start);
  }
  return byJob ? null : new Mark(gantt, row, time);
}

export const canMove = ({ draft }, bar) => draft && !bar.of && !bar.fact && bar.start >= draft.now;

export class Move {
  kind = "move";
  #gantt;
  #grip;
  #from; // where it lies, or is about to be pinned

  constructor(gantt, bar, grip = 0) {
    [this.#gantt, this.#grip] = [gantt, grip];
    this.#from = gantt.draft.pins.find((pin) => pin.bar === bar) ?? bar;
    Object.assign(this, { bar, row: this.#from.row, start: this.#from.start });
  }

  canTake({ id }) {
    return id === this.bar.row.id || Boolean(this.bar.machines?.includes(id));
  }

  get caption() {
    const { row, start, bar } = this;
    if (!this.canTake(row)) return `${row.id} cannot do step ${bar.operation} of ${bar.job.id}`;
    return `${placeName(row)}, ${this.#gantt.chart.axis.point(start)}`;
  }

  follow(point) {
    const { viewport, chart, byJob } = this.#gantt;
    if (!byJob) this.row = this.#gantt.rowAt(point) ?? this.row;
    const wanted = viewport.timeAt(point.x) - this.#grip;
    const pull = MAGNET_PIXELS / viewport.scale;
    const ends = barsBetween(this.row, wanted - pull, wanted + pull)
      .filter((bar) => bar !== this.bar)
      .map((bar) => bar.end);
    const near = [this.bar.start, ...ends].find((time) => Math.abs(time - wanted) <= pull);
    this.start = this.#workingTime(near ?? chart.axis.round(wanted, viewport.scale));
  }

  /** One step by the arrow keys, which pass over the machines that cannot take it. */
  nudge(right, down) {
    const { viewport, chart, byJob } = this.#gantt;
    const able = chart.rows.filter((row) => this.canTake(row) && (row.label || row === this.row));
    if (!byJob) this.row = able[able.indexOf(this.row) + down] ?? this.row;
    const step = chart.axis.step(viewport.scale, NUDGE_PIXELS);
    let start = right ? chart.axis.round(this.start + right * step, viewport.scale) : this.start;
    if (right < 0) for (let stop; (stop = this.#stopAt(start)); ) start = stop[0] - step;
    this.start = this.#workingTime(start);
    viewport.reveal((byJob ? this.bar.job : this.row).index, this.start, this.end);
  }

  get end() {
    return this.start + workOf(this.bar);
  }

  get outcome() {
    const { bar, row, start } = this;
    const hasMoved = row !== this.#from.row || start !== this.#from.start;
    return this.canTake(row) && hasMoved && { bar, row, start };
  }

  /** Booked work has to begin while its machine works, and not in the past. */
  #workingTime(wanted) {
    let time = Math.max(wanted, this.#gantt.draft.now);
    for (let stop; (stop = this.#stopAt(time)) && stop[1] < Infinity; ) time = stop[1];
    return time;
  }

  #stopAt(time) {
    const { id, off_shift, downtime } = this.row;
    const drafted = (what) =>
      this.#gantt.draft.stretches.find(
        (each) => each.id === id && each.what === what && each.from <= time && time < each.to,
      );
    const down = drafted("down");
    if (down) return [down.from, down.to];
    if (drafted("overtime")) return undefined;
    return (
      stretchAt(off_shift, time) ?? (drafted("repair") ? undefined : stretchAt(downtime, time))
    );
  }
}

class Mark {
  kind = "mark";
  #gantt;
  #anchor;

  constructor(gantt, row, time) {
    [this.#gantt, this.row] = [gantt, row];
    this.#anchor = this.from = this.to = gantt.chart.axis.round(time, gantt.viewport.scale);
  }

  follow({ x }) {
    const { viewport, chart } = this.#gantt;
    const time = chart.axis.round(viewport.timeAt(x), viewport.scale);
    [this.from, this.to] = [Math.min(time, this.#anchor), Math.max(time, this.#anchor)];
  }

  get caption() {
    const { axis } = this.#gantt.chart;
    return `${this.row.id}, ${axis.range(this.from, this.to)}`;
  }

  get outcome() {
    const { row, from, to } = this;
    return from < to && { row, from, to };
  }
}

class NowDrag {
  kind = "now";
  #gantt;

  constructor(gantt) {
    [this.#gantt, this.now] = [gantt, gantt.draft.now];
  }

  follow({ x }) {
    const { viewport, chart } = this.#gantt;
    this.now = Math.max(chart.now, chart.axis.round(viewport.timeAt(x), viewport.scale));
  }

  get caption() {
    return `Now is ${this.#gantt.chart.axis.point(this.now)}`;
  }

  get outcome() {
    return { now: this.now };
  }
}
