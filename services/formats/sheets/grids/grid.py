"""A sheet's cells, before any of them has a meaning."""

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from shopsched.services.formats.draft import refusal
from shopsched.solver_ext.schema.faults import Fault, InvalidRequest, Path, fault_at, quoted
from shopsched.solver_ext.schema.limits import Limits

Cell = str | float | date | timedelta
"""An empty cell is the empty text. Only a workbook has other types than text."""

UNCALCULATED = "#UNCALCULATED"
"""Stands for a formula whose result the workbook does not store."""

CELLS_PER_ROW = 20  # on average; bounds the memory of a sheet that is very wide
FULL_WIDTH = {ord(char) + 0xFEE0: char for char in map(chr, range(0x21, 0x7F)) if char.isalnum()}
FULL_WIDTH |= {ord("－"): "-", ord("．"): ".", ord("＿"): "_"}
INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u202d\u2060\ufeff"))
TIDYING = FULL_WIDTH | INVISIBLE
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
    name: str = ""  # in a workbook
    delimiter: str = ""  # in a text file
    hidden: bool = False
    hidden_rows: list[int] = field(default_factory=list)

    def fault(self, row: int, header: str | None, detail: str) -> Fault:
        place = f"row {row}"
        path: Path = ("rows", row)
        if self.name:
            place, path = f"sheet {quoted(self.name)}, {place}", ("sheets", self.name, *path)
        if header is not None:
            place, path = f"{place}, column {quoted(header)}", (*path, header)
        return fault_at(path, f"{place[0].upper()}{place[1:]}: {detail}")

    def refusal(self, row: int, header: str | None, detail: str) -> InvalidRequest:
        return InvalidRequest([self.fault(row, header, detail)])

    def within(self) -> str:
        return f" in sheet {quoted(self.name)}" if self.name else ""


class CellBudget:
    """Stops reading as soon as a file is larger than any request may be."""

    def __init__(self, limits: Limits) -> None:
        self._most_rows = max(limits.alternatives, limits.operations) + 1000
        self._rows = self._most_rows
        self._cells = self._most_rows * CELLS_PER_ROW

    def spend(self, cells: int, rows: int = 0) -> None:
        self._rows -= rows
        self._cells -= cells
        if self._rows < 0 or self._cells < 0:
            raise refusal(
                f"The file has more than {self._most_rows:,} rows or "
                f"{self._most_rows * CELLS_PER_ROW:,} cells."
            )


class TidyTexts(dict[str, str]):
    """Maps a cell's text to its tidy form. Most texts of a sheet repeat, so each is tidied once."""

    def __missing__(self, text: str) -> str:
        tidied = self[text] = tidy(text)
        return tidied


def tidy(text: str) -> str:
    """Removes the differences that a reader of the sheet does not see."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(TIDYING))
    text = " ".join(text.split())
    wrapped = TEXT_FORMULA.fullmatch(text) if text.startswith("=") else None
    return wrapped[1] if wrapped else text


def cell_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)  # Excel shows 15 digits


def column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
