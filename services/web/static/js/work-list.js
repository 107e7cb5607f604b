// A work list: what one machine or person has to do on one day, fit to print.

import { byId, element, fill, option, setMessage } from "./dom.js";
import { moment, number } from "./format.js";
import { linkChart, piecesOf, placeName, stepsBefore } from "./gantt/chart.js";
import { stepName, usesText } from "./gantt/details.js";
import { get, pause, whenVisible } from "./polling.js";
import { requireSignIn } from "./session.js";
import { followStanding } from "./shop/standing.js";
import { isActive, nameOf, shopPage, shopUrl } from "./status.js";
import { table } from "./table.js";

const DAY = 86400;
const GROUPS = { machine: "Machines", worker: "People", tool: "Tools" };

const POLL_MILLISECONDS = 3000;

const subject = document.querySelector("main").dataset;

/** By the id of a machine or resource: what it does, each with its pieces of time, in order. */
function tasksOf({ bars }) {
  const tasks = new Map();
  const add = (id, task) => (tasks.get(id) ?? tasks.set(id, []).get(id)).push(task);
  for (const bar of bars) {
    const ids = (uses = []) => [bar.row, ...uses].map(({ id }) => id);
    if (bar.setup)
      for (const id of ids(bar.setup_uses)) add(id, { bar, pieces: bar.setup, isSetup: true });
    for (const { id, start = -Infinity, end = Infinity } of [bar.row, ...(bar.uses ?? [])]) {
      // Where work is handed over, each person has only their own stint.
      const own = piecesOf(bar).filter(([from, to]) => from < end && to > start);
      const pieces = own.map(([from, to]) => [Math.max(from, start), Math.min(to, end)]);
      if (pieces.length) add(id, { bar, pieces });
    }
  }
  for (const list of tasks.values())
    list.sort((one, other) => one.pieces[0][0] - other.pieces[0][0]);
  return tasks;
}

/** Days on the shop's clock, or where it has no dates, runs of 24 hours from time 0. */
function dayAt(axis, time) {
  if (!axis.isDated) {
    const [length, index] = [DAY / axis.unit_seconds, Math.floor((time * axis.unit_seconds) / DAY)];
    return {
      key: `${index + 1}`,
      label: `Day ${index + 1}`,
      from: index * length,
      to: (index + 1) * length,
    };
  }
  const key = axis.toField(time).slice(0, 10);
  const from = axis.fromField(`${key}T00:00`);
  return { key, label: axis.day(time), from, to: axis.fromField(`${key}T24:00`) };
}

function daysOf(axis, tasks) {
  const days = new Map();
  for (const [from, to] of tasks.flatMap(({ pieces }) => pieces)) {
    for (let day = dayAt(axis, from); ; day = dayAt(axis, day.to)) {
      days.set(day.key, day);
      if (day.to >= to) break;
    }
  }
  return [...days.values()].sort((one, other) => one.from - other.from);
}

/** When there is next some work, by the plan's time or by the clock if that is within the plan. */
function nextWork({ axis, now, makespan }, tasks) {
  const from = Math.max(now, axis.present < makespan ? axis.present : 0);
  return tasks
    .flatMap(({ pieces }) => pieces)
    .filter(([, end]) => end > from)
    .reduce((first, [start]) => Math.min(first, Math.max(start, from)), makespan);
}

/** The tasks' parts that lie in the day. */
function within(tasks, { from, to }) {
  return tasks.flatMap((task) => {
    const today = task.pieces.filter(([start, end]) => start < to && (end > from || start >= from));
    if (today.length === 0) return [];
    const [start, end] = [Math.max(from, today[0][0]), Math.min(to, today.at(-1)[1])];
    return { ...task, start, end, began: task.pieces[0][0], ends: task.pieces.at(-1)[1] };
  });
}

