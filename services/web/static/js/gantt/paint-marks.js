// What lies over the bars: now, due dates, the traced route and the cursor.

import { laneOf } from "./paint-bars.js";

const DASHED = { width: 1.5, dash: [5, 4] };

export function paintMarks(gantt) {
  const { pen, viewport, chart, byJob, traced, cursor } = gantt;
  if (chart.now !== undefined) paintMoment(gantt, chart.now, "now", chart.inks.text);
  if (byJob) viewport.visible(chart.jobs).forEach((job) => paintDueDate(gantt, job));
  if (traced && !byJob) paintRoute(gantt, traced);
  if (cursor?.moved_from) paintOldPlace(gantt, cursor);
  if (cursor) {
    const { top, height } = laneOf(viewport, gantt.rowOf(cursor));
    const [left, right] = [pen.x(cursor.start), pen.x(cursor.end)];
    pen.outline(left - 2, top - 2, right - left + 3, height + 4, chart.inks.text, { width: 2 });
  }
}

function paintMoment({ pen, viewport, chart }, time, name, colour) {
  const x = pen.x(time);
  pen.line(
    [
      [x, viewport.top],
      [x, viewport.height],
    ],
    colour,
    DASHED,
  );
  pen.font(10.5, 600);
  const width = pen.widthOf(name) + 10;
  pen.box(x - width / 2, viewport.top, width, 14, colour);
  pen.text(name, x, viewport.top + 7, chart.inks.paper, "center");
}

function paintDueDate({ pen, viewport, chart }, job) {
  if (job.due === undefined) return;
  pen.symbol(chart.symbols.due, pen.x(job.due), viewport.y(job.index + 0.5), chart.inks.paper);
}

/** Joins the end of each step to the start of the next. */
function paintRoute(gantt, job) {
  const { pen, viewport, chart } = gantt;
  const middle = (bar) => viewport.y(bar.machine.index + 0.5);
  job.bars.slice(1).forEach((next, index) => {
    const bar = job.bars[index];
    const [left, right] = [pen.x(bar.end), pen.x(next.start)];
    const turn = (left + right) / 2;
    const points = [
      [left, middle(bar)],
      [turn, middle(bar)],
      [turn, middle(next)],
      [right, middle(next)],
    ];
    pen.line(points, chart.inks.text, { width: 1.25 });
  });
  const colour = job.tardiness > 0 ? chart.inks.late : chart.inks.muted;
  if (job.due !== undefined) paintMoment(gantt, job.due, "due", colour);
}

function paintOldPlace({ pen, viewport, chart, byJob }, bar) {
  const { machine, start } = bar.moved_from;
  const { top, height } = laneOf(viewport, byJob ? bar.job : machine);
  const left = pen.x(start);
  pen.outline(
    left,
    top,
    pen.x(start + bar.end - bar.start) - left,
    height,
    chart.inks.text,
    DASHED,
  );
}
