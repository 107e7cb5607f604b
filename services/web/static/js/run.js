// A run's page: follows the run until it ends, and shows each better schedule as it comes.

import { byId, setMessage } from "./dom.js";
import { layBeside, linkChart } from "./gantt/chart.js";
import { get, pause, whenVisible } from "./polling.js";
import { offerReplanning } from "./replan/panel.js";
import { offerActions } from "./run/actions.js";
import { showComparison } from "./run/comparison.js";
import { showConvergence } from "./run/convergence.js";
import { loadFamily, offerRivals, showFamily } from "./run/family.js";
import { GanttPanel } from "./run/gantt-panel.js";
import { offerShop } from "./run/make-shop.js";
import {
  showLateJobs,
  showMachines,
  showMisses,
  showMoves,
  showSkipped,
  showTrials,
} from "./run/reports.js";
import { showMissing, showOutcome, showRun } from "./run/summary.js";
import { mayPlan, requireSignIn } from "./session.js";
import { followStanding } from "./shop/standing.js";
import { isActive } from "./status.js";

const POLL_MILLISECONDS = 400;
// A large shop's chart is costly to make, so the page rests this many times as long as it took.
const REST_FACTOR = 4;

const urls = document.querySelector("main").dataset;
const panel = new GanttPanel();
let run = null;
let chart = null;
let family = null;
let rival = null; // the id of the run that this one is compared with
let until = null; // where that run ends, if it is later than this one

async function loadRun() {
  run = await get(urls.run);
  showRun(run, chart);
  if (family) showFamily(run, family);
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
        (isLast || objective !== shownObjective) && loadChart({ isLast }),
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
  const end = performance.now() + milliseconds;
  do await pause(POLL_MILLISECONDS);
  while (isActive(run) && performance.now() < end);
  await whenVisible();
}

async function loadChart({ isLast }) {
  const getChart = () => get(until === null ? urls.chart : `${urls.chart}?until=${until}`);
  const query = new URLSearchParams({ base: rival });
  const compared = rival && get(`${run.links.comparison}?${query}`).catch((refusal) => refusal);
  let description = await getChart();
  const comparison = await compared;
  if (comparison?.before?.makespan > description.axis.end) {
    until = comparison.before.makespan;
    description = await getChart();
  }
  chart = linkChart(description);
  if (comparison?.operations) layBeside(chart, comparison);
  showRun(run, chart);
  showOutcome(chart);
  showMisses(chart, panel);
  const isScenario = run.kind === "scenario" && rival === run.parent;
  showComparison(comparison, chart, panel, isScenario ? "Scenario" : undefined);
  panel.show(chart);
  showLateJobs(chart, panel);
  showMoves(chart, panel);
  showSkipped(chart);
  // A shop is changed on its own page, so that no change ends up in a run that nobody follows.
  if (!isLast || run.shop || !mayPlan()) return;
  offerReplanning(run, panel.offerTools());
  offerShop(run);
}

async function loadStatistics() {
  const statistics = await get(run.links.statistics);
  showMachines(statistics);
  showTrials(statistics);
  showConvergence(statistics, run);
}

/** The address names the run to compare with. By default it is the parent. */
async function meetFamily() {
  const loading = loadFamily(run);
  const named = new URLSearchParams(location.search).get("beside");
  rival = named ?? (run.parent && (await loading).parent?.id);
  byId("rival").addEventListener("change", ({ target }) => {
    location.search = new URLSearchParams({ beside: target.value });
  });
  const show = async () => {
    family = await loading;
    showFamily(run, family);
    await offerRivals(run, family, rival);
  };
  await Promise.all([show(), followSchedule()]);
}

await requireSignIn();
try {
  await loadRun();
  offerActions(run);
  await Promise.all([followRun(), meetFamily(), run.shop && followStanding(run)]);
} catch (problem) {
  if (problem.status === 404) showMissing();
  else {
    setMessage(byId("trouble"), `This page has stopped updating. ${problem.message}`);
    throw problem;
  }
}
