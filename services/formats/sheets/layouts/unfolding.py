"""What all layouts share that hold several operations, or several machines, in one row."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from shopsched.services.formats.sheets.grids.grid import Cell, Grid, Measure, cell_text, is_number
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.vocabulary.headers import Meaning, Rank
from shopsched.services.formats.sheets.vocabulary.names import SPANS
from shopsched.services.formats.sheets.vocabulary.phrases import BRACKETS, phrase
from shopsched.services.formats.sheets.vocabulary.terms import NOTHING, UNIT_NAMES
from shopsched.solver_ext.schema.faults import quoted

OF_AN_OPERATION = "machine", "duration", "unit_duration"


class Layout(NamedTuple):
    """A way in which tables could be read as the operations."""

    sources: list[Table]
    description: str
    unfold: Callable[[], Table]
    """Gives the long table. Until it is called, nothing is changed and nothing refused."""


class Pick(NamedTuple):
    """A row of the long table."""

    row: int
    is_alternative: bool  # of the pick before it
    cells: dict[str, tuple[Column, Cell]]  # by role, each with the column that it is from


def unfolded(table: Table, picks: Sequence[Pick], unit: float | None = None) -> Table:
    """The table with a row for each pick. `unit` is for times whose headers state none."""
    if not picks:
        raise table.refusal("no operations follow the header.")
    long = table.take([pick.row for pick in picks])
    long.continued = {at for at, pick in enumerate(picks) if pick.is_alternative}
    for role in picks[0].cells:
        sources = [pick.cells[role][0] for pick in picks]
        cells = [pick.cells[role][1] for pick in picks]
        units = {source.meaning.unit_seconds for source in sources} - {None}
        if role in SPANS and len(units) > 1:
            cells = [
                with_unit(c, s.meaning.unit_seconds) for c, s in zip(cells, sources, strict=True)
            ]
        stated = min(filter(None, units), default=unit) if role in SPANS else None
        meaning = Meaning(role, Rank.USUAL, stated)
        numbers = [s.row_numbers[pick.row] for s, pick in zip(sources, picks, strict=True)]
        headers = [source.header for source in sources]
        long.columns[role] = Column(
            headers[0], cells, meaning, sources[0].grid, numbers, -1, headers
        )
    return long


def claim(table: Table, columns: Sequence[Column], role: str, unit: float | None = None) -> None:
    """Notes that the columns are read as this, and takes from them any role of their own."""
    table.free(columns)
    for column in columns:
        stated = (column.meaning.unit_seconds or unit) if role in SPANS | {"route"} else None
        table.unfolded[column.position] = Meaning(role, Rank.USUAL, stated)


def time_role(columns: Sequence[Column], caption: str = "") -> str:
    """Whether the columns' times are for each piece, or for the whole order."""
    is_per_piece = phrase(caption).per_piece or "单件" in caption
    is_per_piece |= any(
        column.meaning.role == "unit_duration" or phrase(column.header).per_piece
        for column in columns
    )
    return "unit_duration" if is_per_piece else "duration"


def caption(table: Table) -> str:
    """What a table is called: its sheet's name, its titles, and the corner of its header."""
    titles = [cell_text(cell) for cell in _above(table.grid, table.header_row) if cell != ""]
    return " ".join([table.grid.name, *titles[:5], table.found[0].header])[:500]


def caption_unit(table: Table) -> float | None:
    texts = [table.grid.name, *map(cell_text, _above(table.grid, table.header_row)[:20])]
    texts.append(table.found[0].header)
    # A bare letter or "day" in a title is no unit: "Plan D", "Week 9", "Day shift".
    wordy = re.compile(r"\b([a-z]|days?|weeks?|wk)\b|[日天周]", re.IGNORECASE)
    for text in (text[:200] for text in texts):
        bracketed = "".join(f"({inside})" for inside in BRACKETS.findall(text.translate(_ASCII)))
        if unit := phrase(bracketed).unit_seconds or phrase(wordy.sub("", text)).unit_seconds:
            return unit
    return None


_ASCII = str.maketrans("（）", "()")


def _above(grid: Grid, row_number: int) -> list[Cell]:
    rows = (row for row in grid.rows[:50] if row.number < row_number)
    return [cell for row in rows for cell in row.cells if cell != ""]


def with_unit(cell: Cell, unit: float | None) -> Cell:
    if unit and isinstance(cell, float):
        return Measure(cell, unit)
    return (
        f"{cell} {UNIT_NAMES[unit]}" if unit and isinstance(cell, str) and is_number(cell) else cell
    )


def key_of(table: Table) -> Column | None:
    """The column that says whose route a row belongs to."""
    return table.columns.get("job") or table.columns.get("product")


def rows_are_operations(table: Table) -> bool:
    """Whether a job has several rows, so that what stands side by side are alternatives."""
    key = key_of(table)
    names = key.filled_down() if key else []
    return len(set(names)) < len(names) or table.has("operation")


def for_each_job(long: Table, role: str) -> Column:
    """The column with each job's value in all its rows. It need stand in only one."""
    jobs, column = long.columns["job"].filled_down(), long.columns[role]
    rows = list(zip(jobs, column.cells, strict=True))
    stated = {job: cell for job, cell in reversed(rows) if cell not in NOTHING}
    return column._replace(cells=[stated.get(j, "") if c in NOTHING else c for j, c in rows])


def by_route(rows: list[int], variants: Mapping[int, str], table: Table) -> dict[str, list[int]]:
    """A step with no route is in all of them, unless each route is named once, above its steps."""
    stated = [variants[row] for row in rows if row in variants and row not in table.continued]
    if len(set(stated)) < 2:
        return {"": rows}
    names = list(map(variants.get, rows))
    if None in names:
        is_heading = bool(names[0]) and len(set(stated)) == len(stated)
        for at in range(1, len(names)) if is_heading else ():
            names[at] = names[at] or names[at - 1]
        column, reading = table.columns["variant"], "the one above" if is_heading else "every route"
        warning = f"An empty {quoted(column.header)}{column.grid.within()} was read as {reading}."
        table.warnings += [] if warning in table.warnings else [warning]
    return {
        variant: [row for row, name in zip(rows, names, strict=True) if name in (None, variant)]
        for variant in dict.fromkeys(stated)
    }


def name_jobs(table: Table) -> None:
    """The first column holds the jobs, unless another says so. With none they are numbered."""
    if key_of(table):
        return
    first = table.found[0]
    if first.position not in table.meanings() and not first.is_empty:
        table.give("job", first._replace(meaning=Meaning("job")))
    else:
        names: list[Cell] = [f"J{n}" for n in range(1, len(table.row_numbers) + 1)]
        table.columns["job"] = Column("Job", names, Meaning("job"), table.grid, table.row_numbers)


def check_one_row_a_job(table: Table) -> None:
    key = key_of(table)
    seen: dict[Cell, int] = {}
    for index, cell in enumerate(key.cells if key else ()):
        assert key
        if cell in NOTHING:
            raise key.refusal(index, "the job has no name.")
        if seen.setdefault(cell, index) != index:
            earlier = key.row_numbers[seen[cell]]
            raise key.refusal(index, f'job "{cell_text(cell)[:60]}" already has row {earlier}.')


def form_of(header: str) -> str:
    """What "Op 1" and "Op 2" have in common."""
    return re.sub(r"\d+", "0", header.casefold())


def by_number(columns: Sequence[Column]) -> list[Column]:
    return sorted(columns, key=lambda c: [int(n) for n in re.findall(r"\d{1,9}", c.header)])
