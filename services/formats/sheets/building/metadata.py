"""Keeps the columns that the plan has no use for, as the `metadata` of jobs, steps and machines."""

from collections.abc import Iterable
from datetime import date

from shopsched.services.formats.sheets.building.plant import Document, Plant, Way
from shopsched.services.formats.sheets.grids.grid import UNCALCULATED, Cell, cell_text
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.values.spelling import Matcher
from shopsched.services.formats.sheets.vocabulary.terms import NOTHING

LONGEST_TEXT = 1000  # so that one long note does not use up the room, and get the file refused
MOST_COLUMNS = 100


def add_metadata(ways: list[Way], long: Table, plant: Plant) -> None:
    jobs = {way.job["id"]: way.job for way in ways}
    for table in plant.findings.tables:
        spare = table.spare()[:MOST_COLUMNS]
        if table.kind == "orders":
            find, names = Matcher(jobs), table.columns["job"].filled_down()
            found = ((jobs.get(find(name) or ""), row) for row, name in enumerate(names))
            _add([(job, row) for job, row in found if job], spare)
        elif table.kind == "machines":
            _add(plant.listed_in(table), spare)
        elif table.kind == "operations" and table.grid is long.grid:
            row_of = {number: row for row, number in enumerate(table.row_numbers)}
            rows = [(way, row_of[long.row_numbers[way.row]]) for way in ways]
            for column in spare:
                is_of_job = long.columns["job"].grid is table.grid and _is_of_job(column, rows)
                _add([(w.job if is_of_job else w.operation, row) for w, row in rows], [column])


def _is_of_job(column: Column, rows: list[tuple[Way, int]]) -> bool:
    """Whether a job's later rows only ever repeat its first, or are empty."""
    first: dict[str, Cell] = {}
    return all(
        column.cells[row] in (first.setdefault(way.job["id"], column.cells[row]), "")
        for way, row in rows
    )


def _add(owners: Iterable[tuple[Document, int]], columns: list[Column]) -> None:
    for owner, row in owners:
        for column in columns:
            if (cell := column.cells[row]) not in NOTHING and cell != UNCALCULATED:
                owner.setdefault("metadata", {}).setdefault(column.header[:200], _value(cell))


def _value(cell: Cell) -> str | float:
    if isinstance(cell, float) and abs(cell) < 1e15:
        return int(cell) if cell.is_integer() else cell
    return cell.isoformat() if isinstance(cell, date) else cell_text(cell)[:LONGEST_TEXT]
