// Links up the chart that formats/gantt/chart.py describes, and finds bars in it quickly.

import { axisOf } from "./axis.js";

/** Replaces the description's indexes by the things they name, and gives each row its bars. */
export function linkChart(description) {
  const { machines, jobs, bars, off_shifts } = description;
  for (const row of [...machines, ...jobs]) row.bars = [];
  for (const machine of machines) machine.off_shift = off_shifts[machine.off_shift];
  for (const bar of bars) {
    bar.job = jobs[bar.job];
    bar.machine = machines[bar.machine];
    bar.job.bars.push(bar);
    bar.machine.bars.push(bar);
    if (bar.moved_from) bar.moved_from.machine = machines[bar.moved_from.machine];
  }
  for (const row of [...machines, ...jobs]) row.reach = reach(row.bars);
  for (const rows of [machines, jobs]) rows.forEach((row, index) => (row.index = index));
  return { ...description, axis: axisOf(description.axis) };
}

/** The latest end so far at each bar. Ends alone are out of order where work takes no time. */
function reach(bars) {
  let latest = -Infinity;
  return bars.map((bar) => (latest = Math.max(latest, bar.end)));
}

/** The index of the first item that passes `test`, which all later items must pass too. */
export function firstWhere(items, test) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The row's bars between two times, and the next one, whose setup may reach back. */
export function barsBetween(row, from, to) {
  const first = firstWhere(row.reach, (end) => end >= from);
  const next = firstWhere(row.bars, (bar) => bar.start > to && bar.end > bar.start);
  return row.bars.slice(first, next + 1);
}

/** The row's bar nearest to a time, and how far away it is. */
export function nearestBar(row, time) {
  const first = firstWhere(row.reach, (end) => end >= time);
  const distance = (bar) => Math.max(0, bar.start - time, time - bar.end);
  const [bar] = row.bars
    .slice(Math.max(0, first - 1), first + 1)
    .sort((one, other) => distance(one) - distance(other));
  return { bar, distance: bar ? distance(bar) : Infinity };
}

export const piecesOf = (bar) => bar.pieces ?? [[bar.start, bar.end]];

export const lengthOf = (pieces) => pieces.reduce((sum, [from, to]) => sum + to - from, 0);

export const workOf = (bar) => lengthOf(piecesOf(bar));
