// The stock of each material over time, and who waits for which delivery.

import { button, byId, element, fill, svgElement } from "../dom.js";
import { number, roughly } from "../format.js";
import { awaitedMaterial } from "../run/causes.js";
import { table } from "../table.js";
import { changeDelivery } from "./delivery.js";

const MOST_SHOWN = 30;
const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [560, 150, 58, 12, 24];

/** Those that run out come first. */
export function showStock(materials, chart) {
  const wanted = byId("material-search").value.trim().toLowerCase();
  const isTight = ({ levels, purchases }) =>
    purchases.length > 0 || levels.some(([, level]) => level <= 0);
  const waited = new Set(chart.jobs.map(awaitedMaterial));
  const urgency = (each) => 2 * waited.has(each.id) + isTight(each);
  const found = materials
    .filter(({ id }) => id.toLowerCase().includes(wanted))
    .sort((one, other) => urgency(other) - urgency(one));
  byId("stock").hidden = materials.length === 0;
  byId("material-search").hidden = materials.length <= MOST_SHOWN;
  fill(
    byId("materials"),
    found.slice(0, MOST_SHOWN).map((each) => materialNode(each, chart)),
  );
}

function materialNode(material, chart) {
  const { id, on_hand, receipts, purchases } = material;
  const { axis, jobsById } = chart;
  const job = (name) => {
    const { tardiness, causes } = jobsById.get(name) ?? {};
    const isHeld = awaitedMaterial({ tardiness, causes }) === id;
    return element(
      "span",
      { class: isHeld && "late" },
      isHeld ? `${name} (${axis.span(tardiness)} late)` : name,
    );
  };
  const change = (delivery) =>
    receipts.includes(delivery) &&
    button("Change", () => changeDelivery(material, delivery, axis), {
      class: "planner",
      "aria-label": `Change ${delivery.id ?? "this delivery"} of ${id}`,
    });
  const columns = [
    {
      title: "Delivery",
      kind: "whole",
      cell: (each) => (receipts.includes(each) ? (each.id ?? "–") : "To order"),
    },
    { title: "Comes", kind: "whole", cell: ({ at }) => axis.point(at) },
    { title: "Amount", kind: "figure", cell: ({ amount }) => number(amount) },
    {
      title: "Who waits for it",
      kind: "waiting",
      cell: ({ jobs }) => (jobs.length ? jobs.map(job) : "Nobody"),
    },
    { title: "", kind: "figure", cell: change },
  ];
  const deliveries = [...receipts, ...purchases].sort((one, other) => one.at - other.at);
  return element(
    "li",
    { "aria-label": id },
    element("h3", {}, id, element("span", { class: "note" }, ` ${number(on_hand)} on hand`)),
    plot(material, chart),
    element(
      "div",
      { class: "rows" },
      deliveries.length
        ? table(columns, deliveries)
        : element("p", { class: "note" }, "No delivery is expected."),
    ),
  );
}

function plot({ id, levels, receipts }, { axis, now, makespan }) {
  const end = Math.max(makespan, now + 1);
  const shown = levels.filter(([time]) => time <= end);
  const amounts = shown.map(([, level]) => level);
  const [least, most] = [Math.min(0, ...amounts), Math.max(...amounts, 0) || 1];
  const scale = (WIDTH - LEFT - 12) / (end - now);
  const x = (time) => LEFT + (Math.max(time, now) - now) * scale;
  const y = (level) => TOP + ((most - level) / (most - least)) * (HEIGHT - TOP - BOTTOM);
  const steps = shown.map(([time, level]) => `H${x(time)}V${y(level)}`).join("");
  const text = (kind, left, top, words) =>
    svgElement("text", { class: kind, x: left, y: top }, words);
  const tick = ({ time, label, heading }) => [
    svgElement("path", { class: "grid", d: `M${x(time)} ${TOP}V${y(least) + 4}` }),
    text("time", x(time), HEIGHT - 6, label === "00:00" ? heading.slice(0, -4) : label),
  ];
  const dot = ({ at }) =>
    at <= end &&
    svgElement("circle", { cx: x(at), cy: y(shown.findLast(([time]) => time <= at)[1]), r: 3.5 });
  const label = `${id} has ${number(Math.min(...amounts))} at its lowest, and ${number(amounts.at(-1))} at the end`;
  return svgElement(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label },
    axis.ticks(now, end, scale).flatMap(tick),
    svgElement("path", { class: "level", d: `M${LEFT} ${y(0)}${steps}H${x(end)}V${y(0)}z` }),
    receipts.map(dot),
    [0, most].map((level) => text("amount", LEFT - 8, y(level) + 4, roughly(level))),
  );
}
