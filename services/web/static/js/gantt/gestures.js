// Mouse and touch on the chart: hover, pick, drag, and pinch or Ctrl+wheel to zoom.

import { dragAt } from "./dragging.js";

const DRAG_THRESHOLD = 4;
const EDGE_PIXELS = 24; // a drag this near to an edge scrolls the chart
const WHEEL_PIXELS_TO_DOUBLE = 120;

export function listenToGestures(canvas, gantt) {
  const within = ({ clientX, clientY }) => {
    const { left, top } = canvas.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  };
  listenToPointer(canvas, gantt, within);
  listenToPinch(canvas, gantt, within);
  canvas.addEventListener("dblclick", (event) => gantt.zoom(2, within(event).x));
  canvas.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      gantt.zoom(2 ** (-event.deltaY / WHEEL_PIXELS_TO_DOUBLE), within(event).x);
    },
    { passive: false },
  );
}

function listenToPointer(canvas, gantt, within) {
  let press = null;
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    const point = within(event);
    press = { ...point, isDrag: false, drag: dragAt(gantt, point, event) };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (event.pointerType === "touch" && !press?.drag) return; // the browser pans for a finger
    const point = within(event);
    if (!press) {
      gantt.hover(point);
      canvas.dataset.drag = dragAt(gantt, point, event)?.kind ?? (gantt.cursor ? "pick" : "pan");
      return;
    }
    const { drag, isDrag } = press;
    if (!isDrag && Math.hypot(point.x - press.x, point.y - press.y) < DRAG_THRESHOLD) return;
    if (drag && isDrag && !gantt.drag) return; // Escape has called it off
    gantt.hover(null);
    if (drag) gantt.dragOn(drag, point);
    else gantt.pan(press.x - point.x, press.y - point.y);
    if (drag && !isDrag) requestAnimationFrame(scrollAtEdges);
    press = { ...point, isDrag: true, drag };
  });
  const scrollAtEdges = () => {
    if (!press || !gantt.drag) return;
    const { left, top, width, height } = gantt.viewport;
    const right = beyond(press.x, left, width);
    const down = press.drag.kind === "move" ? beyond(press.y, top, height) : 0;
    if (right || down) {
      gantt.pan(right, down);
      gantt.dragOn(press.drag, { x: press.x, y: press.y });
    }
    requestAnimationFrame(scrollAtEdges);
  };
  const release = (isDropped) => {
    press = null;
    gantt.endDrag({ isDropped });
  };
  canvas.addEventListener("pointerup", (event) => {
    if (press && !press.isDrag) gantt.pick(within(event));
    release(true);
  });
  canvas.addEventListener("pointercancel", () => {
    release(false);
    gantt.hover(null);
  });
  // A finger that has hold of something must not scroll the page.
  canvas.addEventListener("touchmove", (event) => press?.drag && event.preventDefault(), {
    passive: false,
  });
  canvas.addEventListener("pointerleave", (event) => {
    if (event.pointerType !== "touch") gantt.hover(null);
  });
  canvas.addEventListener("touchstart", (event) => event.touches.length > 1 && release(false), {
    passive: true,
  });
}

/** How far to scroll in a frame, for a pointer near or past the ends of a range. */
const beyond = (at, least, most) =>
  Math.round((Math.min(0, at - least) + Math.max(0, at - most + EDGE_PIXELS)) / 2);

function listenToPinch(canvas, gantt, within) {
  let lastSpread = null;
  const follow = (event) => {
    if (event.touches.length !== 2) return void (lastSpread = null);
    if (event.cancelable) event.preventDefault();
    const [one, other] = [...event.touches].map(within);
    const spread = Math.hypot(one.x - other.x, one.y - other.y);
    if (lastSpread) gantt.zoom(spread / lastSpread, (one.x + other.x) / 2);
    lastSpread = spread;
  };
  for (const type of ["touchstart", "touchmove", "touchend"]) {
    canvas.addEventListener(type, follow, { passive: false });
  }
}
