// The form that changes a delivery.

import { call, post } from "../api.js";
import { byId, onSubmit, setText } from "../dom.js";
import { timeAttributes } from "../format.js";
import { pause } from "../polling.js";
import { lookAgain, url } from "../shop/following.js";

const RETRY_MILLISECONDS = 500;

const form = byId("delivery-form");
let chosen = null;

export function changeDelivery(material, receipt, axis) {
  chosen = { material, receipt, axis };
  form.reset();
  Object.assign(form.elements.at, timeAttributes(axis, receipt.at));
  form.elements.amount.value = receipt.amount;
  setText(byId("delivery-title"), `${receipt.id ?? "A delivery"} of ${material.id}`);
  byId("delivery").showModal();
}

/** The change states the material's stock too, so it starts from a plan that knows all the news. */
async function save() {
  for (; ; await pause(RETRY_MILLISECONDS)) {
    const { pending, error, revision, plan, proposal } = await call(`${url}?wait=30`);
    if (pending && !error) continue;
    const request = await call(`/v1/runs/${(proposal ?? plan).run}/request`);
    const body = { materials: [changed(request.materials ?? [])] };
    const headers = { "If-Match": `"${revision}"` };
    try {
      return await post(`${url}/changes`, body, { headers });
    } catch (problem) {
      if (problem.status !== 412) throw problem;
    }
  }
}

function changed(materials) {
  const { material, receipt, axis } = chosen;
  const { at, amount, arrived } = form.elements;
  const entry = materials.find(({ id }) => id === material.id);
  const alike = (receipts = []) => receipts.filter(({ id = null }) => id === receipt.id);
  const [was, is] = [alike(material.receipts), alike(entry?.receipts)];
  if (was.length !== is.length)
    throw new Error("The deliveries have changed meanwhile. Look again.");
  const old = is[was.indexOf(receipt)];
  const now = { ...old, at: axis.written(axis.fromField(at.value)), amount: amount.valueAsNumber };
  if (!arrived.checked)
    return { ...entry, receipts: entry.receipts.map((each) => (each === old ? now : each)) };
  const receipts = entry.receipts.filter((each) => each !== old);
  return { ...entry, stock: (entry.stock ?? 0) + now.amount, receipts };
}

onSubmit(form, async () => {
  await save();
  byId("delivery").close();
  lookAgain();
});
