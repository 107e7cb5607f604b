// What stays in place while the chart scrolls: the axis and the rows' labels.

const LABEL = { size: 12.5, padding: 14, least: 64, most: 220 };
const FLAG_WIDTH = 18;
const LINE = 19; // the height of one line of the axis

/** The room that the labels and the axis need. */
export function measureFrame({ pen, rows, byJob, chart, viewport }) {
  pen.font(LABEL.size, 600);
  const longest = rows.toSorted((one, other) => other.id.length - one.id.length).slice(0, 50);
  const widest = Math.max(...longest.map(({ id }) => pen.widthOf(id)));
  const needed = widest + 2 * LABEL.padding + (byJob ? FLAG_WIDTH : 0);
  const most = Math.min(LABEL.most, viewport.scroller.clientWidth / 4);
  return {
    left: Math.ceil(Math.max(LABEL.least, Math.min(needed, most))),
    top: 8 + LINE * (chart.axis.wall_clocks.length ? 2 : 1),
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
  if (!chart.axis.wall_clocks.length) {
    pen.text(chart.axis.caption, LABEL.padding, top - LINE / 2 - 2, inks.muted);
  }
  pen.box(0, top - 1, width, 1, inks.rule);
  pen.box(left - 1, top, 1, height, inks.rule);
}

function paintLabels({ pen, viewport, rows, byJob, traced, chart }) {
  const { inks, symbols } = chart;
  const room = viewport.left - 2 * LABEL.padding - (byJob ? FLAG_WIDTH : 0);
  const visited = new Set(byJob ? [traced] : traced?.bars.map((bar) => bar.machine));
  pen.font(LABEL.size, 600);
  for (const row of viewport.visible(rows)) {
    const middle = viewport.y(row.index + 0.5);
    const colour = traced && !visited.has(row) ? inks.faint : inks.text;
    pen.text(pen.shortened(row.id, room), LABEL.padding, middle, colour);
    if (row.tardiness > 0)
      pen.symbol(symbols.late, viewport.left - LABEL.padding, middle, inks.paper);
    pen.box(0, viewport.y(row.index + 1) - 1, viewport.left, 1, inks.grid);
  }
}

function paintAxis({ pen, viewport, chart: { axis, inks } }) {
  const ticks = axis.ticks(...viewport.times, viewport.scale);
  pen.font(11.5);
  for (const { time, label } of ticks) {
    const x = pen.x(time);
    pen.box(x, viewport.top - LINE + 3, 1, LINE - 3, inks.rule);
    if (x + 4 + pen.widthOf(label) > viewport.width) continue;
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
