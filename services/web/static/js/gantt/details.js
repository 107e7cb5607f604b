// The box that describes what is under the pointer or the keyboard's cursor.

import { element, fill } from "../dom.js";
import { number } from "../format.js";
import { firstWhere, lengthOf, placeName, workOf } from "./chart.js";
import { clamp } from "./viewport.js";

const GAP = 8;
const MOST_HANDOVERS = 4;

export const stepName = ({ operation, name, lot }) =>
  `${operation}${name ? ` · ${name}` : ""}${lot ? `, lot ${lot}` : ""}`;

export function usesText(uses) {
  const names = uses.map(({ id, amount }) => (amount === 1 ? id : `${id} × ${number(amount)}`));
  return [...new Set(names)].join(", ");
}

export function describe(box, shown, axis) {
  const bar = shown.of ?? shown;
  const { job, row, pieces, setup, load, moved_from: before } = bar;
  const work = workOf(bar);
  const hold = bar.pinned ? " (pinned)" : bar.fixed ? " (fixed)" : "";
  list(box, job.id, [
    ["Step", stepName(bar)],
    shown.kind === "part" && [
      "Interrupted",
      `${shown.row.id}, ${axis.range(shown.start, shown.end)}`,
    ],
    job.route_id && ["Route", job.route_id],
    bar.lot && ["Quantity", number(bar.quantity)],
    bar.transport && ["Transport", `${axis.span(lengthOf([bar.transport]))} from ${bar.origin}`],
    ["Machine", placeName(row)],
    ["Start", axis.point(bar.start) + hold],
    ["End", axis.point(bar.end)],
    ["Work", axis.span(work)],
    pieces && ["Paused", axis.span(bar.end - bar.start - work)],
    bar.uses && ["With", usesText(bar.uses)],
    ...(bar.uses ?? [])
      .filter(({ start }) => start > bar.start)
      .slice(0, MOST_HANDOVERS)
      .map(({ id, start }) => ["Handed to", `${id}, ${axis.point(start)}`]),
    ...(bar.kept ?? []).map(({ id, until }) => ["Keeps", `${id} until ${axis.point(until)}`]),
    bar.leaves !== undefined && ["Blocks it until", axis.point(bar.leaves)],
    bar.supplies && ["Takes", bar.supplies],
    load && ["Load", `${load.number}, filled to ${number(load.size)} of ${number(load.room)}`],
    setup && ["Setup", axis.span(lengthOf(setup))],
    bar.setup_uses && ["Set up by", usesText(bar.setup_uses)],
    before && ["Was", `${placeName(before.row)}, ${axis.point(before.start)}`],
    job.due !== undefined && ["Job due", axis.due(job.due)],
    job.deadline !== undefined && ["Deadline", axis.due(job.deadline)],
    job.tardiness > 0 && ["Job late by", axis.span(job.tardiness), "late"],
    ...(bar.misses ?? []).map((miss) => ["Missed", miss, "late"]),
  ]);
}

/** Returns whether there is anything to say about the pool at that time. */
export function describePool(box, { id, pool: { levels } }, time) {
  const next = firstWhere(levels, ([since]) => since > time);
  if (next === 0 || next === levels.length) return false;
  const [, used, capacity] = levels[next - 1];
  list(box, id, [["In use", `${number(used)} of ${number(capacity)}`]]);
  return true;
}

export function describeDrag(box, { caption }) {
  if (box.textContent !== caption) fill(box, element("strong", {}, caption));
}

function list(box, heading, facts) {
  const entry = ([term, value, kind]) => [
    element("dt", {}, term),
    element("dd", { class: kind }, value),
  ];
  fill(
    box,
    element("strong", {}, heading),
    element("dl", {}, facts.filter(Boolean).flatMap(entry)),
  );
}

/** Puts the box below the bar's row, or above it where the window ends. */
export function place(box, { x, top, bottom }) {
  const { offsetWidth: width, offsetHeight: height } = box;
  const fitsBelow = bottom + GAP + height < innerHeight;
  box.style.left = `${clamp(x - width / 2, GAP, document.body.clientWidth - width - GAP)}px`;
  box.style.top = `${Math.max(GAP, fitsBelow ? bottom + GAP : top - GAP - height)}px`;
}
