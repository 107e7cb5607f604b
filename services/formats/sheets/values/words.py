"""Cells that hold names, and what Excel does to them."""

import re
from datetime import date, timedelta

from shopsched.services.formats.sheets.grids.grid import UNCALCULATED, Cell, CellError, cell_text
from shopsched.services.formats.sheets.vocabulary.terms import EXCEL_ERROR, YES_OR_NO
from shopsched.solver_ext.schema.faults import quoted


def identifier(cell: Cell) -> str:
    if isinstance(cell, date | timedelta):
        raise CellError(f"expected a name, found {cell}. Did Excel convert it? Format it as text.")
    text = cell_text(cell)
    if re.fullmatch(r"\d([.,]\d+)?[Ee]\+\d\d", text):  # it keeps 15 digits of a number
        raise CellError(f"Excel has rounded this name to {text}. Format the column as text.")
    return text


def yes_or_no(cell: Cell) -> bool:
    answer = YES_OR_NO.get(cell_text(cell).lower())
    if answer is None:
        raise CellError(f"{quoted(cell_text(cell))} is neither yes nor no.")
    return answer


def undamaged(cell: Cell) -> Cell:
    if cell == UNCALCULATED:
        raise CellError("the formula has no stored result. Open the workbook and save it again.")
    if isinstance(cell, str) and EXCEL_ERROR.fullmatch(cell):
        raise CellError(f"the cell shows Excel's error {cell}.")
    return cell
