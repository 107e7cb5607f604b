"""The file of Frappe's Data Export tool, whose header is spread over a dozen rows."""

import re
from dataclasses import replace
from itertools import zip_longest

from shopsched.services.formats.sheets.grids.grid import Cell, Grid, Row

HEADING_ROWS = 30
LAST_HEADING = "Start entering data below this line"


def without_template(grid: Grid) -> Grid:
    """The grid as the list view exports it, where a child table's name follows each label."""
    heading = {row.cells[0]: at for at, row in enumerate(grid.rows[:HEADING_ROWS])}
    needed = ("DocType:", "Column Labels:", "Info:", LAST_HEADING)
    if not all(label in heading for label in needed):
        return grid
    tables, labels, notes, _ = (grid.rows[heading[label]] for label in needed)
    header: list[Cell] = []
    child: Cell = ""
    for at, label in enumerate(labels.cells[1:], start=1):
        if tables.cells[at - 1 : at] == ["~"] and at < len(tables.cells):
            child = tables.cells[at]
        header.append(f"{label} ({child})" if child and label else label)
    rows = [
        Row(number, [_cell(*each) for each in zip_longest(cells, notes.cells, fillvalue="")][1:])
        for number, cells in grid.rows[heading[LAST_HEADING] + 1 :]
    ]
    filled = [row for row in rows if any(cell != "" for cell in row.cells)]
    return replace(grid, rows=[Row(labels.number, header), *filled], delimiter="")


def _cell(cell: Cell, note: Cell) -> Cell:
    """Ids stand in quotes of their own, and a note gives each date's format."""
    if not isinstance(cell, str):
        return cell
    if note == "dd-mm-yyyy":
        return re.sub(r"^(\d\d)-(\d\d)-(\d{4})", r"\3-\2-\1", cell)
    return re.sub(r'^"(.*)"$', r"\1", cell)
