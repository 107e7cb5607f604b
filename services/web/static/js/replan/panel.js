// The list of changes beside the chart, and the button that sends them.

import { button, byId, element, fill, setMessage, setText } from "../dom.js";
import { count, readable, timeAttributes } from "../format.js";
import { stepName } from "../gantt/details.js";
import { pause } from "../polling.js";
import { Draft } from "./draft.js";
import { openForm } from "./form.js";
import { KINDS } from "./kinds.js";
import { readFiles } from "./kinds/files.js";
import { marked } from "./kinds/hours.js";
import { dropped, liftablePins } from "./kinds/steps.js";
import { replan } from "./sending.js";
import { acceptDrops, asksFor, onFiles } from "../files.js";

const MOST_FAULTS = 5;
const IDLE_MILLISECONDS = 200;
const CLOCK_MILLISECONDS = 20_000;

/**
 * Lets the planner change a run that has ended, or a `shop` whose plan it is. Such a shop gets a new
 * chart `whenIdle`, and then has the panel `follow`.
 */
export function offerReplanning(run, gantt, shop) {
  const draft = new Draft(shop ? `shop ${shop.name}` : run.id, gantt.chart);
  const plan = {
    run,
    shop,
    draft,
    get chart() {
      return gantt.chart;
    },
    get picked() {
      return gantt.picked;
    },
    get traced() {
      return gantt.traced;
    },
  };
  const show = () => {
    showDraft(plan);
    gantt.showDraft(sketchOf(plan));
  };
  draft.addEventListener("change", show);
  setInterval(
    () => draft.present !== null && draft.now !== gantt.draft.now && show(),
    CLOCK_MILLISECONDS,
  );
  listenToChart(plan, gantt);
  listenToControls(plan);
  listenToFiles(plan);
  show();
  showPicked(plan);
  byId("changes").hidden = false;
  return {
    async whenIdle() {
      while (byId("change").open || gantt.drag) await pause(IDLE_MILLISECONDS);
    },
    follow(next) {
      Object.assign(plan, { run: next, request: null });
      draft.follow(gantt.chart);
    },
  };
}

function listenToChart(plan, gantt) {
  const { draft } = plan;
  gantt.addEventListener("trace", () => showPicked(plan));
  gantt.addEventListener("now", ({ detail }) => draft.set({ chosenNow: detail.now }));
  gantt.addEventListener("move", ({ detail }) =>
    draft.put({ kind: "pin", values: dropped(detail) }),
  );
  gantt.addEventListener("mark", ({ detail }) => {
    openForm(plan, "hours", marked(detail));
    byId("change-save").focus();
  });
}

function listenToControls(plan) {
  const { draft } = plan;
  const on = (id, type, listener) => byId(id).addEventListener(type, listener);
  for (const opener of byId("changes").querySelectorAll("[data-kind]")) {
    const { kind, ...given } = opener.dataset;
    opener.addEventListener("click", () => openForm(plan, kind, given));
  }
  on("now", "input", ({ target: { value, validity } }) => {
    if (validity.valid) draft.set({ chosenNow: plan.chart.axis.fromField(value) });
  });
  on("now", "blur", () => showDraft(plan));
  on("now-reset", "click", () => draft.set({ chosenNow: null }));
  on("keep", "change", ({ target }) => draft.set({ keep: target.value }));
  on("new-objective", "change", ({ target }) => draft.set({ objective: target.value }));
  on("clear", "click", () => draft.clear());
  on("change-cancel", "click", () => byId("change").close());
  on("replan", "click", () => send(plan));
  if (plan.shop) on("try", "click", () => send(plan, { isTrial: true }));
  on("tally", "click", () => byId("list").scrollIntoView({ block: "center" }));
  // Where the button's place is out of sight, it floats while there are changes to send.
  new IntersectionObserver(
    (sightings) => byId("dock").classList.toggle("away", sightings.at(-1).intersectionRatio < 0.9),
    { threshold: 0.9 },
  ).observe(byId("dock"));
  // The Back button may restore a busy page.
  addEventListener("pageshow", () => (byId("replan").disabled = false));
}

