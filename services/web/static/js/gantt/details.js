// The box that describes the bar under the pointer or the keyboard's cursor.

import { element, fill } from "../dom.js";
import { lengthOf, workOf } from "./chart.js";
import { clamp } from "./viewport.js";

const GAP = 8;

export const stepName = (bar) => (bar.name ? `${bar.operation} · ${bar.name}` : bar.operation);

export function describe(box, bar, axis) {
  const { job, machine, pieces, setup, moved_from: before } = bar;
  const elapsed = bar.end - bar.start;
  const work = workOf(bar);
  const facts = [
    ["Step", stepName(bar)],
    ["Machine", machine.id],
    ["Start", axis.point(bar.start) + (bar.fixed ? " (fixed)" : "")],
    ["End", axis.point(bar.end)],
    ["Work", axis.span(work)],
    pieces && ["Paused", axis.span(elapsed - work)],
    setup && ["Setup", axis.span(lengthOf(setup))],
    before && ["Was", `${before.machine.id}, ${axis.point(before.start)}`],
    job.due !== undefined && ["Job due", axis.point(job.due)],
    job.tardiness > 0 && ["Job late by", axis.span(job.tardiness), "late"],
  ];
  const entry = ([term, value, kind]) => [
    element("dt", {}, term),
    element("dd", { class: kind }, value),
  ];
  fill(box, element("strong", {}, job.id), element("dl", {}, facts.filter(Boolean).flatMap(entry)));
}

/** Puts the box below the bar's row, or above it where the window ends. */
export function place(box, { x, top, bottom }) {
  const { offsetWidth: width, offsetHeight: height } = box;
  const fitsBelow = bottom + GAP + height < innerHeight;
  box.style.left = `${clamp(x - width / 2, GAP, document.body.clientWidth - width - GAP)}px`;
  box.style.top = `${Math.max(GAP, fitsBelow ? bottom + GAP : top - GAP - height)}px`;
}
