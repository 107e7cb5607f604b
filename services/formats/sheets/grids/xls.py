"""Reads an old Excel workbook into grids.

xlrd is used rather than calamine, which tells neither a cell's number format nor a hidden row.
"""

import io
import struct
from typing import Any

import xlrd

from shopsched.services.formats.draft import refusal
from shopsched.services.formats.sheets.grids.grid import Cell, CellBudget, Grid, Row, tidy
from shopsched.services.formats.sheets.grids.number_formats import (
    BUILT_IN,
    EPOCHS,
    NumberStyle,
    number_style,
)
from shopsched.solver_ext.schema.faults import InvalidRequest

DAMAGE = (
    *(xlrd.XLRDError, xlrd.compdoc.CompDocError, struct.error, AssertionError, AttributeError),
    *(LookupError, ValueError, TypeError, ArithmeticError, RecursionError),
)


def read_xls(content: bytes, budget: CellBudget) -> list[Grid]:
    try:
        book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        codes = {key: found.format_str or "" for key, found in book.format_map.items()} | BUILT_IN
        epoch = EPOCHS[bool(book.datemode)]
        styles = [number_style(codes.get(style.format_key, ""), epoch) for style in book.xf_list]
        grids = []
        for index in range(book.nsheets):
            grids.append(_grid(book.sheet_by_index(index), styles, budget))
            book.unload_sheet(index)
        return grids
    except InvalidRequest:
        raise
    except DAMAGE:
        raise refusal(
            "The file is an Office document that has a password, is damaged, or is no .xls "
            "workbook. Save it as xlsx or CSV, with no password."
        ) from None


def _grid(sheet: Any, styles: list[NumberStyle], budget: CellBudget) -> Grid:
    grid = Grid([], sheet.name, hidden=bool(sheet.visibility))
    for index in range(sheet.nrows):
        budget.spend(sheet.row_len(index))
        cells = [_value(cell, styles) for cell in sheet.row(index)]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            budget.spend(0, rows=1)
            grid.rows.append(Row(index + 1, cells))
            if index in sheet.rowinfo_map and sheet.rowinfo_map[index].hidden:
                grid.hidden_rows.append(index + 1)
    for above, bottom, column, _ in sheet.merged_cells:
        grid.fill_merged(column, above + 1, bottom, budget)
    return grid


def _value(cell: Any, styles: list[NumberStyle]) -> Cell:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return styles[int(cell.xf_index)](float(cell.value))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if cell.value else "FALSE"
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[cell.value])
    return tidy(cell.value.encode(errors="replace").decode())
