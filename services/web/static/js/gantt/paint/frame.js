// What stays in place while the chart scrolls: the axis and the rows' labels.

import { paintRule } from "./background.js";
import { momentsOf } from "./marks.js";

const LABEL = { size: 12.5, padding: 14, least: 64, most: 220 };
const FLAG_WIDTH = 18;
const LINE = 19; // the height of one line of the axis

const labelOf = (row) => row.label ?? row.id;

const flagRoom = (row) => (row.kind === "machine" ? 0 : FLAG_WIDTH);

/** The room that the labels and the axis need. */
export function measureFrame({ pen, rows, chart, viewport }) {
  pen.font(LABEL.size, 600);
  const longest = rows.toSorted((one, other) => other.id.length - one.id.length).slice(0, 50);
  const widest = Math.max(...longest.map((row) => pen.widthOf(labelOf(row)) + flagRoom(row)));
  const needed = widest + 2 * LABEL.padding;
  const most = Math.min(LABEL.most, viewport.scroller.clientWidth / 4);
  return {
    left: Math.ceil(Math.max(LABEL.least, Math.min(needed, most))),
    top: 8 + LINE * (chart.axis.isDated ? 2 : 1),
  };
}

export function paintFrame(gantt) {
  const { pen, viewport, chart } = gantt;
  const { left, top, width, height } = viewport;
  const { inks } = chart;
  pen.box(0, 0, left, height, inks.paper);
  paintLabels(gantt);
  pen.box(0, 0, width, top, inks.paper);
  paintAxis(gantt);
  pen.box(0, 0, left - 1, top, inks.paper);
  pen.font(11.5);
  if (!chart.axis.isDated) {
    pen.text(chart.axis.caption, LABEL.padding, top - LINE / 2 - 2, inks.muted);
  }
  pen.box(0, top - 1, width, 1, inks.rule);
  pen.box(left - 1, top, 1, height, inks.rule);
}

function paintLabels(gantt) {
  const { pen, viewport, rows, byJob, traced, drag, chart } = gantt;
  const { inks, symbols } = chart;
  const used = (bar) => [bar.row, ...(bar.uses ?? []), ...(bar.setup_uses ?? [])];
  const visited = new Set((byJob ? [traced] : traced?.bars.flatMap(used))?.map((row) => row?.id));
  const isFaint = (row) =>
    drag?.canTake && !byJob ? !drag.canTake(row) : traced && !visited.has(row.id);
  pen.font(LABEL.size, 600);
  for (const row of viewport.visible(rows)) {
    const middle = viewport.y(row.index + 0.5);
    const label = pen.shortened(labelOf(row), viewport.left - 2 * LABEL.padding - flagRoom(row));
    pen.text(label, LABEL.padding, middle, isFaint(row) ? inks.faint : inks.text);
    const flag = row.misses ? "miss" : row.tardiness > 0 ? "late" : row.kind;
    if (flag in symbols)
      pen.symbol(symbols[flag], viewport.left - LABEL.padding, middle, inks.paper);
    paintRule(gantt, row, viewport.left);
  }
}

function paintAxis(gantt) {
  const { pen, viewport } = gantt;
  const { axis, inks } = gantt.chart;
  const tags = momentsOf(gantt);
  const ticks = axis.ticks(...viewport.times, viewport.scale);
  pen.font(11.5);
  for (const { time, label } of ticks) {
    const x = pen.x(time);
    pen.box(x, viewport.top - LINE + 3, 1, LINE - 3, inks.rule);
    const right = x + 4 + pen.widthOf(label);
    const isCovered = tags.some((tag) => x < tag.x + tag.width / 2 && tag.x - tag.width / 2 < right);
    if (isCovered || right > viewport.width) continue;
    pen.text(label, x + 4, viewport.top - LINE / 2 - 2, inks.muted);
  }
  pen.font(12, 600);
  const firsts = ticks.filter(({ heading }, index) => heading !== ticks[index - 1]?.heading);
  firsts.forEach(({ time, heading }, index) => {
    const x = pen.x(time) + 4;
    const limit = firsts[index + 1] ? pen.x(firsts[index + 1].time) : viewport.width;
    if (x + pen.widthOf(heading) <= limit) pen.text(heading, x, LINE / 2 + 5, inks.text);
  });
}
