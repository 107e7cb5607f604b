// The best value over the search's time, one line a trial.

import { byId, element, fill, svgElement } from "../dom.js";
import { duration, number } from "../format.js";
import { methodOf } from "./reports.js";

const HEIGHT = 260;
const MARGIN = { top: 14, right: 24, bottom: 28 };
const DIGIT_WIDTH = 7;
const MOST_LINES = 60;

let redraw = () => {};
new ResizeObserver(() => requestAnimationFrame(redraw)).observe(byId("plot"));

export function showConvergence({ trials }, { lower_bound: bound }) {
  const searched = trials.filter(({ history }) => history.length > 0);
  byId("convergence").hidden = searched.length === 0;
  if (searched.length === 0) return;
  const methods = [...new Set(searched.map(methodOf))];
  const lines = methods.flatMap((method, series) =>
    searched
      .filter((trial) => methodOf(trial) === method)
      .slice(0, MOST_LINES / methods.length)
      .map((trial) => ({ series, points: pointsOf(trial) })),
  );
  const key = (method, series) => element("li", { class: `series-${series}` }, method);
  fill(byId("plot-legend"), methods.length > 1 ? methods.map(key) : []);
  redraw = () => fill(byId("plot"), plot(lines, bound, byId("plot").clientWidth));
  redraw();
}

/** The trial's improvements, with its last value held until it ended. */
function pointsOf({ history, seconds }) {
  const [lastSeconds, best] = history.at(-1);
  return [...history, [Math.max(lastSeconds, seconds ?? 0), best]];
}

function plot(lines, bound, width) {
  const first = Math.max(...lines.map(({ points }) => points[0][1]));
  const best = Math.min(...lines.map(({ points }) => points.at(-1)[1]));
  const longest = Math.max(0.001, ...lines.map(({ points }) => points.at(-1)[0]));
  // A bound far below would flatten the lines.
  const showsBound = bound !== null && best - bound <= 2 * (first - best);
  const values = roundSteps(showsBound ? bound : best, first);
  const left = 16 + DIGIT_WIDTH * Math.max(...values.map((value) => number(value).length));
  const x = linear(0, longest, left, width - MARGIN.right);
  const y = linear(values[0], values.at(-1), HEIGHT - MARGIN.bottom, MARGIN.top);
  const level = (value, kind) =>
    svgElement("path", { class: kind, d: `M${left} ${y(value)}H${x(longest)}` });
  const text = (kind, across, down, label) =>
    svgElement("text", { class: kind, x: across, y: down }, label);
  const label = `The best value fell from ${number(first)} to ${number(best)} in ${duration(longest)}`;
  return svgElement(
    "svg",
    {
      width,
      height: HEIGHT,
      role: "img",
      "aria-label": label,
      class: lines.length > 3 ? "many" : null,
    },
    values.flatMap((value) => [
      level(value, "grid"),
      text("value", left - 8, y(value), number(value)),
    ]),
    roundSteps(0, longest)
      .filter((seconds) => seconds <= longest * 1.02)
      .map((seconds) => text("time", x(seconds), HEIGHT - 10, `${number(seconds)} s`)),
    showsBound && [
      level(bound, "bound"),
      text("start", left + 6, y(bound) - 9, `lower bound ${number(bound)}`),
    ],
    lines.map(({ series, points }) =>
      svgElement("path", { class: `line series-${series}`, d: stairs(points, x, y) }),
    ),
  );
}

const linear = (from, to, begin, end) => (value) =>
  begin + ((value - from) / (to - from)) * (end - begin);

const stairs = (points, x, y) =>
  points
    .map(([seconds, value], index) =>
      index ? `H${x(seconds)}V${y(value)}` : `M${x(seconds)} ${y(value)}`,
    )
    .join("");

/** About five round numbers that span `least` to `most`. */
function roundSteps(least, most) {
  const rough = Math.max(0.001, (most - least || Math.abs(most) / 10 || 5) / 5);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((digit) => digit * power).find((size) => size >= rough);
  const first = Math.floor(least / step);
  const length = Math.max(2, Math.ceil(most / step) - first + 1);
  return Array.from({ length }, (_, index) => (first + index) * step);
}
