// The interactive Gantt chart: its state, and when to draw it.

import { element } from "../dom.js";
import { barsBetween, distanceOf, findBar, namesOf } from "./chart.js";
import { describe, describeDrag, describePool, place } from "./details.js";
import { listenToGestures } from "./gestures.js";
import { listenToKeys } from "./keyboard.js";
import { Layer } from "./paint/layer.js";
import { paintBackground } from "./paint/background.js";
import { paintFrame, measureFrame } from "./paint/frame.js";
import { paintBars } from "./paint/bars.js";
import { paintMarks, paintMoments } from "./paint/marks.js";
import { isOverview, paintOverview } from "./paint/overview.js";
import { paintDraft } from "./paint/draft.js";
import { paintPools } from "./paint/pools.js";
import { Pen } from "./paint/pen.js";
import { Viewport, clamp } from "./viewport.js";

const PICK_PIXELS = 4;

/**
 * Fires "trace" when the traced job changes, and "draw" after each frame. Where there is a draft,
 * a drag ends in "move", "mark" or "now", with its outcome as the event's detail.
 */
export class Gantt extends EventTarget {
  chart = null;
  byJob = false;
  onlyMoved = false;
  traced = null; // a job
  picked = null; // the bar by which it was traced
  cursor = null; // a bar
  draft = null; // {now, stretches, pins, struck}, while the plan can be changed
  tool = "pan"; // what a drag does: "move", "mark" or "pan"
  drag = null;
  #pointer = null; // while it is over a pool, or dragging
  #canvas = element("canvas", { "aria-hidden": "true" });
  #details;
  #layer;
  #laidOutWidth = null;
  #isDrawPending = false;

