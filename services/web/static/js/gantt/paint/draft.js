// The changes that have not been sent yet, and the drag under way.

import { workOf } from "../chart.js";

const DASHED = { width: 1.5, dash: [4, 3] };
const TAG_HEIGHT = 15;
const WORDS = { down: "Down", away: "Away", overtime: "Overtime", repair: "Back" };

export function paintDraft(gantt) {
  const { draft, drag, byJob, chart, viewport } = gantt;
  if (!draft) return;
  const rows = byJob ? [] : viewport.visible(chart.rows);
  for (const row of rows) {
    for (const stretch of draft.stretches)
      if (stretch.id === row.id) paintStretch(gantt, row, stretch);
  }
  for (const bar of draft.struck) paintStruck(gantt, bar);
  for (const pin of draft.pins) if (pin.bar !== drag?.bar) paintPin(gantt, pin, chart.inks.draft);
  if (drag?.kind === "mark") paintStretch(gantt, drag.row, { ...drag, what: "mark" });
  if (drag?.kind === "move") {
    for (const row of rows) if (!drag.canTake(row)) paintBarred(gantt, row);
    paintPin(gantt, drag, drag.canTake(drag.row) ? chart.inks.draft : chart.inks.late);
  }
}

function paintStretch({ pen, viewport, chart: { inks } }, row, { what, from, to }) {
  const colour = { down: inks.late, mark: inks.draft }[what] ?? inks.overtime;
  const [left, top] = [pen.x(from), viewport.y(row.index)];
  const [width, height] = [pen.x(to) - left, viewport.rowHeight - 1];
  pen.opacity = 0.6;
  pen.box(left, top, width, height, inks.paper);
  pen.opacity = 0.18;
  pen.box(left, top, width, height, colour);
  pen.opacity = 1;
  pen.outline(left, top + 1, width, height - 2, colour, DASHED);
  pen.font(11, 600);
  const word = WORDS[what === "down" && row.kind === "worker" ? "away" : what];
  if (!word || pen.widthOf(word) + 10 > width) return;
  pen.box(left, top + 1, pen.widthOf(word) + 10, TAG_HEIGHT, colour);
  pen.text(word, left + 5, top + TAG_HEIGHT / 2 + 1.5, inks.paper);
}

/** The operation at its new place, joined to its old one. */
function paintPin(gantt, { bar, row, start }, colour) {
  const { pen, viewport, chart, byJob } = gantt;
  const old = paintFaded(gantt, bar);
  const { top, height } = viewport.lane(byJob ? bar.job : row);
  const left = pen.x(start);
  const width = Math.max(3, pen.x(start + workOf(bar)) - left);
  const way = `M${pen.x(bar.start)} ${old.top + old.height / 2}L${left} ${top + height / 2}`;
  pen.line(way, colour, { width: 1, dash: [2, 3] });
  pen.box(left, top, width, height, bar.job.colour);
  pen.outline(left, top, width, height, colour, { width: 2 });
  pen.symbol(chart.symbols.pin, left + 1, top + 3, chart.inks.paper);
  pen.font(11, 500);
  const label = [bar.job.id, ...bar.job.short_ids].find((id) => pen.widthOf(id) <= width - 6);
  if (label) pen.text(label, left + width / 2, top + height / 2 + 1.5, bar.job.text, "center");
}

function paintStruck(gantt, bar) {
  const { top, height } = paintFaded(gantt, bar);
  gantt.pen.stretch([bar.start, bar.end], Math.round(top + height / 2), 1, gantt.chart.inks.late);
}

function paintFaded(gantt, bar) {
  const { pen, chart } = gantt;
  const lane = gantt.laneOf(bar);
  pen.opacity = 0.7;
  pen.stretch([bar.start, bar.end], lane.top, lane.height, chart.inks.paper);
  pen.opacity = 1;
  return lane;
}

function paintBarred({ pen, viewport, chart: { inks } }, row) {
  pen.opacity = 0.85;
  const paint = pen.hatching(inks.off_shift, inks.rule);
  pen.box(0, viewport.y(row.index), viewport.width, viewport.rowHeight - 1, paint);
  pen.opacity = 1;
}
