// A run's page: follows the run until it ends, and shows each better schedule as it comes.

import { byId, setMessage } from "./dom.js";
import { linkChart } from "./gantt/chart.js";
import { get, pause, whenVisible } from "./polling.js";
import { offerActions } from "./run/actions.js";
import { showConvergence } from "./run/convergence.js";
import { GanttPanel } from "./run/gantt-panel.js";
import { showLateJobs, showMachines, showMoves, showTrials } from "./run/reports.js";
import { showMissing, showOutcome, showRun } from "./run/summary.js";
import { requireSignIn } from "./session.js";
import { isActive } from "./status.js";

const POLL_MILLISECONDS = 400;
// A large shop's chart is costly to make, so the page rests this many times as long as it took.
const REST_FACTOR = 4;

const urls = document.querySelector("main").dataset;
const panel = new GanttPanel();
let run = null;
let chart = null;

async function loadRun() {
  run = await get(urls.run);
  showRun(run, chart);
}

async function followRun() {
  while (isActive(run)) {
    await pause(POLL_MILLISECONDS);
    await whenVisible();
    await loadRun();
  }
}

/** Apart from followRun, so that progress keeps moving while a large chart loads. */
async function followSchedule() {
  let shownObjective = null;
  for (;;) {
    const [{ objective }, isLast, began] = [run, !isActive(run), performance.now()];
    if (objective !== null) {
      await Promise.all([
        (isLast || objective !== shownObjective) && loadChart(),
        loadStatistics(),
      ]);
    }
    if (isLast) return;
    shownObjective = objective;
    await rest(REST_FACTOR * (performance.now() - began));
  }
}

/** The run's end cuts a rest short. */
async function rest(milliseconds) {
  const until = performance.now() + milliseconds;
  do await pause(POLL_MILLISECONDS);
  while (isActive(run) && performance.now() < until);
  await whenVisible();
}

async function loadChart() {
  chart = linkChart(await get(urls.chart));
  showRun(run, chart);
  showOutcome(chart);
  panel.show(chart);
  showLateJobs(chart, panel);
  showMoves(chart, panel);
}

async function loadStatistics() {
  const statistics = await get(run.links.statistics);
  showMachines(statistics);
  showTrials(statistics);
  showConvergence(statistics, run);
}

await requireSignIn();
offerActions(urls.run);
try {
  await loadRun();
  await Promise.all([followRun(), followSchedule()]);
} catch (problem) {
  if (problem.status === 404) showMissing();
  else {
    setMessage(byId("trouble"), `This page has stopped updating. ${problem.message}`);
    throw problem;
  }
}
