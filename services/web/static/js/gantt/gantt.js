// The interactive Gantt chart: its state, and when to draw it.

import { element } from "../dom.js";
import { nearestBar } from "./chart.js";
import { describe, place } from "./details.js";
import { listenToGestures } from "./gestures.js";
import { listenToKeys } from "./keyboard.js";
import { Layer } from "./layer.js";
import { paintBackground } from "./paint-background.js";
import { paintFrame, measureFrame } from "./paint-frame.js";
import { paintBars } from "./paint-bars.js";
import { paintMarks, paintMoments } from "./paint-marks.js";
import { isOverview, paintOverview } from "./paint-overview.js";
import { Pen } from "./pen.js";
import { Viewport, clamp } from "./viewport.js";

const PICK_PIXELS = 4;

/** Fires "trace" when the traced job changes, and "draw" after each frame. */
export class Gantt extends EventTarget {
  chart = null;
  byJob = false;
  onlyMoved = false;
  traced = null; // a job
  cursor = null; // a bar
  #canvas = element("canvas", { "aria-hidden": "true" });
  #details;
  #layer;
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
    return this.byJob ? this.chart.jobs : this.chart.machines;
  }

  rowOf(bar) {
    return this.byJob ? bar.job : bar.machine;
  }

  /** Shows a chart of the same run, keeping the zoom, the traced job and the cursor. */
  show(chart) {
    const { traced, cursor } = this;
    this.chart = chart;
    this.traced = traced && chart.jobs[traced.index];
    const isSameStep = (bar) => bar.operation === cursor.operation;
    this.#setCursor(cursor && chart.jobs[cursor.job.index].bars.find(isSameStep));
    this.#layOut();
    this.dispatchEvent(new Event("trace"));
  }

  arrange({ byJob, onlyMoved }) {
    Object.assign(this, { byJob, onlyMoved });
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

  pan(right, down) {
    this.viewport.pan(right, down);
  }

  reveal(bar) {
    this.viewport.reveal(this.rowOf(bar).index, bar.start, bar.end);
  }

  trace(job) {
    this.traced = job;
    this.dispatchEvent(new Event("trace"));
    this.#repaint();
  }

  toggleTrace(job) {
    this.trace(job === this.traced ? null : job);
  }

  goTo(bar) {
    this.reveal(bar);
    this.#setCursor(bar);
  }

  hover(point) {
    const bar = point && this.#barAt(point);
    if (bar !== this.cursor) this.#setCursor(bar);
  }

  pick(point) {
    this.hover(point);
    const isOnJobLabel = this.byJob && point.x < this.viewport.left;
    this.toggleTrace((isOnJobLabel ? this.#rowAt(point) : this.cursor?.job) ?? null);
  }

  #rowAt({ y }) {
    return y < this.viewport.top ? null : this.rows[this.viewport.rowAt(y)];
  }

  #barAt(point) {
    const row = this.#rowAt(point);
    if (!row || point.x < this.viewport.left) return null;
    const { bar, distance } = nearestBar(row, this.viewport.timeAt(point.x));
    return distance * this.viewport.scale <= PICK_PIXELS ? bar : null;
  }

  #setCursor(bar) {
    this.cursor = bar;
    this.#canvas.classList.toggle("on-bar", Boolean(bar));
    if (bar) describe(this.#details, bar, this.chart.axis);
    this.#redraw();
  }

  #placeDetails() {
    const { cursor, viewport } = this;
    this.#details.hidden = !cursor;
    if (!cursor) return;
    const { left, top } = this.#canvas.getBoundingClientRect();
    const onScreen = (time) => clamp(viewport.x(time), viewport.left, viewport.width);
    const rowTop = top + viewport.y(this.rowOf(cursor).index);
    place(this.#details, {
      x: left + (onScreen(cursor.start) + onScreen(cursor.end)) / 2,
      top: rowTop,
      bottom: rowTop + viewport.rowHeight,
    });
  }

  #layOut() {
    if (!this.chart) return;
    const { start, end } = this.chart.axis;
    this.viewport.layOut({ start, end, rowCount: this.rows.length, ...measureFrame(this) });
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
    if (!viewport.width || !viewport.height) return;
    this.#layer.update(this.chart.inks.paper, (times, rowRange) => {
      const part = {
        ...this.#look(),
        pen: this.#layer.pen,
        times,
        rows: this.rows.slice(...rowRange),
      };
      paintBackground(part);
      (isOverview(part) ? paintOverview : paintBars)(part);
    });
    pen.fit();
    pen.copy(this.#layer.pen, 0, 0);
    for (const paint of [paintMarks, paintFrame, paintMoments]) paint(this);
    this.#placeDetails();
    this.dispatchEvent(new Event("draw"));
  }

  /** What the layer's picture depends on. `standsOut` is null when nothing is dimmed. */
  #look() {
    const { viewport, chart, byJob, traced, onlyMoved } = this;
    const isTraced = (bar) => bar.job === traced;
    const hasMoved = (bar) => Boolean(bar.moved_from);
    return { viewport, chart, byJob, standsOut: traced ? isTraced : onlyMoved ? hasMoved : null };
  }
}