/** A refusal may name an option that settles it, such as the order of day and month. */
function listenToFiles(plan) {
  const options = byId("file-options");
  const ask = (isWanted) => {
    for (const field of options.elements) field.closest(".option").hidden = !isWanted(field);
  };
  const read = async (kind, files) => {
    showTrouble(null);
    try {
      plan.draft.put(await readFiles(plan, kind, files, options));
      ask(() => false);
    } catch (problem) {
      showTrouble(
        `${files.map(({ name }) => name).join(", ")} was not added.`,
        problem,
        problem.faults,
      );
      ask((field) => field.value || problem.faults?.some((fault) => asksFor(fault, field)));
    }
  };
  const take = (kind, files) => {
    options.reset();
    options.onchange = () => read(kind, files);
    read(kind, files);
  };
  options.addEventListener("submit", (event) => event.preventDefault());
  for (const picker of byId("changes").querySelectorAll("[type=file]")) {
    onFiles(picker, (files) => take(picker.name, files));
  }
  acceptDrops(byId("changes"), (files) => take("actuals", files));
}

async function send(plan, { isTrial = false } = {}) {
  showTrouble(null);
  byId("now").removeAttribute("aria-invalid");
  byId("replan").disabled = true;
  try {
    const answer = await replan(plan, isTrial);
    if (!plan.shop || isTrial) return location.assign(answer.links.page);
    plan.draft.clear();
    plan.shop.lookAgain();
    byId("replan").disabled = false;
  } catch (problem) {
    byId("replan").disabled = false;
    const refused = plan.draft.entries.filter((entry) => entry.faults).length;
    const marks = refused ? ` ${count(refused, "change")} cannot be made, as marked.` : "";
    showTrouble(`Nothing was replanned.${marks}`, problem, problem.unplaced);
    if (problem.unplaced?.some(({ pointer }) => pointer === "/now")) {
      byId("now").setAttribute("aria-invalid", "true");
    }
    byId("dock").scrollIntoView({ block: "nearest" });
    byId("entries").querySelector(".refused")?.scrollIntoView({ block: "nearest" });
  }
}

function showTrouble(heading, problem, faults) {
  const box = byId("replan-trouble");
  box.hidden = !heading;
  if (!heading) return;
  const lines = problem.faults?.length ? faults.map(({ detail }) => detail) : [problem.message];
  fill(box, element("strong", {}, heading), faultLines(lines));
}

function faultLines(lines) {
  const more = lines.length > MOST_FAULTS ? [`And ${lines.length - MOST_FAULTS} more.`] : [];
  return [...lines.slice(0, MOST_FAULTS), ...more].map((line) =>
    element("p", { class: "fault" }, readable(line)),
  );
}

function showPicked({ picked, traced }) {
  const step = picked ? `, step ${stepName(picked)}` : "";
  setText(byId("picked"), traced ? `For ${traced.id}${step}` : "Pick a bar to fill these in");
}

function showDraft(plan) {
  const { draft, chart } = plan;
  if (document.activeElement !== byId("now")) {
    const { value, ...attributes } = timeAttributes(chart.axis, draft.now);
    Object.assign(byId("now"), attributes, { value });
  }
  byId("now-reset").hidden = draft.chosenNow === null;
  byId("keep").querySelector(`[value="${draft.keep}"]`).checked = true;
  byId("new-objective").value = draft.objective;
  byId("lift").disabled = liftablePins(plan).length === 0;
  byId("clear").hidden = draft.entries.length === 0;
  byId("no-entries").hidden = draft.entries.length > 0;
  const unsent = draft.isSent ? 0 : draft.entries.length;
  setText(byId("tally"), unsent ? `See ${count(unsent, "change")}` : "");
  fill(
    byId("entries"),
    draft.entries.map((entry, index) => entryNode(plan, entry, index)),
  );
  setMessage(
    byId("draft-state"),
    draft.isKept
      ? draft.isSent && "These were sent. Alter them and replan again to try another answer."
      : "This browser cannot store the list, so a reload would lose it.",
  );
}

function entryNode(plan, entry, index) {
  const { kind, values, faults } = entry;
  const [what, details] = KINDS[kind].text(plan, values);
  const action = (label, onclick) =>
    button(label, onclick, {
      class: "link",
      "aria-label": `${label}: ${what}`,
      "data-key": `${label} ${index}`,
    });
  return element(
    "li",
    { class: faults && "refused" },
    element("strong", {}, what),
    element(
      "span",
      { class: "buttons" },
      KINDS[kind].fields && action("Edit", () => openForm(plan, kind, { ...values }, entry)),
      action("Undo", () => plan.draft.remove(entry)),
    ),
    element("p", { class: "note" }, details),
    faultLines(faults ?? []),
  );
}

function sketchOf(plan) {
  const { now, entries } = plan.draft;
  const sketches = entries.map(({ kind, values }) => KINDS[kind].sketch?.(plan, values) ?? {});
  const all = (part) => sketches.flatMap((sketch) => sketch[part] ?? []);
  return { now, stretches: all("stretches"), pins: all("pins"), struck: all("struck") };
}
