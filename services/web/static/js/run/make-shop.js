// Making a shop of a run that belongs to none.

import { call } from "../api.js";
import { byId, onSubmit } from "../dom.js";
import { shopPage, shopUrl, splitName } from "../status.js";
import { optionsOf } from "./read-options.js";

export function offerShop(run) {
  const form = byId("make-shop");
  const title = splitName(run).title.replace(/\.\w{3,4}$/, "");
  const name = title.replaceAll(/[^\p{L}\p{N}_.@-]+/gu, " ").replace(/^[ .@-]+/, "");
  form.elements.name.value = [...name].slice(0, 100).join("").trim() || "Plant";
  form.hidden = false;
  onSubmit(form, async () => {
    const chosen = form.elements.name.value.trim();
    const body = new FormData();
    body.append("file", new File([JSON.stringify(await statementOf(run))], "run.json"));
    for (const option of optionsOf(run.id)) body.append(...option);
    await call(shopUrl(chosen), { method: "PUT", headers: { "If-None-Match": "*" }, body });
    location.assign(shopPage(chosen));
  });
}

/** The shop goes on from this plan. In place of the default objective, it chooses its own. */
async function statementOf({ links }) {
  const [request, schedule] = await Promise.all([call(links.request), call(links.schedule)]);
  if (request.objective === "makespan") delete request.objective;
  const isKept = schedule.operations.length > 0 && request.solver.algorithm !== "ga";
  const plan = isKept && { initial_schedule: schedule.operations, keep: "most" };
  return { ...request, ...plan, name: undefined };
}
