// The run's heading, its figures, and what the page says while it has no chart.

import { byId, setText } from "../dom.js";
import { count, duration, moment, money, number, percent, words } from "../format.js";
import { showNotices } from "../notices.js";
import {
  isActive,
  nameOf,
  secondsSearched,
  splitName,
  statusClass,
  statusLabel,
} from "../status.js";

export function showRun(run, chart) {
  showHeading(run, chart);
  showFigures(run, chart);
  showWarnings(run);
  showState(chart ? null : stateOf(run));
  setText(byId("error"), run.error ?? "");
  byId("failure").hidden = run.status !== "failed";
}

export function showMissing() {
  for (const part of document.querySelectorAll("main > *")) part.hidden = true;
  document.title = "No such run · shopsched";
  showState("missing");
}

function stateOf(run) {
  return run.objective === null ? run.status : "drawing";
}

function showState(name) {
  byId("states").hidden = !name || name === "failed";
  for (const state of byId("states").children) state.hidden = state.dataset.state !== name;
}

const isMachine = ({ kind }) => kind === "machine";

function showHeading(run, chart) {
  document.title = `${nameOf(run)} · shopsched`;
  byId("heading").hidden = false;
  const { title, note } = splitName(run);
  setText(byId("name"), title);
  setText(byId("status"), statusLabel(run));
  byId("status").className = statusClass(run);
  const sizes = chart
    ? [
        count(chart.jobs.length, "job"),
        count(new Set(chart.rows.filter(isMachine).map(({ id }) => id)).size, "machine"),
        count(chart.bars.length, "operation"),
      ]
    : [];
  const facts = [note && `Replan: ${note}`, `Created ${moment(run.created_at)}`, ...sizes];
  setText(byId("facts"), facts.filter(Boolean).join(" · "));
  byId("stop").hidden = !isActive(run);
  setText(byId("stop"), run.objective === null ? "Stop" : "Stop and keep");
  byId("delete").hidden = isActive(run);
  for (const id of ["rival", "work-list", "downloads"]) byId(id).hidden = run.objective === null;
  for (const link of document.querySelectorAll("[data-link]"))
    link.href = run.links[link.dataset.link];
}

function setFigure(id, value, note) {
  setText(byId(id).querySelector(".value"), value);
  setText(byId(id).querySelector(".note"), note);
}

function showFigures(run, chart) {
  byId("figures").hidden = !isActive(run) && run.objective === null;
  setFigure("best", number(run.objective), words(run.objective_name));
  setFigure("bound", number(run.lower_bound), gap(run, chart));
  byId("progress").hidden = !isActive(run);
  byId("progress").value = run.progress;
  if (isActive(run)) setFigure("search", `${Math.floor(100 * run.progress)}%`, "");
  else if (run.started_at) setFigure("search", duration(secondsSearched(run)), ending(run));
}

const ending = (run) =>
  `${run.status === "succeeded" ? "Ended" : statusLabel(run)} ${moment(run.finished_at)}`;

function gap({ objective, objective_name, lower_bound: bound }, chart) {
  if (objective === null) return "";
  if (chart && !chart.feasible) return "For a plan that misses nothing";
  const isLate = chart?.jobs.some((job) => job.tardiness > 0);
  const isBlind = isLate && !/tard/.test(objective_name);
  if (chart?.optimal) return isBlind ? "Optimal, but not for due dates" : "Proved optimal";
  if (bound === null || !objective) return "No bound is known";
  if (bound < objective / 2) return "No schedule can score less";
  return `At most ${percent((objective - bound) / objective)} left to gain`;
}

/** The figures that only the schedule can tell. */
export function showOutcome({ jobs, axis, makespan, cost }) {
  byId("cost").hidden = !cost;
  setFigure("cost", money(cost), "Of all work and setups");
  setFigure(
    "finish",
    axis.point(makespan),
    axis.isDated ? axis.caption : `${words(axis.caption)} after the start`,
  );
  const dated = jobs.filter((job) => job.due !== undefined);
  const late = dated.filter((job) => job.tardiness > 0);
  const worst = late.reduce((most, job) => Math.max(most, job.tardiness), 0);
  byId("lateness").classList.toggle("late", late.length > 0);
  byId("lateness").hidden = dated.length === 0;
  byId("time-late").hidden = late.length === 0;
  const timeLate = late.reduce((sum, job) => sum + job.tardiness, 0);
  setFigure("time-late", axis.span(timeLate), "The late jobs' delays, added up");
  if (!late.length) setFigure("lateness", "None", "Every due date is met");
  else
    setFigure(
      "lateness",
      `${number(late.length)} of ${number(dated.length)}`,
      `${late.length > 1 ? "By up to" : "By"} ${axis.span(worst)}`,
    );
}

export const showWarnings = (run) => showNotices(byId("warnings"), run.warnings);
