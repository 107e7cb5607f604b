// From the list of changes to the API's body, and from its refusal back to the list.

import { newKey, post } from "../api.js";
import { count } from "../format.js";
import { REPLAN_NOTE, splitName } from "../status.js";
import { KINDS } from "./kinds.js";

const KEEP_WORDS = { order: "same order", most: null, nothing: "afresh" };
const SUBJECTS = { actuals: "progress", not_started: "progress", interrupt: "interrupt" };
const LONGEST_NAME = 1000;

let last = {}; // a body that got no answer is sent again under the same key

/**
 * Returns the new run, or the shop that was changed. A refusal is thrown, with `unplaced` faults
 * that belong to no entry.
 */
export async function replan(plan, isTrial) {
  const { draft, run, shop } = plan;
  const { entries } = draft;
  const { body, owners } = await bodyOf(plan);
  const url = shop ? shop.links[isTrial ? "scenarios" : "changes"] : run.links.reschedule;
  if (!shop || isTrial) body.name = nameOf(plan);
  const text = url + JSON.stringify(body);
  if (last.text !== text) last = { text, key: newKey() };
  const headers = { "Idempotency-Key": last.key };
  for (const entry of entries) delete entry.faults;
  try {
    const child = await post(url, body, { headers });
    last = {};
    draft.set({ isSent: true });
    return child;
  } catch (problem) {
    problem.unplaced = [];
    for (const fault of problem.faults) {
      const found = ownersOf(fault.pointer, owners);
      for (const entry of found) (entry.faults ??= []).push(fault.detail);
      if (found.size === 0) problem.unplaced.push(fault);
    }
    draft.set({});
    throw problem;
  }
}

/** The body, and by JSON pointer, the entry that each of its items comes from. */
async function bodyOf(plan) {
  const { draft, chart } = plan;
  const body = { now: chart.axis.written(draft.now), keep: draft.keep };
  if (draft.objective) body.objective = draft.objective;
  const parts = [];
  for (const entry of draft.entries) {
    for (const part of await KINDS[entry.kind].parts(plan, entry.values))
      parts.push([entry, ...part]);
  }
  const owners = new Map();
  for (const [entry, field, item, id] of withLatestReports(parts)) {
    if (id === undefined) {
      owners.set(`/${field}/${(body[field] ??= []).push(item) - 1}`, entry);
      continue;
    }
    const byId = (body[field] ??= Object.create(null));
    const pointer = `/${field}/${id.replaceAll("~", "~0").replaceAll("/", "~1")}`;
    if (Array.isArray(item)) owners.set(`${pointer}/${(byId[id] ??= []).push(item) - 1}`, entry);
    else {
      byId[id] = item;
      owners.set(pointer, entry);
    }
  }
  return { body, owners };
}

/** A report on an operation corrects what an earlier entry, such as a sheet, said of it. */
function withLatestReports(parts) {
  const step = ([, field, item]) =>
    Object.hasOwn(SUBJECTS, field) &&
    JSON.stringify([SUBJECTS[field], item.job, item.operation, item.lot]);
  const latest = new Map(parts.map((part) => [step(part), part[0]]));
  return parts.filter((part) => !step(part) || latest.get(step(part)) === part[0]);
}

/** The entry that a pointer leads into, or those that it holds. */
function ownersOf(pointer, owners) {
  const steps = pointer.split("/");
  const inner = steps
    .map((_, index) => owners.get(steps.slice(0, index + 1).join("/")))
    .find(Boolean);
  if (inner) return new Set([inner]);
  const held = pointer ? [...owners].filter(([each]) => each.startsWith(`${pointer}/`)) : [];
  return new Set(held.map(([, entry]) => entry));
}

/** Says what was changed, so that two replans of one run can be told apart. */
function nameOf(plan) {
  const { draft, run, chart, shop } = plan;
  const [first, ...others] = draft.entries;
  const news = first
    ? KINDS[first.kind].text(plan, first.values)[0]
    : `at ${chart.axis.point(draft.now)}`;
  const note = [news, others.length && count(others.length, "more change"), KEEP_WORDS[draft.keep]];
  const name = (shop ? "" : splitName(run).title + REPLAN_NOTE) + note.filter(Boolean).join("; ");
  return [...name].slice(0, LONGEST_NAME).join("");
}
