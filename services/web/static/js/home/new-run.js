// The form that starts a run from a file or an example.

import { call } from "../api.js";
import { byId, setText } from "../dom.js";
import { clearFaults, showFaults } from "./faults.js";

const form = byId("new-run");
const picker = byId("file");
const examples = [...form.querySelectorAll("[name=example]")];
let chosenFile = null;

export function offerNewRun() {
  picker.addEventListener("click", () => (picker.value = "")); // a corrected file has the same name
  picker.addEventListener("change", () => chooseFile(picker.files[0]));
  for (const example of examples) example.addEventListener("change", () => chooseFile(null));
  acceptDrops();
  // The Back button may restore a busy page.
  addEventListener("pageshow", ({ persisted }) => persisted && setBusy(false));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    submit();
  });
  const { file, isSubmitted } = window.takeEarlyInput();
  if (file) chooseFile(file);
  if (isSubmitted) form.requestSubmit();
}

function chooseFile(file) {
  chosenFile = file;
  if (file) for (const example of examples) example.checked = false;
  byId("drop").classList.toggle("chosen", Boolean(file));
  setText(byId("file-name"), file?.name ?? "");
  clearFaults();
}

/** The whole page takes a drop: a near miss would otherwise make the browser open the file. */
function acceptDrops() {
  const highlight = (isOver) => byId("drop").classList.toggle("over", isOver);
  addEventListener("dragover", (event) => {
    event.preventDefault();
    highlight(true);
  });
  addEventListener("dragleave", () => highlight(false));
  addEventListener("drop", (event) => {
    event.preventDefault();
    highlight(false);
    if (event.dataTransfer.files.length) chooseFile(event.dataTransfer.files[0]);
  });
}

async function submit() {
  clearFaults();
  setBusy(true);
  try {
    const run = await call("/v1/runs", { method: "POST", body: fields(await chosenShop()) });
    location.assign(run.links.page);
  } catch (problem) {
    showFaults(problem);
    setBusy(false);
  }
}

function setBusy(isBusy) {
  byId("go").disabled = isBusy;
  setText(byId("go"), isBusy ? "Sending…" : "Schedule");
}

async function chosenShop() {
  if (chosenFile) return readAgain(chosenFile);
  const example = examples.find(({ checked }) => checked);
  if (!example) throw new Error("Choose a file or an example first.");
  const request = { name: example.dataset.title, ...(await call(example.value)) };
  return new File([JSON.stringify(request)], "example.json");
}

/** Browsers refuse to send a file that was saved after it was chosen, as if the network had failed. */
async function readAgain(file) {
  try {
    return new File([await file.arrayBuffer()], file.name);
  } catch {
    throw new Error(
      `${file.name} has changed since you chose it, or cannot be read. Choose it again.`,
    );
  }
}

/** A field left empty is left out, so that the file's own setting holds. */
function fields(file) {
  const body = new FormData();
  body.append("file", file);
  for (const [name, value] of new FormData(form)) {
    if (name !== "example" && value.trim()) body.append(name, value.trim());
  }
  return body;
}
