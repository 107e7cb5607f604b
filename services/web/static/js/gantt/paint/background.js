// What lies under the bars: non-working time and the grid.

import { firstWhere } from "../chart.js";

const WIDEST_TICK = 400;

export function paintBackground(part) {
  const { pen, viewport, rows, byJob, chart } = part;
  const { inks } = chart;
  for (const row of rows) {
    if (byJob) {
      const middle = Math.round(viewport.y(row.index + 0.5));
      pen.stretch([row.bars[0].start, row.completion], middle - 1, 2, inks.grid);
    } else {
      shade(part, row, row.off_shift, inks.off_shift);
      shade(part, row, row.downtime, pen.hatching(inks.downtime, inks.downtime_stripe));
    }
    paintRule(part, row, viewport.width);
  }
  paintGrid(part);
}

/** The line under a row: none within one machine's rows, and darker where a new kind begins. */
export function paintRule({ pen, viewport, byJob, chart: { rows, inks } }, row, width) {
  const next = byJob ? undefined : rows[row.index + 1];
  if (next?.label === "") return;
  const ink = next && next.kind !== row.kind ? inks.faint : inks.grid;
  pen.box(0, viewport.y(row.index + 1) - 1, width, 1, ink);
}

function shade({ pen, viewport, times: [from, to] }, row, stretches, paint) {
  const first = firstWhere(stretches, ([, end]) => end > from);
  for (let index = first; stretches[index]?.[0] < to; index++) {
    const [start, end] = stretches[index];
    if ((end - start) * viewport.scale < 0.5) continue;
    pen.stretch([start, end], viewport.y(row.index), viewport.rowHeight, paint);
  }
}

/** A line at each tick, darker where a new day, month or year begins. */
function paintGrid({ pen, viewport, chart: { axis, inks }, times: [from, to] }) {
  const ticks = axis.ticks(from - WIDEST_TICK / viewport.scale, to, viewport.scale);
  ticks.forEach(({ time, heading }, index) => {
    const opensHeading = index > 0 && heading !== ticks[index - 1].heading;
    pen.box(pen.x(time), 0, 1, viewport.height, opensHeading ? inks.rule : inks.grid);
  });
}
