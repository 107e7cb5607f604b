"""Reads an xlsx workbook into grids.

openpyxl's reader is not used: it takes the built-in date formats of Chinese Excel for numbers,
shows an uncalculated formula as an empty cell, and is several times slower.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.escape import unescape

from shopsched.services.formats.draft import refusal
from shopsched.services.formats.sheets.grids.grid import (
    UNCALCULATED,
    Cell,
    CellBudget,
    Grid,
    Row,
    tidy,
)
from shopsched.services.formats.sheets.grids.package import Package, Visitor, open_package
from shopsched.solver_ext.schema.limits import Limits

Attributes = dict[str, str]
NumberStyle = Callable[[float], Cell]

EAST_ASIAN_FORMATS = dict.fromkeys([*range(27, 32), 36, *range(50, 55), 57, 58], "yyyy-mm-dd")
EAST_ASIAN_FORMATS |= dict.fromkeys([*range(32, 36), 55, 56], "h:mm")
FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^]]*\]|general|am/pm')
EPOCHS = {False: datetime(1899, 12, 30), True: datetime(1904, 1, 1)}
LONGEST_CLOCK_DAYS = 10_000  # a larger number under a time format is a date whose day is not shown


@dataclass(frozen=True)
class _Book:
    strings: list[str]
    styles: list[NumberStyle]
    budget: CellBudget


def read_workbook(content: bytes, limits: Limits) -> list[Grid]:
    with open_package(content, limits) as package:
        roots = package.relations("") if "_rels/.rels" in package else {}
        main = dict(roots.values()).get("officeDocument", "")
        if not re.search(r"workbook\d*\.xml$", main):
            raise refusal("The file is a zip, but not an xlsx workbook. Save it as xlsx or CSV.")
        sheets: list[Attributes] = []
        settings: Attributes = {}
        package.walk(
            main,
            {
                "sheet": lambda attributes, _: sheets.append(attributes),
                "workbookPr": lambda attributes, _: settings.update(attributes),
            },
        )
        relations, budget = package.relations(main), CellBudget(limits)
        parts = dict(relations.values())
        epoch = EPOCHS[_is_set(settings, "date1904")]
        book = _Book(
            _strings(package, parts["sharedStrings"], budget) if "sharedStrings" in parts else [],
            _styles(package, parts["styles"], epoch) if "styles" in parts else [],
            budget,
        )
        grids = []
        for sheet in sheets:
            reference = {name.partition(":")[2]: value for name, value in sheet.items()}["id"]
            # Popped, so that a thousand sheets cannot all name one large part.
            kind, path = relations.pop(reference)
            if kind == "worksheet":
                grid = Grid([], sheet["name"], hidden=sheet.get("state", "visible") != "visible")
                _SheetReader(book, grid).read(package, path)
                grids.append(grid)
        return grids


def _is_set(attributes: Attributes, name: str) -> bool:
    return attributes.get(name) in ("1", "true")


def _text(runs: list[str]) -> str:
    text = "".join(runs)
    if "_x" in text:
        text = unescape(text).encode(errors="replace").decode()  # _xD800_ is no character
    return tidy(text)


def _strings(package: Package, path: str, budget: CellBudget) -> list[str]:
    strings: list[str] = []
    runs: list[str] = []

    def close_string(*_: object) -> None:
        budget.spend(1)
        strings.append(_text(runs))
        runs.clear()

    package.walk(
        path,
        {
            "t": lambda _, text: runs.append(text),
            "rPh": lambda *_: runs.pop(),  # a phonetic guide is not part of the text
            "si": close_string,
        },
    )
    return strings


def _styles(package: Package, path: str, epoch: datetime) -> list[NumberStyle]:
    codes = BUILTIN_FORMATS | EAST_ASIAN_FORMATS
    formats: list[int] = []
    styles: list[NumberStyle] = []
    package.walk(
        path,
        {
            "numFmt": lambda found, _: codes.update({int(found["numFmtId"]): found["formatCode"]}),
            # Conditional formats come last and may reuse ids, so the cells' codes are kept here.
            "cellXfs": lambda *_: styles.extend(_style(codes.get(n, ""), epoch) for n in formats),
            "cellStyleXfs": lambda *_: formats.clear(),
            "xf": lambda found, _: formats.append(int(found.get("numFmtId", 0))),
        },
    )
    return styles


def _style(code: str, epoch: datetime) -> NumberStyle:
    """A workbook stores dates and durations as days; only the number format tells them apart."""
    letters = FORMAT_LITERALS.sub("", code[:255].lower()).partition(";")[0]
    has_time = "h" in letters or "s" in letters or "[m" in letters
    if "y" in letters or "d" in letters or ("m" in letters and not has_time):
        return partial(_moment, epoch, not has_time)
    if has_time:
        return partial(_clock, epoch)
    if re.fullmatch("00+", code):
        return lambda value: f"{value:0{len(code)}.0f}" if value.is_integer() else value
    return float


def _moment(epoch: datetime, shows_date_only: bool, days: float) -> Cell:
    if not 0 <= days < 2_900_000:
        return "#####"  # as Excel shows it
    moment = epoch + timedelta(seconds=round(days * 86_400))
    return moment.date() if shows_date_only and days.is_integer() else moment


def _clock(epoch: datetime, days: float) -> Cell:
    if abs(days) < LONGEST_CLOCK_DAYS:
        return timedelta(milliseconds=round(days * 86_400_000))
    return _moment(epoch, False, days)


class _SheetReader:
    def __init__(self, book: _Book, grid: Grid) -> None:
        self._book, self._grid = book, grid
        self._row_number = self._column = 0
        self._cells: list[Cell] = []
        self._runs: list[str] = []
        self._has_formula = False

    def read(self, package: Package, path: str) -> None:
        visitors: dict[str, Visitor] = {
            "v": self._note_text,
            "t": self._note_text,
            "rPh": lambda *_: self._runs.pop(),
            "f": self._note_formula,
            "c": self._close_cell,
            "row": self._close_row,
            "mergeCell": self._fill_merged,
        }
        package.walk(path, visitors)

    def _note_text(self, _: Attributes, text: str) -> None:
        self._runs.append(text)

    def _note_formula(self, *_: object) -> None:
        self._has_formula = True

    def _close_cell(self, attributes: Attributes, _: str) -> None:
        letters = attributes.get("r", "").rstrip("0123456789")
        self._column = column_index_from_string(letters) if letters else self._column + 1
        value = self._value(attributes)
        self._runs.clear()
        self._has_formula = False
        if value != "":
            if self._column == len(self._cells) + 1:
                self._cells.append(value)
            else:
                self._put(self._cells, self._column - 1, value)

    def _value(self, attributes: Attributes) -> Cell:
        stored, kind = "".join(self._runs), attributes.get("t", "n")
        if not stored:
            return UNCALCULATED if self._has_formula and kind != "str" else ""
        if kind == "s":
            return self._book.strings[int(stored)]
        if kind == "n":
            styles, style = self._book.styles, int(attributes.get("s", 0))
            return styles[style](float(stored)) if style < len(styles) else float(stored)
        if kind == "b":
            return "TRUE" if stored == "1" else "FALSE"
        return _text(self._runs)

    def _put(self, cells: list[Cell], index: int, value: Cell) -> None:
        padding = max(0, index + 1 - len(cells))
        self._book.budget.spend(padding + 1)
        cells.extend([""] * padding)
        cells[index] = value

    def _close_row(self, attributes: Attributes, _: str) -> None:
        self._row_number = int(attributes.get("r", self._row_number + 1))
        if self._cells:
            self._book.budget.spend(len(self._cells), rows=1)
            self._grid.rows.append(Row(self._row_number, self._cells))
            if _is_set(attributes, "hidden"):
                self._grid.hidden_rows.append(self._row_number)
        self._cells, self._column = [], 0

    def _fill_merged(self, attributes: Attributes, _: str) -> None:
        """A merged cell holds for each of its rows. It is not spread sideways, as titles are."""
        column, top, _, bottom = range_boundaries(attributes["ref"])
        if not (column and top and bottom):
            return
        rows = self._grid.rows
        first = bisect_left(rows, top, key=lambda row: row.number)
        last = bisect_right(rows, bottom, key=lambda row: row.number)
        if first < last and rows[first].number == top and column <= len(rows[first].cells):
            for row in rows[first + 1 : last]:
                self._put(row.cells, column - 1, rows[first].cells[column - 1])
