import { element } from "./dom.js";

const LABELS = {
  queued: "Waiting",
  running: "Searching",
  succeeded: "Done",
  failed: "Failed",
  cancelled: "Stopped",
};

export const isActive = (run) => run.status === "queued" || run.status === "running";

export const statusLabel = (run) => LABELS[run.status];

export const statusBadge = (run) =>
  element("span", { class: `status ${run.status}` }, statusLabel(run));

export const nameOf = (run) => run.name || `Run ${run.id.slice(-6)}`;

export const secondsSearched = (run) =>
  (new Date(run.finished_at) - new Date(run.started_at)) / 1000;
