"""A matrix of times with a column for each machine, and a row for each job or each operation."""

import re
from dataclasses import replace
from itertools import zip_longest

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.grids.grid import Cell, Row, cell_text, is_number
from shopsched.services.formats.sheets.layouts.unfolding import (
    OF_AN_OPERATION,
    Layout,
    Pick,
    caption,
    caption_unit,
    claim,
    form_of,
    key_of,
    name_jobs,
    rows_are_operations,
    time_role,
    unfolded,
)
from shopsched.services.formats.sheets.tables.roles import is_unnamed, read_table
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.vocabulary.headers import (
    MOST_HEADERS,
    Meaning,
    Rank,
    Vocabulary,
)
from shopsched.services.formats.sheets.vocabulary.phrases import BRACKETS, phrase
from shopsched.services.formats.sheets.vocabulary.terms import (
    CANNOT_RUN,
    JOB_LABEL,
    MACHINE_LABEL,
    NO_MACHINE,
    NOTHING,
    OF_MACHINES,
    OF_TIMES,
    SHOP_WORD,
    STEP_LABEL,
    WORDS,
)
from shopsched.solver_ext.schema.faults import quoted

TIME_WORDS = re.compile(
    r"(?i)(?<![a-z])((proc(ess(ing)?)?|run|cycle)[ _]?)?(time|duration|minutes|mins?|hours|hrs)"
    r"(?![a-z])([ _](on|at|in)(?![a-z]))?|per[ _](unit|piece)|(单件|加工)?(时间|工时|时长)"
)
JOB_AND_STEP = re.compile(
    r"(?i)o(\d)(\d)|o_?\(?(\d+)[-_,. ]+(\d+)\)?|(.*\d)[-_,. ]*(?:op?|工序)(\d+)"
)


def matrix_layout(table: Table, vocabulary: Vocabulary) -> Layout | None:
    if vocabulary.chosen.get("machine") or not table.row_numbers:
        return None
    table = upright(table, vocabulary)
    spare = spare_columns(table)
    forms = {form_of(column.header) for column in spare if _holds_times(column)}
    columns = [column for column in spare if form_of(column.header) in forms]
    if (
        len(columns) < 2
        or table.has("machine")
        or table.has("route")
        or not _are_machines(table, columns)
    ):
        return None
    by_operation = rows_are_operations(table) or _labels_name_steps(table)
    if by_operation and all(STEP_LABEL.fullmatch(column.header) for column in columns):
        return None
    rows = "operation" if by_operation else "job"
    description = f"a row for each {rows}, a column for each machine"
    return Layout([table], description, lambda: _unfold(table, columns, by_operation))


def upright(table: Table, vocabulary: Vocabulary) -> Table:
    """The matrix with its jobs in rows, if it has them in columns."""
    first, headers = table.found[0], [column.header for column in table.found[1:]]
    labels = first.texts()
    are_jobs = all(map(JOB_LABEL.fullmatch, headers)) and not any(map(JOB_LABEL.fullmatch, labels))
    are_machines = all(map(MACHINE_LABEL.fullmatch, labels)) and not any(
        MACHINE_LABEL.fullmatch(header) or vocabulary.meaning(header) for header in headers
    )
    are_machines &= len({form_of(header) for header in headers}) == 1
    if not (len(headers) > 1 and 1 < len(labels) <= MOST_HEADERS and (are_jobs or are_machines)):
        return table
    rows = [Row(c.position + 1, [c.header, *c.cells]) for c in table.found]
    rows[0].cells[0] = ""
    name = table.grid.name
    grid = replace(table.grid, rows=rows, name=name, delimiter="", is_turned=True)
    turned = read_table(grid, vocabulary, 0)
    if unit := caption_unit(table):
        turned.found[1:] = [
            c._replace(meaning=Meaning("", Rank.GUESSED, unit)) for c in turned.found[1:]
        ]
    turned.flaw, turned.warnings = table.flaw, table.warnings
    return turned


def spare_columns(table: Table) -> list[Column]:
    """The columns of a matrix: all but its labels, its totals, and what holds for a whole job."""
    taken = {c.position for role, c in table.columns.items() if role not in OF_AN_OPERATION}
    forms = [form_of(column.header) for column in table.found]
    first = table.found[0]
    has_labels = not key_of(table) and (forms.count(forms[0]) == 1 and not _is_bare(table))
    return [
        column
        for column in table.found
        if column.position not in taken
        and column.position not in table.set_aside
        and not (has_labels and column is first)
        and not NO_MACHINE.search(column.header.lower())
        and not (column.is_empty and is_unnamed(column))
    ]


def _is_bare(table: Table) -> bool:
    """Whether the first column is a machine's too, as under "Cutting, Welding, Painting"."""
    first = table.found[0]
    return bool(SHOP_WORD.search(first.header.lower())) and _holds_times(first)


