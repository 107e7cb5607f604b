// The tables under the chart.

import { byId, element, setText } from "../dom.js";
import { count, duration, number, percent, roughly, words } from "../format.js";
import { stepName } from "../gantt/details.js";
import { fillTable } from "../table.js";
import { jobButton } from "./route.js";

function report(id, note, columns, items) {
  const card = byId(id);
  card.hidden = items.length === 0;
  setText(card.querySelector(".note"), note);
  fillTable(card.querySelector(".rows"), columns, items);
}

export function showLateJobs({ jobs, axis }, panel) {
  const late = jobs
    .filter((job) => job.tardiness > 0)
    .sort((one, other) => other.tardiness - one.tardiness);
  const columns = [
    { title: "Job", cell: (job) => jobButton(job, () => panel.goTo(job.bars.at(-1))) },
    { title: "Due", kind: "figure", cell: (job) => axis.point(job.due) },
    { title: "Late by", kind: "figure late", cell: (job) => axis.span(job.tardiness) },
    { title: "Why", kind: "prose", cell: (job) => job.reason },
  ];
  report("late-jobs", "The latest first", columns, late);
}

export function showMoves({ bars, axis, is_rescheduled }, panel) {
  const moved = bars.filter((bar) => bar.moved_from);
  const place = ({ machine, start }) => `${machine.id}, ${axis.point(start)}`;
  const job = (bar) =>
    jobButton(bar.job, () => panel.goTo(bar), { "data-key": `${bar.job.index} ${bar.operation}` });
  const columns = [
    { title: "Job", cell: job },
    { title: "Step", kind: "name", cell: stepName },
    { title: "Was", kind: "quiet", cell: (bar) => place(bar.moved_from) },
    { title: "Now", cell: place },
    { title: "Change", kind: "figure", cell: (bar) => change(bar, axis) },
  ];
  const note = moved.length
    ? `${number(moved.length)} of ${count(bars.length, "operation")}`
    : "Nothing had to move";
  report("moves", note, columns, moved);
  byId("moves").hidden = !is_rescheduled;
  byId("moves").querySelector(".rows").hidden = moved.length === 0;
}

function change({ start, machine, moved_from: before }, axis) {
  const shift = start - before.start;
  const parts = [
    machine !== before.machine && "other machine",
    shift !== 0 && `${axis.span(Math.abs(shift))} ${shift > 0 ? "later" : "earlier"}`,
  ];
  return parts.filter(Boolean).join(", ");
}

export function showMachines({ machines, bottleneck }) {
  const name = ({ id }) => [
    id,
    id === bottleneck && element("span", { class: "tag" }, "bottleneck"),
  ];
  const rounded = (part) => (use) => `${Math.round(100 * share(use, part))}%`;
  const hasSetups = machines.some(({ setup }) => setup > 0);
  const columns = [
    { title: "Machine", kind: "name", cell: name },
    { title: "Share of working time", kind: "wide", cell: meter },
    { title: "Work", kind: "figure", cell: rounded("busy") },
    hasSetups && { title: "Setups", kind: "figure quiet", cell: rounded("setup") },
  ];
  const load = (use) => share(use, "busy") + share(use, "setup");
  const busiestFirst = machines.toSorted((one, other) => load(other) - load(one));
  report("machines", "The busiest first", columns.filter(Boolean), busiestFirst);
}

const share = (use, part) => use[part] / (use.busy + use.setup + use.idle || 1);

function meter(use) {
  const segment = (part) =>
    element("span", { class: part, style: { width: percent(share(use, part)) } });
  return element("span", { class: "meter" }, segment("busy"), segment("setup"));
}

export function showTrials({ summary, trials }) {
  const figure = (title, field, format) => ({
    title,
    kind: "figure",
    cell: (row) => (row[field] === null ? "–" : format(row[field])),
  });
  const columns = [
    { title: "Decoder", kind: "whole", cell: (row) => methodOf(row) },
    figure("Trials", "trials", number),
    figure("Best", "best", number),
    figure("Mean", "mean", roughly),
    figure("Worst", "worst", number),
    figure("Std. dev.", "stdev", roughly),
    figure("Mean time", "mean_seconds", duration),
  ];
  report("trials", count(trials.length, "trial"), columns, trials.length > 1 ? summary : []);
}

export const methodOf = ({ decoder }) => (decoder ? words(decoder.replace("_", "-")) : "Hybrid");
