// The three questions: one more shift, one more machine, and one more person.

import { byId, element, fill, option } from "../dom.js";
import { timeAttributes } from "../format.js";
import { piecesOf, lengthOf, without } from "../gantt/chart.js";

const DAY = 86400e3;
const SATURDAY = 6;
const REPEATS = { once: [0], days: [0, 1, 2, 3, 4], weeks: [0, 7, 14, 21] };
const MOST_NAMED = 3;

const [shift, machine, person] = ["shift", "machine", "person"].map((id) => byId(`add-${id}`));
const offer = (list, ids) => fill(list, ids.map((id) => option(id)));
const ticked = (name) =>
  [...shift.querySelectorAll(`[name=${name}]:checked`)].map(({ value }) => value);
const checkbox = (name, value, text) =>
  element("label", {}, element("input", { type: "checkbox", name, value }), text);

/** `plant` is {chart, request, centres}, and is kept up to date by the caller. */
export function fillForms(plant) {
  const { chart, request, centres } = plant;
  const { resources = [], calendars = {} } = request;
  const hasShifts = ({ calendar, capacity }) => calendar || typeof capacity === "object";
  const people = resources.filter(({ kind }) => kind === "worker");
  const stopping = new Set(request.machines?.filter(hasShifts).map(({ id }) => id));
  for (const bar of chart.bars) if (bar.uses) stopping.add(bar.row.id);
  const groups = centres.filter(({ members }) => members.some((id) => stopping.has(id)));
  fill(
    byId("shift-centres"),
    groups.map(({ id, members }) => checkbox("centre", JSON.stringify(members), id)),
  );
  fill(
    byId("shift-people"),
    resources.filter(hasShifts).map(({ id }) => checkbox("person", id, id)),
  );
  byId("shift-people").parentNode.hidden = !resources.some(hasShifts);
  shift.hidden = groups.length === 0 || !chart.axis.isDated;
  if (!shift.hidden) suggestSaturday(chart);
  byId("shift-centres").onchange = () => {
    const crew = crewFor(plant.chart, ticked("centre").flatMap(JSON.parse));
    for (const box of shift.querySelectorAll("[name=person]")) box.checked = crew.has(box.value);
  };
  offer(machine.elements.like, centres.flatMap(({ members }) => members));
  offer(person.elements.like, people.map(({ id }) => id));
  offer(person.elements.calendar, Object.keys(calendars));
  person.elements.calendar.closest(".field").hidden = person.elements.calendar.length === 0;
  person.hidden = people.length === 0;
  person.elements.like.onchange = () => suggestShift(modelOf(plant));
  if (people.length) suggestShift(people[0]);
}

function suggestSaturday({ axis, now }) {
  const today = new Date(`${axis.toField(now).slice(0, 10)}Z`);
  const day = later(today.toISOString(), SATURDAY - today.getUTCDay() || 7).slice(0, 10);
  for (const [name, time] of Object.entries({ from: "06:00", to: "14:00" }))
    Object.assign(shift.elements[name], timeAttributes(axis, axis.fromField(`${day}T${time}`)));
}

/** On the shop's clock, whatever its changes. */
const later = (text, days) =>
  new Date(Date.parse(`${text.slice(0, 16)}Z`) + days * DAY).toISOString().slice(0, 16);

/** For each machine's work and setups, the crew that does most of it and is not taken already. */
function crewFor({ bars, rows }, machines) {
  const pools = new Set(rows.filter(({ pool }) => pool).map(({ id }) => id));
  const taken = new Set();
  for (const id of machines) {
    for (const field of ["uses", "setup_uses"]) {
      const work = bars.filter((bar) => bar.row.id === id && bar[field]);
      const first = (bar) => bar[field].filter(({ start = -Infinity }) => start <= bar.start);
      const crews = [...Map.groupBy(work, (bar) => JSON.stringify(first(bar).map((use) => use.id)))]
        .map(([ids, its]) => [JSON.parse(ids), lengthOf(its.flatMap(piecesOf))])
        .sort(([, one], [, other]) => other - one)
        .map(([ids]) => ids);
      const isFree = (name) => field === "setup_uses" || pools.has(name) || !taken.has(name);
      for (const name of crews.find((ids) => ids.every(isFree)) ?? crews[0] ?? []) taken.add(name);
    }
  }
  return taken;
}

const modelOf = ({ request }) =>
  request.resources.find(({ id }) => id === person.elements.like.value);

function suggestShift({ calendar, capacity, skills }) {
  const teams = typeof capacity === "object" ? Object.keys(capacity) : null;
  person.elements.calendar.value = calendar ?? teams?.[0] ?? "";
  person.elements.calendar.disabled = !skills && !teams;
}

function freeName({ rows }, model) {
  const stem = model.replace(/\s*\d+$/, "");
  const names = new Set(rows.map(({ id }) => id));
  for (let nth = 2; ; nth++) if (!names.has(`${stem} ${nth}`)) return `${stem} ${nth}`;
}

/** By form, the body of its scenario. */
export const QUESTIONS = new Map([
  [
    shift,
    ({ chart: { axis, rows } }) => {
      const { from, to, repeat } = shift.elements;
      const machines = ticked("centre").flatMap(JSON.parse);
      if (machines.length === 0) throw new Error("Tick the machines that are to work.");
      if (to.value <= from.value) throw new Error("The shift must end after it begins.");
      const windows = REPEATS[repeat.value].map((days) =>
        [from, to].map(({ value }) => axis.fromField(later(value, days))),
      );
      const hours = (id) => without(windows, rows.find((row) => row.id === id)?.downtime ?? []);
      const uptime = [...machines, ...ticked("person")].map((id) => [
        id,
        hours(id).map((window) => window.map((time) => axis.written(time))),
      ]);
      const more = machines.length - MOST_NAMED;
      const names =
        machines.slice(0, MOST_NAMED).join(", ") + (more > 0 ? ` and ${more} more` : "");
      const times = windows.length > 1 ? `${windows.length} shifts from` : "Shift on";
      return {
        name: `${times} ${axis.range(...windows[0])}: ${names}`,
        uptime: Object.fromEntries(uptime),
      };
    },
  ],
  [
    machine,
    ({ chart }) => {
      const like = machine.elements.like.value;
      const id = machine.elements.called.value.trim() || freeName(chart, like);
      return { name: `${id}, like ${like}`, add_machines: [{ id, like }] };
    },
  ],
  [
    person,
    (plant) => {
      const { id: like, kind, skills, capacity, cost_rate } = modelOf(plant);
      const calendar = person.elements.calendar.value || undefined;
      if (!skills) {
        // Work asks for such a person or pool by name, so only more of the same can help.
        const more = typeof capacity === "object" ? { [calendar]: 1 } : 1;
        return { name: `One more of ${like}`, add_resources: [{ id: like, capacity: more }] };
      }
      const id = person.elements.called.value.trim() || freeName(plant.chart, like);
      const name = `${id}: ${skills.join(", ")}${calendar ? `; ${calendar}` : ""}`;
      return { name, add_resources: [{ id, kind, skills, calendar, cost_rate }] };
    },
  ],
]);
