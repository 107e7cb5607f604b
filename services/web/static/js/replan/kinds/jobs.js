// Changes to the order book: a rush order, new dates and quantities, and cancelling.

import { call } from "../../api.js";
import { allJobs } from "../../gantt/chart.js";
import { number } from "../../format.js";

// What a copy takes from each step of its model. The rest is the model's own history and dates.
const OWN_TO_A_STEP = ["fixed", "after", "release", "done", "scrap", "parts", "lots", "metadata"];

const FIELDS = {
  due: { label: "Due", type: "time", isOptional: true },
  deadline: { label: "Deadline", type: "time", isOptional: true, note: "Outranks every other aim" },
  quantity: { label: "Quantity", type: "number" },
  tardiness_weight: { label: "Priority", type: "number", note: "At 2, lateness counts double" },
};

/** A field has no way to show the end of a day but as the next day's 00:00, so a note does. */
function orderFields({ axis }, job, values) {
  const isDay = (time) => Number.isFinite(time) && axis.due(time) !== axis.point(time);
  const notes = {
    due: isDay(values.due) && `That is the end of ${axis.due(values.due)}`,
    quantity: quantityWarning(job, values),
  };
  return Object.entries(FIELDS).map(([name, field]) => ({
    name,
    isHalf: true,
    redraws: name in notes,
    note: notes[name],
    isWarning: name === "quantity",
    ...field,
  }));
}

const hasFixedTimes = (job, { quantity }) => quantity !== job.quantity && job.fixed_times;

function quantityWarning(job, values) {
  if (!hasFixedTimes(job, values) || values.scales) return null;
  const { fixed_times: ids } = job;
  const steps = ids === true ? "any step" : `step${ids.length > 1 ? "s" : ""} ${ids.join(", ")}`;
  return `No time for each piece is known of ${steps}, so that takes as long as for ${number(job.quantity)}.`;
}

/** A larger order fills more tanks, which the step has to empty one by one. */
function batchFor({ id }, route) {
  const uses = (step) => [step, ...(step.alternatives ?? [])].flatMap((way) => way.uses ?? []);
  return route.find((step) => uses(step).some(({ until }) => until === id))?.lot_size;
}

/** In proportion, wherever a time does not follow the quantity by itself. */
function scaled(step, factor) {
  const times = (way) =>
    way.unit_duration || !way.duration ? way : { ...way, duration: way.duration * factor };
  return step.alternatives ? { ...step, alternatives: step.alternatives.map(times) } : times(step);
}

const valuesOf = (job) =>
  Object.fromEntries(Object.keys(FIELDS).map((name) => [name, job[name] ?? null]));

const written = (axis, name, value) =>
  FIELDS[name].type === "time" && value !== null ? axis.written(value) : value;

function spell(axis, name, value) {
  const { label, type } = FIELDS[name];
  if (value === null) return name === "due" ? "no due date" : "no deadline";
  return `${label.toLowerCase()} ${type === "time" ? axis.due(value) : number(value)}`;
}

const warned = (facts, job, values) =>
  [facts.join(", "), quantityWarning(job, values)].filter(Boolean).join(". ");

export const jobField = ({ chart }, label = "Job") => ({
  name: "job",
  label,
  type: "search",
  options: chart.jobs.map(({ id }) => id),
  resets: true,
});

export const unknownJob = ({ chart }, id) =>
  !chart.jobsById.has(id) && ["job", "The plan has no such job."];

const jobIn = ({ chart, traced }, given) =>
  "job" in given ? chart.jobsById.get(given.job) : traced;

const newIds = ({ draft }) => draft.entries.map(({ kind, values }) => kind === "rush" && values.id);

