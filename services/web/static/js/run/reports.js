// The tables under the chart.

import { byId, element, fill, setText } from "../dom.js";
import { count, duration, number, percent, readable, roughly, words } from "../format.js";
import { isDisturbed, lastBar, placeName } from "../gantt/chart.js";
import { stepName } from "../gantt/details.js";
import { jobButton, lateJobs, plainName } from "../jobs.js";
import { fillTable } from "../table.js";
import { causeKeys, causeMeter } from "./causes.js";

function report(id, note, columns, items) {
  const card = byId(id);
  card.hidden = items.length === 0;
  setText(card.querySelector(".note"), note);
  fillTable(card.querySelector(".rows"), columns, items);
}

export function showLateJobs(chart, panel) {
  const [{ axis }, late] = [chart, lateJobs(chart)];
  const columns = [
    { title: "Job", cell: (job) => jobButton(job, () => panel.goTo(lastBar(job))) },
    { title: "Due", kind: "figure", cell: (job) => axis.due(job.due) },
    { title: "Late by", kind: "figure late", cell: (job) => axis.span(job.tardiness) },
    {
      title: "Why",
      kind: "prose",
      cell: (job) => [job.reason, causeMeter(job.causes ?? [], axis)],
    },
  ];
  report("late-jobs", "The latest first", columns, late);
  fill(byId("cause-keys"), causeKeys(late));
}

export function showSkipped({ skipped }) {
  const columns = [
    { title: "Job", kind: "name", cell: ({ job }) => plainName(job) },
    { title: "Why", kind: "prose", cell: ({ reason }) => readable(reason) },
  ];
  report(
    "skipped",
    `${count(skipped.length, "job")} that this plan does not make`,
    columns,
    skipped,
  );
}

const RULES = {
  deadline: "Deadline",
  max_lag: "Longest wait",
  order: "Booking",
  material: "Material",
  forbidden_changeover: "Forbidden changeover",
};

export function showMisses({ misses, bars, axis }, panel) {
  const job = ({ bar, job: id }, index) =>
    bar === undefined
      ? id
      : jobButton(bars[bar].job, () => panel.goTo(bars[bar]), { "data-key": `miss ${index}` });
  const columns = [
    { title: "Job", cell: (miss) => job(miss, misses.indexOf(miss)) },
    { title: "Rule", kind: "whole", cell: ({ rule }) => RULES[rule] ?? words(rule) },
    {
      title: "Missed by",
      kind: "figure late",
      cell: ({ amount }) => (amount ? axis.span(amount) : "–"),
    },
    { title: "What happens", kind: "prose", cell: ({ detail }) => detail },
  ];
  report("misses", "It is the nearest that was found. Do not run it as it is.", columns, misses);
  setText(byId("misses-title"), `This plan misses ${count(misses.length, "rule")}`);
}

export function showMoves({ bars, axis, is_rescheduled, hasOutlines }, panel) {
  const moved = [
    ...bars.filter(isDisturbed),
    ...bars.filter((bar) => bar.moved_from && !isDisturbed(bar)),
  ];
  const place = ({ row, start }) => `${placeName(row)}, ${axis.point(start)}`;
  const job = (bar) =>
    jobButton(bar.job, () => panel.goTo(bar), { "data-key": `${bar.job.index} ${bar.step}` });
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
  byId("moves").hidden = !is_rescheduled && !hasOutlines;
  byId("moves").querySelector(".rows").hidden = moved.length === 0;
}

const CHANGES = { reassigned: "other person or tool", resequenced: "out of turn" };

function change({ start, end, row, moved_from: before }, axis) {
  const shift = start - before.start || end - (before.end ?? end);
  const ends = start === before.start ? "ends " : "";
  const parts = [
    row.id !== before.row.id
      ? "other machine"
      : row.station !== before.row.station
        ? "other station"
        : CHANGES[before.change],
    shift !== 0 && `${ends}${axis.span(Math.abs(shift))} ${shift > 0 ? "later" : "earlier"}`,
  ];
  return parts.filter(Boolean).join(", ");
}

export function showMachines({ machines, resources, bottleneck }) {
  showUse("machines", "Machine", machines, bottleneck);
  showUse("resources", "Person or tool", resources, bottleneck);
}

function showUse(card, title, uses, bottleneck) {
  const name = ({ id }) => [
    id,
    id === bottleneck && element("span", { class: "tag" }, "bottleneck"),
  ];
  const rounded = (part) => (use) => `${Math.round(100 * share(use, part))}%`;
  const hasSetups = uses.some(({ setup }) => setup > 0);
  const columns = [
    { title, kind: "name", cell: name },
    { title: "Share of working time", kind: "wide", cell: meter },
    { title: "Work", kind: "figure", cell: rounded("busy") },
    hasSetups && { title: "Setups", kind: "figure quiet", cell: rounded("setup") },
  ];
  const load = (use) => share(use, "busy") + share(use, "setup");
  const busiestFirst = uses.toSorted((one, other) => load(other) - load(one));
  report(card, "The busiest first", columns, busiestFirst);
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
