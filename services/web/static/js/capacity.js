// The capacity page: what the plan asks of machines, people and material over time.

import { showLoad } from "./capacity/load.js";
import { showStock } from "./capacity/stock.js";
import { byId } from "./dom.js";
import { get } from "./polling.js";
import { followShop, loadChart } from "./shop/following.js";

let [run, chart, materials] = [null, null, []];

const chosenLength = () => byId("period").querySelector(":checked").value;

async function loadCapacity() {
  const length = chosenLength();
  const capacity = await get(`${run.links.self}/capacity?period=${length}`);
  if (length === chosenLength()) showLoad(capacity, length, chart.axis);
}

async function onPlan(latest) {
  const loading = [loadChart(latest.id), get(`${latest.links.self}/stock`)];
  [run, chart, { materials }] = [latest, ...(await Promise.all(loading))];
  showStock(materials, chart);
  await loadCapacity();
}

byId("period").addEventListener("change", loadCapacity);
byId("material-search").addEventListener("input", () => showStock(materials, chart));
await followShop({ onPlan });
