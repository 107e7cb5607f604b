// Jobs, as the pages name and list them.

import { button, element } from "./dom.js";
import { number } from "./format.js";
import { lastBar } from "./gantt/chart.js";

/** The latest first. */
export const lateJobs = ({ jobs }) =>
  jobs.filter((job) => job.tardiness > 0).sort((one, other) => other.tardiness - one.tardiness);

export function swatch({ colour, band }) {
  const style = { backgroundColor: colour, borderTopColor: band ?? colour };
  return element("span", { class: "swatch", style });
}

export function jobButton(job, onclick, attributes) {
  const label = [swatch(job), element("span", {}, job.id)];
  return button(label, onclick, { class: "job", title: job.id, "data-key": job.id, ...attributes });
}

export const plainName = (id) => element("strong", {}, id);

/** Makes names that lead to their job's last bar, where the chart has the job. */
export const namesIn = (chart, panel) => (id) => {
  const job = chart.jobsById.get(id);
  return job ? jobButton(job, () => panel.goTo(lastBar(job))) : plainName(id);
};

/** The first few of many entries, and the rest on request. Each is [id or node, remark]. */
export function some(entries, name, most = 6) {
  const item = ([id, remark]) =>
    element(
      "li",
      {},
      typeof id === "string" ? name(id) : id,
      typeof remark === "string" ? element("span", { class: "note" }, remark) : remark,
    );
  const [first, rest] = [entries.slice(0, most), entries.slice(most)];
  const showRest = ({ target }) => target.parentNode.replaceWith(...rest.map(item));
  const more = button(`${number(rest.length)} more`, showRest, { class: "link" });
  return element(
    "ul",
    { class: "jobs" },
    first.map(item),
    rest.length > 0 && element("li", {}, more),
  );
}
