// The best value over the search's time, one line a trial.

import { byId, element, fill, svgElement } from "../dom.js";
import { number } from "../format.js";
import { methodOf } from "./reports.js";

const MARGIN = { top: 14, right: 24, bottom: 36 };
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
  redraw = () => fill(byId("plot"), plot(lines, bound, byId("plot")));
  redraw();
}

/** The trial's improvements, with its last value held until it ended. */
function pointsOf({ history, seconds }) {
  const [lastSeconds, best] = history.at(-1);
  return [...history, [Math.max(lastSeconds, seconds ?? 0), best]];
}

function plot(lines, bound, { clientWidth: width, clientHeight: height }) {
  const { values, showsBound, summary } = valueRange(lines, bound);
  const times = timeRange(lines);
  const left = 16 + DIGIT_WIDTH * Math.max(...values.map((value) => number(value).length));
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  const across = linear(Math.log(times.least), Math.log(times.most), left, right);
  const down = linear(values[0], values.at(-1), bottom, MARGIN.top);
  const x = (seconds) => across(Math.log(Math.max(seconds, times.least)));
  const y = (value) => Math.max(-2, down(value));
  const path = (kind, d) => svgElement("path", { class: kind, d });
  const text = (kind, atX, atY, label) =>
    svgElement("text", { class: kind, x: atX, y: atY }, label);
  const level = (kind, value) => path(kind, `M${left} ${y(value)}H${right}`);
  const stairs = ([[seconds, value], ...later]) =>
    `M${x(seconds)} ${y(value)}${later.map(([at, best]) => `H${x(at)}V${y(best)}`).join("")}`;
  return svgElement(
    "svg",
    { width, height, role: "img", "aria-label": summary, class: lines.length > 3 && "many" },
    values.map((value) => level("grid", value)),
    values.map((value) => text("value", left - 8, y(value), number(value))),
    times.ticks.map((seconds) => text("time", x(seconds), height - 8, `${number(seconds)} s`)),
    lines.map(({ series, points }) => path(`line series-${series}`, stairs(points))),
    showsBound && level("bound", bound),
    showsBound && text("bound-name", left + 4, y(bound) + 10, `lower bound ${number(bound)}`),
  );
}

/**
 * Leaves out poor first schedules and a weak bound, either of which would flatten the lines.
 * A line may rise, where a plan that misses less costs more.
 */
function valueRange(lines, bound) {
  const first = Math.max(...lines.map(({ points }) => points[0][1]));
  const lasts = lines.map(({ points }) => points.at(-1)[1]);
  const best = Math.min(...lasts);
  const values = lines.flatMap(({ points }) => points.map(([, value]) => value));
  const top = Math.min(Math.max(...values), best > 0 ? 1.5 * Math.max(...lasts) : Infinity);
  const showsBound = bound !== null && best - bound <= 2 * (top - best);
  const bottom = Math.min(showsBound ? bound : best, ...values);
  const summary = `The best value went from ${number(first)} to ${number(best)}`;
  return { values: roundSteps(bottom, top), showsBound, summary };
}

/** Time is drawn logarithmically, since most gains come in a search's first moments. */
function timeRange(lines) {
  const least = Math.max(0.001, Math.min(...lines.map(({ points }) => points[0][0])) * 0.8);
  const most = Math.max(4 * least, ...lines.map(({ points }) => points.at(-1)[0]));
  const digits = most / least > 500 ? [1] : [1, 2, 5];
  const ticks = [-3, -2, -1, 0, 1, 2, 3, 4, 5]
    .flatMap((power) => digits.map((digit) => digit * 10 ** power))
    .filter((seconds) => least <= seconds && seconds <= most);
  return { least, most, ticks };
}

const linear = (from, to, begin, end) => (value) =>
  begin + ((value - from) / (to - from)) * (end - begin);

/** About five round numbers that span `least` to `most`. */
function roundSteps(least, most) {
  const rough = Math.max(0.001, (most - least || Math.abs(most) / 10 || 5) / 5);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((digit) => digit * power).find((size) => size >= rough);
  const first = Math.floor(least / step);
  const length = Math.max(2, Math.ceil(most / step) - first + 1);
  return Array.from({ length }, (_, index) => (first + index) * step);
}
