// Changes to one operation: its progress, an interruption, and pins.

import { findBar, namesOf, placeName, workOf } from "../../gantt/chart.js";
import { stepName } from "../../gantt/details.js";
import { jobField, unknownJob } from "./jobs.js";

const named = ({ job, operation, lot }) => ({ job, operation, lot: lot && Number(lot) });
const label = ({ job, operation, lot }) => `${job}, step ${stepName({ operation, lot })}`;
const topicOf = (subject) => (values) => JSON.stringify([subject, named(values)]);
const machinesOf = (bar) => bar.machines ?? [bar.row.id];
const NOW = { name: "now", label: "Now", type: "time", isHalf: true };

/** Suggests for the step that is given or picked, or else the job's first that is not done. */
function suggesting(suggest) {
  return (plan, given) => {
    const { chart, draft, picked, traced } = plan;
    const job = "job" in given ? chart.jobsById.get(given.job) : traced;
    if (!job) return { job: "", ...given };
    const bar =
      findBar(chart, given) ??
      (picked?.job === job
        ? picked
        : (job.route.find(({ end }) => end > draft.now) ?? job.route[0]));
    return { ...suggest(plan, bar), ...given, ...namesOf(bar) };
  };
}

/** The job and the step, and once those are known, the kind's own fields. */
function asking(fields) {
  return (plan, values) => {
    const bar = findBar(plan.chart, values);
    if (!bar) return [jobField(plan)];
    const steps = Map.groupBy(bar.job.route, ({ operation }) => operation);
    const options = [...steps].map(([operation, [{ name, lot, row }]]) => [
      operation,
      `${stepName({ operation, name })}, ${lot ? "in lots" : `on ${row.id}`}`,
    ]);
    const lots = steps.get(bar.operation).map(({ lot, row }) => [lot, `${lot}, on ${row.id}`]);
    const lot = { name: "lot", label: "Lot", type: "select", options: lots, resets: true };
    const step = { name: "operation", label: "Step", type: "select", options, resets: true };
    return [jobField(plan), step, bar.lot && lot, ...fields(plan, values, bar)];
  };
}

const remainingField = ({ axis }) => ({
  name: "remaining",
  label: `Work left (${axis.symbol})`,
  type: "number",
  isOptional: true,
  isHalf: true,
  note: "Empty: as planned",
});

export const progress = {
  title: "Report progress",

  suggest: suggesting(({ draft }, bar) => ({
    state: bar.start < draft.now && draft.now < bar.end ? "running" : "done",
    machine: bar.row.id,
    start: bar.start,
    end: bar.end,
    now: Math.max(draft.now, bar.start),
    remaining: null,
  })),

  fields: asking(({ chart }, { state }, bar) => {
    const machines = chart.rows.filter((row) => row.kind === "machine").map((row) => row.id);
    const option = (id) => [id, id, machinesOf(bar).includes(id) ? "On its route" : "Others"];
    const states = [
      ["done", "Finished"],
      ["running", "Still running"],
      ["waiting", "Not started"],
    ];
    const choice = { name: "state", label: "It is", type: "radio", options: states, redraws: true };
    if (state === "waiting") return [choice, NOW];
    return [
      choice,
      {
        name: "machine",
        label: "Machine",
        type: "select",
        options: [...new Set([...machinesOf(bar), ...machines])].map(option),
        isHalf: true,
      },
      { name: "start", label: "Started", type: "time", isHalf: true },
      ...(state === "done"
        ? [{ name: "end", label: "Ended", type: "time", isHalf: true }]
        : [NOW, remainingField(chart)]),
    ];
  }),

  check(plan, { job, state, start, end, now }) {
    if (state === "done" && end < start) return ["end", "It cannot end before it starts."];
    if (state === "running" && now < start) return ["now", "It cannot have started after now."];
    return unknownJob(plan, job);
  },

  text({ chart: { axis } }, values) {
    const { state, machine, start, end, remaining } = values;
    if (state === "waiting") return [`${label(values)} has not started`, "It will be planned anew"];
    if (state === "done")
      return [`${label(values)} is done`, `${machine}, ${axis.range(start, end)}`];
    const left = remaining === null ? "" : `, ${axis.span(remaining)} left`;
    return [`${label(values)} is running`, `${machine}, since ${axis.point(start)}${left}`];
  },

  parts({ chart: { axis } }, values) {
    const { state, machine, start, end, remaining } = values;
    if (state === "waiting") return [["not_started", named(values)]];
    const rest = state === "done" ? { end: axis.written(end) } : { remaining };
    return [["actuals", { ...named(values), machine, start: axis.written(start), ...rest }]];
  },

  topic: topicOf("progress"),

  now: ({ state, end, now }) => (state === "done" ? end : now),
};

