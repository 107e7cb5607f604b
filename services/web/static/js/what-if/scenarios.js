// The latest scenarios side by side, each beside the plan that it began from.

import { call, post } from "../api.js";
import { button, byId, element, fill, setMessage } from "../dom.js";
import { ago } from "../format.js";
import { get, pause, whenVisible } from "../polling.js";
import { changeOf, figuresOf } from "../run/comparison.js";
import { loadChart, url } from "../shop/following.js";
import { isActive, nameOf, shopPage, statusBadge } from "../status.js";
import { table } from "../table.js";
import { isUnused, verdictOf, whatBinds } from "./verdict.js";

const CONTROL = "No change";
const SHOWN = 4;
const STORED = 30;
const POLL_MILLISECONDS = { active: 500, idle: 5000 };

const outcomes = new Map(); // by the id of a scenario that has ended
let wake = () => {};

export const showScenariosAgain = () => wake();

const isControl = (run) => run.name === CONTROL;
const isSameStart = (one, other) => one.parent === other.parent && one.revision === other.revision;

async function listScenarios({ name }) {
  const query = new URLSearchParams({ shop: name, kind: "scenario", limit: STORED });
  const { runs } = await get(`/v1/runs?${query}`);
  return runs.filter((run) => !nameOf(run).startsWith("Promise for "));
}

/** A scenario searches anew, and so may gain by that alone. A control with no change tells. */
export async function tryScenario(plant, changes) {
  const run = await post(`${url}/scenarios`, changes);
  const controls = (await listScenarios(plant)).filter(isControl);
  if (!controls.some((each) => isSameStart(each, run)))
    await post(`${url}/scenarios`, { name: CONTROL });
  wake();
}

/** `plant` has the shop's `name`, and its plan's `run` and `chart`. */
export async function followScenarios(plant) {
  for (let shown = null; ; await whenVisible()) {
    const woken = new Promise((resolve) => (wake = resolve));
    const runs = await listScenarios(plant);
    const changed = runs.filter((run) => !isControl(run)).slice(0, SHOWN);
    const controls = runs.filter(
      (run) => isControl(run) && changed.some((each) => isSameStart(each, run)),
    );
    const scenarios = [...controls, ...changed];
    for (const run of scenarios.filter((each) => !isActive(each) && !outcomes.has(each.id)))
      outcomes.set(run.id, await outcomeOf(run, plant).catch((problem) => ({ problem })));
    const state = JSON.stringify([plant.run.id, scenarios]);
    if (state !== shown) await show([...controls.slice(0, 1), ...changed], controls, plant);
    shown = state;
    await Promise.race([woken, pause(POLL_MILLISECONDS[runs.some(isActive) ? "active" : "idle"])]);
  }
}

async function outcomeOf(run, plant) {
  if (run.objective === null) throw new Error(run.error ?? "It was stopped.");
  const [comparison, chart, base, { bottleneck }] = await Promise.all([
    get(run.links.comparison),
    loadChart(run.id),
    run.parent === plant.run.id ? plant.chart : loadChart(run.parent),
    get(run.links.statistics),
  ]);
  const { changes, before, after } = comparison;
  const moved = changes.reassigned + changes.resequenced;
  return {
    before,
    after,
    moved,
    axis: chart.axis,
    now: chart.now,
    isIdle: isUnused(chart, base),
    limit: whatBinds(chart, bottleneck),
  };
}

async function show(scenarios, controls, plant) {
  byId("scenarios").hidden = scenarios.length === 0;
  if (scenarios.length === 0) return;
  const { id, links } = plant.run;
  const planned = (await get(`${links.comparison}?base=${id}`)).after;
  const ended = scenarios.map((run) => outcomes.get(run.id)?.after);
  const figures = figuresOf([planned, ...ended].filter(Boolean));
  const figureRow = (figure) => ({
    title: figure.title,
    plan: figure.spell(planned[figure.name], plant.chart.axis),
    cell: (_, { before, after, axis }) =>
      after && [
        figure.spell(after[figure.name], axis),
        " ",
        element("small", {}, changeOf(figure, before, after, axis)),
      ],
  });
  const rows = [
    { title: "Verdict", cell: (run, outcome) => verdict(run, outcome, controls) },
    ...figures.map(figureRow),
    { title: "Work moved", cell: (_, { moved }) => moved },
    {
      title: "Tried",
      cell: (run) => `${ago(run.created_at)}${run.parent === id ? "" : ", on an earlier plan"}`,
    },
    { title: "", cell: (run, outcome) => !isControl(run) && buttons(run, outcome, plant) },
  ];
  const column = (run) => ({
    title: element("a", { href: run.links.page }, nameOf(run)),
    kind: "scenario",
    cell: (row) => row.cell(run, outcomes.get(run.id) ?? {}),
  });
  const columns = [
    { title: "", kind: "whole quiet", cell: ({ title }) => title },
    { title: "The plan", kind: "whole", cell: ({ plan }) => plan },
    ...scenarios.map(column),
  ];
  fill(byId("scenario-table"), table(columns, rows));
}

/** It waits for the control, since it may come out otherwise beside that. */
function verdict(run, outcome, controls) {
  const control = controls.find((each) => isSameStart(each, run));
  const busy = [run, control].find((each) => each && isActive(each));
  if (busy) return statusBadge(busy);
  if (outcome.problem) return outcome.problem.message;
  const yardstick = outcomes.get(control?.id);
  const { isGain, text } = verdictOf(outcome, yardstick?.after && yardstick);
  return element("strong", { class: isGain && "good" }, text);
}

function buttons(run, { after }, plant) {
  const action = (label, act) =>
    button(label, () => act().catch((problem) => setMessage(byId("trouble"), problem.message)), {
      "aria-label": `${label} ${nameOf(run)}`,
      "data-key": label + run.id,
    });
  const adopt = () =>
    post(`${url}/publish`, { run: run.id }).then(() => location.assign(shopPage(plant.name)));
  const discard = () => call(run.links.self, { method: "DELETE" }).then(wake);
  return element(
    "span",
    { class: "actions planner" },
    after && action("Adopt", adopt),
    action("Discard", discard),
  );
}
