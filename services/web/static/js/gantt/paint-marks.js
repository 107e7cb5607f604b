// What lies over the bars: due dates, the traced route, the cursor, and moments such as now.

import { workOf } from "./chart.js";

const DASHED = { width: 1.5, dash: [5, 4] };
const TAG_HEIGHT = 16;

export function paintMarks(gantt) {
  const { pen, viewport, chart, byJob, traced, cursor } = gantt;
  if (byJob) viewport.visible(chart.jobs).forEach((job) => paintDueDate(gantt, job));
  if (traced && !byJob) paintRoute(gantt, traced);
  if (cursor?.moved_from) paintOldPlace(gantt, cursor);
  if (cursor) {
    const { top, height } = viewport.lane(gantt.rowOf(cursor));
    const [left, right] = [pen.x(cursor.start), pen.x(cursor.end)];
    pen.outline(left - 2, top - 2, right - left + 3, height + 4, chart.inks.text, { width: 2 });
  }
}

/** After the frame, since their tags lie on the axis. */
export function paintMoments(gantt) {
  const { chart, traced } = gantt;
  const { text, late, muted } = chart.inks;
  paintMoment(gantt, chart.now, "now", text);
  paintMoment(gantt, traced?.due, "due", traced?.tardiness > 0 ? late : muted);
}

function paintMoment({ pen, viewport, chart }, time, name, colour) {
  if (time === undefined || pen.x(time) < viewport.left) return;
  const x = pen.x(time);
  pen.line(`M${x} ${viewport.top}V${viewport.height}`, colour, DASHED);
  pen.font(11, 600);
  const width = pen.widthOf(name) + 12;
  pen.box(x - width / 2, viewport.top - TAG_HEIGHT - 3, width, TAG_HEIGHT, colour);
  pen.text(name, x, viewport.top - TAG_HEIGHT / 2 - 3, chart.inks.paper, "center");
}

function paintDueDate({ pen, viewport, chart }, job) {
  if (job.due === undefined) return;
  pen.symbol(chart.symbols.due, pen.x(job.due), viewport.y(job.index + 0.5), chart.inks.paper);
}

/** Joins the end of each step to the start of the next. */
function paintRoute({ pen, viewport, chart }, { bars }) {
  const middle = (bar) => viewport.y(bar.machine.index + 0.5);
  const links = bars.slice(1).map((next, index) => {
    const [left, right] = [pen.x(bars[index].end), pen.x(next.start)];
    return `M${left} ${middle(bars[index])}H${(left + right) / 2}V${middle(next)}H${right}`;
  });
  pen.line(links.join(""), chart.inks.text, { width: 1.25 });
}

function paintOldPlace({ pen, viewport, chart, byJob }, bar) {
  const { machine, start } = bar.moved_from;
  const { top, height } = viewport.lane(byJob ? bar.job : machine);
  const [left, right] = [pen.x(start), pen.x(start + workOf(bar))];
  pen.outline(left, top, right - left, height, chart.inks.text, DASHED);
}