export const rush = {
  title: "Add a rush order",

  suggest(plan, given) {
    const job = jobIn(plan, given);
    if (!job) return { job: "", ...given };
    const isTaken = (id) => allJobs(plan.chart).includes(id) || newIds(plan).includes(id);
    let nth = 1;
    while (isTaken(`RUSH-${nth}`)) nth++;
    const id = `RUSH-${nth}`;
    return { job: job.id, id, ...valuesOf(job), due: null, deadline: null, ...given };
  },

  fields(plan, values) {
    const job = jobIn(plan, values);
    const note =
      job?.route.some((bar) => bar.after) && "The copy does not wait for its components.";
    const model = { ...jobField(plan, "Copy the route of"), note };
    if (!job) return [model];
    return [
      model,
      { name: "id", label: "New order", type: "text" },
      ...orderFields(plan.chart, job, values),
      hasFixedTimes(job, values) && {
        name: "scales",
        label: "Scale those times in proportion",
        type: "checkbox",
        redraws: true,
      },
    ];
  },

  check(plan, { job, id }) {
    const { jobsById, stints } = plan.chart;
    if (stints.some((stint) => stint.kind === "part" && stint.job.id === job)) {
      return ["job", "It was interrupted, so the plan no longer has its whole times."];
    }
    return (
      unknownJob(plan, job) || (jobsById.has(id) && ["id", "The plan has such a job already."])
    );
  },

  text({ chart: { axis, jobsById } }, values) {
    const given = Object.keys(FIELDS).filter((name) => values[name] !== null);
    const facts = given.map((name) => spell(axis, name, values[name]));
    return [
      `${values.id} is added`,
      warned([`Like ${values.job}`, ...facts], jobsById.get(values.job), values),
    ];
  },

  async parts(plan, values) {
    plan.request ??= await call(plan.run.links.request);
    const model = plan.request.jobs.find((job) => job.id === values.job);
    const without = (step) =>
      Object.entries(step).filter(([name]) => !OWN_TO_A_STEP.includes(name));
    const factor = values.scales ? values.quantity / (model.quantity ?? 1) : 1;
    const copy = (step, _, route) => {
      const isLarger = values.quantity > (model.quantity ?? 1);
      const lot_size = step.lot_size ?? (isLarger ? batchFor(step, route) : undefined);
      const fields = { ...Object.fromEntries(without(step)), lot_size };
      return scaled(fields, (lot_size ?? model.lot_size) ? 1 : factor);
    };
    const dates = Object.keys(FIELDS).map((name) => [
      name,
      written(plan.chart.axis, name, values[name]),
    ]);
    const job = {
      id: values.id,
      family: model.family ?? model.id,
      attributes: model.attributes,
      earliness_weight: model.earliness_weight,
      lot_size: model.lot_size,
      operations: model.operations?.map(copy),
      routes: model.routes?.map((route) => ({ ...route, operations: route.operations.map(copy) })),
      ...Object.fromEntries(dates),
    };
    return [["add_jobs", job]];
  },
};

const changedFields = ({ chart }, values) =>
  Object.keys(FIELDS).filter(
    (name) => values[name] !== (chart.jobsById.get(values.job)[name] ?? null),
  );

export const update = {
  title: "Change a job",

  suggest(plan, given) {
    const job = jobIn(plan, given);
    return { job: job?.id ?? "", ...(job && valuesOf(job)), ...given };
  },

  fields(plan, values) {
    const job = jobIn(plan, values);
    return [jobField(plan), ...(job ? orderFields(plan.chart, job, values) : [])];
  },

  check: (plan, values) =>
    unknownJob(plan, values.job) ||
    (changedFields(plan, values).length === 0 && ["due", "Nothing is changed yet."]),

  text: (plan, values) => [
    `${values.job} is changed`,
    `To ${warned(
      changedFields(plan, values).map((name) => spell(plan.chart.axis, name, values[name])),
      plan.chart.jobsById.get(values.job),
      values,
    )}`,
  ],

  parts(plan, values) {
    const entry = (name) => [name, written(plan.chart.axis, name, values[name])];
    const changed = Object.fromEntries(changedFields(plan, values).map(entry));
    return [["update_jobs", { id: values.job, ...changed }]];
  },

  topic: ({ job }) => `job ${job}`,
};

export const cancel = {
  title: "Cancel a job",

  suggest: (plan, given) => ({ job: plan.traced?.id ?? "", ...given }),

  fields: (plan) => [{ ...jobField(plan), options: allJobs(plan.chart) }],

  check: (plan, { job }) => !allJobs(plan.chart).includes(job) && unknownJob(plan, job),

  text: ({ chart, draft }, { job }) => [
    `${job} is cancelled`,
    chart.jobsById.get(job)?.bars[0].start < draft.now
      ? "Work on it has begun"
      : "It has not begun",
  ],

  parts: (_, { job }) => [["remove_jobs", job]],

  topic: update.topic,

  sketch: ({ chart }, { job }) => ({ struck: chart.jobsById.get(job)?.bars }),
};
