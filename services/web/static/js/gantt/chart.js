// Links up the chart that formats/gantt/chart.py describes, and finds bars in it quickly.

import { axisOf } from "./axis.js";

/** Replaces the description's indexes by the things they name, and gives each row its bars. */
export function linkChart(description) {
  const { rows, jobs, bars, stints, off_shifts } = description;
  for (const row of [...rows, ...jobs]) row.bars = [];
  for (const row of rows) row.off_shift = off_shifts[row.off_shift];
  for (const job of jobs) job.route = [];
  for (const bar of bars) {
    bar.job = jobs[bar.job];
    bar.row = rows[bar.row];
    bar.job.bars.push(bar);
    bar.row.bars.push(bar);
    bar.job.route[bar.step] = bar;
    if (bar.moved_from) bar.moved_from.row = rows[bar.moved_from.row];
  }
  for (const stint of stints) {
    const of = bars[stint.bar];
    Object.assign(stint, {
      of,
      job: of.job,
      name: isHold(stint) ? undefined : of.name,
      lot: of.lot,
      row: rows[stint.row],
    });
    stint.row.bars.push(stint);
  }
  for (const row of new Set(stints.map((stint) => stint.row))) row.bars.sort(byStart);
  for (const row of [...rows, ...jobs]) row.reach = reach(row.bars);
  const arriving = bars.filter((bar) => bar.transport);
  for (const [row, its] of Map.groupBy(arriving, (bar) => bar.row)) {
    const trips = its.map((of) => ({ of, start: of.transport[0], end: of.transport[1] }));
    row.trips = { bars: trips.sort(byStart), reach: reach(trips) };
  }
  for (const list of [rows, jobs]) list.forEach((row, index) => (row.index = index));
  const jobsById = new Map(jobs.map((job) => [job.id, job]));
  const deadlines = jobs.filter((job) => "deadline" in job).map(lastBar); // the bars that must meet one
  return { ...description, jobsById, deadlines, axis: axisOf(description.axis) };
}

/** Gives the rows the places that their work has in another run, from the API's comparison. */
export function layBeside(chart, { operations }) {
  const rows = new Map(chart.rows.toReversed().map((row) => [row.id, row]));
  const stationOf = ({ machine, station }) =>
    chart.rows.find((row) => row.id === machine && row.station === station);
  for (const bar of chart.bars) bar.moved_from = undefined;
  const outlines = new Map();
  for (const old of operations) {
    const bar = findBar(chart, old);
    // A machine that only the other run has gets no row, but the tables still name it.
    const row = (old.station && stationOf(old)) || rows.get(old.machine) || { id: old.machine };
    const place = { row, start: old.start, end: old.end, change: old.change, of: bar };
    if (bar) bar.moved_from = place;
    for (const each of bar ? [row, bar.job] : [row]) {
      if (!outlines.has(each)) outlines.set(each, []);
      outlines.get(each).push(place);
    }
  }
  for (const [row, bars] of outlines) row.outlines = { bars, reach: reach(bars.sort(byStart)) };
  chart.hasOutlines = outlines.size > 0;
  chart.legend = chart.legend.filter((feature) => feature !== "moved");
  if (chart.bars.some(isDisturbed)) chart.legend.push("moved");
  if (chart.hasOutlines) chart.legend.push("outline");
}

export const isDisturbed = (bar) => bar.moved_from && bar.moved_from.change !== "shifted";

/** The ids of the jobs, with those that are left out. */
export const allJobs = ({ jobsById, skipped }) => [
  ...new Set([...jobsById.keys(), ...skipped.map(({ job }) => job)]),
];

/** What the API calls a bar's operation. */
export const namesOf = ({ job, operation, lot }) => ({ job: job.id, operation, lot });

/** With no `lot`, a step's first. A form gives the lot as text. */
export const findBar = (chart, { job, operation, lot }) =>
  chart.jobsById
    .get(job)
    ?.route.find((bar) => bar.operation === operation && (!lot || bar.lot === Number(lot)));

/** Whether something on a row is only the time for which a finished part stays there. */
export const isHold = ({ kind }) => kind === "kept" || kind === "blocked";

/** The steps of its own job that a bar directly follows. */
export const stepsBefore = ({ job, step, follows }) =>
  (follows ?? (step ? [step - 1] : [])).map((index) => job.route[index]);

export const lastBar = (job) => job.route.reduce((last, bar) => (bar.end >= last.end ? bar : last));

const byStart = (one, other) => one.start - other.start;

/** The latest end so far at each bar. Ends alone are out of order where bars overlap. */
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

export const distanceOf = (bar, time) => Math.max(0, bar.start - time, time - bar.end);

/** The row's bar nearest to a time. */
export function nearestBar(row, time) {
  const first = firstWhere(row.reach, (end) => end >= time);
  return row.bars
    .slice(Math.max(0, first - 1), first + 1)
    .sort((one, other) => distanceOf(one, time) - distanceOf(other, time))[0];
}

/** Of stretches in order, the one that holds a time. */
export function stretchAt(stretches, time) {
  const stretch = stretches[firstWhere(stretches, ([, end]) => end > time)];
  return stretch?.[0] <= time ? stretch : undefined;
}

/** The time from `start` to `end`, less those stretches that lie wholly within it. */
export function outside(stretches, start, end) {
  const first = firstWhere(stretches, ([from]) => from > start);
  const last = firstWhere(stretches, ([, to]) => to >= end);
  const edges = [start, ...stretches.slice(first, last).flat(), end];
  return edges.flatMap((edge, index) => (index % 2 ? [] : [[edge, edges[index + 1]]]));
}

export const piecesOf = (bar) => bar.pieces ?? [[bar.start, bar.end]];

export const lengthOf = (pieces) => pieces.reduce((sum, [from, to]) => sum + to - from, 0);

export const workOf = (bar) => lengthOf(piecesOf(bar));

export const placeName = ({ id, station }) => (station ? `${id} · ${station}` : id);

/** What is left of some stretches of time when others, which are in order, are cut out. */
export const without = (stretches, cuts) =>
  stretches.flatMap(([from, to]) => {
    const inside = cuts.filter(([start, end]) => start < to && end > from);
    const left = [];
    for (const [start, end] of [...inside, [to, to]]) {
      if (start > from) left.push([from, start]);
      from = Math.max(from, end);
    }
    return left;
  });
