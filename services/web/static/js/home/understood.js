// What the service makes of the chosen files, before anything is scheduled.

import { byId, element, fill, setText } from "../dom.js";
import { count, number, words } from "../format.js";
import { table } from "../table.js";

const MOST_STEPS = 12;

export function hideUnderstood() {
  byId("understood").hidden = true;
}

/** `choices` is the option `columns`. `remap` gets the headers that some roles are to have. */
export function showUnderstood(inspection, choices, remap) {
  const { readable, counts, warnings, tables, first_job: job } = inspection;
  // A table may need several choices before it is read, and those made so far must show.
  for (const column of tables.flatMap(({ holds, columns }) => (holds ? [] : columns))) {
    column.role = pairsOf(choices).find(([, header]) => header === column.header)?.[0] ?? null;
  }
  byId("understood").hidden = !readable && tables.length === 0;
  byId("understood").setAttribute("aria-busy", false);
  setText(
    byId("shop-facts"),
    counts ? facts(inspection) : "Say what the columns are, or correct the file.",
  );
  fill(
    byId("assumed").firstElementChild,
    warnings.map((warning) => element("li", {}, warning)),
  );
  byId("assumed").hidden = warnings.length === 0;
  fill(
    byId("tables"),
    tables.map((each, index) => tableNode(inspection, each, index, remap)),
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

function tableNode(inspection, sheet, index, remap) {
  const { name, holds, layout, rows, columns, roles } = sheet;
  const meaning = (role) => (role ? words(role) : "Not read");
  const choice = (column) => {
    if (roles.length === 0) return meaning(column.role);
    const option = (role) =>
      element(
        "option",
        { value: role ?? "", selected: role === column.role, title: inspection.roles[role] },
        meaning(role),
      );
    const attributes = {
      "aria-label": `Read ${column.header} as`,
      "data-key": `${index} ${column.header}`,
      class: !column.role && "quiet",
      onchange: ({ target }) => remap(choicesAfter(inspection, sheet, column, target.value)),
    };
    return element("select", attributes, [...new Set([null, ...roles, column.role])].map(option));
  };
  const remark = ({ role, unit }) =>
    [inspection.roles[role], unit && `in ${unit}s`].filter(Boolean).join(", ");
  const heading = [holds ? `${count(rows, "row")} of ${holds}` : "Not read", holds && layout];
  return element(
    "div",
    { class: "rows" },
    element(
      "h3",
      {},
      name && `${name} `,
      element("span", { class: "note" }, heading.filter(Boolean).join(", ")),
    ),
    table(
      [
        { title: "Column", kind: "header", cell: ({ header }) => header },
        { title: "Holds", kind: "examples-of quiet", cell: ({ examples }) => examples.join(" · ") },
        { title: "Read as", kind: "role", cell: choice },
        { title: "Which is", kind: "optional note", cell: remark },
      ],
      columns,
    ),
  );
}

/** The column leaves its old role, and takes the new one from any other column of its table. */
function choicesAfter({ tables }, sheet, changed, role) {
  const headers = (sheets, wanted) =>
    sheets
      .flatMap(({ columns }) => columns)
      .filter((each) => each.role === wanted && each !== changed)
      .map(({ header }) => header);
  const elsewhere = tables.filter((each) => each !== sheet);
  return {
    ...(changed.role && { [changed.role]: headers(tables, changed.role) }),
    ...(role && { [role]: [...headers(elsewhere, role), changed.header] }),
  };
}

/** The option `columns` as [role, header]. */
const pairsOf = (text) =>
  text
    .split(/[,;，](?=\s*[A-Za-z_ ]+=)/)
    .filter(Boolean)
    .map((pair) => [pair.split("=", 1)[0].trim(), pair.slice(pair.indexOf("=") + 1)]);

/** The text of the option `columns`, with some roles' headers replaced. */
export function withChoices(text, choices) {
  const kept = pairsOf(text).filter(([role]) => !(role in choices));
  const pairs = ([role, headers]) =>
    (headers.length ? [...new Set(headers)] : [""]).map((header) => `${role}=${header}`);
  return [...kept.map((pair) => pair.join("=")), ...Object.entries(choices).flatMap(pairs)].join(
    ",",
  );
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
