// Every kind of change that a planner can make.
//
// A kind says what its form asks and what the API is told. `plan` is {chart, draft, run, picked,
// traced}, and `values` are the form's, with times in the shop's unit.
//
//   title                   of its form
//   suggest(plan, given)    all values, from those that are known
//   fields(plan, values)    its form: see form.js
//   check(plan, values)     optional: [field, what is wrong]
//   text(plan, values)      its two lines in the list; the first also names the new run
//   parts(plan, values)     [field of the body, item], or [field, item, id] for a field by id
//   topic(values)           optional: a later entry on the same topic replaces this one
//   now(values)             optional: it cannot be earlier than this
//   sketch(plan, values)    optional: {stretches, pins, struck} to show on the chart

import { actuals, newJobs } from "./kinds/files.js";
import { hours } from "./kinds/hours.js";
import { cancel, rush, update } from "./kinds/jobs.js";
import { interrupt, pin, progress, unpin } from "./kinds/steps.js";

export const KINDS = {
  hours,
  progress,
  interrupt,
  pin,
  unpin,
  rush,
  update,
  cancel,
  actuals,
  newJobs,
};
