// The floor's page: the next work of one machine or person, and the buttons that report on it.

import { byId, element, fill, setMessage, setText } from "./dom.js";
import { bigButton, card, titleOf } from "./floor/cards.js";
import { Taps } from "./floor/taps.js";
import { count, number, when } from "./format.js";
import { get } from "./polling.js";
import { followShop, lookAgain, presentOf, url } from "./shop/following.js";

const LOADED = 40; // enough to go on with while the network is away
const SHOWN = 8;
const UNDOABLE = 3;

const asked = new URLSearchParams(location.search);
const kind = ["machine", "resource"].find((name) => asked.has(name));
const place = asked.get(kind);
const taps = new Taps(url);
let [shop, floor] = [null, null];

const keyOf = ({ row }) => JSON.stringify([row.job, row.operation, row.lot]);

/** The service's list, with the taps that it does not know yet. */
function withTaps() {
  const work = new Map(floor.work.map((task) => [keyOf(task), task]));
  let down = floor.down.find(({ id }) => id === place) ?? null;
  for (const { after, refusal, revision = Infinity, ...tap } of taps.all) {
    if (tap.place !== place || refusal || revision <= floor.revision) continue;
    if (after?.row) work.set(keyOf(after), after);
    else down = after;
  }
  const rank = ({ state }) => (state === "running" ? 0 : 1);
  const tasks = [...work.values()].filter(({ state }) => state !== "finished");
  tasks.sort(
    (one, other) =>
      rank(one) - rank(other) ||
      (one.takes_over ?? one.row.start) - (other.takes_over ?? other.row.start),
  );
  return { tasks, down };
}

/** The present, or else the shop's own time. */
function timeOfTap() {
  const present = presentOf(shop);
  return present ? new Date(present).toISOString() : (shop.now_at ?? shop.now);
}

/** It names the place that the operator saw, since the plan may have moved the work meanwhile. */
function report(task, type, text, state, counts) {
  const { job, operation, lot, station, resources } = task.row;
  const event = { type, at: timeOfTap(), job, operation, lot, ...counts };
  if (task.state === "open") {
    // Who has work that may be handed over depends on the hour, which the plan knows best.
    const crew = resources?.some((each) => "start" in each) ? undefined : resources;
    Object.assign(event, { machine: task.machine, station, resources: crew });
  }
  const after = { ...task, ...counts, state, change_to: {} };
  taps.add({ event, text: `${text}: ${titleOf(task)}`, place, before: task, after });
}

const actions = {
  start: (task) => report(task, "started", "Started", "running"),
  finish: (task) => report(task, "finished", "Done", "finished"),
  count(task) {
    const form = byId("count-form");
    const { good, scrap } = form.elements;
    [good.value, scrap.value] = [task.good || "", task.scrap || ""];
    setText(byId("count-title"), titleOf(task));
    setText(byId("count-of"), `Count all pieces so far, of ${number(task.quantity)}.`);
    form.onsubmit = ({ submitter }) => {
      // An empty field says nothing, so that scrap alone does not report that no piece is good.
      const filled = [good, scrap].filter(({ value }) => value);
      const counts = Object.fromEntries(filled.map((each) => [each.name, each.valueAsNumber]));
      const text =
        filled.map((each) => `${number(each.valueAsNumber)} ${each.name}`).join(", ") || "No count";
      if (submitter.value === "finished")
        report(task, "finished", `Done, ${text}`, "finished", counts);
      else report(task, "progress", text, "running", counts);
    };
    byId("count").showModal();
    good.select();
  },
};

/** At one instant `up` counts last, so a second breakdown then takes it back instead. */
function toggleDown(down) {
  const at = timeOfTap();
  const repair = taps.all.findLast((tap) => tap.place === place && !tap.after?.row);
  if (!down && repair?.event.type === "up" && repair.event.at === at) return taps.undo(repair);
  const [event, text] = [{ type: down ? "up" : "down", at, [kind]: place }, down ? "Back" : "Down"];
  const after = down ? null : { reported: true };
  taps.add({ event, text: `${text}: ${place}`, place, before: down, after });
}

function show() {
  if (!floor) return;
  const { tasks, down } = withTaps();
  const next = tasks.find(({ state }) => state === "open");
  const isFree = tasks[0] === next;
  const resource = kind === "resource" && place;
  fill(
    byId("tasks"),
    tasks
      .slice(0, SHOWN)
      .map((task) => card(task, { isNext: task === next, isFree, resource }, actions)),
  );
  byId("idle").hidden = tasks.length > 0;
  setText(byId("idle"), ["No work is planned here.", ...floor.warnings].join(" "));
  showDown(down);
  showTaps();
  byId("place").hidden = false;
}

function showDown(down) {
  const [state, leave, comeBack] =
    kind === "machine" ? ["down", "Down", "Working again"] : ["absent", "Absent", "Back at work"];
  const times = [
    down?.since && ` since ${when(down.since)}`,
    down?.until && `, until ${when(down.until)}`,
  ];
  setMessage(byId("down"), down && `${place} is ${state}${times.filter(Boolean).join("")}.`);
  const button = down
    ? down.reported && bigButton(comeBack, "success", () => toggleDown(down), "down")
    : bigButton(leave, "danger", () => toggleDown(null), "down");
  fill(byId("down-button"), button);
}

function showTaps() {
  const { length: waiting } = taps.unsent;
  const where = taps.isKept ? "on this device" : "in this page, so do not close it";
  setText(
    byId("unsent"),
    waiting ? `${count(waiting, "tap")} not yet sent, and kept ${where}.` : "",
  );
  const undone = new Set(taps.all.map(({ event }) => event.target));
  const recent = taps.all.filter(
    (tap) => tap.place === place && tap.text && !undone.has(tap.event.id),
  );
  const line = (tap) =>
    element(
      "li",
      {},
      element("span", {}, tap.text),
      tap.refusal
        ? element("strong", { class: "late" }, `Refused: ${tap.refusal}`)
        : bigButton("Undo", "", () => taps.undo(tap), tap.event.id),
    );
  fill(byId("recent"), recent.slice(-UNDOABLE).toReversed().map(line));
}

async function offerPlaces(run) {
  const { machines, resources } = await get(run.links.statistics);
  const links = (name, parts) =>
    parts.map(({ id }) =>
      element("a", { class: "button big", href: `?${new URLSearchParams({ [name]: id })}` }, id),
    );
  const people = resources.filter((each) => each.kind === "worker");
  fill(byId("machine-links"), links("machine", machines));
  fill(byId("people-links"), links("resource", people));
  byId("people").hidden = people.length === 0;
  byId("places").hidden = false;
}

async function loadWork(latest) {
  // Another tablet's report can wait for its replan, which spares the service half of the calls.
  const isOwnNews = taps.all.some(({ revision }) => revision > floor?.revision);
  const canWait = floor && latest.pending && latest.plan.run === shop.plan.run && !isOwnNews;
  shop = latest;
  if (canWait) return;
  if (shop.plan)
    floor = await get(`${url}/floor?${new URLSearchParams({ [kind]: place, limit: LOADED })}`);
  show();
}

if (kind) {
  setText(byId("place-name"), place);
  document.title = `${place} · shopsched`;
  byId("paper").search = new URLSearchParams({ for: place });
}
taps.addEventListener("change", show);
taps.addEventListener("sent", lookAgain);
await followShop(kind ? { onShop: loadWork } : { onPlan: offerPlaces });
