// What needs the planner's attention: what is down, running over, short of material, or late.

import { byId, element, fill } from "../dom.js";
import { number, when } from "../format.js";
import { lateJobs, namesIn, plainName, some } from "../jobs.js";
import { awaitedMaterial } from "../run/causes.js";
import { presentOf } from "./following.js";

const MOST_NAMED = 4;

export function showAttention({ shop, chart, floor, stock }, panel) {
  const { axis } = chart;
  const late = lateJobs(chart);
  const present = presentOf(shop);
  const now = Math.max(chart.now, present ? axis.read(new Date(present).toISOString()) : shop.now);
  const groups = {
    Late: late.map(({ id, tardiness }) => [id, `by ${axis.span(tardiness)}`]),
    "Short of material": [
      ...chart.misses
        .filter(({ rule }) => rule === "material")
        .map(({ job, bar }) => [job, bar === undefined ? "is left out" : "is booked too soon"]),
      ...late.filter(awaitedMaterial).map((job) => [job.id, `waits for ${awaitedMaterial(job)}`]),
      ...stock
        .filter(({ purchases }) => purchases.length > 0)
        .map(({ id, purchases }) => {
          const amount = purchases.reduce((sum, each) => sum + each.amount, 0);
          const from = axis.point(purchases[0].at);
          return [plainName(id), `order ${number(amount)}, needed from ${from}`];
        }),
    ],
    "Running over": floor.work
      .filter(({ state, row }) => state === "running" && row.fixed && row.end <= now)
      .map(({ row, machine }) => [row.job, `on ${machine} since ${axis.point(row.start)}`]),
    "Down or absent": floor.down.map(({ id, since, until }) => [
      plainName(id),
      until === undefined ? `since ${when(since)}` : `until ${when(until)}`,
    ]),
  };
  const group = ([title, entries]) =>
    element(
      "div",
      { role: "group", "aria-label": title, class: entries.length > 0 && "pressing" },
      element("h3", {}, title, entries.length > 0 && element("b", {}, number(entries.length))),
      entries.length
        ? some(entries, namesIn(chart, panel), MOST_NAMED)
        : element("p", { class: "note" }, "Nothing"),
    );
  fill(byId("attention"), Object.entries(groups).map(group));
}
