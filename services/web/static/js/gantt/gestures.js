// Mouse and touch on the chart: hover, pick, drag to pan, and pinch or Ctrl+wheel to zoom.

const DRAG_THRESHOLD = 4;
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
    press = { ...within(event), isDrag: false };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (event.pointerType === "touch") return; // the browser pans for a finger
    const point = within(event);
    if (!press) return gantt.hover(point);
    if (!press.isDrag && Math.hypot(point.x - press.x, point.y - press.y) < DRAG_THRESHOLD) return;
    gantt.hover(null);
    gantt.pan(press.x - point.x, press.y - point.y);
    press = { ...point, isDrag: true };
  });
  canvas.addEventListener("pointerup", (event) => {
    if (press && !press.isDrag) gantt.pick(within(event));
    press = null;
  });
  canvas.addEventListener("pointercancel", () => {
    press = null;
    gantt.hover(null);
  });
  canvas.addEventListener("pointerleave", (event) => {
    if (event.pointerType !== "touch") gantt.hover(null);
  });
  canvas.addEventListener("touchstart", (event) => event.touches.length > 1 && (press = null), {
    passive: true,
  });
}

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
