// The changes that a planner has gathered for one run or shop. The browser keeps them over a reload.

import { allJobs, findBar } from "../gantt/chart.js";
import { inStorage, stored } from "../storage.js";
import { KINDS } from "./kinds.js";

const PREFIX = "shopsched draft ";
const EMPTY = { entries: [], chosenNow: null, keep: "most", objective: "", isSent: false };
const TIMES = ["from", "to", "start", "end", "now", "due", "deadline"];

/** An entry is {kind, values}, and once refused has `faults`. Fires "change". */
export class Draft extends EventTarget {
  isKept = true; // whether the browser could store it
  #name;

  constructor(subject, chart) {
    super();
    [this.#name, this.chart] = [PREFIX + subject, chart];
    this.#load();
    addEventListener("storage", ({ key }) => key === this.#name && this.#load());
  }

  /** Goes on with a shop's next plan. */
  follow(chart) {
    const clock = this.#clock;
    this.chart = chart;
    this.#fit(clock);
    this.set({});
  }

  get #clock() {
    return [this.chart.axis.origin ?? 0, this.chart.axis.unit_seconds];
  }

  /** An export may have moved time 0, and work may be gone that a change was about. */
  #fit([origin, unit] = this.#clock) {
    const [newOrigin, newUnit] = this.#clock;
    const moved = (time) => (time * unit + origin - newOrigin) / newUnit;
    this.entries = this.entries.filter((entry) => entry.kind in KINDS && fits(this.chart, entry));
    if (origin === newOrigin && unit === newUnit) return;
    for (const { values } of this.entries)
      for (const name of TIMES)
        if (Number.isFinite(values[name])) values[name] = moved(values[name]);
    this.chosenNow = null;
  }

  /** As chosen, or else the latest that the plan, the reader's clock and the reports allow. */
  get now() {
    if (this.chosenNow !== null) return this.chosenNow;
    const times = this.entries.map(({ kind, values }) => KINDS[kind].now?.(values) ?? -Infinity);
    return Math.max(this.chart.now, this.present ?? -Infinity, ...times);
  }

  /** The reader's clock, if it falls within the plan. */
  get present() {
    const { axis, now, makespan } = this.chart;
    return now <= axis.present && axis.present <= makespan ? axis.present : null;
  }

  /** The entry that says something about the same thing, and would be replaced. */
  rivalOf({ kind, values }) {
    const topic = KINDS[kind].topic?.(values);
    return topic && this.entries.find((each) => KINDS[each.kind].topic?.(each.values) === topic);
  }

  /** Adds an entry, in place of the one that it was edited from. */
  put(entry, edited) {
    const replaced = [edited, this.rivalOf(entry)];
    const entries = this.entries.filter((each) => !replaced.includes(each));
    entries.splice(edited ? this.entries.indexOf(edited) : entries.length, 0, entry);
    const isLater = KINDS[entry.kind].now?.(entry.values) > this.now;
    this.set({ entries, chosenNow: isLater ? null : this.chosenNow });
  }

  remove(entry) {
    this.set({ entries: this.entries.filter((each) => each !== entry) });
  }

  clear() {
    this.set(EMPTY);
  }

  set(fields) {
    Object.assign(this, { isSent: false }, fields);
    this.isKept = this.#store() || (dropSentDrafts() && this.#store());
    this.dispatchEvent(new Event("change"));
  }

  #load() {
    const { clock, ...fields } = stored(this.#name) || {};
    Object.assign(this, EMPTY, fields);
    this.#fit(clock);
    this.dispatchEvent(new Event("change"));
  }

  #store() {
    const fields = Object.fromEntries(Object.keys(EMPTY).map((key) => [key, this[key]]));
    return inStorage(() => {
      if (JSON.stringify(fields) === JSON.stringify(EMPTY)) localStorage.removeItem(this.#name);
      else localStorage.setItem(this.#name, JSON.stringify({ ...fields, clock: this.#clock }));
      return true;
    });
  }
}

function fits(chart, { kind, values }) {
  if (kind === "hours") return chart.rows.some(({ id }) => id === values.id);
  if (kind === "cancel") return allJobs(chart).includes(values.job);
  if (kind === "unpin") return findBar(chart, JSON.parse(values.step));
  if ("operation" in values) return findBar(chart, values);
  return !("job" in values) || chart.jobsById.has(values.job);
}

export const forgetDraft = (subject) => inStorage(() => localStorage.removeItem(PREFIX + subject));

/** Makes room. Lists that were sent are kept only so that another answer can be tried. */
function dropSentDrafts() {
  return inStorage(() => {
    const names = Object.keys(localStorage).filter((name) => name.startsWith(PREFIX));
    for (const name of names) if (stored(name).isSent) localStorage.removeItem(name);
    return true;
  });
}
