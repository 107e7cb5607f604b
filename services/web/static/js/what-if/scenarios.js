// The latest scenarios side by side, each beside the plan that it began from.

import { call, post } from "../api.js";
import { byId, element, fill, setMessage } from "../dom.js";
import { ago } from "../format.js";
import { get, pause, whenVisible } from "../polling.js";
import { changeOf, figuresOf } from "../run/comparison.js";
import { loadChart, url } from "../shop/following.js";
import { isActive, nameOf, shopPage, statusBadge } from "../status.js";
import { table } from "../table.js";
import { verdictOf } from "./verdict.js";

const SHOWN = 5;
const STORED = 30;
const POLL_MILLISECONDS = { active: 500, idle: 5000 };

const outcomes = new Map(); // by the id of a scenario that has ended
let wake = () => {};

export const showScenariosAgain = () => wake();

/** `plant` has the shop's `name`, and its plan's `run` and `chart`. */
export async function followScenarios(plant) {
  const query = new URLSearchParams({ shop: plant.name, kind: "scenario", limit: STORED });
  for (let shown = null; ; await whenVisible()) {
    const woken = new Promise((resolve) => (wake = resolve));
    const { runs } = await get(`/v1/runs?${query}`);
    const scenarios = runs.filter((run) => !nameOf(run).startsWith("Promise for ")).slice(0, SHOWN);
    for (const run of scenarios.filter((each) => !isActive(each) && !outcomes.has(each.id)))
      outcomes.set(run.id, await outcomeOf(run, plant).catch((problem) => ({ problem })));
    const state = JSON.stringify([plant.run.id, scenarios]);
    if (state !== shown) await show(scenarios, plant);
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
    ...verdictOf(comparison, chart, base, bottleneck),
  };
}

async function show(scenarios, plant) {
  byId("scenarios").hidden = scenarios.length === 0;
  if (scenarios.length === 0) return;
  const { id, links } = plant.run;
  plant.figures ??= (await get(`${links.comparison}?base=${id}`).catch(() => null))?.after;
  const ended = scenarios.map((run) => outcomes.get(run.id)?.after);
  const figures = figuresOf([plant.figures, ...ended].filter(Boolean));
  const figureRow = (figure) => ({
    title: figure.title,
    plan: plant.figures && figure.spell(plant.figures[figure.name], plant.chart.axis),
    cell: (_, { before, after, axis }) =>
      after && [
        figure.spell(after[figure.name], axis),
        " ",
        element("small", {}, changeOf(figure, before, after, axis)),
      ],
  });
  const rows = [
    { title: "Verdict", cell: verdict },
    ...figures.map(figureRow),
    { title: "Work moved", cell: (_, { moved }) => moved },
    {
      title: "Tried",
      cell: (run) => `${ago(run.created_at)}${run.parent === id ? "" : ", on an earlier plan"}`,
    },
    { title: "", cell: (run, outcome) => buttons(run, outcome, plant) },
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

function verdict(run, { isGain, text, problem }) {
  if (isActive(run)) return statusBadge(run);
  return element("strong", { class: isGain && "good" }, text ?? problem.message);
}

function buttons(run, { after }, plant) {
  const button = (label, act) =>
    element(
      "button",
      {
        type: "button",
        "aria-label": `${label} ${nameOf(run)}`,
        "data-key": label + run.id,
        onclick: () => act().catch((problem) => setMessage(byId("trouble"), problem.message)),
      },
      label,
    );
  const adopt = () =>
    post(`${url}/publish`, { run: run.id }).then(() => location.assign(shopPage(plant.name)));
  const discard = () => call(run.links.self, { method: "DELETE" }).then(wake);
  return element(
    "span",
    { class: "actions planner" },
    after && button("Adopt", adopt),
    button("Discard", discard),
  );
}
