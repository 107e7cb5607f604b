"""The layout of papers and textbooks: one row a job, with cells such as 2(14)."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from shopsched.services.formats.sheets.grids.grid import Cell, Grid, Row, cell_text
from shopsched.services.formats.sheets.tables.table import Column, Table, read_table
from shopsched.services.formats.sheets.vocabulary.headers import (
    HEADER_SEARCH_ROWS,
    STEP_OR_NAME_ROLE,
    Meaning,
    Rank,
    Vocabulary,
    name_key,
    without_unit,
)
from shopsched.services.formats.sheets.vocabulary.names import NOTHING
from shopsched.solver_ext.schema.faults import quoted

CHOICE = re.compile(r"([^()（）/|]{1,100})[(（]( ?-?\d[^()（）]{0,40})[)）]")
STEP = re.compile(rf"{CHOICE.pattern}(?: ?[/|]{CHOICE.pattern})*+")
UNFOLDED = "operation", "machine", "duration"
REMARKS = {"note", "notes", "remark", "remarks", "comment", "comments", "备注"}

Unnamed = tuple[str, list[Cell]]
"""The header and the cells of a column that has no role."""


class Choice(NamedTuple):
    row: int
    header: str
    operation: str
    machine: str
    duration: str


def first_wide_row(grid: Grid) -> int | None:
    """A title may end in a year in brackets, but only a job's row has one after its first cell."""
    rows = grid.rows[:HEADER_SEARCH_ROWS]
    return next((i for i, row in enumerate(rows) if any(map(is_step, row.cells[1:]))), None)


def read_wide(grid: Grid, vocabulary: Vocabulary, first: int) -> Table:
    """The table that the sheet would be with one row an operation."""
    first = _first_job(grid, vocabulary, first)
    header = _header(grid, vocabulary, first)
    table = read_table(replace(grid, rows=[header, *grid.rows[first:]]), vocabulary, 0)
    step_columns = _step_columns(table.unknown)
    step_headers = {header for header, _ in step_columns}
    _check_jobs(table)
    choices = [
        choice
        for index in range(len(table.row_numbers))
        for choice in _choices(table, step_columns, index)
    ]
    if not choices:
        raise grid.refusal(header.number, None, "no column holds cells such as 2(14).")
    columns = {
        role: column._replace(cells=[column.cells[choice.row] for choice in choices])
        for role, column in table.columns.items()
    }
    unit = without_unit(choices[0].header.casefold())[1]
    for role in UNFOLDED:
        cells = [getattr(choice, role) for choice in choices]
        columns[role] = Column(choices[0].header, cells, Meaning(role, Rank.USUAL, unit))
    return replace(
        table,
        row_numbers=[table.row_numbers[choice.row] for choice in choices],
        columns=columns,
        unknown=[column for column in table.unknown if column[0] not in step_headers],
        headers_by_row={role: [choice.header for choice in choices] for role in UNFOLDED},
    )


def is_step(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(STEP.fullmatch(cell))


def _choices(table: Table, step_columns: list[Unnamed], row: int) -> Iterator[Choice]:
    number = table.row_numbers[row]
    steps = [(header, cells[row]) for header, cells in step_columns if cells[row] not in NOTHING]
    if not steps:
        raise table.grid.refusal(number, None, "the job has no operations such as 2(14).")
    for position, (header, cell) in enumerate(steps, start=1):
        if not is_step(cell):
            detail = f"{quoted(cell_text(cell))} is not of the form machine(duration), as 2(14) is."
            raise table.grid.refusal(number, header, detail)
        for machine, duration in CHOICE.findall(cell_text(cell)):
            yield Choice(row, header, str(position), machine.strip(), duration.strip())


def _step_columns(columns: list[Unnamed]) -> list[Unnamed]:
    """Where the headers are numbered, as "Op 1" is, they tell the columns and their order."""
    filled = [c for c in columns if any(map(is_step, c[1])) and name_key(c[0]) not in REMARKS]
    forms = {header: re.sub(r"\d+", "0", header.casefold()) for header, _ in columns}
    usual = {forms[header] for header, _ in filled}
    if len(usual) != 1 or "0" not in min(usual):
        return filled
    steps = [column for column in columns if forms[column[0]] in usual]
    return sorted(steps, key=lambda column: [int(n) for n in re.findall(r"\d{1,9}", column[0])])


def _roles(row: Row, vocabulary: Vocabulary) -> list[str | None]:
    return [meaning.role if (meaning := vocabulary.meaning(cell)) else None for cell in row.cells]


def _first_job(grid: Grid, vocabulary: Vocabulary, first: int) -> int:
    """The jobs may begin higher up, with one that is mistyped or has a single operation."""
    rows = grid.rows
    headers = [at for at in range(first) if "job" in _roles(rows[at], vocabulary)]
    while first and rows[first - 1].cells[0] != "" and first - 1 not in headers:
        if not headers and not (
            is_step(rows[first - 1].cells[0]) and is_step(rows[first].cells[0])
        ):
            break
        first -= 1
    return first


def _header(grid: Grid, vocabulary: Vocabulary, first: int) -> Row:
    """The row above the jobs, if it is a header, with a name for every column.

    The first column holds the jobs unless another says so, or it holds operations itself.
    """
    width = max(len(row.cells) for row in grid.rows[first:])
    above = grid.rows[first - 1] if first else Row(grid.rows[0].number, [])
    cells = above.cells if sum(cell != "" for cell in above.cells) > 1 else []
    header = Row(above.number, [*map(cell_text, cells), *[""] * (width - len(cells))])
    roles = _roles(header, vocabulary)
    for index, role in enumerate(roles):
        if role in (STEP_OR_NAME_ROLE, *UNFOLDED):
            header.cells[index] = ""
    if "job" not in roles and not is_step(grid.rows[first].cells[0]):
        header.cells[0] = vocabulary.chosen.get("job", "Job")
    return header


def _check_jobs(table: Table) -> None:
    if "job" not in table.columns:
        names: list[Cell] = [f"J{n}" for n in range(1, len(table.row_numbers) + 1)]
        table.columns["job"] = Column("Job", names, Meaning("job", Rank.USUAL))
    header, cells, _ = table.columns["job"]
    seen: dict[Cell, int] = {}
    for number, cell in zip(table.row_numbers, cells, strict=True):
        if cell in NOTHING:
            raise table.grid.refusal(number, header, "the job has no name.")
        if seen.setdefault(cell, number) != number:
            detail = f"job {quoted(cell_text(cell))} already has row {seen[cell]}."
            raise table.grid.refusal(number, header, detail)
