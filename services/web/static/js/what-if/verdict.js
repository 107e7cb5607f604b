// What a scenario gains, in a sentence; and if nothing, what binds instead.

import { count } from "../format.js";
import { barsBetween, piecesOf, without } from "../gantt/chart.js";

const LEAST_GAIN = 0.05; // two searches easily differ by that much through chance

const LIMITS = {
  material: ({ material }) => `a delivery of ${material}`,
  resource: ({ resource }) => resource,
  queue: ({ machine }) => `the queue at ${machine}`,
  setup: ({ machine }) => `changeovers on ${machine}`,
  downtime: ({ machine, resource }) => `${machine ?? resource}, which is down`,
  component: ({ job }) => job,
};

/**
 * Returns {isGain, text}. An outcome has the figures `before` and `after`, and `isIdle` and `limit`
 * from the functions below. What the `control` gains with no change is not the change's doing.
 */
export function verdictOf(outcome, control) {
  const { before, after, axis, now, isIdle, limit } = outcome;
  if (after.misses > before.misses)
    return { text: `It misses ${count(after.misses, "rule")}, such as deadlines.` };
  const isLate = before.time_late > 0 || after.time_late > 0;
  const measure = (figures) => (isLate ? figures.time_late : figures.makespan - now);
  const saving = (time) =>
    isLate ? `saves ${axis.span(time)} of lateness` : `finishes ${axis.span(time)} sooner`;
  const [planned, is] = [measure(before), measure(after)];
  if (outcome === control)
    return {
      text:
        is < planned
          ? `More search alone ${saving(planned - is)}.`
          : "More search alone gains nothing.",
    };
  const was = Math.min(planned, measure(control?.after ?? before));
  if (!isIdle && was - is > LEAST_GAIN * planned)
    return {
      isGain: true,
      text: `It ${saving(was - is)}${was < planned ? ", beyond more search" : ""}.`,
    };
  if (after.misses < Math.min(before.misses, control?.after.misses ?? Infinity))
    return { isGain: true, text: "It misses fewer rules." };
  if (isLate && !isIdle && is - planned > LEAST_GAIN * planned)
    return { text: `It adds ${axis.span(is - planned)} of lateness. ${limit}` };
  const why = isIdle ? ": no work uses it" : is < planned ? " that more search would not" : "";
  return { text: `It gains nothing${why}. ${limit}` };
}

export function whatBinds({ jobs }, bottleneck) {
  const late = jobs.filter(({ tardiness }) => tardiness > 0);
  if (late.length === 0)
    return `No job is late${bottleneck ? `, and the busiest is ${bottleneck}` : ""}.`;
  const waits = new Map();
  for (const { causes = [], tardiness } of late) {
    for (const cause of causes.filter((each) => each.cause in LIMITS)) {
      const limit = LIMITS[cause.cause](cause);
      waits.set(limit, (waits.get(limit) ?? 0) + Math.min(cause.time, tardiness));
    }
  }
  const [worst] = [...waits].sort(([, one], [, other]) => other - one);
  return worst
    ? `The late jobs wait longest for ${worst[0]}.`
    : "The late jobs wait for no machine or person: there is too little time for their own steps.";
}

/** Whether it adds rows or hours, and has no work in any of them. A gain is then the search's. */
export function isUnused({ rows, axis, now }, base) {
  if (axis.origin !== base.axis.origin) return false;
  const old = new Map(base.rows.map((row) => [row.id, row]));
  const additions = rows.flatMap((row) => {
    const closed = old.get(row.id)?.off_shift ?? [[now, axis.end]];
    const outside = [
      [-Infinity, now],
      ...(old.has(row.id) ? row.off_shift : []),
      [axis.end, Infinity],
    ];
    return row.pool ? [] : without(closed, outside).map((stretch) => [row, stretch]);
  });
  const hasWork = ([row, [from, to]]) =>
    barsBetween(row, from, to)
      .filter((shown) => shown.kind !== "blocked")
      .flatMap(piecesOf)
      .some(([start, end]) => start < to && end > from);
  return additions.length > 0 && !additions.some(hasWork);
}
