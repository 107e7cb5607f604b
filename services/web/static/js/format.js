// Numbers and moments as a planner reads them.

const exact = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });
const rough = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });
const sums = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const moments = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

export const number = (value) =>
  value === null || value === undefined ? "–" : exact.format(value);

export const roughly = (value) => (Math.abs(value) < 1 ? exact : rough).format(value);

export const money = (value) => sums.format(value);

export const percent = (fraction) => `${rough.format(100 * fraction)}%`;

export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;

/** A date-time of the service, in the reader's time zone. */
export const moment = (iso) => moments.format(new Date(iso));

/** One of the API's sentences, with its date-times and its names of fields made easier to read. */
export const readable = (sentence) =>
  sentence
    .replaceAll(/(\d{4}-\d\d-\d\d)T(\d\d:\d\d):00(?:[+-]\d\d:\d\d|Z)/g, "$1 $2")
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
