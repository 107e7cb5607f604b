// Why a file was refused, fault by fault.

import { byId, element, setText } from "../dom.js";
import { asksFor } from "../files.js";
import { count } from "../format.js";
import { fillTable } from "../table.js";

// The faults of a sheet or a benchmark file begin with their place: 'Row 5, column "Due": …'.
const PLACED = /^((?:File|Sheet|Row|Line) (?:[^":]|"[^"]*")+): (.+)$/s;

const COLUMNS = [
  { title: "Where", kind: "where", cell: placeOf },
  {
    title: "What is wrong",
    kind: "prose",
    cell: ({ detail }) => detail.match(PLACED)?.[2] ?? detail,
  },
];

export function clearFaults() {
  byId("faults").hidden = true;
  for (const field of document.querySelectorAll("[aria-invalid]"))
    field.removeAttribute("aria-invalid");
}

export function showFaults({ message, faults = [] }) {
  const hasFaults = faults.length > 0;
  const found = `${count(faults.length, "fault")} to correct before this can be scheduled`;
  setText(byId("faults-title"), hasFaults ? found : message);
  fillTable(byId("fault-rows"), COLUMNS, faults);
  byId("fault-rows").hidden = !hasFaults;
  byId("faults").hidden = false;
  pointToOptions(faults);
}

function placeOf({ pointer, detail }) {
  return detail.match(PLACED)?.[1] ?? (pointer ? element("code", {}, pointer) : "The file");
}

/** A fault may name the option that settles it. Its field then comes out of "More options". */
function pointToOptions(faults) {
  for (const field of byId("upload").querySelectorAll(".option [name]")) {
    if (field.name === "columns" && !byId("understood").hidden) continue; // the lists set it
    if (!faults.some((fault) => asksFor(fault, field))) continue;
    field.setAttribute("aria-invalid", "true");
    if (field.closest("#options")) byId("options").before(field.closest(".option"));
  }
}
