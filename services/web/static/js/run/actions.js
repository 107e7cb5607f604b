// Stopping a run, and deleting a run or a shop.

import { call } from "../api.js";
import { byId, onSubmit, setMessage } from "../dom.js";
import { forgetDraft } from "../replan/draft.js";

export function offerActions({ id, links }) {
  byId("stop").addEventListener("click", async () => {
    setMessage(byId("trouble"), null);
    try {
      await call(links.cancel, { method: "POST" });
      byId("stop").disabled = true;
    } catch (problem) {
      setMessage(byId("trouble"), `The run was not stopped. ${problem.message}`);
    }
  });
  offerDeleting(links.self, id);
}

/** `subject` names its draft. */
export function offerDeleting(url, subject) {
  byId("delete").addEventListener("click", () => byId("confirm-delete").showModal());
  onSubmit(byId("delete-form"), async () => {
    await call(url, { method: "DELETE" });
    forgetDraft(subject);
    location.assign("/");
  });
}
