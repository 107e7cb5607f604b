"""A matrix of machines and one of times, each with a row for each job."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from shopsched.services.formats.sheets.grids.grid import Cell, Grid, Row, cell_text, is_number
from shopsched.services.formats.sheets.layouts.matrices import spare_columns, upright
from shopsched.services.formats.sheets.layouts.unfolding import (
    Layout,
    Pick,
    by_number,
    caption,
    caption_unit,
    check_one_row_a_job,
    claim,
    form_of,
    key_of,
    name_jobs,
    time_role,
    unfolded,
)
from shopsched.services.formats.sheets.tables.roles import read_table
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.values.spelling import loose
from shopsched.services.formats.sheets.vocabulary.headers import Vocabulary
from shopsched.services.formats.sheets.vocabulary.names import OF_A_JOB
from shopsched.services.formats.sheets.vocabulary.phrases import BRACKETS
from shopsched.services.formats.sheets.vocabulary.terms import (
    MACHINE_LABEL,
    NOTHING,
    OF_MACHINES,
    OF_TIMES,
)
from shopsched.solver_ext.schema.faults import quoted

MOST_MATRICES = 12


def two_matrices_layout(grids: list[Grid], vocabulary: Vocabulary) -> Layout | None:
    blocks = [block for grid in grids for block in _blocks(grid, vocabulary)][:MOST_MATRICES]
    pairs = []
    for one, other in combinations(blocks, 2):
        tables = _matrix(one, other, vocabulary), _matrix(other, one, vocabulary)
        if all(len(spare_columns(table)) > 1 for table in tables) and _share_jobs(*tables):
            pairs.append(tables)
    if not pairs:
        return None
    first, second = max(pairs, key=lambda pair: len({_kind(table) for table in pair} - {None}))
    description = "one matrix of machines and one of times"
    return Layout([first, second], description, lambda: _unfold(*_told_apart(first, second)))


def _blocks(grid: Grid, vocabulary: Vocabulary) -> list[Grid]:
    """The two matrices of one sheet: one above the other, or each job with a row of each."""
    for at in range(3):
        kinds = [_role(row.cells[at : at + 1], vocabulary) for row in grid.rows]
        if kinds.count("machine") == kinds.count("duration") >= max(2, len(kinds) / 3):
            return [
                replace(grid, rows=list(_rows_of(grid, kinds, k, at)))
                for k in ("machine", "duration")
            ]
    rows = grid.rows
    is_title = [sum(cell != "" for cell in row.cells) == 1 for row in rows]
    entries = [at for at, titled in enumerate(is_title) if not titled]
    if len(entries) < 4 or len(entries) % 2:
        return [grid]
    last, first = entries[len(entries) // 2 - 1], entries[len(entries) // 2]
    gaps = [rows[at + 1].number - rows[at].number > 1 for at in entries[:-1]]
    is_parted = first > last + 1 or (rows[first].number > rows[last].number + 1 and sum(gaps) == 1)
    labels = [rows[at].cells[0] for at in entries]
    half = len(entries) // 2
    repeats = labels[1:half] == labels[half + 1 :] and not is_number(rows[first].cells[-1])
    if is_parted or (repeats and labels[0] not in labels[1:half] and half > 2):
        return [replace(grid, rows=rows[: last + 1]), replace(grid, rows=rows[last + 1 :])]
    return [grid]


def _role(cells: list[Cell], vocabulary: Vocabulary) -> str | None:
    return meaning.role if cells and (meaning := vocabulary.meaning(cells[0])) else None


def _rows_of(grid: Grid, kinds: list[str | None], kind: str, at: int) -> Iterator[Row]:
    yield Row(0, [next(r.cells[at] for r, k in zip(grid.rows, kinds, strict=True) if k == kind)])
    labels: list[Cell] = []
    for row, found in zip(grid.rows, kinds, strict=True):
        labels = row.cells[:at] if any(row.cells[:at]) else labels
        if found == kind or found not in ("machine", "duration"):
            yield Row(row.number, [*labels, *row.cells[at + 1 :]])


def _matrix(grid: Grid, twin: Grid, vocabulary: Vocabulary) -> Table:
    """The grid as a table, under a header of its own or a made-up one."""
    rows, others = _entries(grid), _entries(twin)
    if len(rows) < 2 or not others or _has_header(rows, others, vocabulary):
        return upright(read_table(grid, vocabulary), vocabulary)
    labels = [cell_text(row.cells[0]) for row in rows]
    counts = [[str(n) for n in range(first, first + len(rows))] for first in (0, 1)]
    has_labels = labels == [cell_text(row.cells[0]) for row in others]
    has_labels &= labels in counts or not any(map(is_number, labels))
    steps = (f"Step {n + 1}" for n in range(max(len(row.cells) for row in rows) - has_labels))
    titles = [row for row in grid.rows if row.number < rows[0].number]
    header = Row(rows[0].number, [*["Job"] * has_labels, *steps])
    return read_table(replace(grid, rows=[*titles, header, *rows]), vocabulary, len(titles))


def _entries(grid: Grid) -> list[Row]:
    widths = (sum(cell != "" for cell in row.cells) for row in grid.rows)
    return grid.rows[next((at for at, width in enumerate(widths) if width > 1), len(grid.rows)) :]


def _has_header(rows: list[Row], others: list[Row], vocabulary: Vocabulary) -> bool:
    first, second = ([form_of(cell_text(cell)) for cell in row.cells] for row in rows[:2])
    if rows[0].cells == others[0].cells or first[0] == "" or vocabulary.meaning(rows[0].cells[0]):
        return True
    names = {cell for row in rows[1:] for cell in row.cells}
    return first[0] != second[0] and not any(is_number(c) or c in names for c in rows[0].cells)


def _labels(table: Table) -> list[str]:
    key = key_of(table) or table.found[0]
    is_step = key.position in {column.position for column in spare_columns(table)}
    return [] if is_step else [loose(text) for text in key.filled_down()]


def _share_jobs(one: Table, other: Table) -> bool:
    if any(
        table.has("machine", "duration", "unit_duration", "operation") for table in (one, other)
    ):
        return False
    if {_kind(one), _kind(other)} == {"machines", "times"}:
        return True
    if _labels(one) and _labels(other):
        return not set(_labels(one)).isdisjoint(_labels(other))
    return len(one.row_numbers) == len(other.row_numbers)


def _kind(table: Table) -> str | None:
    """By its titles, or else by the name of its sheet."""
    whole = caption(table).removesuffix(table.found[0].header).lower()
    for text in (
        whole[len(table.grid.name) :],
        whole,
        " ".join(c.header for c in table.found[1:2]),
    ):
        if OF_TIMES.search(text):
            return "times"
        if OF_MACHINES.search(text) and not MACHINE_LABEL.fullmatch(text):
            return "machines"
    return None


def _could_be_machines(table: Table) -> bool:
    columns = spare_columns(table)
    texts = {text for column in columns for text in column.texts()}
    numbers = {str(number) for number in range(len(columns) + 1)}
    return texts <= numbers or not any(text[0].isdigit() for text in texts)


def _told_apart(one: Table, other: Table) -> tuple[Table, Table]:
    """The machines, then the times."""
    if _kind(one) != _kind(other):
        is_in_order = _kind(one) == "machines" or _kind(other) == "times"
    elif (is_in_order := _could_be_machines(one)) == _could_be_machines(other):
        raise other.refusal(
            "there are two matrices with the same jobs, and nothing tells which holds the "
            'machines. Call their sheets or files "Machines" and "Times".'
        )
    return (one, other) if is_in_order else (other, one)


def _unfold(machines: Table, times: Table) -> Table:
    steps, spans = _in_order(spare_columns(machines)), _in_order(spare_columns(times))
    unit, timed = caption_unit(times), time_role(spans, caption(times))
    has_labels = bool(_labels(machines) and _labels(times))
    for table, columns, role in ((machines, steps, "machine"), (times, spans, timed)):
        claim(table, columns, role, unit)
        name_jobs(table)
        check_one_row_a_job(table)
    rows = _matching_rows(machines, times, has_labels)
    spans = [column.take(rows) for column in spans]
    for role in OF_A_JOB:
        if times.has(role) and not machines.has(role):
            machines.columns[role] = times.columns[role].take(rows)._replace(position=-1)
    by_machine = _by_machine(machines, steps, spans)
    if not by_machine and len(steps) != len(spans):
        raise times.refusal(f"it has times for {len(spans)} steps, but machines for {len(steps)}.")
    picks = []
    for row in range(len(rows)):
        for at, step in enumerate(steps):
            machine = step.cells[row]
            if machine in NOTHING and (by_machine or spans[at].cells[row] in NOTHING | {"0", 0.0}):
                continue
            span = by_machine.get(loose(cell_text(machine))) if by_machine else spans[at]
            if span is None:
                raise step.refusal(
                    row, f"machine {quoted(cell_text(machine))} has no column of times."
                )
            picks.append(
                Pick(row, False, {"machine": (step, machine), timed: (span, span.cells[row])})
            )
    if idle := set(range(len(rows))) - {pick.row for pick in picks}:
        raise machines.grid.refusal(
            machines.row_numbers[min(idle)], None, "the job has no machines."
        )
    return unfolded(machines, picks, unit)


def _in_order(columns: list[Column]) -> list[Column]:
    """The numbered columns by their numbers, if there are such, without any others."""
    forms = [form_of(column.header) for column in columns]
    usual = max(forms, key=forms.count)
    if forms.count(usual) < 2:
        return columns
    return by_number([column for column, form in zip(columns, forms, strict=True) if form == usual])


def _matching_rows(machines: Table, times: Table, has_labels: bool) -> list[int]:
    """For each job of the machines, its row among the times."""
    mine, theirs = _labels(machines), _labels(times)
    if has_labels and not set(mine).isdisjoint(theirs):
        for table, own, others in ((machines, mine, set(theirs)), (times, theirs, set(mine))):
            if lone := [row for row, label in enumerate(own) if label not in others]:
                detail = "the other matrix has no row for this job."
                raise table.grid.refusal(table.row_numbers[lone[0]], None, detail)
        row_of = {label: row for row, label in enumerate(theirs)}
        return [row_of[label] for label in mine]
    if (jobs := len(machines.row_numbers)) != len(times.row_numbers):
        raise times.refusal(
            f"it has times for {len(times.row_numbers)} jobs, but machines for {jobs}."
        )
    return list(range(jobs))


def _by_machine(machines: Table, steps: list[Column], spans: list[Column]) -> dict[str, Column]:
    """The columns of times by their machines, if they stand for machines rather than steps."""
    names = {loose(BRACKETS.sub("", column.header)): column for column in spans}
    used = {loose(text) for column in steps for text in column.texts()}
    if not any(map(is_number, names)) and not used.isdisjoint(names):
        return names
    if not all(MACHINE_LABEL.fullmatch(name) for name in names):
        return {}
    if all(MACHINE_LABEL.fullmatch(column.header) for column in steps):
        raise machines.refusal(
            "both matrices have machines for headers, so a cell may be a machine or a place in the "
            'route. If it is a machine, head these columns "Step 1", "Step 2" and so on; and those '
            "of the times too, if they go by step."
        )
    return {loose(re.sub(r"\D", "", name)): column for name, column in names.items()}
