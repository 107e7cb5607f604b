"""Reads an OpenDocument spreadsheet into grids.

A cell there has its value and the text that is shown, so a unit or a leading zero is not lost.
"""

import re
from datetime import date, datetime, timedelta

from shopsched.services.formats.sheets.grids.grid import (
    UNCALCULATED,
    Cell,
    CellBudget,
    Grid,
    Measure,
    Row,
    tidy,
)
from shopsched.services.formats.sheets.grids.number_formats import NAME_PREFIX, shown_unit
from shopsched.services.formats.sheets.grids.package import Package

Attributes = dict[str, str]

DURATION = re.compile(r"(-)?P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
CELLS = "table:table-cell", "table:covered-table-cell"
ASIDES = "office:annotation", "draw:"  # comments, shapes and charts lie in a cell, but are not it


def read_ods(package: Package, budget: CellBudget) -> list[Grid]:
    reader = _Reader(budget)
    package.parse(
        "content.xml", reader.open, reader.close, reader.text.append, reader.open_elements
    )
    return reader.grids


class _Reader:
    def __init__(self, budget: CellBudget) -> None:
        self.grids: list[Grid] = []
        self.text: list[str] = []
        self.open_elements: list[str] = []
        self._budget = budget
        self._hidden_styles: set[str] = set()
        self._style = ""
        self._row: Attributes = {}
        self._cell: Attributes = {}
        self._cells: list[Cell] = []
        self._merged: list[tuple[int, int, int]] = []
        self._row_number = self._column = self._before_aside = self._asides = 0

    def open(self, name: str, attributes: Attributes) -> None:
        self.open_elements.append(name)
        if self._asides or name.startswith(ASIDES):
            self._before_aside = self._before_aside if self._asides else len(self.text)
            self._asides += 1
        elif name in CELLS:
            self._cell = attributes
            self.text.clear()
        elif name in ("text:p", "text:s", "text:tab", "text:line-break"):
            self.text.append(" ")
        elif name == "table:table-row":
            self._row, self._cells, self._column = attributes, [], 0
        elif name == "table:table":
            hidden = attributes.get("table:style-name") in self._hidden_styles
            self.grids.append(Grid([], attributes["table:name"], hidden=hidden))
            self._row_number, self._merged = 0, []
        elif name == "style:style":
            self._style = attributes["style:name"]
        elif name == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def close(self, name: str) -> None:
        self.open_elements.pop()
        if self._asides:
            self._asides -= 1
            del self.text[self._before_aside :]
        elif name in CELLS:
            self._close_cell(is_covered=name == CELLS[1])
        elif name == "table:table-row":
            self._close_row()
        elif name == "table:table":
            for merged in self._merged:
                self.grids[-1].fill_merged(*merged, self._budget)

    def _close_cell(self, *, is_covered: bool) -> None:
        repeats = max(1, int(self._cell.get("table:number-columns-repeated", 1)))
        value = "" if is_covered else _value(self._cell, "".join(self.text))
        if value != "":
            self._budget.spend(self._column + repeats - len(self._cells))
            self._cells += [""] * (self._column - len(self._cells)) + [value] * repeats
            if (height := int(self._cell.get("table:number-rows-spanned", 1))) > 1:
                self._merged.append((self._column, self._row_number + 1, self._row_number + height))
        self._column += repeats

    def _close_row(self) -> None:
        repeats = max(1, int(self._row.get("table:number-rows-repeated", 1)))
        numbers = range(self._row_number + 1, self._row_number + repeats + 1)
        if self._cells:
            self._budget.spend(len(self._cells) * (repeats - 1), rows=repeats)
            self.grids[-1].rows.extend(Row(number, list(self._cells)) for number in numbers)
            if self._row.get("table:visibility", "visible") != "visible":
                self.grids[-1].hidden_rows.extend(numbers)
        self._row_number += repeats


def _value(cell: Attributes, text: str) -> Cell:
    kind, shown = cell.get("office:value-type"), tidy(text)
    if kind in ("float", "currency", "percentage") and not shown.startswith(("#", "Err:")):
        number = float(cell["office:value"])
        if unit := shown_unit(re.sub(r"[-\d.,\s]", "", shown)):
            return Measure(number, unit)
        is_name = re.fullmatch(r"0\d+", shown) or (kind == "float" and NAME_PREFIX.fullmatch(shown))
        return shown if is_name and number.is_integer() else number
    if kind == "date":
        written = cell["office:date-value"]
        moment = datetime.fromisoformat(written)
        return moment if "T" in written or ":" in shown else date.fromisoformat(written)
    if kind == "time" and (span := DURATION.fullmatch(cell["office:time-value"])):
        days, hours, minutes, seconds = map(float, span.groups("0")[1:])
        return timedelta(days, seconds, 0, 0, minutes, hours) * (-1 if span[1] else 1)
    if kind == "boolean":
        return cell["office:boolean-value"].upper()
    if shown.startswith("Err:"):
        return "#VALUE!"
    return UNCALCULATED if "table:formula" in cell and not (kind or text) else shown
