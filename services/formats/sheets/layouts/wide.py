"""Cells that hold a machine with its time, as 2(14) does: one to a column, or a route in one."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from shopsched.services.formats.sheets.grids.grid import Cell, Grid, Row, cell_text
from shopsched.services.formats.sheets.layouts.unfolding import (
    OF_AN_OPERATION,
    Layout,
    Pick,
    by_number,
    caption_unit,
    check_one_row_a_job,
    claim,
    form_of,
    name_jobs,
    rows_are_operations,
    time_role,
    unfolded,
)
from shopsched.services.formats.sheets.tables.roles import read_table
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.values.lists import ARROW
from shopsched.services.formats.sheets.vocabulary.headers import (
    HEADER_SEARCH_ROWS,
    Rank,
    Vocabulary,
)
from shopsched.services.formats.sheets.vocabulary.names import SPANS, STEP_OR_NAME
from shopsched.services.formats.sheets.vocabulary.phrases import name_key
from shopsched.services.formats.sheets.vocabulary.terms import NOTHING
from shopsched.solver_ext.schema.faults import quoted

_NAME = r"[^()（）\[\]【】/|;；、→>]"
_AMOUNT = r"\d{1,15}(?:[.,]\d{1,9}(?![\d(\[:]))?(?: ?(?:min|h|s|d|分钟|小时)(?![a-z\d]))?"
CHOICES = [
    re.compile(rf"(?![,，])({_NAME}{{1,100}})[(（\[【]( ?-?\d[^()（）\[\]【】]{{0,40}})[)）\]】]"),
    re.compile(r"[(（\[] ?([^()（）\[\],，:]{1,100})[,，:]( ?-?\d[^()（）\[\],]{0,40})[)）\]]"),
    re.compile(rf"([^()（）\[\]/|;；、→>,，:：=]{{1,100}})[:：=] ?({_AMOUNT})"),
    re.compile(rf"([^\W\d][\w.]{{0,40}}(?: \d+(?= \d))?)[ /]({_AMOUNT})(?= ?(?:{ARROW})|$)"),
]
"""M2(6) or M2[6]; (M2, 6); M2:6; and between arrows, M2 6."""
SHARED_TIME = re.compile(
    r"\(?\b((?:\w[\w ]{0,40}\|){1,50}[\w ]{1,40})\)?([(\[]\d[^()\[\]]{0,40}[)\]])"
)
"""M1|M2[6], which is M1[6]|M2[6]."""
BETWEEN = re.compile(
    rf" ?(?:(?P<then>{ARROW})|(?P<either>[/|｜]|or |或)|(?P<next>[-–—,，;；、]))? ?"
)
REMARKS = {"note", "notes", "remark", "remarks", "comment", "comments", "备注"}
MAY_HOLD_STEPS = {"route", "operation", STEP_OR_NAME, *OF_AN_OPERATION}
OF_MACHINES = "machine", "route"
LONGEST_ROUTE = 50_000

Choice = tuple[str, str, str]
"""What joins it to the one before (a group of BETWEEN), its machine and its time."""


def wide_layout(grid: Grid, vocabulary: Vocabulary) -> Layout | None:
    first = _first_job(grid, vocabulary)
    if first is None:
        return None
    above = grid.rows[: max(0, first - 1)]
    rows = [*above, _header(grid, first), *grid.rows[first:]]
    table = read_table(replace(grid, rows=rows), vocabulary, len(above))
    columns = _step_columns(table)
    cells = [cell for column in columns for cell in column.cells[:100] if cell not in NOTHING]
    if not cells or 2 * sum(map(is_step, cells)) < len(cells):
        return None
    # Under a header with a column of machines, "Mill (2)" is a machine and not an operation.
    machines = table.columns.get("machine")
    if machines and machines.meaning.rank > Rank.LOOSE and len(columns) == 1:
        has_time = table.has("duration", "unit_duration")
        if has_time or columns[0].position != machines.position:
            return None
    times = {column.position for column in columns if column.meaning.role in SPANS}
    if times and any(table.has(r) and table.columns[r].position not in times for r in OF_MACHINES):
        return None  # [3, 4] is the times of two machines
    description = "a route in one cell" if len(columns) == 1 else "a column for each step"
    return Layout([table], f"{description}, as machine(time)", lambda: _unfold(table, columns))


def is_step(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_choices(cell))


@lru_cache(4096)
def _choices(text: str) -> list[Choice]:
    if len(text) > LONGEST_ROUTE or re.fullmatch(r"[-\d./ T]*\d:\d\d(:\d\d)?\S*", text):
        return []
    for pattern in CHOICES if re.search(ARROW, text) else CHOICES[:-1]:
        for inner in (text, text[1:-1]) if text[:1] + text[-1:] in ("[]", "{}") else (text,):
            if found := _cut(inner, pattern):
                return found
    spread = SHARED_TIME.sub(lambda m: "|".join(name + m[2] for name in m[1].split("|")), text)
    return _cut(spread, CHOICES[0]) if spread != text else []


def _cut(text: str, pattern: re.Pattern[str]) -> list[Choice]:
    found, at, link = [], 0, "next"
    while choice := pattern.match(text, at):
        found.append((link, choice[1].strip(" '\""), choice[2].strip()))
        between = BETWEEN.match(text, choice.end())
        if choice.end() == len(text) or not between:
            return found
        at, link = between.end(), between.lastgroup or "next"
    return found if at == len(text) and link == "next" else []


def _unfold(table: Table, columns: list[Column]) -> Table:
    unit = caption_unit(table)
    claim(table, columns, "route", unit)
    table.free([table.columns[role] for role in OF_AN_OPERATION if table.has(role)])
    name_jobs(table)
    is_one_step = len(columns) == 1 and rows_are_operations(table)
    if not is_one_step:
        check_one_row_a_job(table)
        table.columns.pop("operation", None)
    alternating = {"either", "next"} if is_one_step or len(columns) > 1 else {"either"}
    if not is_one_step and _bars_part_steps(columns):
        alternating = set()
    timed = time_role(columns)
    picks = [
        pick
        for row in range(len(table.row_numbers))
        for pick in _picks(table, columns, row, alternating, timed)
    ]
    return unfolded(table, picks, unit)


def _bars_part_steps(columns: list[Column]) -> bool:
    """In a column called a route, where nothing else parts one step from the next."""
    links = {choice[0] for text in columns[0].texts() for choice in _choices(text)[1:]}
    is_route = columns[0].meaning.role in ("route", "operation", STEP_OR_NAME)
    return len(columns) == 1 and is_route and links == {"either"}


def _picks(
    table: Table, columns: list[Column], row: int, alternating: set[str], timed: str
) -> Iterator[Pick]:
    filled = [column for column in columns if column.cells[row] not in NOTHING]
    if not filled:
        detail = "the job has no operations such as 2(14)."
        raise table.grid.refusal(table.row_numbers[row], None, detail)
    for column in filled:
        text = cell_text(column.cells[row])
        if not (choices := _choices(text)):
            detail = f"{quoted(text)} is not of the form machine(duration), as 2(14) is."
            raise column.refusal(row, detail)
        for number, (link, machine, time) in enumerate(choices):
            cells = {"machine": (column, machine), timed: (column, time)}
            yield Pick(row, number > 0 and link in alternating, dict(cells))


def _step_columns(table: Table) -> list[Column]:
    """Where the headers are numbered, as "Op 1" is, they tell the columns and their order."""
    columns = [
        column
        for column in table.found
        if column.meaning.role in MAY_HOLD_STEPS or column.meaning.rank is Rank.GUESSED
    ]
    filled = [
        c for c in columns if any(map(is_step, c.cells)) and name_key(c.header) not in REMARKS
    ]
    routes = [column for column in filled if column.meaning.role == "route"]
    usual = {form_of(column.header) for column in filled}
    if len(usual) != 1 or "0" not in min(usual):
        return routes if len(routes) == 1 and routes[0] is filled[-1] else filled
    return by_number([column for column in columns if form_of(column.header) in usual])


def _first_job(grid: Grid, vocabulary: Vocabulary) -> int | None:
    """A title may end in a year in brackets, but only a job's row has one after its first cell.

    The jobs may begin higher up, with one that is mistyped or has a single operation.
    """
    rows = grid.rows[:HEADER_SEARCH_ROWS]
    first = next((at for at, row in enumerate(rows) if _has_steps(row)), None)
    if first is None:
        return None
    headers = [at for at in range(first) if _is_header(rows[at], vocabulary)]
    while first and rows[first - 1].cells[0] != "" and first - 1 not in headers:
        if not headers and not (
            is_step(rows[first - 1].cells[0]) and is_step(rows[first].cells[0])
        ):
            break
        first -= 1
    return first


def _has_steps(row: Row) -> bool:
    is_route = len(row.cells) > 1 and len(_choices(cell_text(row.cells[0]))) > 1
    return is_route or any(map(is_step, row.cells[1:]))


def _is_header(row: Row, vocabulary: Vocabulary) -> bool:
    return any(m and m.role in ("job", "product") for m in map(vocabulary.meaning, row.cells))


def _header(grid: Grid, first: int) -> Row:
    """The row above the jobs if it is a header, as wide as they are."""
    width = max(len(row.cells) for row in grid.rows[first:])
    above = grid.rows[first - 1] if first else Row(grid.rows[0].number, [])
    cells = above.cells if sum(cell != "" for cell in above.cells) > 1 else []
    return Row(above.number, [*map(cell_text, cells), *[""] * (width - len(cells))])
