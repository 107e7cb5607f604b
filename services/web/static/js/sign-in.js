// The sign-in page: trades the key for a cookie that scripts cannot read.

import { post } from "./api.js";
import { byId, setMessage } from "./dom.js";
import { get } from "./polling.js";

const form = byId("sign-in");
const goOn = () => location.replace(form.dataset.next);

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  setMessage(byId("refusal"), null);
  try {
    await post("/session", { key: byId("key").value.trim() });
    goOn();
  } catch (problem) {
    const isWrongKey = problem.status === 401;
    setMessage(
      byId("refusal"),
      isWrongKey ? "That is not a key of this service." : problem.message,
    );
    byId("key").select();
  }
});
if (window.takeEarlyInput().isSubmitted) form.requestSubmit();

const { keys_required } = await get("/session");
if (!keys_required) goOn();
