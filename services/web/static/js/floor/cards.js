// A piece of work as the operator sees it.

import { button, element } from "../dom.js";
import { descriptionOf, number, when } from "../format.js";

export const titleOf = ({ row }) =>
  `${row.job}, ${row.name ?? `step ${row.operation}`}${row.lot ? `, lot ${row.lot}` : ""}`;

/** The second press of a double tap would land on whatever the first has put there. */
export const bigButton = (label, kind, act, key = label) =>
  button(label, ({ detail }) => detail < 2 && act(), {
    class: `big reporter ${kind}`,
    "data-key": key,
  });

/** `actions` has `start`, `count` and `finish`, each of which gets the task. */
export function card(task, { isNext, isFree, resource }, actions) {
  const { row, state, good, scrap, quantity, comes_from: before } = task;
  const isRunning = state === "running";
  const isSetter = resource && !row.resources?.some(({ id }) => id === resource);
  const others = (row.resources ?? []).filter(({ id }) => id !== resource).map(({ id }) => id);
  const counts = [good > 0 && `${number(good)} good`, scrap > 0 && `${number(scrap)} scrap`];
  const changeTo = Object.entries(task.change_to).map(([name, value]) =>
    name === "family" ? value : `${name} ${value}`,
  );
  const materials = Object.entries(task.materials).map(
    ([id, amount]) => `${id} × ${number(amount)}`,
  );
  const facts = [
    ["Change over to", changeTo.join(", "), "changeover"],
    ["Part", [task.family, descriptionOf(task.metadata)].filter(Boolean).join(" · ")],
    ["Quantity", [number(quantity), ...counts].filter(Boolean).join(" · ")],
    ["Material", materials.join(", ")],
    ["Where", (resource || row.station) && task.machine + (row.station ? ` · ${row.station}` : "")],
    ["Load", row.load && `${row.load}`],
    [
      row.resources?.some((each) => "start" in each) ? "In turn with" : "With",
      [...new Set(others)].join(", "),
    ],
    [
      "Comes from",
      !isRunning && before.join(", ") + (isNext && !task.ready ? ", not yet done" : ""),
    ],
    ["Goes to", (isNext || isRunning) && task.goes_to.join(", ")],
  ];
  const fact = ([term, value, kind]) =>
    value && element("div", { class: kind }, element("dt", {}, term), element("dd", {}, value));
  const action = (label, kind, act) =>
    bigButton(label, kind, () => act(task), `${label} ${titleOf(task)}`);
  const buttons = isRunning
    ? [action("Pieces", "", actions.count), action("Done", "success", actions.finish)]
    : [
        action("Start", isNext && isFree ? "primary" : "", actions.start),
        action("Done", "", actions.finish),
      ];
  const standing = isSetter ? "Set up" : isRunning ? "Running" : isNext ? "Next" : "Later";
  return element(
    "li",
    { class: `card task ${state}${isNext ? " next" : ""}`, "aria-label": titleOf(task) },
    element(
      "div",
      {},
      element("p", { class: "note" }, element("b", {}, standing), ` ${timeOf(task, isSetter)}`),
      element("h3", {}, titleOf(task)),
      element("dl", {}, facts.map(fact)),
    ),
    !isSetter && element("div", { class: "buttons" }, buttons),
  );
}

function timeOf({ row, state, takes_over, takes_over_at }, isSetter) {
  const at = (field) => when(row[`${field}_at`]?.slice(0, 16) ?? row[field]);
  if (isSetter) return at("setup_start");
  if (takes_over !== undefined) return `take it over ${when(takes_over_at ?? takes_over)}`;
  if (state === "running") return row.fixed ? `since ${at("start")}` : "";
  return (
    at("start") +
    (row.setup
      ? `, with its changeover from ${at("setup_start").slice(row.start_at ? -5 : 0)}`
      : "")
  );
}
