// Changes that come as a file: the floor's sheet of actuals, and new orders.

import { call } from "../../api.js";
import { count } from "../../format.js";

const MOST_NAMED = 3;

/** The entry that the files make. The service reads them, on the run's own clock. */
export async function readFiles({ run, chart, draft }, kind, files, options) {
  const body = new FormData(options);
  for (const file of files) body.append("file", file);
  const what = kind === "actuals" ? `actuals?${new URLSearchParams({ now: draft.now })}` : "jobs";
  const read = await call(`${run.links.self}/readings/${what}`, { method: "POST", body });
  const name = files.map((file) => file.name).join(", ");
  const times = (read.actuals ?? []).map(({ start, end }) => chart.axis.read(end ?? start));
  const now = times.reduce((latest, time) => Math.max(latest, time), chart.now);
  const items = read.actuals ?? read.add_jobs;
  return { kind, values: { name, items, warnings: read.warnings, now } };
}

export const actuals = {
  text: (_, { name, items, warnings }) => [
    `${count(items.length, "report")} from the floor`,
    [`From ${name}.`, ...warnings].join(" "),
  ],

  parts: (_, { items }) => items.map((item) => ["actuals", item]),

  topic: ({ name }) => `actuals ${name}`,

  now: ({ now }) => now,
};

export const newJobs = {
  text(_, { name, items, warnings }) {
    const ids = items.map(({ id }) => id);
    const what = ids.length > MOST_NAMED ? count(ids.length, "order") : ids.join(", ");
    return [
      `${what} ${ids.length > 1 ? "are" : "is"} added`,
      [`From ${name}.`, ...warnings].join(" "),
    ];
  },

  parts: (_, { items }) => items.map((item) => ["add_jobs", item]),

  topic: ({ name }) => `jobs ${name}`,
};
