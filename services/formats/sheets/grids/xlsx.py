"""Reads an xlsx workbook into grids.

No library serves. openpyxl takes the date formats of Chinese Excel for numbers, shows an
uncalculated formula as an empty cell, and is slow; calamine drops number formats and hidden rows.
"""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache

from shopsched.services.formats.draft import refusal
from shopsched.services.formats.sheets.grids.grid import (
    UNCALCULATED,
    Cell,
    CellBudget,
    Grid,
    Row,
    put,
    tidy,
)
from shopsched.services.formats.sheets.grids.number_formats import (
    BUILT_IN,
    EPOCHS,
    NumberStyle,
    number_style,
)
from shopsched.services.formats.sheets.grids.package import Package, Visitor

Attributes = dict[str, str]

ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
AREA = re.compile(r"([A-Z]+)(\d+):[A-Z]+(\d+)")


@dataclass(frozen=True)
class _Book:
    strings: list[str]
    styles: list[NumberStyle]
    budget: CellBudget
    is_stale: bool  # its writer left the formulas for Excel to calculate, and stored 0 for each


def read_xlsx(package: Package, budget: CellBudget) -> list[Grid]:
    main = dict(package.relations("").values()).get("officeDocument", "")
    if not re.search(r"workbook\d*\.xml$", main):
        raise refusal(
            "The file is an Office document, but not an xlsx workbook. Save it as xlsx or CSV."
        )
    sheets: list[Attributes] = []
    settings: Attributes = {}
    package.walk(
        main,
        {
            "sheet": lambda attributes, _: sheets.append(attributes),
            "workbookPr": lambda attributes, _: settings.update(attributes),
            "calcPr": lambda attributes, _: settings.update(attributes),
        },
    )
    relations = package.relations(main)
    parts = dict(relations.values())
    epoch = EPOCHS[_is_set(settings, "date1904")]
    book = _Book(
        _strings(package, parts["sharedStrings"], budget) if "sharedStrings" in parts else [],
        _styles(package, parts["styles"], epoch) if "styles" in parts else [],
        budget,
        _is_set(settings, "fullCalcOnLoad"),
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
        text = ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)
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
    codes = dict(BUILT_IN)
    formats: list[int] = []
    styles: list[NumberStyle] = []
    package.walk(
        path,
        {
            "numFmt": lambda found, _: codes.update({int(found["numFmtId"]): found["formatCode"]}),
            # Conditional formats come last and may reuse ids, so the cells' codes are kept here.
            "cellXfs": lambda *_: styles.extend(
                number_style(codes.get(n, ""), epoch) for n in formats
            ),
            "cellStyleXfs": lambda *_: formats.clear(),
            "xf": lambda found, _: formats.append(int(found.get("numFmtId", 0))),
        },
    )
    return styles


def _iso_cell(text: str) -> Cell:
    """A strict workbook spells its dates out, with all the error of a binary fraction."""
    if ":" not in text:
        return date.fromisoformat(text)
    has_day = "-" in text
    moment = datetime.fromisoformat(text if has_day else f"0001-01-01T{text.lstrip('T')}")
    moment = (moment + timedelta(seconds=0.5)).replace(microsecond=0, tzinfo=None)
    return moment if has_day else moment - datetime.min


@cache
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("no column")
    return sum(26**place * (ord(char) - 64) for place, char in enumerate(letters.upper()[::-1]))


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
        self._column = _column_number(letters) if letters else self._column + 1
        stored = "".join(self._runs) if self._runs else None
        self._add(self._column, self._value(attributes, stored, self._has_formula))
        self._runs.clear()
        self._has_formula = False

    def _add(self, column: int, value: Cell) -> None:
        if value != "":
            if column == len(self._cells) + 1:
                self._cells.append(value)
            else:
                put(self._cells, column - 1, value, self._book.budget)

    def _value(self, attributes: Attributes, stored: str | None, has_formula: bool) -> Cell:
        kind = attributes.get("t", "n")
        if has_formula and (stored is None or (stored == "0" and self._book.is_stale)):
            return UNCALCULATED
        if not stored:
            return UNCALCULATED if has_formula and kind != "str" else ""
        if kind == "d" and not stored.startswith("P"):
            return _iso_cell(stored)
        if kind == "s":
            return self._book.strings[int(stored)]
        if kind == "n":
            styles, style = self._book.styles, int(attributes.get("s", 0))
            return styles[style](float(stored)) if style < len(styles) else float(stored)
        if kind == "b":
            return "TRUE" if stored == "1" else "FALSE"
        return _text([stored])

    def _close_row(self, attributes: Attributes, _: str) -> None:
        self._row_number = int(attributes.get("r", self._row_number + 1))
        if self._cells:
            self._book.budget.spend(len(self._cells), rows=1)
            self._grid.rows.append(Row(self._row_number, self._cells))
            if _is_set(attributes, "hidden"):
                self._grid.hidden_rows.append(self._row_number)
        self._cells, self._column = [], 0

    def _fill_merged(self, attributes: Attributes, _: str) -> None:
        if area := AREA.fullmatch(attributes["ref"]):
            column, top, bottom = _column_number(area[1]) - 1, int(area[2]), int(area[3])
            self._grid.fill_merged(column, top, bottom, self._book.budget)
