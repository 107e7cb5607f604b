// What the service makes of the chosen files, before anything is scheduled.

import { byId, element, fill, option, setText } from "../dom.js";
import { count, number, words } from "../format.js";
import { showNotices } from "../notices.js";
import { table } from "../table.js";
import { saveMapping, withKind, withRole, withValue } from "./mapping.js";

const MOST_STEPS = 12;
const STATES = ["open", "done", "held", "cancelled"];
// In other sheets, a role such as `parent` or `unit` does not mean what its description says.
const DESCRIBED = ["operations", "orders", "products"];

export function hideUnderstood() {
  byId("understood").hidden = true;
}

/** `remap` gets the position of a table, and a change to what the mapping says of it. */
export function showUnderstood(inspection, remap) {
  const { counts, warnings, tables, mapping, first_job: job } = inspection;
  byId("mapping-actions").hidden = !mapping;
  byId("save-mapping").onclick = () => saveMapping(mapping);
  byId("understood").hidden = !inspection.readable && tables.length === 0;
  byId("understood").setAttribute("aria-busy", false);
  setText(
    byId("shop-facts"),
    counts ? facts(inspection) : "Say what the columns are, or correct the file.",
  );
  showNotices(byId("assumed"), warnings);
  fill(
    byId("tables"),
    tables.map((each, index) =>
      tableNode(inspection, each, index, (change) => remap(index, change)),
    ),
  );
  fill(byId("first-job"), job ? jobNodes(job, inspection.time_unit) : []);
}

function facts({ counts, time_unit, start }) {
  const sizes = Object.entries(counts).filter(([, amount]) => amount > 0);
  return [
    ...sizes.map(([nouns, amount]) => count(amount, nouns.slice(0, -1))),
    `in ${time_unit}s${start ? ` from ${start.replace("T", " ")}` : ""}`,
  ].join(" · ");
}

function picker(label, key, choices, chosen, nothing, pick) {
  const choice = (value) => option(value ?? "", value ? words(value) : nothing, value === chosen);
  const attributes = {
    "aria-label": label,
    "data-key": key,
    class: !chosen && "quiet",
    onchange: ({ target }) => pick(target.value),
  };
  return element("select", attributes, [...new Set([null, ...choices, chosen])].map(choice));
}

function tableNode(inspection, sheet, index, remap) {
  const { name, holds, layout, rows, columns, roles } = sheet;
  const said = inspection.mapping.sheets[index];
  const choice = ({ header, role }) =>
    picker(`Read ${header} as`, `${index} ${header}`, roles, role, "Not read", (picked) =>
      remap(withRole(header, picked)),
    );
  const isDescribed = DESCRIBED.includes(holds ?? "operations");
  const remark = ({ role, unit, may_matter }) =>
    may_matter
      ? element("strong", {}, "May change the plan")
      : [isDescribed && inspection.roles[role], unit && `in ${unit}s`].filter(Boolean).join(", ");
  const kind = picker(
    `What ${name || "the file"} holds`,
    `${index}`,
    inspection.kinds,
    said.holds ?? null,
    "Not read",
    (picked) => remap(withKind(picked || "nothing")),
  );
  const heading = [
    count(rows, "row"),
    holds && layout !== "a row for each entry" && layout,
    sheet.may_matter && "may change the plan",
  ];
  return element(
    "div",
    { class: "rows" },
    element(
      "h3",
      {},
      name && `${name} `,
      kind,
      element("span", { class: "note" }, ` ${heading.filter(Boolean).join(", ")}`),
    ),
    table(
      [
        { title: "Column", kind: "header", cell: ({ header }) => header },
        { title: "Holds", kind: "examples-of quiet", cell: ({ examples }) => examples.join(" · ") },
        { title: "Read as", kind: "role", cell: choice },
        { title: columns.some(remark) ? "Which is" : "", kind: "optional note", cell: remark },
      ],
      columns,
    ),
    wordsNode(said.values ?? {}, index, remap),
  );
}

/** What each state and each priority stands for. */
function wordsNode(values, index, remap) {
  const entries = Object.entries(values)
    .filter(([role]) => role === "priority" || role.endsWith("status"))
    .flatMap(([role, found]) => Object.entries(found).map((entry) => [role, ...entry]));
  const choice = ([role, word, value]) => {
    const [label, key] = [
      `Read the ${words(role).toLowerCase()} ${word} as`,
      `${index} ${role} ${word}`,
    ];
    const pick = (picked) => remap(withValue(role, word, picked));
    if (role !== "priority")
      return picker(label, key, STATES, value, "Not known", (state) => pick(state || null));
    const onchange = ({ target }) => pick(target.value === "" ? null : Number(target.value));
    const limits = { type: "number", min: 0, step: "any", placeholder: "Weight" };
    return element("input", { ...limits, "aria-label": label, "data-key": key, value, onchange });
  };
  const columns = [
    { title: "Word", kind: "header", cell: ([, word]) => word },
    { title: "Of", kind: "examples-of quiet", cell: ([role]) => words(role) },
    { title: "Read as", kind: "role", cell: choice },
  ];
  return entries.length > 0 && table(columns, entries);
}

function jobNodes(job, unit) {
  const time = ({ duration, unit_duration: each }) =>
    [(duration || !each) && number(duration ?? 0), each && `${number(each)} a piece`]
      .filter(Boolean)
      .join(" + ");
  const ways = (step) => step.alternatives ?? [step];
  const columns = [
    {
      title: "Step",
      kind: "name",
      cell: (step) => [step.id, step.name].filter(Boolean).join(" · "),
    },
    {
      title: "Machine",
      kind: "name",
      cell: (step) =>
        ways(step)
          .map(({ machine }) => machine)
          .join(" or "),
    },
    { title: `${words(unit)}s`, cell: (step) => [...new Set(ways(step).map(time))].join(" or ") },
  ];
  const steps = job.operations.map((step, index) => ({ id: `${index + 1}`, ...step }));
  const said = ["quantity", "release", "due", "deadline", "family", "after"]
    .filter((name) => name in job)
    .map((name) => `${name} ${`${job[name]}`.replace(/(?<=\d)T(?=\d\d:)/, " ")}`);
  const more = steps.length > MOST_STEPS && `the first ${MOST_STEPS} of ${steps.length} steps`;
  return [
    element(
      "h3",
      {},
      `The first job: ${job.id} `,
      element("span", { class: "note" }, [...said, more].filter(Boolean).join(", ")),
    ),
    table(columns, steps.slice(0, MOST_STEPS)),
  ];
}
