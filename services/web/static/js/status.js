import { element } from "./dom.js";
import { count } from "./format.js";

const LABELS = {
  queued: "Waiting",
  running: "Searching",
  succeeded: "Done",
  failed: "Failed",
  cancelled: "Stopped",
};

export const isActive = (run) => run.status === "queued" || run.status === "running";

export const statusLabel = (run) => LABELS[run.status] + (isMissing(run) ? ", with misses" : "");

export const statusClass = (run) => `status ${isMissing(run) ? "failed" : run.status}`;

const isMissing = (run) => run.feasible === false && !isActive(run);

export const statusBadge = (run) => element("span", { class: statusClass(run) }, statusLabel(run));

export const lateness = (jobs) => (jobs ? `${count(jobs, "job")} late` : "No job is late");

export const nameOf = (run) => run.name || `Run ${run.id.slice(-6)}`;

/** Parts a replan's name: the shop's own, and what the page has added about the changes. */
export const REPLAN_NOTE = " — replan: ";

export function splitName(run) {
  const [title, ...note] = nameOf(run).split(REPLAN_NOTE);
  return { title, note: note.length ? note.join(REPLAN_NOTE) : null };
}

export const secondsSearched = (run) =>
  (new Date(run.finished_at) - new Date(run.started_at)) / 1000;

export const shopUrl = (name) => `/v1/shops/${encodeURIComponent(name)}`;

export const shopPage = (name, page) =>
  `/shops/${encodeURIComponent(name)}${page ? `/${page}` : ""}`;

/** The label and the class of a shop's badge. */
export function shopBadge({ error, pending, proposal }) {
  if (error) return ["Replan failed", "status failed"];
  if (pending) return ["Replanning", "status running"];
  return proposal ? ["Proposal waiting", "status queued"] : ["Up to date", "status succeeded"];
}
