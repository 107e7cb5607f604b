// The shops, each with how its plan stands.

import { byId, element, fill } from "../dom.js";
import { ago } from "../format.js";
import { get, pause, whenVisible } from "../polling.js";
import { lateness, shopBadge, shopPage } from "../status.js";

const POLL_MILLISECONDS = 3000;

export async function followShops() {
  let [outcomes, shown] = [new Map(), null]; // by the id of a plan
  const show = (shops) => {
    const tiles = shops.map((shop) => tile(shop, outcomes.get(shop.plan?.run)));
    const text = tiles.map(({ textContent }) => textContent).join();
    if (text !== shown) fill(byId("shop-tiles"), tiles);
    [shown, byId("shops").hidden] = [text, shops.length === 0];
  };
  for (; ; await pause(POLL_MILLISECONDS), await whenVisible()) {
    const { shops } = await get("/v1/shops");
    if (shown === null) show(shops);
    const known = outcomes;
    outcomes = new Map();
    for (const { run } of shops.flatMap(({ plan }) => plan ?? []))
      outcomes.set(run, known.get(run) ?? (await outcomeOf(run).catch(() => null)));
    show(shops);
  }
}

async function outcomeOf(id) {
  const run = await get(`/v1/runs/${id}`);
  const { late_jobs } = await get(run.links.statistics); // null too if an earlier release saved it
  const late = late_jobs ?? (await get(`${run.links.comparison}?base=${id}`)).after.late_jobs;
  return { run, late };
}

function tile(shop, outcome) {
  const [label, className] = shopBadge(shop);
  const link = (page, text, kind) =>
    element(
      "a",
      { href: shopPage(shop.name, page), class: kind, "data-key": shop.name + page },
      text,
    );
  const hasMisses = outcome?.run.feasible === false;
  const verdict = lateness(outcome?.late) + (hasMisses ? "; the plan misses a rule" : "");
  return element(
    "li",
    { class: "card" },
    element(
      "header",
      {},
      element("h3", {}, link("", shop.name)),
      element("span", { class: className }, label),
    ),
    element(
      "p",
      { class: `value ${outcome?.late || hasMisses ? "late" : ""}` },
      outcome ? verdict : "–",
    ),
    element(
      "p",
      { class: "note" },
      outcome ? `Planned ${ago(outcome.run.finished_at)}` : "Loading",
    ),
    element(
      "nav",
      { "aria-label": shop.name },
      link("floor", "Floor"),
      link("capacity", "Capacity"),
      link("promise", "Promise", "planner"),
      link("update", "Update from export", "planner"),
    ),
  );
}
