// The form that starts a run from files or an example.

import { call } from "../api.js";
import { byId, setText } from "../dom.js";
import { acceptDrops, onFiles } from "../files.js";
import { clearFaults, showFaults } from "./faults.js";
import { MappingField } from "./mapping.js";
import { hideUnderstood, showUnderstood } from "./understood.js";

const MOST_BYTES_TO_INSPECT = 20e6; // larger files are written by programs, and slow to send twice

const form = byId("new-run");
const examples = [...form.querySelectorAll("[name=example]")];
const mapping = new MappingField(form.elements.mapping);
let chosenFiles = [];
let inspections = 0; // so that only the answer to the latest is shown

export function offerNewRun() {
  onFiles(byId("file"), chooseFiles);
  onFiles(byId("more-files"), (files) => {
    const isReplaced = ({ name }) => files.some((file) => file.name === name);
    chooseFiles([...chosenFiles.filter((file) => !isReplaced(file)), ...files]);
  });
  onFiles(byId("mapping-file"), async ([file]) => {
    mapping.load(await file.text());
    inspect();
  });
  acceptDrops(byId("drop"), chooseFiles);
  for (const example of examples) example.addEventListener("change", () => chooseFiles([]));
  form.addEventListener("change", ({ target }) => target.closest(".option") && inspect());
  // The Back button may restore a busy page.
  addEventListener("pageshow", ({ persisted }) => persisted && setBusy(false));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    submit();
  });
  const { files, isSubmitted } = window.takeEarlyInput();
  if (files.length) chooseFiles(files);
  if (isSubmitted) form.requestSubmit();
}

function chooseFiles(files) {
  const isSameShop = files.some(({ name }) => chosenFiles.some((file) => file.name === name));
  if (!isSameShop) mapping.forgetPicks();
  chosenFiles = files;
  if (files.length) for (const example of examples) example.checked = false;
  byId("drop").classList.toggle("chosen", files.length > 0);
  setText(byId("file-name"), files.map(({ name }) => name).join(", "));
  [byId("template").hidden, byId("add-file").hidden] = [files.length > 0, files.length === 0];
  clearFaults();
  hideUnderstood();
  inspect();
}

async function inspect() {
  const mine = ++inspections;
  const bytes = chosenFiles.reduce((sum, { size }) => sum + size, 0);
  if (chosenFiles.length === 0 || bytes > MOST_BYTES_TO_INSPECT) return;
  byId("understood").setAttribute("aria-busy", true);
  const inspection = await post("/v1/inspections").catch((problem) => problem);
  if (mine !== inspections) return;
  clearFaults();
  if (inspection instanceof Error) hideUnderstood();
  else showUnderstood(inspection, (index, change) => remap(inspection, index, change));
  if (!inspection.readable) showFaults(inspection);
}

function remap(inspection, index, change) {
  mapping.edit(inspection, index, change);
  inspect();
}

async function submit() {
  clearFaults();
  setBusy(true);
  try {
    location.assign((await post("/v1/runs")).links.page);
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

/** A field left empty is left out, so that the file's own setting holds. */
async function post(url) {
  const body = new FormData();
  for (const file of await chosenShop()) body.append("file", file);
  for (const [name, value] of new FormData(form)) {
    if (name !== "example" && value.trim()) body.append(name, value.trim());
  }
  return call(url, { method: "POST", body });
}

async function chosenShop() {
  if (chosenFiles.length) return Promise.all(chosenFiles.map(readAgain));
  const example = examples.find(({ checked }) => checked);
  if (!example) throw new Error("Choose a file or an example first.");
  const request = { name: example.dataset.title, ...(await call(example.value)) };
  return [new File([JSON.stringify(request)], "example.json")];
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
