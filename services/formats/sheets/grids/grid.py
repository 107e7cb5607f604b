"""A sheet's cells, before any of them has a meaning."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import NamedTuple

from shopsched.services.formats.draft import refusal
from shopsched.services.formats.sheets.vocabulary.mapping import SheetMapping
from shopsched.services.formats.sheets.vocabulary.terms import EXCEL_ERROR, MEASURES
from shopsched.solver_ext.schema.faults import Fault, InvalidRequest, Path, fault_at, quoted
from shopsched.solver_ext.schema.limits import Limits


@dataclass(frozen=True)
class Measure:
    """A number that is shown with a unit of time, as a number format can show 1.5 h."""

    number: float
    unit_seconds: float

    def __str__(self) -> str:
        return cell_text(self.number)


Cell = str | float | date | timedelta | Measure
"""An empty cell is the empty text. A text file has no other type."""

UNCALCULATED = "#UNCALCULATED"
"""Stands for a formula whose result the workbook does not store."""

CELLS_PER_ROW = 20  # on average; bounds the memory of a sheet that is very wide
FULL_WIDTH = {ord(char) + 0xFEE0: char for char in map(chr, range(0x21, 0x7F)) if char.isalnum()}
FULL_WIDTH |= {ord("－"): "-", ord("．"): ".", ord("＿"): "_"}
INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u202d\u2060\ufeff"))
TIDYING = FULL_WIDTH | INVISIBLE
NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*")
WITH_UNIT = re.compile(r"(-?\d[\d.,' ]{0,30}?) ?([^\W\d_]{1,9}3?)\.?")
TEXT_FORMULA = re.compile(r'="([^"]*)"')  # how exports keep Excel from dropping leading zeros


class CellError(Exception):
    """A cell that cannot be read. Whoever catches it knows the place."""


class OpenQuestion(CellError):
    """An ambiguity. It is reported once a column, since one answer settles every row."""


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[Cell]


@dataclass(frozen=True)
class Grid:
    rows: list[Row]  # without the empty ones
    name: str = ""  # in a workbook, or among several files
    delimiter: str = ""  # in a text file
    source: str = "sheet"  # what has that name: a sheet, a file, or a key in JSON
    hidden: bool = False
    margin: int = 0  # the empty columns on its left, which its rows leave out
    is_turned: bool = False  # its rows are the file's columns
    hidden_rows: list[int] = field(default_factory=list)
    mapped: SheetMapping | None = None  # what a mapping says of it

    @property
    def holds(self) -> str | None:
        return self.mapped.holds if self.mapped else None

    @property
    def may_guess(self) -> bool:
        return self.mapped is None or self.mapped.guess

    def fault(self, row: int, header: str | None, detail: str) -> Fault:
        place = f"column {column_letters(row - 1)}" if self.is_turned else f"row {row}"
        path: Path = ("rows", row)
        if self.name:
            place, path = (
                f"{self.source} {quoted(self.name)}, {place}",
                ("sheets", self.name, *path),
            )
        if header is not None:
            place, path = (
                f"{place}, {'row' if self.is_turned else 'column'} {quoted(header)}",
                (*path, header),
            )
        return fault_at(path, f"{place[0].upper()}{place[1:]}: {detail}")

    def refusal(self, row: int, header: str | None, detail: str) -> InvalidRequest:
        return InvalidRequest([self.fault(row, header, detail)])

    def within(self) -> str:
        return f" in {self.source} {quoted(self.name)}" if self.name else ""

    def without_margin(self) -> "Grid":
        margin = 0
        while self.rows and all(row.cells[margin] == "" for row in self.rows):
            margin += 1
        rows = [Row(row.number, row.cells[margin:]) for row in self.rows] if margin else self.rows
        return replace(self, rows=rows, margin=margin)

    def fill_merged(self, column: int, top: int, bottom: int, budget: "CellBudget") -> None:
        """A merged cell holds for each of its rows. It is not spread sideways, as titles are."""
        first = bisect_left(self.rows, top, key=lambda row: row.number)
        last = bisect_right(self.rows, bottom, key=lambda row: row.number)
        if first < last and self.rows[first].number == top and column < len(self.rows[first].cells):
            for row in self.rows[first + 1 : last]:
                put(row.cells, column, self.rows[first].cells[column], budget)


class CellBudget:
    """Stops reading as soon as the files are larger than any request may be."""

    def __init__(self, limits: Limits) -> None:
        self._most_rows = max(limits.alternatives, limits.operations) + 1000
        self._most_bytes = self._bytes = limits.unpacked_bytes
        self._rows = self._most_rows
        self._cells = self._most_rows * CELLS_PER_ROW

    def unpack(self, size: int) -> None:
        """One allowance serves a zip and the workbooks in it."""
        self._bytes -= size
        if self._bytes < 0:
            raise refusal(
                f"The file unpacks to more than {self._most_bytes:,} bytes. "
                "Remove the sheets that are not needed, or save the operations as CSV."
            )

    def spend(self, cells: int, rows: int = 0) -> None:
        self._rows -= rows
        self._cells -= cells
        if self._rows < 0 or self._cells < 0:
            raise refusal(
                f"The file has more than {self._most_rows:,} rows or "
                f"{self._most_rows * CELLS_PER_ROW:,} cells."
            )


def put(cells: list[Cell], index: int, value: Cell, budget: CellBudget) -> None:
    padding = max(0, index + 1 - len(cells))
    budget.spend(padding + 1)
    cells.extend([""] * padding)
    cells[index] = value


class TidyTexts(dict[str, str]):
    """Maps a cell's text to its tidy form. Most texts of a sheet repeat, so each is tidied once."""

    def __missing__(self, text: str) -> str:
        tidied = self[text] = tidy(text)
        return tidied


def tidy(text: str) -> str:
    """Removes the differences that a reader of the sheet does not see."""
    if not text.isascii():
        text = text.encode(errors="replace").decode()  # half a surrogate pair is no character
        text = unicodedata.normalize("NFC", text.translate(TIDYING))
    text = " ".join(text.split())
    wrapped = TEXT_FORMULA.fullmatch(text) if text.startswith("=") else None
    return wrapped[1] if wrapped else text


def cell_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)  # Excel shows 15 digits


def is_damaged(cell: Cell) -> bool:
    return isinstance(cell, str) and (cell == UNCALCULATED or bool(EXCEL_ERROR.fullmatch(cell)))


def is_number(cell: Cell) -> bool:
    return bool(NUMBER.fullmatch(cell)) if isinstance(cell, str) else not isinstance(cell, date)


def column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def without_measure(cell: Cell) -> tuple[Cell, str | None]:
    """Takes "3000 kg" apart."""
    parts = WITH_UNIT.fullmatch(cell) if isinstance(cell, str) else None
    return (parts[1], parts[2].lower()) if parts and parts[2].lower() in MEASURES else (cell, None)
