// The form that starts a run from files or an example.

import { call } from "../api.js";
import { byId, setText } from "../dom.js";
import { rememberOptions } from "../run/read-options.js";
import { clearFaults, showFaults } from "../upload/faults.js";
import { Upload } from "../upload/upload.js";

const form = byId("upload");
const examples = [...form.querySelectorAll("[name=example]")];
const upload = new Upload(form);

export function offerNewRun() {
  upload.addEventListener("change", () => {
    byId("template").hidden = upload.files.length > 0;
    if (upload.files.length) for (const example of examples) example.checked = false;
  });
  for (const example of examples) example.addEventListener("change", () => upload.choose([]));
  // The Back button may restore a busy page.
  addEventListener("pageshow", ({ persisted }) => persisted && setBusy(false));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    submit();
  });
  const { files, isSubmitted } = window.takeEarlyInput();
  if (files.length) upload.choose(files);
  if (isSubmitted) form.requestSubmit();
}

async function submit() {
  clearFaults();
  setBusy(true);
  try {
    const body = await upload.body(upload.files.length ? upload.files : [await chosenExample()]);
    const run = await call("/v1/runs", { method: "POST", body });
    rememberOptions(run.id, upload.options);
    location.assign(run.links.page);
  } catch (problem) {
    showFaults(problem);
    byId("faults").focus();
    setBusy(false);
  }
}

function setBusy(isBusy) {
  byId("go").disabled = isBusy;
  setText(byId("go"), isBusy ? "Sending…" : "Schedule");
}

async function chosenExample() {
  const example = examples.find(({ checked }) => checked);
  if (!example) throw new Error("Choose a file or an example first.");
  const request = { name: example.dataset.title, ...(await call(example.value)) };
  return new File([JSON.stringify(request)], "example.json");
}
