// A shop's page: its current plan, and what needs attention.

import { byId, element, fill } from "./dom.js";
import { moment } from "./format.js";
import { get } from "./polling.js";
import { offerReplanning } from "./replan/panel.js";
import { offerDeleting } from "./run/actions.js";
import { GanttPanel } from "./run/gantt-panel.js";
import { showLateJobs, showMisses, showSkipped } from "./run/reports.js";
import { showOutcome, showWarnings } from "./run/summary.js";
import { mayPlan } from "./session.js";
import { showAttention } from "./shop/attention.js";
import { followShop, loadChart, lookAgain, url } from "./shop/following.js";
import { showProposal } from "./shop/proposal.js";
import { offerSettings } from "./shop/settings.js";

const EARLIER_PLANS = 10;
const MOST_RUNNING = 200;

const panel = new GanttPanel();
let [chart, stock, replanning] = [null, [], null];

async function onPlan(run, shop) {
  const [next, { plans }] = await Promise.all([
    loadChart(run.id),
    get(`${url}/plans?limit=${EARLIER_PLANS + 1}`),
  ]);
  const hasMaterial = next.bars.some((bar) => bar.supplies);
  stock = hasMaterial ? (await get(`${run.links.self}/stock`)).materials : [];
  await replanning?.whenIdle();
  const isNewClock = next.axis.origin !== chart?.axis.origin;
  chart = next;
  // Most work shifts a little in each replan, so only a change of machine gets a mark.
  for (const { moved_from: old, row } of chart.bars) if (old?.row === row) old.change = "shifted";
  byId("content").hidden = false;
  showOutcome(chart);
  showWarnings(run);
  showMisses(chart, panel);
  showLateJobs(chart, panel);
  showSkipped(chart);
  showEarlierPlans(plans.filter((plan) => plan.run !== run.id));
  byId("schedule").hidden = chart.bars.length === 0;
  if (chart.bars.length === 0) return;
  panel.show(chart);
  if (replanning) replanning.follow(run);
  else if (mayPlan()) replanning = offerReplanning(run, panel.offerTools(), { ...shop, lookAgain });
  if (isNewClock) panel.showNextDays();
}

async function onShop(shop) {
  if (!shop.plan) return;
  const [floor] = await Promise.all([
    get(`${url}/floor?limit=${MOST_RUNNING}`),
    showProposal(shop),
  ]);
  showAttention({ shop, chart, floor, stock }, panel);
  for (const link of document.querySelectorAll("[data-link]"))
    link.href = shop.links[link.dataset.link];
}

function showEarlierPlans(plans) {
  const link = (plan) => element("a", { href: `/runs/${plan.run}` }, moment(plan.published_at));
  byId("earlier").hidden = plans.length === 0;
  fill(byId("earlier-plans"), plans.map(link));
}

offerSettings();
offerDeleting(url, `shop ${document.querySelector("main").dataset.shop}`);
await followShop({ onPlan, onShop });
