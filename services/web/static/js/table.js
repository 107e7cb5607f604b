import { button, element, fill } from "./dom.js";
import { number } from "./format.js";

const PAGE = 100;

/** A column is {title, cell(item), kind}, where `kind` is a CSS class; or false, for none. */
export function table(possible, items) {
  const columns = possible.filter(Boolean);
  const heading = ({ title, kind }) => element("th", { scope: "col", class: kind }, title);
  const cell = (column, item) => element("td", { class: column.kind }, column.cell(item));
  const row = (item) =>
    element(
      "tr",
      {},
      columns.map((column) => cell(column, item)),
    );
  return element(
    "table",
    {},
    element("thead", {}, element("tr", {}, columns.map(heading))),
    element("tbody", {}, items.map(row)),
  );
}

/** Fills `node` with a table that grows on request, since a large shop has too many rows. */
export function fillTable(node, columns, items) {
  const shown = Number(node.dataset.shown ?? PAGE);
  const showMore = () => {
    node.dataset.shown = shown + PAGE;
    fillTable(node, columns, items);
  };
  const label = `Show more (${number(items.length - shown)} left)`;
  const more = button(label, showMore, { class: "more", "data-key": "more" });
  fill(node, table(columns, items.slice(0, shown)), items.length > shown && more);
}
