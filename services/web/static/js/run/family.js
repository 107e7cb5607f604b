// The run's parent, that parent's other replans, and its own; and the choice of a run to compare with.

import { byId, element, fill, option } from "../dom.js";
import { moment } from "../format.js";
import { get } from "../polling.js";
import { isActive, nameOf, splitName, statusLabel } from "../status.js";

const MOST_OF_KIN = 30;
const MOST_OTHERS = 50;

const listRuns = async (query) => (await get(`/v1/runs?${new URLSearchParams(query)}`)).runs;

const childrenOf = async (parent) => (await listRuns({ parent, limit: MOST_OF_KIN })).toReversed();

/** The parent is null where it has been deleted. */
export async function loadFamily(run) {
  const [parent, siblings, children] = await Promise.all([
    run.parent && get(`/v1/runs/${run.parent}`).catch(() => null),
    run.parent && !run.shop ? childrenOf(run.parent) : [],
    run.shop ? [] : childrenOf(run.id),
  ]);
  return { parent, siblings, children };
}

export function showFamily(run, { parent, siblings, children }) {
  const group = (title, runs, id) =>
    runs.length > 0 &&
    element(
      "div",
      { role: "group", "aria-label": title },
      element("span", { class: "note" }, title),
      runs.map((each) => chip(each.id === run.id ? run : each, run, id)),
    );
  const groups = [
    group("Replanned from", parent && !run.shop ? [parent] : [], "parent"),
    group("Its replans", siblings.length > 1 ? siblings : []),
    group("Replans of this run", children),
  ];
  fill(byId("family"), groups);
  byId("family").hidden = !groups.some(Boolean);
}

function chip(kin, run, id) {
  const { title, note } = splitName(kin);
  const isOpen = isActive(kin) || kin.objective === null;
  return element(
    "a",
    {
      id,
      href: kin.links.page,
      title: `${nameOf(kin)}, created ${moment(kin.created_at)}`,
      "aria-current": kin.id === run.id && "page",
      "data-key": kin.id,
    },
    element("span", {}, note ?? title),
    isOpen && element("b", {}, statusLabel(kin)),
    kin.feasible === false && element("b", { class: "late" }, "misses"),
  );
}

export async function offerRivals(run, { parent, siblings, children }, chosen) {
  const kin = [parent, ...siblings, ...children].filter(Boolean);
  const recent = await listRuns({
    limit: MOST_OTHERS,
    ...(run.shop ? { shop: run.shop } : { kind: "single" }),
  });
  const others = recent.filter(({ id }) => !kin.some((each) => each.id === id));
  const choice = ({ id, created_at }, text) =>
    option(id, `${id === chosen ? "Beside: " : ""}${text}, ${moment(created_at)}`);
  const group = (label, runs, name) => {
    const planned = runs.filter(({ id, objective }) => id !== run.id && objective !== null);
    const choices = planned.map((each) => choice(each, name(each)));
    return choices.length > 0 && element("optgroup", { label }, choices);
  };
  const groups = [
    group("This plan's family", kin, (each) => splitName(each).note ?? nameOf(each)),
    group("Other runs", others, nameOf),
  ];
  const select = byId("rival");
  const isUnlisted = chosen && ![...kin, ...others].some(({ id }) => id === chosen);
  fill(
    select,
    option("", chosen ? "Do not compare" : "Compare with…"),
    isUnlisted && option(chosen, "Beside: an older run"),
    groups,
  );
  select.value = chosen ?? "";
  select.disabled = select.length === 1;
}
