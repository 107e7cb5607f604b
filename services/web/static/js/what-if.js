// The what-if page: try more hours, machines or people, and compare the outcomes.

import { byId, onSubmit } from "./dom.js";
import { get } from "./polling.js";
import { followShop, loadChart } from "./shop/following.js";
import { fillForms, QUESTIONS } from "./what-if/forms.js";
import { followScenarios, showScenariosAgain, tryScenario } from "./what-if/scenarios.js";

const plant = {};
let parts = null; // the machines and people that the forms offer

async function onPlan(run, { name }) {
  const [chart, request, { groups }] = await Promise.all([
    loadChart(run.id),
    get(run.links.request),
    get(`${run.links.self}/capacity?period=week`),
  ]);
  const centres = groups.filter(({ kind }) => kind === "work_centre");
  Object.assign(plant, { name, run, chart, request, centres });
  if (parts === null) followScenarios(plant);
  // The floor brings a new plan every few minutes, which must not wipe a half-filled form.
  const offered = JSON.stringify(groups.flatMap(({ members }) => members).sort());
  if (offered !== parts) fillForms(plant);
  parts = offered;
  showScenariosAgain();
}

for (const [form, bodyOf] of QUESTIONS) {
  onSubmit(form, async () => {
    await tryScenario(plant, bodyOf(plant));
    byId("scenarios").hidden = false;
    byId("scenarios").scrollIntoView({ block: "nearest" });
  });
}
await followShop({ onPlan });