  constructor(scroller, details) {
    super();
    this.#details = details;
    this.viewport = new Viewport(scroller, this.#canvas);
    this.pen = new Pen(this.#canvas, this.viewport);
    this.#layer = new Layer(this.viewport);
    listenToGestures(this.#canvas, this);
    listenToKeys(scroller, this);
    scroller.addEventListener("scroll", () => this.#redraw());
    addEventListener("scroll", () => this.#placeDetails());
    // Laying out changes the scroller's size, which an observer's own callback may not do.
    const layOutSoon = () => requestAnimationFrame(() => this.#layOut());
    new ResizeObserver(layOutSoon).observe(scroller);
    addEventListener("resize", layOutSoon);
  }

  get rows() {
    return this.byJob ? this.chart.jobs : this.chart.rows;
  }

  rowOf(bar) {
    return this.byJob ? bar.job : bar.row;
  }

  laneOf(bar) {
    return this.viewport.lane(this.rowOf(bar), this.byJob ? bar.job_share : bar.share);
  }

  /** Shows a chart of the same shop, keeping the zoom, the traced job and the cursor. */
  show(chart) {
    const { traced, picked, cursor } = this;
    const again = (bar) => (bar && findBar(chart, namesOf(bar.of ?? bar))) ?? null;
    this.chart = chart;
    this.traced = (traced && chart.jobsById.get(traced.id)) ?? null;
    this.picked = again(picked);
    this.#setCursor(again(cursor));
    this.#layOut();
    this.dispatchEvent(new Event("trace"));
  }

  arrange({ byJob, onlyMoved }) {
    Object.assign(this, { byJob, onlyMoved });
    this.hover(null);
    this.#layOut();
    if (this.traced) this.reveal(this.traced.bars[0]);
  }

  zoom(factor, x) {
    this.viewport.zoom(factor, x);
    this.#repaint();
  }

  fit() {
    this.viewport.fit();
    this.#repaint();
  }

  frame(from, to) {
    this.viewport.frame(from, to);
    this.#repaint();
  }

  pan(right, down) {
    this.viewport.pan(right, down);
  }

  reveal(bar) {
    this.viewport.reveal(this.rowOf(bar).index, bar.start, bar.end);
  }

  trace(job, picked = null) {
    this.traced = job;
    this.picked = picked?.of ?? picked;
    this.dispatchEvent(new Event("trace"));
    this.#repaint();
  }

  /** Another bar of the traced job is picked; the same one again ends the tracing. */
  toggleTrace(job, bar) {
    const isAgain = job === this.traced && (!bar || (bar.of ?? bar) === this.picked);
    if (isAgain) this.trace(null);
    else this.trace(job, bar);
  }

  showDraft(draft) {
    this.draft = draft;
    this.#redraw();
  }

  /** Begins or goes on with a drag: by the pointer at `point`, or else by the keys. */
  dragOn(drag, point) {
    [this.drag, this.#pointer] = [drag, point];
    if (point) drag.follow(point);
    describeDrag(this.#details, drag);
    this.#redraw();
  }

  endDrag({ isDropped }) {
    const { drag } = this;
    if (!drag) return;
    this.drag = null;
    this.hover(null);
    const detail = isDropped && drag.outcome;
    if (detail) this.dispatchEvent(new CustomEvent(drag.kind, { detail }));
  }

  goTo(bar) {
    this.reveal(bar);
    this.#setCursor(bar);
  }

  hover(point) {
    if (this.drag) return;
    const row = point?.x >= this.viewport.left && this.rowAt(point);
    const bar = point && this.barAt(point);
    if (bar !== this.cursor || !point) this.#setCursor(bar);
    const isOnPool = row?.pool && describePool(this.#details, row, this.viewport.timeAt(point.x));
    this.#pointer = isOnPool ? point : null;
    this.#placeDetails();
  }

  pick(point) {
    this.hover(point);
    const isOnJobLabel = this.byJob && point.x < this.viewport.left;
    this.toggleTrace((isOnJobLabel ? this.rowAt(point) : this.cursor?.job) ?? null, this.cursor);
  }

  rowAt({ y }) {
    return y < this.viewport.top ? null : this.rows[this.viewport.rowAt(y)];
  }

  barAt(point) {
    const { viewport } = this;
    const row = this.rowAt(point);
    if (!row || point.x < viewport.left) return null;
    const [time, near] = [viewport.timeAt(point.x), PICK_PIXELS / viewport.scale];
    const pixelsAway = (bar) => {
      const { top, height } = this.laneOf(bar);
      const above = Math.max(0, top - point.y, point.y - top - height);
      return distanceOf(bar, time) * viewport.scale + above;
    };
    const [bar] = barsBetween(row, time - near, time + near)
      .filter((each) => distanceOf(each, time) <= near)
      .sort((one, other) => pixelsAway(one) - pixelsAway(other));
    return bar ?? null;
  }

  #setCursor(bar) {
    this.cursor = bar;
    this.#pointer = null;
    if (bar) describe(this.#details, bar, this.chart.axis);
    this.#redraw();
  }

  #placeDetails() {
    const { viewport, byJob } = this;
    const [pointer, thing] = [this.#pointer, this.drag ?? this.cursor];
    this.#details.hidden = !pointer && !thing;
    if (this.#details.hidden) return;
    const { left, top } = this.#canvas.getBoundingClientRect();
    const onScreen = (time) => clamp(viewport.x(time), viewport.left, viewport.width);
    const row = pointer
      ? viewport.rowAt(pointer.y)
      : (byJob ? (thing.bar ?? thing).job : thing.row).index;
    place(this.#details, {
      x: left + (pointer?.x ?? (onScreen(thing.start) + onScreen(thing.end)) / 2),
      top: top + viewport.y(row),
      bottom: top + viewport.y(row + 1),
    });
  }

  #layOut() {
    if (!this.chart) return;
    const { start, end } = this.chart.axis;
    const [rowCount, { hasOutlines }] = [this.rows.length, this.chart];
    this.viewport.layOut({ start, end, rowCount, hasOutlines, ...measureFrame(this) });
    this.#laidOutWidth = this.viewport.width;
    this.#repaint();
  }

  /** For a change to the bars themselves, not just to the scrolling or the cursor. */
  #repaint() {
    this.#layer.discard();
    this.#redraw();
  }

  #redraw() {
    if (this.#isDrawPending || !this.chart) return;
    this.#isDrawPending = true;
    requestAnimationFrame(() => {
      this.#isDrawPending = false;
      this.#draw();
    });
  }

  #draw() {
    const { viewport, pen } = this;
    viewport.measure();
    // The observer tells of a new width only after this frame, which would be drawn out of scale.
    if (viewport.width !== this.#laidOutWidth) this.#layOut();
    if (!viewport.width || !viewport.height) return;
    this.#layer.update(this.chart.inks.paper, (times, rowRange) => {
      const part = {
        ...this.#look(),
        pen: this.#layer.pen,
        times,
        rows: this.rows.slice(...rowRange),
      };
      paintBackground(part);
      paintPools(part);
      (isOverview(part) ? paintOverview : paintBars)(part);
    });
    pen.fit();
    pen.copy(this.#layer.pen, 0, 0);
    for (const paint of [paintMarks, paintDraft, paintFrame, paintMoments]) paint(this);
    this.#placeDetails();
    this.dispatchEvent(new Event("draw"));
  }

  /** What the layer's picture depends on. `standsOut` is null when nothing is dimmed. */
  #look() {
    const { viewport, chart, byJob, traced, onlyMoved } = this;
    const isTraced = (bar) => bar.job === traced;
    const hasMoved = (bar) => Boolean((bar.of ?? bar).moved_from);
    return { viewport, chart, byJob, standsOut: traced ? isTraced : onlyMoved ? hasMoved : null };
  }
}
