// When a machine or a person works: breakdowns, absences, overtime and early repairs.

import { barsBetween, isHold, namesOf, stretchAt } from "../../gantt/chart.js";

const HOUR = 3600;
const FOR_GOOD = { date: "9999-12-31", seconds: 10 * 365 * 24 * HOUR };
const GROUPS = { machine: "Machines", worker: "People", tool: "Tools" };

const rowOf = ({ rows }, id) => rows.find((row) => row.id === id);

/** The work that a breakdown or an absence holds up at a time. */
function caught({ rows }, { what, id, from, to }, time) {
  if (what !== "down" || time < from || (to !== null && time >= to)) return [];
  const running = rows
    .filter((row) => row.id === id)
    .flatMap((row) => barsBetween(row, time, time))
    .filter((shown) => shown.kind !== "part" && !isHold(shown))
    .map((shown) => shown.of ?? shown)
    .filter(({ start, end }) => start < time && time < end);
  return [...new Set(running)];
}

const interrupted = ({ chart, draft }, values) =>
  values.interrupts ? caught(chart, values, draft.now) : [];

/** What a drag over a row most likely means, by where it lies. */
export function marked({ row, from, to }) {
  if (stretchAt(row.downtime, from)) return { what: "repair", id: row.id, from, to };
  const shared = ([start, end]) => Math.max(0, Math.min(to, end) - Math.max(from, start));
  const isOffShift = row.off_shift.some((stretch) => shared(stretch) > 0.8 * (to - from));
  return { what: isOffShift ? "overtime" : "down", id: row.id, from, to };
}

export const hours = {
  title: "Working time",

  suggest({ chart, draft, picked, shop }, given) {
    const isStillDown = (row) => row.downtime.some(([, end]) => end > draft.now);
    const row =
      (given.what === "repair" && chart.rows.find(isStillDown)) || picked?.row || chart.rows[0];
    const isUntimed = draft.chosenNow === null && draft.present === null && draft.now === chart.now;
    const isNow = isUntimed && !shop; // a shop's time cannot be taken back
    return { id: row.id, from: draft.now, to: null, isNow, interrupts: false, ...given };
  },

  fields({ chart, draft, shop }, values) {
    const { what, id, from, isNow } = values;
    const running = caught(chart, values, isNow ? Math.max(from, draft.now) : draft.now);
    const isPerson = rowOf(chart, id).kind === "worker";
    const rows = chart.rows.filter((row) => row.label && !(row.station > 1));
    return [
      {
        name: "id",
        label: rows.some((row) => row.kind !== "machine") ? "Machine, person or tool" : "Machine",
        type: "select",
        options: rows.map((row) => [row.id, row.id, GROUPS[row.kind]]),
        note: (rowOf(chart, id).station || rowOf(chart, id).pool) && `This holds for all of ${id}.`,
        redraws: true,
      },
      {
        name: "what",
        label: "What happens",
        type: "radio",
        options: [
          ["down", isPerson ? "Absent" : "Breakdown"],
          ["repair", isPerson ? "Back early" : "Repaired early"],
          ["overtime", "Overtime"],
        ],
        redraws: true,
      },
      {
        name: "from",
        label: what === "repair" ? "Back at" : "From",
        type: "time",
        isHalf: true,
        redraws: true,
      },
      what !== "repair" && {
        name: "to",
        label: "Until",
        type: "time",
        isHalf: true,
        isOptional: what === "down",
        note: what === "down" && "Empty: until further notice",
      },
      what !== "overtime" && {
        name: "isNow",
        label: `This is happening now: ${shop ? "the shop's time moves on" : "earlier work counts as done"}`,
        type: "checkbox",
        redraws: true,
      },
      running.length > 0 && {
        name: "interrupts",
        label: `Interrupt ${running.map(({ job }) => job.id).join(", ")}, and plan the rest anew`,
        type: "checkbox",
      },
    ];
  },

  check({ chart }, { what, id, from, to }) {
    if (what !== "repair")
      return to !== null && to <= from && ["to", "It must end after it begins."];
    const isDown = from >= chart.axis.end || stretchAt(rowOf(chart, id).downtime, from);
    return !isDown && ["from", `The plan does not have ${id} down then.`];
  },

  text(plan, values) {
    const [{ chart }, { what, id, from, to }] = [plan, values];
    const { axis } = chart;
    if (what === "repair") return [`${id} is back early`, axis.point(from)];
    const when = to === null ? `${axis.point(from)} until further notice` : axis.range(from, to);
    if (what === "overtime") return [`${id} works overtime`, when];
    const state = rowOf(chart, id).kind === "worker" ? "absent" : "down";
    const sequel = interrupted(plan, values).length ? ", with work interrupted" : "";
    return [`${id} is ${state}${sequel}`, when];
  },

  parts(plan, values) {
    const [{ axis }, { what, id, from, to }] = [plan.chart, values];
    if (what === "repair") return [["repaired", axis.written(from), id]];
    const forGood = axis.isDated ? FOR_GOOD.date : from + FOR_GOOD.seconds / axis.unit_seconds;
    const window = [axis.written(from), to === null ? forGood : axis.written(to)];
    const stop = (bar) => ["interrupt", namesOf(bar)];
    return [
      [what === "down" ? "downtime" : "uptime", window, id],
      ...interrupted(plan, values).map(stop),
    ];
  },

  topic: ({ what, id }) => what === "repair" && `repair ${id}`,

  now: ({ what, from, isNow }) => (isNow && what !== "overtime" ? from : undefined),

  sketch(plan, values) {
    const [{ chart }, { what, id, from, to }] = [plan, values];
    const end = what === "repair" ? stretchAt(rowOf(chart, id).downtime, from)?.[1] : to;
    const stretch = { what, id, from, to: end ?? Math.max(from, chart.axis.end) };
    return { stretches: [stretch], struck: interrupted(plan, values) };
  },
};