export const interrupt = {
  title: "Interrupt running work",

  suggest: suggesting(({ draft: { now }, chart: { axis } }, bar) => {
    const [from, to] = bar.pieces?.[0] ?? [bar.start, bar.end];
    const midway = axis.round((from + to) / 2, 100 / workOf(bar));
    return { now: now > bar.start ? now : Math.max(now, midway), remaining: null };
  }),

  fields: asking(({ chart }, _, bar) => [
    { ...NOW, note: `Planned for ${chart.axis.range(bar.start, bar.end)}` },
    remainingField(chart),
  ]),

  check: (plan, { job }) => unknownJob(plan, job),

  text({ chart: { axis } }, values) {
    const rest = values.remaining === null ? "The rest" : `The ${axis.span(values.remaining)} left`;
    return [`${label(values)} is interrupted`, `${rest} will be planned anew`];
  },

  parts: (_, values) => [["interrupt", { ...named(values), remaining: values.remaining }]],

  topic: topicOf("interrupt"),

  now: ({ now }) => now,

  sketch: ({ chart }, values) => ({ struck: [findBar(chart, values)] }),
};

/** The values of a pin that was made by dragging. */
export const dropped = ({ bar, row, start }) => ({
  ...namesOf(bar),
  machine: row.id,
  station: row.station,
  start,
});

export const pin = {
  title: "Pin an operation",

  suggest: suggesting(({ draft }, bar) => ({
    machine: bar.row.id,
    start: Math.max(draft.now, bar.start),
  })),

  fields: asking((_plan, _values, bar) => [
    {
      name: "machine",
      label: "Machine",
      type: "select",
      options: machinesOf(bar).map((id) => [id, id]),
      isHalf: true,
      resets: ["station"],
    },
    { name: "start", label: "Start", type: "time", isHalf: true },
  ]),

  check: (plan, { job }) => unknownJob(plan, job),

  text: ({ chart }, values) => [
    `${label(values)} is pinned`,
    `${placeName({ id: values.machine, station: values.station })}, ${chart.axis.point(values.start)}`,
  ],

  parts({ chart: { axis } }, values) {
    const { machine, station, start } = values;
    return [["pin", { ...named(values), machine, station, start: axis.written(start) }]];
  },

  topic: topicOf("pin"),

  sketch({ chart }, values) {
    const { machine, station, start } = values;
    const row = chart.rows.find(
      (each) => each.id === machine && (!station || each.station === station),
    );
    return { pins: [{ bar: findBar(chart, values), row, start }] };
  },
};

export const liftablePins = ({ chart, draft }) =>
  chart.bars.filter((bar) => bar.pinned && bar.start >= draft.now);

const keyOf = (bar) => JSON.stringify(namesOf(bar));

const stepOf = ({ step }) => JSON.parse(step);

export const unpin = {
  title: "Lift a pin",

  suggest(plan, given) {
    const pins = liftablePins(plan);
    return { step: keyOf(pins.includes(plan.picked) ? plan.picked : pins[0]), ...given };
  },

  fields(plan, values) {
    const bars = new Set([...liftablePins(plan), findBar(plan.chart, stepOf(values))]);
    const text = (bar) =>
      `${bar.job.id}, step ${stepName(bar)}: ${plan.chart.axis.point(bar.start)}`;
    const options = [...bars].map((bar) => [keyOf(bar), text(bar), bar.row.id]);
    return [{ name: "step", label: "Operation", type: "select", options }];
  },

  text: (_, values) => [`${label(stepOf(values))} is unpinned`, "It may move again"],

  parts: (_, values) => [["unpin", stepOf(values)]],

  topic: (values) => pin.topic(stepOf(values)),
};
