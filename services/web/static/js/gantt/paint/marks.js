// What lies over the bars: due dates, the traced route, the cursor, and moments such as now.

import { lastBar, stepsBefore, workOf } from "../chart.js";

const DASHED = { width: 1.5, dash: [5, 4] };
const TAG_HEIGHT = 16;

export function paintMarks(gantt) {
  const { viewport, chart, byJob, traced, picked, cursor } = gantt;
  if (byJob) viewport.visible(chart.jobs).forEach((job) => paintDueDate(gantt, job));
  if (traced && !byJob) paintRoute(gantt, traced);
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

/** After the frame, since their tags lie on the axis. */
export function paintMoments(gantt) {
  const { chart, traced, draft, drag } = gantt;
  const { text, late, muted } = chart.inks;
  const now = drag?.now ?? draft?.now ?? chart.now;
  if (draft || chart.shows_now)
    paintMoment(gantt, now, "now", now === chart.now ? text : chart.inks.draft);
  paintMoment(gantt, traced?.due, "due", traced?.tardiness > 0 ? late : muted);
  paintMoment(
    gantt,
    traced?.deadline,
    "deadline",
    traced?.completion > traced?.deadline ? late : text,
  );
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
