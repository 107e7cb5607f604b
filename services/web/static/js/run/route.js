// The traced job's route, step by step.

import { byId, fill, setText } from "../dom.js";
import { number } from "../format.js";
import { placeName, stepsBefore } from "../gantt/chart.js";
import { stepName, usesText } from "../gantt/details.js";
import { swatch } from "../jobs.js";
import { fillTable } from "../table.js";

export function showRoute(job, axis) {
  byId("route").hidden = !job;
  if (!job) return;
  fill(byId("route-job"), swatch(job), job.id);
  setText(byId("route-outcome"), outcome(job, axis));
  const wait = (bar) => {
    const idle = bar.start - Math.max(...stepsBefore(bar).map(({ end }) => end));
    if (idle < 0) return "overlaps";
    return idle > 0 && idle < Infinity ? axis.span(idle) : "–";
  };
  const follows = (bar) =>
    stepsBefore(bar)
      .map(({ operation, lot }) => (lot ? `${operation}/${lot}` : operation))
      .join(", ") || "–";
  const has = (field) => job.route.some((bar) => bar[field]);
  const columns = [
    { title: "Step", kind: "name", cell: stepName },
    has("lot") && {
      title: "Quantity",
      kind: "figure",
      cell: (step) => number(step.quantity ?? job.quantity),
    },
    { title: "Machine", cell: (step) => placeName(step.row) },
    has("uses") && { title: "With", cell: (step) => usesText(step.uses ?? []) },
    has("follows") && { title: "Follows", cell: follows },
    { title: "Waited", kind: "figure", cell: wait },
    { title: "Start", kind: "figure", cell: (step) => axis.point(step.start) },
    { title: "End", kind: "figure", cell: (step) => axis.point(step.end) },
  ];
  fillTable(byId("route-steps"), columns, job.route);
}

function outcome(job, axis) {
  const finish = `Finishes ${axis.point(job.completion)}`;
  const verdict = job.tardiness > 0 ? `${axis.span(job.tardiness)} late` : "not late";
  const over = job.completion - job.deadline;
  const facts = [
    job.route_id && `By route ${job.route_id}`,
    finish,
    "due" in job && `due ${axis.due(job.due)} · ${verdict}`,
    "deadline" in job &&
      `deadline ${axis.due(job.deadline)}, ${over > 0 ? `missed by ${axis.span(over)}` : "met"}`,
  ];
  return facts.filter(Boolean).join(" · ");
}
