// A run's page: follows the run until it ends, and shows each better schedule as it comes.

import { get, pause, whenVisible } from "./api.js";
import { linkChart } from "./gantt/chart.js";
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

async function followRun() {
  do {
    if (run) await pause(POLL_MILLISECONDS);
    await whenVisible();
    run = await get(urls.run);
    showRun(run, chart);
  } while (isActive(run));
}

/** Apart from followRun, so that progress keeps moving while a large chart loads. */
async function followSchedule() {
  let shown = null;
  while (!shown || isActive(shown)) {
    const [latest, began] = [run, performance.now()];
    if (latest && latest.objective !== null) {
      const hasChanged = latest.objective !== shown?.objective || !isActive(latest);
      await Promise.all([hasChanged && loadChart(), loadStatistics(latest)]);
    }
    shown = latest;
    const restUntil = performance.now() + (1 + REST_FACTOR) * (performance.now() - began);
    do await pause(chart ? POLL_MILLISECONDS : 20);
    while (run && isActive(run) && performance.now() < restUntil);
    await whenVisible();
  }
}

async function loadChart() {
  chart = linkChart(await get(urls.chart));
  showRun(run, chart);
  showOutcome(chart);
  panel.show(chart);
  showLateJobs(chart, panel);
  showMoves(chart, panel);
}

async function loadStatistics({ links }) {
  const statistics = await get(links.statistics);
  showMachines(statistics);
  showTrials(statistics);
  showConvergence(statistics, run);
}

await requireSignIn();
offerActions(urls.run);
Promise.all([followRun(), followSchedule()]).catch((problem) => {
  if (problem.status !== 404) throw problem;
  showMissing();
});
