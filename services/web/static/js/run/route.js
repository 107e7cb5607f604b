// The traced job's route, step by step.

import { byId, element, fill, setText } from "../dom.js";
import { stepName } from "../gantt/details.js";
import { fillTable } from "../table.js";

function swatch({ colour, band }) {
  const style = { backgroundColor: colour, borderTopColor: band ?? colour };
  return element("span", { class: "swatch", style });
}

export function jobButton(job, onclick, attributes) {
  return element(
    "button",
    { type: "button", class: "job", title: job.id, "data-key": job.id, onclick, ...attributes },
    swatch(job),
    element("span", {}, job.id),
  );
}

export function showRoute(job, axis) {
  byId("route").hidden = !job;
  if (!job) return;
  fill(byId("route-job"), swatch(job), job.id);
  setText(byId("route-outcome"), outcome(job, axis));
  const wait = (bar, before) =>
    before && bar.start > before.end ? axis.span(bar.start - before.end) : "–";
  const steps = job.bars.map((bar, index) => ({ ...bar, wait: wait(bar, job.bars[index - 1]) }));
  const columns = [
    { title: "Step", kind: "name", cell: stepName },
    { title: "Machine", cell: (step) => step.machine.id },
    { title: "Waited", kind: "figure", cell: (step) => step.wait },
    { title: "Start", kind: "figure", cell: (step) => axis.point(step.start) },
    { title: "End", kind: "figure", cell: (step) => axis.point(step.end) },
  ];
  fillTable(byId("route-steps"), columns, steps);
}

function outcome(job, axis) {
  const finish = `Finishes ${axis.point(job.completion)}`;
  if (job.due === undefined) return finish;
  const verdict = job.tardiness > 0 ? `${axis.span(job.tardiness)} late` : "not late";
  return `${finish} · due ${axis.point(job.due)} · ${verdict}`;
}
