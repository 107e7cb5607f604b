// Load against capacity: a row for each work centre and skill, and a column for each period.

import { byId, element, fill } from "../dom.js";
import { dayOf, percent, roughly } from "../format.js";
import { fillTable } from "../table.js";

const FULL = 0.9;
const sum = (amounts) => amounts.reduce((total, amount) => total + amount, 0);

export function showLoad({ periods, groups }, length, axis) {
  const hours = (time) => roughly(Math.round((time * axis.unit_seconds) / 360) / 10);
  const heading = ({ date }, index) => {
    if (!date) return `${length === "day" ? "Day" : "Week"} ${index + 1}`;
    return length === "day" ? dayOf(date) : `From ${dayOf(date).slice(4)}`;
  };
  const cell = (index) => (group) => {
    const [capacity, work, setup] = [group.capacity[index], group.work[index], group.setup[index]];
    if (!capacity) return element("span", { class: "load closed", title: "No working time" });
    const share = (work + setup) / capacity;
    const part = (kind, time) =>
      element("span", { class: kind, style: { height: percent(time / capacity) } });
    const title = `${hours(work)} h of work and ${hours(setup)} h of setups, in ${hours(capacity)} h`;
    return element(
      "span",
      { class: `load${share >= FULL ? " full" : ""}`, title },
      element("span", { class: "column" }, part("busy", work), part("setup", setup)),
      element(
        "span",
        {},
        element("b", {}, `${Math.round(100 * share)}%`),
        element("small", {}, `${hours(work + setup)}/${hours(capacity)} h`),
      ),
    );
  };
  const open = [...periods.entries()].filter(([at]) => groups.some((each) => each.capacity[at]));
  const name = ({ id, kind, members }) => [
    id,
    kind === "skill" && element("small", {}, members.join(", ")),
  ];
  const total = (group) => `${hours(sum(group.work) + sum(group.setup))} h`;
  for (const [id, title, isOfMachines] of [
    ["centres", "Work centre", true],
    ["skills", "Skill, person or tool", false],
  ]) {
    const rows = groups.filter(({ kind }) => (kind === "work_centre") === isOfMachines);
    const columns = [
      { title, kind: "group", cell: name },
      { title: "Load", kind: "figure quiet", cell: total },
      ...open.map(([index, period]) => ({
        title: heading(period, index),
        kind: "period",
        cell: cell(index),
      })),
    ];
    if (rows.length) fillTable(byId(id), columns, rows);
    else fill(byId(id));
  }
}
