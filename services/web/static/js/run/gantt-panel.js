// The chart with its controls, its legend and the traced job's route.

import { byId, fill, offerMatches } from "../dom.js";
import { Gantt } from "../gantt/gantt.js";
import { isOverview } from "../gantt/paint/overview.js";
import { jobButton } from "../jobs.js";
import { showRoute } from "./route.js";

const OF_MACHINES = [
  "setup",
  "off_shift",
  "downtime",
  "load",
  "pool",
  "part",
  "kept",
  "blocked",
  "transport",
];
const ONLY_NEAR = [
  "setup",
  "pause",
  "fixed",
  "pin",
  "moved",
  "outline",
  "late",
  "miss",
  "load",
  "part",
  "lot",
  "kept",
  "blocked",
  "handover",
  "transport",
];
const ONLY_FAR = ["work", "overdue"];
const LEAST_BARS_TO_PAN = 1000; // in a large shop, a drag is most often meant to look around
const NEXT_DAYS = 3.7;
const MOST_JOBS_IN_LEGEND = 40;

export class GanttPanel {
  #gantt = new Gantt(byId("gantt"), byId("details"));
  #search = byId("job-search");

  constructor() {
    const gantt = this.#gantt;
    byId("arrangement").addEventListener("change", () => this.#arrange());
    byId("only-moved").addEventListener("change", () => this.#arrange());
    byId("zoom-in").addEventListener("click", () => gantt.zoom(2));
    byId("zoom-out").addEventListener("click", () => gantt.zoom(1 / 2));
    byId("zoom-fit").addEventListener("click", () => gantt.fit());
    byId("untrace").addEventListener("click", () => gantt.trace(null));
    this.#search.addEventListener("input", () => this.#find(this.#search.value));
    this.#search.addEventListener("focus", () => this.#suggest(this.#search.value));
    gantt.addEventListener("trace", () => this.#showTraced());
    gantt.addEventListener("draw", () => this.#showLegend());
    const announce = () => byId("gantt").setAttribute("aria-busy", false);
    gantt.addEventListener("draw", announce, { once: true });
  }

  show(chart) {
    byId("schedule").hidden = false;
    byId("moved-option").hidden = !chart.bars.some((bar) => bar.moved_from);
    this.#gantt.show(chart);
  }

  /** A shop's past and its far future are a scroll away. */
  showNextDays() {
    const { now, axis, bars } = this.#gantt.chart;
    const resumes = bars.find(({ start }) => start >= now)?.start ?? now;
    const day = 86400 / axis.unit_seconds;
    if (axis.isDated) this.#gantt.frame(now - day / 4, resumes + NEXT_DAYS * day);
  }

  /** Lets drags change the plan, and returns the chart that tells of them. */
  offerTools() {
    const gantt = this.#gantt;
    const tools = byId("tools");
    const isPanning =
      gantt.chart.bars.length >= LEAST_BARS_TO_PAN || matchMedia("(hover: none)").matches;
    gantt.tool = isPanning ? "pan" : "move";
    tools.querySelector(`[value=${gantt.tool}]`).checked = true;
    tools.addEventListener("change", ({ target }) => (gantt.tool = target.value));
    tools.hidden = byId("editing-help").hidden = false;
    return gantt;
  }

  /** Traces the bar's job, and brings the bar into view. */
  goTo(bar) {
    this.#gantt.trace(bar.job, bar);
    this.#gantt.reveal(bar);
    byId("gantt").scrollIntoView({ block: "nearest" });
  }

  #arrange() {
    const byJob = byId("arrangement").querySelector(":checked").value === "job";
    this.#gantt.arrange({ byJob, onlyMoved: byId("only-moved").checked });
  }

  #showLegend() {
    const { chart, byJob } = this.#gantt;
    const isFar = isOverview(this.#gantt);
    const unseen = [
      ...(byJob ? OF_MACHINES : ["due", isFar && "deadline"]),
      ...(isFar ? ONLY_NEAR : ONLY_FAR),
    ];
    for (const key of byId("legend").children) {
      const { feature } = key.dataset;
      key.toggleAttribute("hidden", !chart.legend.includes(feature) || unseen.includes(feature));
    }
    byId("zoom-hint").toggleAttribute("hidden", !isFar);
  }

  #find(text) {
    const { jobs } = this.#gantt.chart;
    const wanted = text.trim().toLowerCase();
    const job =
      jobs.find(({ id }) => id === text) ?? jobs.find(({ id }) => id.toLowerCase() === wanted);
    this.#gantt.trace(job ?? null);
    if (job) this.#gantt.reveal(job.bars[0]);
    this.#suggest(text);
  }

  #suggest(text) {
    offerMatches(byId("job-ids"), [...this.#gantt.chart.jobsById.keys()], text);
  }

  #showTraced() {
    const gantt = this.#gantt;
    const { chart, traced } = gantt;
    if (document.activeElement !== this.#search) this.#search.value = traced?.id ?? "";
    const key = (job) =>
      jobButton(job, () => gantt.toggleTrace(job), { "aria-pressed": `${job === traced}` });
    fill(byId("job-keys"), chart.jobs.length <= MOST_JOBS_IN_LEGEND ? chart.jobs.map(key) : []);
    showRoute(traced, chart.axis);
  }
}