def _holds_times(column: Column) -> bool:
    """Mostly, so that a typo is refused and does not cost the whole column."""
    texts = [text for text in column.texts() if text.lower() not in CANNOT_RUN]
    timed = sum(bool(re.fullmatch(r"[\d.,:]+ ?\D{0,8}", text)) for text in texts)
    return bool(texts) and 2 * timed >= len(texts)


def _are_machines(table: Table, columns: list[Column]) -> bool:
    """A long table whose headers are unknown has columns of numbers too, so it takes evidence."""
    title = caption(table).lower()
    names = [_machine_name(column.header) for column in columns]
    if any(map(is_unnamed, columns)) or not all(names) or len(set(names)) < len(names):
        return False
    if OF_MACHINES.search(table.grid.name.lower()) and not OF_TIMES.search(title):
        return False
    if any(map(is_number, [table.found[0].header, *names])):  # a row of data, unless it counts up
        counts = [[str(n) for n in range(first, first + len(names))] for first in (0, 1)]
        return names in counts and bool(key_of(table) or is_unnamed(table.found[0]))
    if len({form_of(name) for name in names}) == 1 or all(map(MACHINE_LABEL.fullmatch, names)):
        return True
    if sum(bool(SHOP_WORD.search(n.lower()) or MACHINE_LABEL.fullmatch(n)) for n in names) > 1:
        return True
    has_gaps = sum(not NOTHING.isdisjoint(column.cells) for column in columns) > 1
    is_whole = len(columns) == len(spare_columns(table)) and not table.has(*OF_AN_OPERATION)
    if rows_are_operations(table):
        return is_whole and has_gaps
    has_only_jobs = table.columns.keys() - WORDS.keys() == {"job"} and len(columns) > 2
    return is_whole and bool(is_unnamed(table.found[0]) or OF_TIMES.search(title) or has_only_jobs)


def _machine_name(header: str) -> str:
    """ "M1 (min)" and "Time on M1" are both M1."""
    name = BRACKETS.sub(
        lambda note: "" if phrase(note[0]).unit_seconds else note[0],
        header.replace("（", "(").replace("）", ")"),
    )
    return TIME_WORDS.sub("", name).strip(" _-:/")


def _labels_name_steps(table: Table) -> bool:
    labels = table.found[0].texts()
    return not key_of(table) and bool(labels) and all(map(JOB_AND_STEP.fullmatch, labels))


def _split_labels(table: Table) -> None:
    """O12, O1,2 and J1-O2 are each the second step of the first job."""
    first = table.found[0]
    found = [JOB_AND_STEP.fullmatch(text) for text in first.filled_down()]
    parts = [list(filter(None, label.groups())) if label else [] for label in found]
    jobs, steps = zip_longest(*parts, fillvalue="")
    names: list[Cell] = [f"J{job}" if job.isdigit() else job for job in jobs]
    table.give("operation", first._replace(cells=list(steps), meaning=Meaning("operation")))
    table.columns["job"] = first._replace(cells=names, meaning=Meaning("job"))


def _unfold(table: Table, columns: list[Column], by_operation: bool) -> Table:
    unit, timed = caption_unit(table), time_role(columns, caption(table))
    names = [_machine_name(column.header) for column in columns]
    if phrase(caption(table)).is_rate:
        raise table.refusal(
            "the matrix holds pieces an hour, and does not say whether a product takes one of "
            "these machines or all. Give a row for each product, step and machine."
        )
    # The D of "Machine D" is no unit.
    columns = [
        c._replace(meaning=Meaning("")) if name == c.header and not table.grid.is_turned else c
        for c, name in zip(columns, names, strict=True)
    ]
    claim(table, columns, timed, unit)
    table.free([table.columns[role] for role in OF_AN_OPERATION if table.has(role)])
    if _labels_name_steps(table):
        _split_labels(table)
    if by_operation and not key_of(table) and table.found[0].position in table.meanings():
        raise table.refusal("each row is an operation, but no column says of which job. Add one.")
    name_jobs(table)
    by_operation = rows_are_operations(table)
    picks = []
    for row, number in enumerate(table.row_numbers):
        able = [(c, name) for c, name in zip(columns, names, strict=True) if _can_run(c.cells[row])]
        if not able:
            raise table.grid.refusal(number, None, "the row has no time on any machine.")
        picks += [
            Pick(row, by_operation and at > 0, {"machine": (c, name), timed: (c, c.cells[row])})
            for at, (c, name) in enumerate(able)
        ]
    reading = (
        "each row runs on one of them" if by_operation else "each job visits them from the left"
    )
    table.warnings.append(
        f"The columns {listing(map(quoted, names))}{table.grid.within()} were read as machines: "
        f"{reading}, but not where its time is 0 or empty."
    )
    return unfolded(table, picks, unit)


def _can_run(cell: Cell) -> bool:
    text = cell_text(cell).lower()
    return not (cell in NOTHING or text in CANNOT_RUN or re.fullmatch(r"0([.,]0*)?|-1", text))
