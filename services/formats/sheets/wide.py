"""The layout of papers and textbooks: one row a job, with cells such as 2(14)."""

import re
from dataclasses import replace

from shopsched.services.formats.draft import quote
from shopsched.services.formats.sheets.grid import Cell, Grid, Row, cell_text, column_letters
from shopsched.services.formats.sheets.headers import (
    HEADER_SEARCH_ROWS,
    STEP_OR_NAME_ROLE,
    Meaning,
    Rank,
    Vocabulary,
)
from shopsched.services.formats.sheets.names import NOTHING
from shopsched.services.formats.sheets.table import Column, Table, read_table

CHOICE = r"([^()（）/|]{1,100}?) ?[(（] ?(-?\d[^()（）]{0,40}?) ?[)）]"
STEP = re.compile(rf"{CHOICE}( ?[/|] ?{CHOICE})*")


def first_wide_row(grid: Grid) -> int | None:
    """A title may end in a year in brackets, but only a job's row has one after its first cell."""
    rows = grid.rows[:HEADER_SEARCH_ROWS]
    return next((i for i, row in enumerate(rows) if any(map(_is_step, row.cells[1:]))), None)


def read_wide(grid: Grid, vocabulary: Vocabulary, first: int) -> Table:
    """The table that the sheet would be with one row an operation."""
    header = _header(grid, vocabulary, first)
    table = read_table(replace(grid, rows=[header, *grid.rows[first:]]), vocabulary, 0)
    step_columns = [(name, cells) for name, cells in table.unknown if any(map(_is_step, cells))]
    others = [(name, cells) for name, cells in table.unknown if not any(map(_is_step, cells))]
    _refuse_strays(table, others)
    _check_jobs(table)
    sources, headers = [], []
    unfolded: dict[str, list[Cell]] = {"operation": [], "machine": [], "duration": []}
    for index, number in enumerate(table.row_numbers):
        steps = [
            (name, cells[index]) for name, cells in step_columns if cells[index] not in NOTHING
        ]
        if not steps:
            raise grid.refusal(number, None, "the job has no operations.")
        for position, (name, cell) in enumerate(steps, start=1):
            if not _is_step(cell):
                raise grid.refusal(number, name, _not_a_step(cell))
            for machine, duration in re.findall(CHOICE, cell_text(cell)):
                sources.append(index)
                headers.append(name)
                unfolded["operation"].append(str(position))
                unfolded["machine"].append(machine.strip())
                unfolded["duration"].append(duration)
    columns = {
        role: column._replace(cells=[column.cells[index] for index in sources])
        for role, column in table.columns.items()
    }
    for role, cells in unfolded.items():
        columns[role] = Column(headers[0] if headers else role, cells, Meaning(role, Rank.USUAL))
    numbers = [table.row_numbers[index] for index in sources]
    by_row = dict.fromkeys(unfolded, headers)
    return replace(
        table, row_numbers=numbers, columns=columns, unknown=others, headers_by_row=by_row
    )


def _is_step(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(STEP.fullmatch(cell))


def _not_a_step(cell: Cell) -> str:
    return f"{quote(cell_text(cell))} is not of the form machine(duration), such as 2(14)."


def _header(grid: Grid, vocabulary: Vocabulary, first: int) -> Row:
    """The row above the jobs, if it is a header, with a name for every column.

    The first column holds the jobs unless another says so, or it holds operations itself.
    """
    width = max(len(row.cells) for row in grid.rows[first:])
    above = grid.rows[first - 1] if first else Row(grid.rows[0].number, [])
    cells = above.cells if sum(cell != "" for cell in above.cells) > 1 else []
    names = [cell_text(cell) for cell in cells] + [""] * (width - len(cells))
    roles = [meaning.role if (meaning := vocabulary.meaning(name)) else None for name in names]
    for index, role in enumerate(roles):
        if role in (STEP_OR_NAME_ROLE, "operation", "machine", "duration"):
            names[index] = column_letters(index)
    if "job" not in roles and not _is_step(grid.rows[first].cells[0]):
        names[0] = vocabulary.chosen.get("job", "Job")
    return Row(above.number, [*names])


def _refuse_strays(table: Table, others: list[tuple[str, list[Cell]]]) -> None:
    """A column whose only entries are mistyped operations is not one to ignore."""
    for name, cells in others:
        for number, cell in zip(table.row_numbers, cells, strict=True):
            if re.search(r"^\w{1,20} ?[(（\[]\d*\w?[)）\]]?$|^\d+\)$", cell_text(cell)):
                raise table.grid.refusal(number, name, _not_a_step(cell))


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
            detail = f"job {quote(cell_text(cell))} already has row {seen[cell]}."
            raise table.grid.refusal(number, header, detail)
