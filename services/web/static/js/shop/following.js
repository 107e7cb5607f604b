// What all pages of a shop share: they follow it, and say at the top how fresh its plan is.

import { serverTime } from "../api.js";
import { byId, setMessage, setText } from "../dom.js";
import { ago, when } from "../format.js";
import { linkChart } from "../gantt/chart.js";
import { get, pause, whenVisible } from "../polling.js";
import { requireSignIn } from "../session.js";
import { shopBadge, shopUrl } from "../status.js";

const POLL_MILLISECONDS = { pending: 400, idle: 2000 };
const LONGEST_SILENCE_MILLISECONDS = 14 * 86400e3;

export const url = shopUrl(document.querySelector("main").dataset.shop);

let wake = () => {};

/** Looks at the shop again at once, as after a write. */
export const lookAgain = () => wake();

export const loadChart = async (runId) => linkChart(await get(`/runs/${runId}/chart`));

/**
 * Calls `onPlan(run, shop)` for each new plan, and then `onShop(shop)` whenever anything about the
 * shop has changed. It never returns, unless the shop is gone.
 */
export async function followShop({ onPlan, onShop }) {
  await requireSignIn();
  let [shown, run] = [null, null];
  try {
    for (;;) {
      const woken = new Promise((resolve) => (wake = resolve));
      const shop = await get(url);
      if (shop.plan && shop.plan.run !== run?.id) {
        run = await get(`/v1/runs/${shop.plan.run}`);
        await onPlan?.(run, shop);
      }
      // A shop that follows the clock has another `now` at every look.
      const state = JSON.stringify({ ...shop, now: null, now_at: shop.now_at?.slice(0, 16) });
      if (state !== shown) await onShop?.(shop);
      shown = state;
      showFreshness(shop, run);
      await Promise.race([woken, pause(POLL_MILLISECONDS[shop.pending ? "pending" : "idle"])]);
      await whenVisible();
    }
  } catch (problem) {
    if (problem.status === 404 && !(await get(url).catch(() => null))) return showMissing();
    setMessage(byId("trouble"), `This page has stopped updating. ${problem.message}`);
    throw problem;
  }
}

function showFreshness(shop, run) {
  const [label, className] = shopBadge(shop);
  setText(byId("status"), label);
  byId("status").className = className;
  const time = shop.now_at ? when(shop.now_at.slice(0, 16)) : when(shop.now);
  const facts = [run && `Planned ${ago(run.finished_at)}`, `Shop time ${time}`];
  setText(byId("facts"), facts.filter(Boolean).join(" · "));
  setMessage(
    byId("failed"),
    shop.error && `The last replan failed, and is tried again. ${shop.error}`,
  );
  byId("unplanned").hidden = Boolean(run) || "needsNoPlan" in byId("content").dataset;
  byId("content").hidden = !byId("unplanned").hidden;
}

function showMissing() {
  for (const part of document.querySelectorAll("main > *")) part.hidden = part.id !== "missing";
}

/** The present minute as a timestamp, or null if the shop's dates are not today's, as in a trial. */
export function presentOf({ now_at, settings }) {
  const present = Math.floor(serverTime() / 60_000) * 60_000;
  const lead = present - Date.parse(now_at);
  return settings.clock === "wall" || (lead > 0 && lead < LONGEST_SILENCE_MILLISECONDS)
    ? present
    : null;
}
