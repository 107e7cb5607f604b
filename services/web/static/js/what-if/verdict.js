// What a scenario gains, in a sentence; and if nothing, what binds instead.

import { count } from "../format.js";
import { barsBetween, piecesOf, without } from "../gantt/chart.js";

const LEAST_GAIN = 0.01; // two searches differ by that much through chance

const LIMITS = {
  material: ({ material }) => `a delivery of ${material}`,
  resource: ({ resource }) => resource,
  queue: ({ machine }) => `the queue at ${machine}`,
  setup: ({ machine }) => `changeovers on ${machine}`,
  downtime: ({ machine, resource }) => `${machine ?? resource}, which is down`,
  component: ({ job }) => job,
};

/** Returns {isGain, text}. `base` is the chart of the plan that the scenario began from. */
export function verdictOf({ before, after }, chart, base, bottleneck) {
  const { axis } = chart;
  if (after.misses > before.misses)
    return { text: `It misses ${count(after.misses, "rule")}, such as deadlines.` };
  const isLate = before.time_late > 0 || after.time_late > 0;
  const [was, is] = [before, after].map((each) =>
    isLate ? each.time_late : each.makespan - chart.now,
  );
  const isIdle = isUnused(chart, base);
  if (!isIdle && (is < was * (1 - LEAST_GAIN) || after.misses < before.misses)) {
    const gain = is < was ? axis.span(was - is) : null;
    const text = isLate ? `It saves ${gain} of lateness.` : `All work is done ${gain} sooner.`;
    return { isGain: true, text: gain ? text : "It misses fewer rules." };
  }
  const loss = is > was * (1 + LEAST_GAIN) && !isIdle && isLate;
  const outcome = loss
    ? `It adds ${axis.span(is - was)} of lateness.`
    : `It gains nothing${isIdle ? ": no work uses it" : ""}.`;
  return { text: `${outcome} ${whatBinds(chart, bottleneck)}` };
}

function whatBinds({ jobs }, bottleneck) {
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
function isUnused({ rows, axis, now }, base) {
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
