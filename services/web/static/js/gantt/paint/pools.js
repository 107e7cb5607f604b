// A pool's row: how much of it is in use, under the line of its capacity.

import { firstWhere } from "../chart.js";

export function paintPools({ pen, viewport, chart: { inks }, rows, times: [from, to] }) {
  for (const row of rows.filter(({ pool }) => pool)) {
    const { levels, most } = row.pool;
    const floor = viewport.y(row.index + 1) - 2;
    const y = (amount) => Math.round(floor - (amount / most) * (viewport.rowHeight - 7));
    const first = Math.max(0, firstWhere(levels, ([time]) => time > from) - 1);
    for (let index = first; index + 1 < levels.length && levels[index][0] < to; index++) {
      const [time, used, capacity] = levels[index];
      const span = [time, levels[index + 1][0]];
      if (used)
        pen.stretch(span, y(used), floor - y(used), used < capacity ? inks.work : inks.full);
      if (capacity) pen.stretch(span, y(capacity) - 1, 1, inks.text);
    }
  }
}
