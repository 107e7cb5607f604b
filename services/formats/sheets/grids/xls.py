"""Reads an old Excel workbook into grids.

xlrd is used rather than calamine, which tells neither a cell's number format nor a hidden row.
"""

import json
import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from tempfile import TemporaryFile
from typing import Any

from shopsched.services.formats.draft import refusal
from shopsched.services.formats.sheets.grids.grid import Cell, CellBudget, Grid, Row, tidy
from shopsched.services.formats.sheets.grids.number_formats import (
    BUILT_IN,
    EPOCHS,
    NumberStyle,
    number_style,
)
from shopsched.solver_ext.schema.faults import InvalidRequest

DUMP = [sys.executable, "-P", str(Path(__file__).with_name("xls_dump.py"))]
DAMAGED = (
    "The file is an Office document that has a password, is damaged, or is no .xls workbook. "
    "Save it as xlsx or CSV, with no password."
)

Lines = Iterator[dict[str, Any]]


def read_xls(content: bytes, budget: CellBudget) -> list[Grid]:
    with TemporaryFile() as file:
        file.write(content)
        file.seek(0)
        with Popen(DUMP, stdin=file, stdout=PIPE, stderr=DEVNULL) as dump:
            try:
                grids = _grids(map(json.loads, dump.stdout or ()), budget)
            except InvalidRequest:
                raise
            except (StopIteration, LookupError, ValueError, ArithmeticError):
                raise refusal(DAMAGED) from None
    if dump.returncode:
        raise refusal(DAMAGED)
    return grids


def _grids(lines: Lines, budget: CellBudget) -> list[Grid]:
    book = next(lines)
    epoch = EPOCHS[book["from_1904"]]
    styles = [number_style(BUILT_IN.get(key, code), epoch) for key, code in book["formats"]]
    return [_grid(sheet, islice(lines, sheet["rows"]), styles, budget) for sheet in lines]


def _grid(
    sheet: dict[str, Any], rows: Lines, styles: list[NumberStyle], budget: CellBudget
) -> Grid:
    grid = Grid([], sheet["name"], hidden=sheet["hidden"])
    for number, row in enumerate(rows, 1):
        budget.spend(len(row["cells"]))
        cells = [_value(cell, styles) for cell in row["cells"]]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            budget.spend(0, rows=1)
            grid.rows.append(Row(number, cells))
            if row["hidden"]:
                grid.hidden_rows.append(number)
    for above, bottom, column, _ in sheet["merged"]:
        grid.fill_merged(column, above + 1, bottom, budget)
    return grid


def _value(cell: Any, styles: list[NumberStyle]) -> Cell:
    if isinstance(cell, str):
        return tidy(cell)
    number, style = cell
    return styles[int(style)](number)
