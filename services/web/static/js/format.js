// Numbers and moments as a planner reads them.

import { serverTime } from "./api.js";

const exact = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });
const rough = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });
const sums = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const moments = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

const days = new Intl.DateTimeFormat("en-US", { dateStyle: "full", timeZone: "UTC" });

export const number = (value) =>
  value === null || value === undefined ? "–" : exact.format(value);

export const roughly = (value) => (Math.abs(value) < 1 ? exact : rough).format(value);

export const money = (value) => sums.format(value);

export const percent = (fraction) => `${rough.format(100 * fraction)}%`;

export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;

/** A date-time of the service, in the reader's time zone. */
export const moment = (iso) => moments.format(new Date(iso));

export function ago(iso) {
  const minutes = Math.floor((serverTime() - Date.parse(iso)) / 60_000);
  return minutes < 1 ? "just now" : `${duration(60 * minutes)} ago`;
}

/** The day of one of the shop's date-times, which are on its own clock: "Fri 5 Mar". */
export function dayOf(iso, daysLater = 0) {
  const parts = days.formatToParts(Date.parse(iso.slice(0, 10)) + daysLater * 86400e3);
  const part = (name) => parts.find(({ type }) => type === name).value.slice(0, 3);
  return ["weekday", "day", "month"].map(part).join(" ");
}

/** A point in the shop's time, as a date-time or a number. */
export const when = (point) =>
  typeof point === "number" ? number(point) : `${dayOf(point)} ${point.slice(11, 16)}`;

/** Due at midnight means due on the day before. */
export const dueWhen = (point) => (/T00:00:00/.test(point) ? dayOf(point, -1) : when(point));

/** What an export's spare columns call a job's part. */
export const descriptionOf = (metadata) =>
  Object.entries(metadata ?? {}).find(
    ([name, value]) =>
      /descr|^(part|item|product)\b|bezeichnung/i.test(name) && typeof value === "string",
  )?.[1];

/** The attributes of an input for a point in time. Seconds show only where a time has them. */
export function timeAttributes(axis, time) {
  const value = !Number.isFinite(time) ? "" : axis.toField(time);
  if (!axis.isDated) return { type: "number", step: "any", value };
  return {
    type: "datetime-local",
    max: "9999-12-31T23:59",
    step: value.length > 16 ? 1 : 60,
    value,
  };
}

/** One of the API's sentences, with its date-times and its names of fields made easier to read. */
export const readable = (sentence) =>
  sentence
    .replaceAll(/(\d{4}-\d\d-\d\d)T(\d\d:\d\d):\d\d(?:[+-]\d\d:\d\d|Z)/g, "$1 $2")
    .replaceAll(/ \(--[a-z-]+\)/g, "")
    .replaceAll(/`([a-z_]+)`/g, "“$1”");

/** "total_tardiness" becomes "Total tardiness". */
export const words = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");

/** A length of time in its two largest units: "45 s", "2 h 5 min", "3 d 4 h". */
export function duration(seconds) {
  if (seconds < 60) return `${roughly(seconds)} s`;
  const units = [
    [86400, "d"],
    [3600, "h"],
    [60, "min"],
    [1, "s"],
  ];
  const largest = units.findIndex(([size]) => seconds >= size);
  const [[size, name], [lesserSize, lesserName]] = units.slice(largest);
  const rounded = Math.round(seconds / lesserSize) * lesserSize;
  const lesser = (rounded % size) / lesserSize;
  return (
    `${number(Math.floor(rounded / size))} ${name}` + (lesser ? ` ${lesser} ${lesserName}` : "")
  );
}
