// The replan that waits for the planner's word, beside the plan.

import { post } from "../api.js";
import { byId, onSubmit } from "../dom.js";
import { get } from "../polling.js";
import { showComparison } from "../run/comparison.js";
import { loadChart, lookAgain, url } from "./following.js";

let shown = null; // the proposal's id

onSubmit(byId("proposal"), () => post(`${url}/publish`, { run: shown }).finally(lookAgain));

export async function showProposal({ plan, proposal }) {
  if (proposal && proposal.run !== shown) {
    const [chart, comparison] = await Promise.all([
      loadChart(proposal.run),
      get(`/v1/runs/${proposal.run}/comparison?base=${plan.run}`).catch((refusal) => refusal),
    ]);
    const page = (byId("proposal-page").href = `/runs/${proposal.run}`);
    showComparison(comparison, chart, { goTo: () => location.assign(page) }, "Proposal");
  }
  shown = proposal?.run;
  byId("proposal").hidden = !proposal;
}
