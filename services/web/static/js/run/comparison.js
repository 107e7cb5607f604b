// This run beside another: the figures, the jobs that gain and lose, and new orders' promises.

import { byId, element, fill, fillList, setMessage, setText } from "../dom.js";
import { count, money, number } from "../format.js";
import { namesIn, some } from "../jobs.js";
import { table } from "../table.js";

/**
 * `comparison` is the API's; or its refusal, or null where there is nothing to compare with. A run
 * that stands beside a shop's plan has a `title`.
 */
export function showComparison(comparison, chart, panel, title) {
  const isRefused = comparison instanceof Error;
  setMessage(
    byId("no-comparison"),
    isRefused && `These runs cannot be compared. ${comparison.message}`,
  );
  byId("comparison").hidden = !comparison || isRefused;
  if (byId("comparison").hidden) return;
  const named = namesIn(chart, panel);
  byId("rival-link").href = `/runs/${comparison.base}`;
  setText(byId("rival-link"), title ? "the plan" : "that run");
  showFigures(comparison, chart.axis, title);
  showDisturbance(comparison, chart.axis);
  showJobs(comparison, chart, named);
  showPromises(comparison, chart, named);
}

const span = (time, axis) => (time ? axis.span(time) : "0");
const SCORE = { name: "objective", title: "Score", spell: number };
const FIGURES = [
  { name: "misses", title: "Rules missed", spell: number },
  { name: "late_jobs", title: "Late jobs", spell: number },
  { name: "time_late", title: "Time late, in all", spell: span },
  { name: "makespan", title: "All work done", spell: (time, axis) => axis.point(time), gap: span },
  { name: "setup_time", title: "Setups", spell: span },
  { name: "cost", title: "Cost", spell: money },
];

/** The figures that any of some runs has. */
export const figuresOf = (sides) =>
  FIGURES.filter(({ name }) => name === "makespan" || sides.some((side) => side[name]));

export function changeOf({ name, spell, gap = spell }, before, after, axis) {
  const gain = Number((before[name] - after[name]).toFixed(6));
  const [sign, kind] = gain > 0 ? ["−", "good"] : ["+", "late"];
  return gain ? element("span", { class: kind }, sign + gap(Math.abs(gain), axis)) : null;
}

function showFigures({ before, after, same_objective }, axis, title) {
  const value = (side) => (figure) => figure.spell(side[figure.name], axis);
  const columns = [
    { title: "Figure", kind: "whole", cell: (figure) => figure.title },
    { title: title ? "Plan" : "That run", kind: "figure quiet", cell: value(before) },
    { title: title ?? "This run", kind: "figure", cell: value(after) },
    { title: "Change", kind: "figure", cell: (each) => changeOf(each, before, after, axis) ?? "–" },
  ];
  const figures = [...figuresOf([before, after]), ...(same_objective && !title ? [SCORE] : [])];
  fill(byId("side-by-side"), table(columns, figures));
}

function showDisturbance(
  { changes: { reassigned, resequenced, shifted, max_delay }, open_operations },
  axis,
) {
  const disturbed = reassigned + resequenced;
  setText(
    byId("disturbed"),
    `${disturbed ? number(disturbed) : "None"} of ${count(open_operations, "open operation")}`,
  );
  const lines = [
    reassigned && `${number(reassigned)} with another machine, station, person or tool`,
    resequenced && `${number(resequenced)} out of their place in a queue`,
    shifted && `${number(shifted)} only shifted in time`,
    max_delay > 0 ? `Jobs end up to ${axis.span(max_delay)} later` : "No job ends later",
  ];
  fillList(byId("disturbance"), lines.filter(Boolean));
}

function showJobs({ jobs }, { axis }, named) {
  const of = (change) => jobs.filter((job) => job.change === change);
  const worstFirst = of("became_late").sort(
    (one, other) => other.after.tardiness - one.after.tardiness,
  );
  const groups = [
    ["Became late", worstFirst, ({ after }) => `by ${axis.span(after.tardiness)}`],
    [
      "Now on time",
      of("became_on_time"),
      ({ before }) => `was ${axis.span(before.tardiness)} late`,
    ],
    ["On another route", of("rerouted"), ({ after }) => after.route ?? null],
    ["Left out", of("skipped"), () => null],
    ["No longer left out", of("unskipped"), ({ after }) => axis.point(after.completion)],
    ["No longer planned", of("removed"), () => null],
  ].filter(([, members]) => members.length > 0);
  const group = ([title, members, remark]) => {
    const entries = members.map((job) => [job.id, remark(job)]);
    const label = { role: "group", "aria-label": title };
    return element("div", label, element("h3", {}, title), some(entries, named));
  };
  const calm = [
    element("h3", {}, "Due dates"),
    element("p", { class: "note" }, "No job became late, or on time."),
  ];
  fill(byId("job-changes"), groups.length ? groups.map(group) : calm);
}

function showPromises({ jobs }, chart, named) {
  const { axis, jobsById, feasible } = chart;
  const added = jobs.filter((job) => job.change === "added");
  byId("promises").hidden = added.length === 0;
  const promise = ({ id, after: { completion, tardiness } }) => {
    const due = jobsById.get(id)?.due;
    const verdict =
      tardiness > 0
        ? `, ${axis.span(tardiness)} after it is due`
        : due === undefined
          ? ""
          : ", on time";
    const words = feasible ? "can be promised for" : "would be done, in this plan with misses, by";
    const date = element("strong", {}, axis.point(completion));
    return [id, element("span", {}, `${words} `, date, verdict)];
  };
  const delay = ({ before, after }) => (before && after ? after.completion - before.completion : 0);
  const isHurt = (job) => job.after.tardiness > 0;
  const delayed = jobs
    .filter((job) => delay(job) > 0)
    .sort((one, other) => isHurt(other) - isHurt(one) || delay(other) - delay(one));
  const entry = (job) => [job.id, `+${axis.span(delay(job))}${isHurt(job) ? ", late" : ""}`];
  fill(byId("promised"), some(added.map(promise), named));
  fill(
    byId("delayed"),
    element(
      "span",
      { class: "note" },
      delayed.length ? "This plan delays" : "This plan delays no other job.",
    ),
    some(delayed.map(entry), named),
  );
}
