// What a run is to its shop, said at the top of its pages so that nobody works to a wrong plan.

import { post } from "../api.js";
import { button, byId, element, fill, setMessage } from "../dom.js";
import { get, pause, whenVisible } from "../polling.js";
import { shopPage, shopUrl } from "../status.js";

const POLL_MILLISECONDS = 3000;

const STANDINGS = {
  plan: ["calm", "This is the current plan of", "Follow it live"],
  proposal: ["warning", "This is a proposal, and not yet the plan, of", "See the plan"],
  replan: ["warning", "This replan is not finished, and not yet the plan, of", "See the plan"],
  scenario: ["warning", "This is only a scenario. It is not the plan of", "See the plan"],
  old: ["error", "Do not work to this. It is an old plan of", "See the current plan"],
};

function standingOf({ id, kind }, shop) {
  if (kind === "scenario") return kind;
  const ids = { plan: shop.plan?.run, proposal: shop.proposal?.run, replan: shop.replan };
  return Object.keys(ids).find((name) => ids[name] === id) ?? "old";
}

/** `page` is that page of the shop which stays up to date. */
export async function followStanding(run, page = "") {
  for (let shown = null; ; await pause(POLL_MILLISECONDS), await whenVisible()) {
    const standing = standingOf(run, await get(shopUrl(run.shop)));
    if (standing !== shown) show(run, (shown = standing), page);
  }
}

function show(run, standing, page) {
  const [kind, words, invitation] = STANDINGS[standing];
  const action = { proposal: "Publish", scenario: "Adopt its changes" }[standing];
  const publish = () =>
    post(`${shopUrl(run.shop)}/publish`, { run: run.id }).then(
      () => location.assign(shopPage(run.shop)),
      (problem) => setMessage(byId("trouble"), problem.message),
    );
  fill(
    byId("standing"),
    element("span", {}, `${words} `, element("strong", {}, run.shop), "."),
    element("a", { href: shopPage(run.shop, page) }, invitation),
    action && button(action, publish, { class: "planner" }),
  );
  Object.assign(byId("standing"), { className: `notice ${kind}`, hidden: false });
}
