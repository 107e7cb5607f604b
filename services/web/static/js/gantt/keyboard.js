// Keys on the chart: arrows walk from bar to bar, and with Shift they pan.
// M lifts a bar, which the arrows then move.

import { nearestBar } from "./chart.js";
import { Move, canMove } from "./dragging.js";

const PAN_PIXELS = 160;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export function listenToKeys(scroller, gantt) {
  const lift = () =>
    gantt.cursor && canMove(gantt, gantt.cursor) && gantt.dragOn(new Move(gantt, gantt.cursor));
  const zooming = {
    "+": () => gantt.zoom(2),
    "=": () => gantt.zoom(2),
    "-": () => gantt.zoom(1 / 2),
    0: () => gantt.fit(),
  };
  const whileDragging = {
    ...zooming,
    Enter: () => gantt.endDrag({ isDropped: true }),
    Escape: () => gantt.endDrag({ isDropped: false }),
  };
  const otherwise = {
    ...zooming,
    m: lift,
    M: lift,
    Home: () => gantt.goTo(gantt.rowOf(gantt.cursor ?? firstInView(gantt)).bars[0]),
    End: () => gantt.goTo(gantt.rowOf(gantt.cursor ?? firstInView(gantt)).bars.at(-1)),
    Enter: () => gantt.cursor && gantt.toggleTrace(gantt.cursor.job, gantt.cursor),
    Escape: () => {
      gantt.hover(null);
      gantt.trace(null);
    },
  };
  scroller.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const commands = gantt.drag ? whileDragging : otherwise;
    if (event.key in ARROWS) move(gantt, ARROWS[event.key], event.shiftKey);
    else if (Object.hasOwn(commands, event.key)) commands[event.key]();
    else return;
    event.preventDefault();
  });
  scroller.addEventListener("blur", () => {
    gantt.endDrag({ isDropped: false });
    gantt.hover(null);
  });
}

function move(gantt, [right, down], isPan) {
  if (isPan) gantt.pan(right * PAN_PIXELS, down * PAN_PIXELS);
  else if (gantt.drag) {
    gantt.drag.nudge?.(right, down);
    gantt.dragOn(gantt.drag);
  } else if (!gantt.cursor) gantt.goTo(firstInView(gantt));
  else gantt.goTo((right ? alongRow(gantt, right) : acrossRows(gantt, down)) ?? gantt.cursor);
}

function firstInView({ rows, viewport }) {
  const row = [...viewport.visible(rows), ...rows].find(({ bars }) => bars.length);
  return nearestBar(row, viewport.times[0]);
}

function alongRow(gantt, step) {
  const { bars } = gantt.rowOf(gantt.cursor);
  return bars[bars.indexOf(gantt.cursor) + step];
}

function acrossRows(gantt, step) {
  const { rows, cursor } = gantt;
  let index = gantt.rowOf(cursor).index + step;
  while (rows[index]?.bars.length === 0) index += step;
  return rows[index] && nearestBar(rows[index], (cursor.start + cursor.end) / 2);
}
