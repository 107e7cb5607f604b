// Drawing on the canvas in CSS pixels, with edges on the screen's own pixels so that they are sharp.

import { clamp } from "../viewport.js";

const FAMILY = getComputedStyle(document.body).fontFamily;
const TILE = 6;
const OFF_SCREEN = 20;

export class Pen {
  #widths = new Map();
  #patterns = new Map();
  #origin = {}; // of the patterns, which scroll with the chart
  #font = "";

  constructor(canvas, viewport) {
    this.canvas = canvas;
    this.viewport = viewport;
    this.context = canvas.getContext("2d", { alpha: false });
  }

  /** Fits the canvas to the viewport. Returns whether that took a new size, which wipes it. */
  fit() {
    const { canvas, context } = this;
    const { width, height, ratio } = this.viewport;
    const [across, down] = [width, height].map((size) => Math.round(size * ratio));
    if (canvas.width === across && canvas.height === down) return false;
    Object.assign(canvas, { width: across, height: down });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    context.scale(ratio, ratio);
    context.textBaseline = "middle";
    this.#font = "";
    return true;
  }

  /** Paints a pen's whole picture, moved by some way. */
  copy({ canvas }, right, down) {
    const { context, viewport } = this;
    context.save();
    context.resetTransform();
    context.drawImage(
      canvas,
      Math.round(right * viewport.ratio),
      Math.round(down * viewport.ratio),
    );
    context.restore();
  }

  /** Lets `paint` touch nothing outside a box. */
  within(x, y, width, height, paint) {
    const { context } = this;
    const { scroll } = this.viewport;
    this.#origin = { e: -scroll.x % TILE, f: -scroll.y % TILE };
    for (const pattern of this.#patterns.values()) pattern.setTransform(this.#origin);
    context.save();
    context.beginPath();
    context.rect(x, y, width, height);
    context.clip();
    paint();
    context.restore();
    this.#font = "";
  }

  /** The x of a time, held near the screen: far beyond it, canvases lose precision. */
  x(time) {
    const { viewport } = this;
    return viewport.snap(clamp(viewport.x(time), -OFF_SCREEN, viewport.width + OFF_SCREEN));
  }

  set opacity(value) {
    this.context.globalAlpha = value;
  }

  box(x, y, width, height, paint) {
    this.context.fillStyle = paint;
    this.context.fillRect(x, y, width, height);
  }

  /** A box from one time to another, at least a pixel wide. */
  stretch([from, to], y, height, paint) {
    const x = this.x(from);
    this.box(x, y, Math.max(1, this.x(to) - x), height, paint);
  }

  outline(x, y, width, height, colour, style) {
    this.line(`M${x} ${y}h${width}v${height}H${x}z`, colour, style);
  }

  /** Strokes SVG path data. */
  line(path, colour, { width = 1, dash = [] }) {
    const { context } = this;
    Object.assign(context, { strokeStyle: colour, lineWidth: width });
    context.setLineDash(dash);
    context.stroke(new Path2D(path));
  }

  /** One of the chart's symbols, {path, colour}, with a rim that sets it off from any bar. */
  symbol({ path, colour }, x, y, rim, size = 1) {
    const { context } = this;
    const shape = new Path2D(path);
    context.save();
    context.translate(x, y);
    context.scale(size, size);
    context.setLineDash([]);
    Object.assign(context, {
      fillStyle: colour,
      strokeStyle: rim,
      lineWidth: 2.5,
      lineJoin: "round",
    });
    context.stroke(shape);
    context.fill(shape);
    context.restore();
  }

  /** A paint of diagonal stripes. */
  hatching(ground, stripe) {
    return this.#pattern(ground, stripe, "M-1 1L1 -1M0 6L6 0M5 7l2 -2");
  }

  /** A paint that makes a thin box a dotted line. */
  dots(colour) {
    return this.#pattern("transparent", colour, "M.5 0V6M1.5 0V6");
  }

  #pattern(ground, ink, path) {
    const key = ground + ink;
    if (!this.#patterns.has(key)) {
      const tile = new OffscreenCanvas(TILE, TILE).getContext("2d");
      Object.assign(tile, { fillStyle: ground, strokeStyle: ink });
      tile.fillRect(0, 0, TILE, TILE);
      tile.stroke(new Path2D(path));
      this.#patterns.set(key, this.context.createPattern(tile.canvas, "repeat"));
      this.#patterns.get(key).setTransform(this.#origin);
    }
    return this.#patterns.get(key);
  }

  font(size, weight = 400) {
    const font = `${weight} ${size}px ${FAMILY}`;
    if (font !== this.#font) this.context.font = this.#font = font;
  }

  widthOf(text) {
    const key = this.#font + text;
    if (!this.#widths.has(key)) this.#widths.set(key, this.context.measureText(text).width);
    return this.#widths.get(key);
  }

  /** The text, cut short with an ellipsis if it is wider than `room`. */
  shortened(text, room) {
    if (this.widthOf(text) <= room) return text;
    const letters = [...text].slice(0, Math.floor(room / 3));
    while (letters.length && this.widthOf(`${letters.join("")}…`) > room) letters.pop();
    return `${letters.join("")}…`;
  }

  text(text, x, y, colour, textAlign = "left") {
    Object.assign(this.context, { fillStyle: colour, textAlign });
    this.context.fillText(text, x, y);
  }
}
