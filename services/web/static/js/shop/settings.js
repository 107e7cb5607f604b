// The shop's settings.

import { call, post } from "../api.js";
import { byId, onSubmit } from "../dom.js";
import { lookAgain, url } from "./following.js";

export function offerSettings() {
  const [dialog, form] = [byId("settings"), byId("settings-form")];
  byId("open-settings").addEventListener("click", async () => {
    const { settings } = await call(url);
    for (const list of form.querySelectorAll("select")) list.value = settings[list.name];
    dialog.showModal();
  });
  onSubmit(form, async () => {
    await post(url, Object.fromEntries(new FormData(form)), { method: "PATCH" });
    dialog.close();
    lookAgain();
  });
}
