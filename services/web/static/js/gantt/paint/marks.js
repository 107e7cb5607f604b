// What lies over the bars: due dates, the traced route, the cursor, and moments such as now.

import { lastBar, stepsBefore, workOf } from "../chart.js";
import { isOverview } from "./overview.js";

const DASHED = { width: 1.5, dash: [5, 4] };
const TAG_HEIGHT = 16;

export function paintMarks(gantt) {
  const { viewport, chart, byJob, traced, picked, cursor } = gantt;
  if (byJob) viewport.visible(chart.jobs).forEach((job) => paintDueDate(gantt, job));
  else if (traced) paintRoute(gantt, traced);
  else if (!isOverview(gantt)) paintDeadlines(gantt);
  if (cursor?.moved_from) paintOldPlace(gantt, cursor);
  if (picked) paintRing(gantt, picked, chart.inks.draft);
  if (cursor) paintRing(gantt, cursor, chart.inks.text);
}

function paintRing(gantt, bar, colour) {
  const { pen } = gantt;
  const { top, height } = gantt.laneOf(bar);
  const [left, right] = [pen.x(bar.start), pen.x(bar.end)];
  pen.outline(left - 2, top - 2, right - left + 3, height + 4, colour, { width: 2 });
}

/** The moments that have a tag on the axis, with where it lies. */
export function momentsOf({ pen, viewport, chart, traced, draft, drag }) {
  const { inks } = chart;
  const now = drag?.now ?? draft?.now ?? (chart.shows_now ? chart.now : undefined);
  pen.font(11, 600);
  return [
    ["due", traced?.due, traced?.tardiness > 0 ? inks.late : inks.muted],
    ["deadline", traced?.deadline, traced?.completion > traced?.deadline ? inks.late : inks.text],
    ["now", now, now === chart.now ? inks.text : inks.draft],
  ]
    .filter(([, time]) => time !== undefined && pen.x(time) >= viewport.left)
    .map(([name, time, colour]) => ({ name, colour, x: pen.x(time), width: pen.widthOf(name) + 12 }));
}

/** After the frame, since their tags lie on the axis. */
export function paintMoments(gantt) {
  const { pen, viewport, chart } = gantt;
  for (const { name, colour, x, width } of momentsOf(gantt)) {
    pen.line(`M${x} ${viewport.top}V${viewport.height}`, colour, DASHED);
    pen.box(x - width / 2, viewport.top - TAG_HEIGHT - 3, width, TAG_HEIGHT, colour);
    pen.text(name, x, viewport.top - TAG_HEIGHT / 2 - 3, chart.inks.paper, "center");
  }
}

/** Each on the row where its job ends, and tied to that end. */
function paintDeadlines({ pen, viewport, chart: { deadlines, symbols, inks } }) {
  const [from, to] = viewport.times;
  for (const { job, row, end } of deadlines) {
    if (job.deadline < from || job.deadline > to) continue;
    const top = viewport.y(row.index);
    pen.stretch([Math.min(end, job.deadline), Math.max(end, job.deadline)], top + 1, 2, job.colour);
    pen.symbol(symbols.deadline, pen.x(job.deadline), top + 8, inks.paper);
  }
}

function paintDueDate({ pen, viewport, chart }, job) {
  for (const date of ["deadline", "due"].filter((name) => name in job)) {
    pen.symbol(
      chart.symbols[date],
      pen.x(job[date]),
      viewport.y(job.index + 0.5),
      chart.inks.paper,
    );
  }
}

/** Joins each step to those that follow it, and with dashes, each component to where it is needed. */
function paintRoute(gantt, { route }) {
  const { pen, chart } = gantt;
  const middle = (bar) => gantt.laneOf(bar).top + gantt.laneOf(bar).height / 2;
  const link = (bar, next) => {
    // Where steps overlap, the first pieces move on from the middle of the bar.
    const [left, right] = [pen.x(Math.min(bar.end, next.start)), pen.x(next.start)];
    return `M${left} ${middle(bar)}H${(left + right) / 2}V${middle(next)}H${right}`;
  };
  const links = (before) =>
    route.flatMap((bar) => before(bar).map((each) => link(each, bar))).join("");
  const components = ({ after = [] }) => after.map((index) => lastBar(chart.jobs[index]));
  pen.line(links(stepsBefore), chart.inks.text, { width: 1.25 });
  pen.line(links(components), chart.inks.muted, { width: 1.25, dash: [3, 3] });
}

function paintOldPlace({ pen, viewport, chart, byJob }, bar) {
  const { row, start, end = start + workOf(bar) } = bar.moved_from;
  if (!byJob && row.index === undefined) return;
  const { top, height } = viewport.lane(byJob ? bar.job : row);
  const [left, right] = [pen.x(start), pen.x(end)];
  pen.outline(left, top, right - left, height, chart.inks.text, DASHED);
}