function sheet(run, { axis, feasible }, row, day, tasks) {
  const hours = (time) =>
    axis.isDated
      ? time === day.to
        ? "24:00"
        : axis.hours(time).slice(0, axis.unit_seconds > 1 ? 5 : 8)
      : axis.point(time);
  const small = (text) => text && element("small", {}, text);
  const others = ({ bar, isSetup }) =>
    (isSetup ? bar.setup_uses : bar.uses)?.filter(({ id }) => id !== row.id) ?? [];
  const next = ({ bar }) => bar.job.route.filter((each) => stepsBefore(each).includes(bar));
  const remarks = ({ bar, isSetup, start, end, began, ends }) => [
    began < start && small(`Begun ${axis.point(began)}`),
    ends > end && small(`Goes on until ${axis.point(ends)}`),
    !isSetup && bar.load && small(`Load ${bar.load.number}`),
    !isSetup && bar.misses?.map(small),
  ];
  const hasWork = tasks.some(({ isSetup }) => !isSetup); // a setter has only setups
  const columns = [
    { title: "Time", kind: "whole", cell: (task) => `${hours(task.start)} – ${hours(task.end)}` },
    {
      title: "Job",
      kind: "name",
      cell: ({ bar: { job }, isSetup }) => [
        job.id,
        !isSetup && small(job.due !== undefined && `Due ${axis.due(job.due)}`),
      ],
    },
    {
      title: "Step",
      kind: "name",
      cell: (task) => [
        `${task.isSetup ? "Set up for step " : ""}${stepName(task.bar)}`,
        ...remarks(task).flat(),
      ],
    },
    hasWork && {
      title: "Qty",
      kind: "figure",
      cell: ({ bar, isSetup }) => !isSetup && number(bar.quantity ?? bar.job.quantity),
    },
    (row.kind !== "machine" || row.station) && {
      title: "Where",
      kind: "place",
      cell: ({ bar }) => placeName(bar.row),
    },
    tasks.some((task) => others(task).length) && {
      title: "With",
      kind: "place",
      cell: (task) => usesText(others(task)),
    },
    hasWork && {
      title: "Then to",
      kind: "place",
      cell: (task) =>
        !task.isSetup && ([...new Set(next(task).map((bar) => bar.row.id))].join(", ") || "–"),
    },
    { title: "Done", kind: "blank", cell: () => element("span", { class: "tick" }) },
  ];
  const list = table(columns, tasks);
  tasks.forEach(({ isSetup }, index) =>
    list.tBodies[0].rows[index].classList.toggle("setup", hasWork && Boolean(isSetup)),
  );
  const clock = axis.isDated ? axis.caption : `times in ${axis.caption}`;
  return element(
    "article",
    { class: "sheet" },
    element("header", {}, element("h2", {}, row.id), element("p", {}, day.label)),
    element(
      "p",
      { class: "note" },
      `${nameOf(run)} · planned ${moment(run.created_at)} · ${clock}`,
    ),
    !feasible &&
      element("p", { class: "notice error" }, "This plan misses some of the shop's rules."),
    isActive(run) &&
      element("p", { class: "notice warning" }, "The search has not ended: this list may change."),
    tasks.length ? list : element("p", { class: "idle" }, "Nothing is planned on this day."),
  );
}

function offer(run, chart) {
  const tasks = tasksOf(chart);
  const rows = chart.rows.filter((row) => row.label && !(row.station > 1));
  const all = [...tasks.values()].flat();
  const days = daysOf(chart.axis, all);
  const group = ([kind, label]) => {
    const members = rows.filter((row) => row.kind === kind).map(({ id }) => option(id));
    return members.length > 0 && element("optgroup", { label }, members);
  };
  fill(
    byId("for"),
    Object.entries(GROUPS).map(group),
    option("", "Everyone with work, a page each"),
  );
  fill(
    byId("day"),
    days.map(({ key, label }) => option(key, label)),
  );

  const asked = new URLSearchParams(location.search);
  const choose = (id, ...wishes) =>
    (byId(id).value = wishes.find((wish) =>
      [...byId(id).options].some(({ value }) => value === wish),
    ));
  choose("for", asked.get("for"), rows[0].id);
  choose("day", asked.get("day"), dayAt(chart.axis, nextWork(chart, all)).key, days.at(-1).key);

  const show = () => {
    const [id, day] = [byId("for").value, days[byId("day").selectedIndex]];
    const lists = rows
      .filter((row) => !id || row.id === id)
      .map((row) => [row, within(tasks.get(row.id) ?? [], day)])
      .filter(([, list]) => id || list.length > 0);
    fill(
      byId("sheets"),
      lists.map(([row, list]) => sheet(run, chart, row, day, list)),
    );
    document.title = `${id || "Work lists"}, ${day.label} · shopsched`;
    const kind = rows.find((row) => row.id === id)?.kind === "machine" ? "machine" : "resource";
    byId("report-link").hidden = !(run.shop && id);
    byId("report-link").href =
      `${shopPage(run.shop, "floor")}?${new URLSearchParams({ [kind]: id })}`;
    history.replaceState(null, "", `?${new URLSearchParams({ for: id, day: day.key })}`);
  };
  byId("choice").onchange = show;
  byId("choice").hidden = false;
  show();
}

async function load(id) {
  const [run, chart] = await Promise.all([get(`/v1/runs/${id}`), get(`/runs/${id}/chart`)]);
  if (chart.bars.length) offer(run, linkChart(chart));
  else fill(byId("sheets"), element("p", { class: "idle" }, "No work is planned."));
  return run;
}

/** At a shop's own address, the list is always that of the current plan. */
async function followPlan(name) {
  for (let shown; ; await pause(POLL_MILLISECONDS), await whenVisible()) {
    const { plan } = await get(shopUrl(name));
    if (plan?.run !== shown) await load((shown = plan.run));
  }
}

byId("print").addEventListener("click", () => print());
await requireSignIn();
try {
  if (subject.shop) await followPlan(subject.shop);
  const run = await load(encodeURIComponent(subject.run));
  if (run.shop) await followStanding(run, "work-list");
} catch (problem) {
  setMessage(byId("trouble"), problem.message);
  if (!problem.status) throw problem;
}
