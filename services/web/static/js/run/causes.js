// Why a job is late: its time until completion, cause by cause.

import { element } from "../dom.js";
import { percent } from "../format.js";

const CAUSES = {
  work: "Work",
  queue: "Queue",
  resource: "Person or tool",
  setup: "Setup",
  downtime: "Downtime",
  off_shift: "Off shift",
  component: "Component",
  material: "Material",
  transport: "Transport",
  lag: "Lag",
  release: "Release",
  held: "Held",
};

export function causeMeter(causes, axis) {
  const whole = causes.reduce((sum, { time }) => sum + time, 0);
  const line = ({ cause, time, machine, resource, job, material }) => {
    const where = resource ?? job ?? material ?? machine;
    return `${CAUSES[cause]}${where ? ` (${where})` : ""}: ${axis.span(time)}`;
  };
  const segment = (name) => {
    const parts = causes.filter(({ cause }) => cause === name);
    const width = percent(parts.reduce((sum, { time }) => sum + time, 0) / whole);
    return (
      parts.length > 0 &&
      element("span", { class: name, style: { width }, title: parts.map(line).join("\n") })
    );
  };
  const label = { role: "img", "aria-label": causes.map(line).join(", ") };
  return (
    whole > 0 &&
    element("span", { class: "meter causes", ...label }, Object.keys(CAUSES).map(segment))
  );
}

export function causeKeys(jobs) {
  const met = new Set(jobs.flatMap(({ causes = [] }) => causes.map(({ cause }) => cause)));
  const key = ([name, label]) =>
    met.has(name) && element("li", {}, element("span", { class: name }), label);
  return Object.entries(CAUSES).map(key);
}

/** The material that a job has waited for, if that explains a good part of its lateness. */
export const awaitedMaterial = ({ causes = [], tardiness }) =>
  causes.find(({ material, time }) => material && time >= tardiness / 4)?.material;
