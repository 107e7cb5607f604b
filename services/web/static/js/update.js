// Updating a shop from its ERP's export: drop the files, look over what they change, and confirm.

import { call, post } from "./api.js";
import { byId, element, fill, onSubmit, setMessage, setText } from "./dom.js";
import { count, dueWhen, number, readable } from "./format.js";
import { plainName, some } from "./jobs.js";
import { showNotices } from "./notices.js";
import { get } from "./polling.js";
import { followShop, url } from "./shop/following.js";
import { shopPage } from "./status.js";
import { showFaults } from "./upload/faults.js";
import { Upload } from "./upload/upload.js";

const MOST_NAMED = 12;
const TERMS = {
  quantity: ["quantity", number],
  due: ["due", dueWhen],
  deadline: ["deadline", dueWhen],
  tardiness_weight: ["priority", number],
};

const form = byId("upload");
const upload = new Upload(form);
let turn = 0; // so that only the preview of the latest files is shown
let isDrastic = false; // the preview has warned that most jobs would be closed

/** The shop reads each export as it read the last. An option that is emptied is forgotten. */
async function showKeptOptions() {
  const { settings } = await get(url);
  for (const field of form.querySelectorAll(".option [name]"))
    field.value ||= settings[field.name] ?? "";
  form.addEventListener("change", ({ target: { name, value } }) => {
    if (name in settings && !value) upload.ready = post(url, { [name]: null }, { method: "PATCH" });
  });
}

async function put(query) {
  return call(`${url}?${new URLSearchParams(query)}`, { method: "PUT", body: await upload.body() });
}

async function preview() {
  const mine = turn;
  const answer = await put({ preview: true }).catch((problem) => problem);
  if (mine !== turn) return;
  if (answer instanceof Error) showFaults(answer);
  else showPreview(answer);
}

function showPreview({ sync, differences, warnings }) {
  const byJob = (list) => [...Map.groupBy(list, ({ job }) => job)];
  const done = byJob(differences.filter(({ field }) => field === "done"));
  const changed = byJob(differences.filter(({ field }) => field !== "done"));
  const explained = new Set(differences.map(({ job }) => job));
  const groups = {
    New: sync.added.map((id) => [id]),
    Changed: [
      ...changed.map(([id, changes]) => [id, changes.map(changeText).join(", ")]),
      ...sync.changed.filter((id) => !explained.has(id)).map((id) => [id, "route or details"]),
    ],
    Closed: sync.closed.map((id) => [id]),
    Done: done.map(([id, steps]) => [id, progressText(steps)]),
  };
  const group = ([title, entries]) =>
    element(
      "div",
      { role: "group", "aria-label": title },
      element("h3", {}, title, element("b", {}, number(entries.length))),
      some(entries, plainName, MOST_NAMED),
    );
  fill(byId("differences"), Object.entries(groups).map(group));
  const assumed = byId("assumed").textContent;
  const news = warnings.filter((warning) => !assumed.includes(readable(warning)));
  showNotices(byId("consequences"), news);
  byId("preview").hidden = false;
}

function changeText({ field, before, after }) {
  const [name, spell] = TERMS[field];
  return `${name} ${[before, after].map((each) => (each === null ? "none" : spell(each))).join(" → ")}`;
}

function progressText(steps) {
  const outcomes = Map.groupBy(steps, ({ finished, after }) => (finished ? null : after));
  const text = ([pieces, alike]) => {
    const named = `step${alike.length > 1 ? "s" : ""} ${alike.map(({ operation }) => operation).join(", ")}`;
    return pieces === null ? `${named} finished` : `${count(pieces, "piece")} of ${named}`;
  };
  return [...outcomes].map(text).join("; ");
}

/** A refusal to close most of the jobs is shown, and the next press goes ahead. */
async function confirm() {
  try {
    location.assign(shopPage((await put({ confirm: isDrastic })).name));
  } catch (problem) {
    if (!problem.message.includes("confirm=true")) throw problem;
    setDrastic(`${problem.message.split(" If ")[0]} Is the export complete?`);
  }
}

function setDrastic(warning) {
  isDrastic = Boolean(warning);
  setMessage(byId("drastic"), warning);
  setText(byId("confirm"), isDrastic ? "Yes, close them" : "Confirm");
}

upload.addEventListener("change", () => {
  turn++;
  byId("preview").hidden = true;
  setDrastic(null);
});
upload.addEventListener("readable", preview);
form.addEventListener("submit", (event) => event.preventDefault());
onSubmit(byId("preview"), confirm);

upload.ready = showKeptOptions().catch(() => {}); // the shop's absence is told below
const { files } = window.takeEarlyInput();
if (files.length) upload.choose(files);
await followShop({});
