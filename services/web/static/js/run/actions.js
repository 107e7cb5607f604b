// Stopping and deleting the run.

import { call } from "../api.js";
import { byId, setMessage } from "../dom.js";
import { forgetDraft } from "../replan/draft.js";

export function offerActions({ id, links: { self: url } }) {
  act(byId("stop"), "The run was not stopped.", () => call(`${url}/cancel`, { method: "POST" }));
  byId("delete").addEventListener("click", () => byId("confirm-delete").showModal());
  act(byId("delete-for-good"), "The run was not deleted.", async () => {
    await call(url, { method: "DELETE" });
    forgetDraft(id);
    location.assign("/");
  });
}

function act(button, failure, action) {
  button.addEventListener("click", async () => {
    setMessage(byId("trouble"), null);
    try {
      await action();
      button.disabled = true;
    } catch (problem) {
      setMessage(byId("trouble"), `${failure} ${problem.message}`);
    }
  });
}
