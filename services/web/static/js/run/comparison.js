// This run beside another: the figures, the jobs that gain and lose, and new orders' promises.

import { byId, element, fill, setMessage, setText } from "../dom.js";
import { count, money, number } from "../format.js";
import { lastBar } from "../gantt/chart.js";
import { table } from "../table.js";
import { jobButton } from "./route.js";

const MOST_NAMED = 6;

/** `comparison` is the API's; or its refusal, or null where there is nothing to compare with. */
export function showComparison(comparison, chart, panel) {
  const isRefused = comparison instanceof Error;
  setMessage(
    byId("no-comparison"),
    isRefused && `These runs cannot be compared. ${comparison.message}`,
  );
  byId("comparison").hidden = !comparison || isRefused;
  if (byId("comparison").hidden) return;
  const named = (id, remark) => {
    const job = chart.jobsById.get(id);
    return element(
      "li",
      {},
      job ? jobButton(job, () => panel.goTo(lastBar(job))) : element("strong", {}, id),
      remark && element("span", { class: "note" }, remark),
    );
  };
  byId("rival-link").href = encodeURIComponent(comparison.base);
  showFigures(comparison, chart.axis);
  showDisturbance(comparison, chart.axis);
  showJobs(comparison, chart, named);
  showPromises(comparison, chart, named);
}

function showFigures({ before, after, same_objective }, axis) {
  const [span, point] = [(time) => (time ? axis.span(time) : "0"), (time) => axis.point(time)];
  const figures = [
    ["misses", "Rules missed", number, number],
    ...(same_objective ? [["objective", "Best value", number, number, true]] : []),
    ["makespan", "All work done", point, span, true],
    ["late_jobs", "Late jobs", number, number],
    ["time_late", "Time late, in all", span, span],
    ["setup_time", "Setups", span, span],
    ["cost", "Cost", money, money],
  ].filter(([name, , , , isAlwaysShown]) => isAlwaysShown || before[name] || after[name]);
  const change = ([name, , , spell]) => {
    const gain = Number((before[name] - after[name]).toFixed(6));
    const sign = gain > 0 ? "−" : "+";
    const kind = gain > 0 ? "good" : "late";
    return gain ? element("span", { class: kind }, sign + spell(Math.abs(gain))) : "–";
  };
  const columns = [
    { title: "Figure", kind: "whole", cell: ([, title]) => title },
    { title: "That run", kind: "figure quiet", cell: ([name, , spell]) => spell(before[name]) },
    { title: "This run", kind: "figure", cell: ([name, , spell]) => spell(after[name]) },
    { title: "Change", kind: "figure", cell: change },
  ];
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
  fill(
    byId("disturbance"),
    lines.filter(Boolean).map((line) => element("li", {}, line)),
  );
}

/** The first few of many items, and the rest on request. */
function some(items, named) {
  const [first, rest] = [items.slice(0, MOST_NAMED), items.slice(MOST_NAMED)];
  const showRest = ({ target }) => target.parentNode.replaceWith(...rest.map(named));
  const more = element(
    "button",
    { type: "button", class: "link", onclick: showRest },
    `${number(rest.length)} more`,
  );
  return element(
    "ul",
    { class: "jobs" },
    first.map(named),
    rest.length > 0 && element("li", {}, more),
  );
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
    ["Left out for want of material", of("skipped"), () => null],
    ["No longer left out", of("unskipped"), ({ after }) => axis.point(after.completion)],
    ["No longer planned", of("removed"), () => null],
  ].filter(([, members]) => members.length > 0);
  const group = ([title, members, remark]) =>
    element(
      "div",
      { role: "group", "aria-label": title },
      element("h3", {}, title),
      some(members, (job) => named(job.id, remark(job))),
    );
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
    const item = named(id);
    const words = feasible ? "can be promised for" : "would be done, in this plan with misses, by";
    item.append(
      element("span", {}, `${words} `, element("strong", {}, axis.point(completion)), verdict),
    );
    return item;
  };
  const delay = ({ before, after }) => (before && after ? after.completion - before.completion : 0);
  const isHurt = (job) => job.after.tardiness > 0;
  const delayed = jobs
    .filter((job) => delay(job) > 0)
    .sort((one, other) => isHurt(other) - isHurt(one) || delay(other) - delay(one));
  const remark = (job) => `+${axis.span(delay(job))}${isHurt(job) ? ", late" : ""}`;
  fill(byId("promised"), some(added, promise));
  fill(
    byId("delayed"),
    element(
      "span",
      { class: "note" },
      delayed.length ? "This plan delays" : "This plan delays no other job.",
    ),
    some(delayed, (job) => named(job.id, remark(job))),
  );
}
