// The promise page: a product and a quantity in, and a date out.

import { call, post } from "./api.js";
import { byId, fill, onSubmit, option, setMessage, setText } from "./dom.js";
import { count, descriptionOf, number, readable, when } from "./format.js";
import { get, pause } from "./polling.js";
import { followShop, lookAgain, url } from "./shop/following.js";
import { isActive } from "./status.js";

const POLL_MILLISECONDS = 300;

const form = byId("ask");
let products = new Map(); // by label, the jobs that make it
let promised = null; // {run, id}

const stepsOf = (job) => job.operations ?? job.routes.flatMap(({ operations }) => operations);

/** A job's family is its product. One with none stands for itself. */
async function onPlan(run) {
  const { jobs } = await get(run.links.request);
  const hasRoute = (job) => stepsOf(job).every((step) => step.machine || step.alternatives);
  const label = (job) =>
    [job.family ?? job.id, descriptionOf(job.metadata)].filter(Boolean).join(" · ");
  const families = [...Map.groupBy(jobs.filter(hasRoute), label)];
  products = new Map(families.flatMap(([name, members]) => variantsOf(name, members)));
  const names = [...products.keys()].sort(new Intl.Collator("en", { numeric: true }).compare);
  const { product } = form.elements;
  const chosen = product.value;
  if (`${names}` === `${[...product.options].map(({ value }) => value)}`) return;
  fill(
    product,
    names.map((name) => option(name, name, name === chosen)),
  );
}

/** A family may hold several routes. One that is only the end of another is that, partly done. */
function variantsOf(name, jobs) {
  const routeOf = (job) =>
    stepsOf(job)
      .map(
        (step) =>
          `|${(step.alternatives ?? [step]).map((way) => [way.machine, way.unit_duration])}`,
      )
      .join("");
  const routes = [...new Set(jobs.map(routeOf))].sort((one, other) => other.length - one.length);
  const variants = Map.groupBy(jobs, (job) => routes.find((route) => route.endsWith(routeOf(job))));
  return [...variants.values()].map((its) => [
    variants.size > 1 ? `${name}, like ${its[0].id}` : name,
    its,
  ]);
}

/** The order with the whole route, and of those the nearest in quantity. */
function modelFor(product, quantity) {
  const steps = (job) => stepsOf(job).length;
  const distance = (job) => Math.abs((job.quantity ?? 1) - quantity);
  return products
    .get(product)
    .toSorted((one, other) => steps(other) - steps(one) || distance(one) - distance(other))[0];
}

async function ask() {
  const [product, quantity] = [form.elements.product.value, form.elements.quantity.valueAsNumber];
  const wish = { like: modelFor(product, quantity).id, quantity };
  byId("answer").hidden = true;
  let run = await post(`${url}/promises`, {
    ...wish,
    id: form.elements.order.value.trim() || undefined,
  });
  const id = run.name.slice("Promise for ".length);
  byId("searching").hidden = false;
  try {
    while (isActive(run))
      [run] = await Promise.all([get(`${run.links.self}?wait=30`), pause(POLL_MILLISECONDS)]);
    if (run.objective === null) throw new Error(run.error ?? "The search was stopped.");
    const [{ jobs }, comparison] = await Promise.all([
      call(`${run.links.schedule}?${new URLSearchParams({ job: id })}`),
      call(run.links.comparison).catch(() => null),
    ]);
    promised = { run, id };
    showAnswer(`${number(quantity)} × ${product}`, jobs[0], run, comparison);
  } finally {
    byId("searching").hidden = true;
  }
}

function showAnswer(what, { completion, completion_at }, run, comparison) {
  setText(byId("wish"), `${what} can be done by`);
  setText(byId("date"), when(completion_at?.slice(0, 16) ?? completion));
  const later = comparison?.jobs.filter(({ change }) => change === "later").length;
  const price = later ? ` ${count(later, "job")} with time to spare would end later.` : "";
  setText(
    byId("price"),
    run.feasible
      ? `No other job becomes late, or later than it is.${price}`
      : "Do not promise this: no plan was found that fits it in and keeps all rules and dates.",
  );
  byId("price").className = run.feasible ? "note" : "notice error";
  // The rest are about the plan, and not about this order.
  const cautions = run.warnings.filter((each) => /^(No time for each piece|Order )/.test(each));
  setMessage(byId("cautions"), cautions.map(readable).join(" "));
  setText(byId("accept"), `Accept as ${promised.id}`);
  [byId("accept").hidden, byId("accepted").hidden, byId("answer").hidden] = [
    !run.feasible,
    true,
    false,
  ];
}

onSubmit(form, ask);
onSubmit(byId("answer"), async () => {
  await post(`${url}/publish`, { run: promised.run.id });
  [byId("accept").hidden, byId("accepted").hidden] = [true, false];
  lookAgain();
});
await followShop({ onPlan });
