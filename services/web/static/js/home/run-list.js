// The runs that belong to no shop, newest first, with their live status.

import { byId, element, fill } from "../dom.js";
import { duration, moment, number, when, words } from "../format.js";
import { get, pause, whenVisible } from "../polling.js";
import { isActive, lateness, secondsSearched, splitName, statusBadge } from "../status.js";
import { table } from "../table.js";

const PAGE = 15;
const POLL_MILLISECONDS = { active: 1000, idle: 3000 };

const COLUMNS = [
  {
    title: "Run",
    kind: "name",
    cell: (run) => [
      element("a", { href: run.links.page, "data-key": run.id }, splitName(run).title),
      run.parent && element("span", { class: "tag" }, "rescheduled"),
      splitName(run).note && element("p", { class: "note" }, splitName(run).note),
    ],
  },
  {
    title: "Status",
    kind: "whole",
    cell: (run) => [
      statusBadge(run),
      run.status === "running" &&
        element("progress", { value: run.progress, "aria-label": "Progress" }),
    ],
  },
  {
    title: "Objective",
    kind: "objective optional quiet",
    cell: (run) => words(run.objective_name),
  },
  { title: "Result", kind: "result", cell: result },
  {
    title: "Took",
    kind: "figure optional",
    cell: (run) => (run.started_at && run.finished_at ? duration(secondsSearched(run)) : "–"),
  },
  { title: "Created", kind: "figure quiet", cell: (run) => moment(run.created_at) },
];

/** The score is the last resort: it means something only beside the objective. */
function result({ objective, outcome: { late_jobs: late = null, end_at: end } }) {
  const done = end && `All done ${when(end)}`;
  if (late === null) return done || (objective === null ? "–" : `Score ${number(objective)}`);
  return [lateness(late), done && element("p", { class: "note" }, done)];
}

/** A run's outcome is fetched again only when the run has found a better schedule. */
async function withOutcome(run, earlier = []) {
  const same = earlier.find(({ id, objective }) => id === run.id && objective === run.objective);
  if (same || run.objective === null) return { ...run, outcome: same?.outcome ?? {} };
  const { late_jobs, end_at } = await get(run.links.statistics).catch(() => ({})); // if deleted
  return { ...run, outcome: { late_jobs, end_at } };
}

export async function followRuns() {
  const cursors = []; // of the pages that lead to the one shown
  let shown = null;
  let turnPage;
  byId("older").addEventListener("click", () => turnPage(cursors.push(shown.next)));
  byId("newer").addEventListener("click", () => turnPage(cursors.pop()));
  for (;;) {
    const turned = new Promise((resolve) => (turnPage = resolve));
    const query = new URLSearchParams({
      kind: "single",
      limit: PAGE,
      ...(cursors.length && { cursor: cursors.at(-1) }),
    });
    const page = await get(`/v1/runs?${query}`);
    page.runs = await Promise.all(page.runs.map((run) => withOutcome(run, shown?.runs)));
    if (JSON.stringify(page) !== JSON.stringify(shown)) show(page, cursors.length === 0);
    shown = page;
    await Promise.race([
      turned,
      pause(POLL_MILLISECONDS[page.runs.some(isActive) ? "active" : "idle"]),
    ]);
    await whenVisible();
  }
}

function show({ runs, next }, isFirstPage) {
  fill(byId("runs"), runs.length > 0 && table(COLUMNS, runs));
  byId("no-runs").hidden = runs.length > 0 || !isFirstPage;
  byId("paging").hidden = isFirstPage && !next;
  byId("newer").disabled = isFirstPage;
  byId("older").disabled = !next;
}
