import { call, goToSignIn } from "./api.js";
import { byId, setText } from "./dom.js";
import { get } from "./polling.js";

/** False for a read key or a report key. */
export const mayPlan = () => !document.body.dataset.role;

/** Resolves if the reader may see runs, and otherwise leaves for the sign-in page. */
export async function requireSignIn() {
  const { keys_required, client, role } = await get("/session");
  if (!keys_required) return;
  if (!client) await goToSignIn();
  if (role) document.body.dataset.role = role;
  setText(byId("client"), client);
  byId("account").hidden = false;
  byId("sign-out").addEventListener("click", async () => {
    await call("/session", { method: "DELETE" });
    goToSignIn();
  });
}
