// The changes that a planner has gathered for one run. The browser keeps them over a reload.

import { KINDS } from "./kinds.js";

const PREFIX = "shopsched draft ";
const EMPTY = { entries: [], chosenNow: null, keep: "most", objective: "", isSent: false };

/** An entry is {kind, values}, and once refused has `faults`. Fires "change". */
export class Draft extends EventTarget {
  isKept = true; // whether the browser could store it
  #name;

  constructor(runId, chart) {
    super();
    [this.#name, this.chart] = [PREFIX + runId, chart];
    this.#load();
    addEventListener("storage", ({ key }) => key === this.#name && this.#load());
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
    Object.assign(this, EMPTY, stored(this.#name));
    this.entries = this.entries.filter(({ kind }) => kind in KINDS);
    this.dispatchEvent(new Event("change"));
  }

  #store() {
    const text = JSON.stringify(
      Object.fromEntries(Object.keys(EMPTY).map((key) => [key, this[key]])),
    );
    return inStorage(() => {
      if (text === JSON.stringify(EMPTY)) localStorage.removeItem(this.#name);
      else localStorage.setItem(this.#name, text);
      return true;
    });
  }
}

export const forgetDraft = (runId) => inStorage(() => localStorage.removeItem(PREFIX + runId));

const stored = (name) => inStorage(() => JSON.parse(localStorage.getItem(name)));

/** Makes room. Lists that were sent are kept only so that another answer can be tried. */
function dropSentDrafts() {
  return inStorage(() => {
    const names = Object.keys(localStorage).filter((name) => name.startsWith(PREFIX));
    for (const name of names) if (stored(name).isSent) localStorage.removeItem(name);
    return true;
  });
}

/** Storage may be full, or switched off. */
function inStorage(action) {
  try {
    return action();
  } catch {
    return false;
  }
}
