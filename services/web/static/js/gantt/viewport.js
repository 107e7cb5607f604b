// Which part of the chart is on screen. The browser does the scrolling, over an empty element of
// the chart's full size, so touch, wheel and scroll bars behave as they do everywhere else.

import { element } from "../dom.js";

const MARGIN = 14;
const WIDEST = 4_000_000; // browsers cannot lay out much wider elements
const ROW_HEIGHTS = { least: 26, most: 48 };
// What the chart leaves of the window's height: as a rule, and where that would hide a few rows.
const SPARED = { usually: 360, least: 100 };
const LEAST_HEIGHT = 440;
const OUTLINE_ROOM = 10; // under the bars, for their places in another run

export const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

export class Viewport {
  left = 0; // the width of the row labels
  top = 0; // the height of the axis
  rowCount = 0;
  rowHeight = ROW_HEIGHTS.most;
  scale = 1; // pixels a time unit
  isFitted = true;
  scroll = { x: 0, y: 0 };
  #start = 0;
  #end = 1;

  constructor(scroller, canvas) {
    this.scroller = scroller;
    this.extent = element("div", {}, canvas);
    scroller.append(this.extent);
  }

  /** Takes on a new chart or size. A zoomed view keeps its scale and its place. */
  layOut({ start, end, rowCount, left, top, hasOutlines }) {
    const firstShown = this.timeAt(this.left + MARGIN);
    Object.assign(this, { rowCount, left, top, hasOutlines });
    [this.#start, this.#end] = [start, end];
    const usual = Math.max(LEAST_HEIGHT, innerHeight - SPARED.usually);
    const least = ROW_HEIGHTS.least + (hasOutlines ? OUTLINE_ROOM / 2 : 0);
    this.rowHeight = clamp(Math.floor((usual - top - MARGIN) / rowCount), least, ROW_HEIGHTS.most);
    const whole = top + rowCount * this.rowHeight;
    this.extent.style.height = `${whole}px`;
    this.scroller.style.maxHeight = whole <= innerHeight - SPARED.least ? "none" : `${usual}px`;
    this.#setScale(this.isFitted ? 0 : this.scale, firstShown, left + MARGIN);
  }

  /** Reads the browser's geometry once, so that drawing a frame need not ask again. */
  measure() {
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.scroller;
    this.ratio = devicePixelRatio;
    this.scroll = { x: this.snap(scrollLeft), y: this.snap(scrollTop) };
    [this.width, this.height] = [this.snap(clientWidth), this.snap(clientHeight)];
  }

  /** Rounds to the screen's own pixels. */
  snap(length) {
    return Math.round(length * this.ratio) / this.ratio;
  }

  x(time) {
    return this.left + MARGIN + (time - this.#start) * this.scale - this.scroll.x;
  }

  y(rowIndex) {
    return this.top + rowIndex * this.rowHeight - this.scroll.y;
  }

  /** Where a row's bars lie. Bars that overlap share it: `share` is [which, of how many]. */
  lane(row, share) {
    const gap = Math.round(this.rowHeight * (this.hasOutlines ? 0.1 : 0.16));
    const below = this.hasOutlines ? OUTLINE_ROOM : gap;
    const [top, height] = [this.y(row.index) + gap, this.rowHeight - gap - below - 1];
    if (!share) return { top, height };
    const [from, to] = [0, 1].map((edge) =>
      Math.round(((share[0] + edge) * (height + 1)) / share[1]),
    );
    return { top: top + from, height: Math.max(1, to - from - 1) };
  }

  timeAt(x) {
    return this.#start + (x + this.scroll.x - this.left - MARGIN) / this.scale;
  }

  rowAt(y) {
    return Math.floor((y + this.scroll.y - this.top) / this.rowHeight);
  }

  get times() {
    return [this.timeAt(this.left), this.timeAt(this.width)];
  }

  /** The first row from one height to another, and the first row beyond. */
  rowsBetween(top, bottom) {
    return [Math.max(0, this.rowAt(top)), Math.max(0, this.rowAt(bottom) + 1)];
  }

  visible(rows) {
    return rows.slice(...this.rowsBetween(this.top, this.height));
  }

  /** Zooms about the point at `x`. */
  zoom(factor, x = (this.left + this.width) / 2) {
    this.measure();
    this.#setScale(this.scale * factor, this.timeAt(x), x);
  }

  fit() {
    this.#setScale(0, this.#start, this.left + MARGIN);
  }

  /** Fills the width with a stretch of time, or with the whole chart if that is shorter. */
  frame(from, to) {
    this.measure();
    this.#setScale((this.width - this.left - 2 * MARGIN) / (to - from), from, this.left + MARGIN);
  }

  pan(right, down) {
    this.scroller.scrollBy(right, down);
    this.measure();
  }

  /** Scrolls just far enough to show a stretch of a row, or else its beginning. */
  reveal(rowIndex, from, to) {
    this.measure();
    const shift = (begin, end, least, most) => Math.min(begin - least, Math.max(0, end - most));
    this.pan(
      shift(this.x(from), this.x(to), this.left + MARGIN, this.width - MARGIN),
      shift(this.y(rowIndex), this.y(rowIndex + 1), this.top, this.height),
    );
  }

  /** Sets the scale, within its limits, and scrolls so that `time` lies at `x`. */
  #setScale(scale, time, x) {
    this.measure();
    const span = this.#end - this.#start;
    const frame = this.left + 2 * MARGIN;
    const fitting = Math.max(1, this.width - frame) / span;
    this.scale = clamp(scale, fitting, WIDEST / span);
    this.isFitted = this.scale < fitting * 1.001;
    this.extent.style.width = this.isFitted ? "100%" : `${frame + span * this.scale}px`;
    this.measure();
    this.pan(this.x(time) - x, 0);
  }
}
