// Drawing on the canvas in CSS pixels, with edges on the screen's own pixels so that they are sharp.

const FAMILY = getComputedStyle(document.body).fontFamily;
const HATCH = 6;
const OFF_SCREEN = 20;

export class Pen {
  #widths = new Map();
  #hatchings = new Map();
  #font = "";
  #ratio = 1;

  constructor(canvas, viewport) {
    this.canvas = canvas;
    this.viewport = viewport;
    this.context = canvas.getContext("2d", { alpha: false });
  }

  /** Fits the canvas to the viewport and wipes it. */
  clear(colour) {
    const { canvas, context } = this;
    const { width, height } = this.viewport;
    this.#ratio = devicePixelRatio;
    const [across, down] = [width, height].map((size) => Math.round(size * this.#ratio));
    if (canvas.width !== across || canvas.height !== down) {
      Object.assign(canvas, { width: across, height: down });
      Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
      this.#font = "";
    }
    context.setTransform(this.#ratio, 0, 0, this.#ratio, 0, 0);
    context.textBaseline = "middle";
    this.box(0, 0, width, height, colour);
  }

  /** The x of a time, held near the screen: far beyond it, canvases lose precision. */
  x(time) {
    const x = Math.max(
      -OFF_SCREEN,
      Math.min(this.viewport.width + OFF_SCREEN, this.viewport.x(time)),
    );
    return Math.round(x * this.#ratio) / this.#ratio;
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
  symbol({ path, colour }, x, y, rim) {
    const { context } = this;
    const shape = new Path2D(path);
    context.save();
    context.translate(x, y);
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
    const key = ground + stripe;
    if (!this.#hatchings.has(key)) {
      const tile = new OffscreenCanvas(HATCH, HATCH).getContext("2d");
      tile.fillStyle = ground;
      tile.fillRect(0, 0, HATCH, HATCH);
      tile.strokeStyle = stripe;
      tile.stroke(new Path2D(`M-1 1L1 -1M0 ${HATCH}L${HATCH} 0M${HATCH - 1} ${HATCH + 1}l2 -2`));
      this.#hatchings.set(key, this.context.createPattern(tile.canvas, "repeat"));
    }
    return this.#hatchings.get(key);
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
