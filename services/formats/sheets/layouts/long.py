"""The layout that all others end in: a row for each operation."""

import re
from dataclasses import replace

from shopsched.services.formats.draft import listing
from shopsched.services.formats.options import option
from shopsched.services.formats.sheets.grids.grid import cell_text, is_number
from shopsched.services.formats.sheets.layouts.unfolding import Layout, key_of, with_unit
from shopsched.services.formats.sheets.tables.roles import (
    holds_units,
    is_numbered,
    is_plausible,
    is_unnamed,
)
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.values.lists import listed
from shopsched.services.formats.sheets.vocabulary.headers import Meaning, Rank, Vocabulary
from shopsched.services.formats.sheets.vocabulary.names import OF_A_JOB, STEP_OR_NAME
from shopsched.services.formats.sheets.vocabulary.phrases import name_key
from shopsched.services.formats.sheets.vocabulary.terms import HARMLESS, OF_MACHINES, UNIT_SECONDS
from shopsched.solver_ext.schema.faults import InvalidRequest, quoted

NEEDED = {
    "job": ("job", "product"),
    "machine": ("machine",),
    "duration": ("duration", "unit_duration"),
}
TIMES = "duration", "unit_duration", "setup"
DESCRIPTION = "a row for each operation"
TASK = re.compile(r"(task|activity|任务)(id|no|number|name|编号|号|名称)?")
A_LENGTH = re.compile(r"\d{1,4}([.,]\d+|(:\d\d){1,2})? ?[^\W\d]{0,7}")
NO_LENGTH = re.compile(r"(?i)date|start|end|finish|stamp|qty|quantit|(\b|_)(id|no)\b|日期|数量")
A_MOMENT = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}\b|\d\d?:\d\d")
PLACE_OF_WORK = re.compile(r"(line|tool|toolgroup|cell|department|dept|线体|车间)(id|no|name)?")


def long_layout(table: Table, least: Rank) -> Layout | None:
    """The table, if it has all that is needed under headers at least this sure."""
    filled = _stand_ins(table) | (guesses(table) if least is Rank.GUESSED else {})
    columns = table.columns | filled
    for roles in NEEDED.values():
        if not any(role in columns and columns[role].meaning.rank >= least for role in roles):
            return None
    return Layout([table], DESCRIPTION, lambda: _unfold(table, least, filled))


def last_resort(table: Table, vocabulary: Vocabulary) -> Layout | None:
    """With nothing better, a task is a job, and a line, a tool or a kind of work is a machine."""
    filled = _stand_ins(table) | guesses(table)
    for role, find in (("job", _tasks), ("machine", _places_of_work)):
        if (table.columns | filled).keys().isdisjoint(NEEDED[role]):
            taken = {column.position for column in filled.values()}
            found = [column for column in find(table) if column.position not in taken]
            if not found or role in vocabulary.chosen:
                return None
            filled[role] = found[0]._replace(meaning=Meaning(role, Rank.GUESSED))
    if (table.columns | filled).keys().isdisjoint(NEEDED["duration"]):
        return None
    return Layout([table], DESCRIPTION, lambda: _unfold(table, Rank.GUESSED, filled))


def _tasks(table: Table) -> list[Column]:
    """Tasks that are numbered anew here and there are the steps of jobs that have no column."""
    tasks = [column for column in table.found if TASK.fullmatch(name_key(column.header))]
    steps = table.columns.get("operation")
    if steps and all(steps.position != column.position for column in tasks):
        return tasks
    return [] if table.unread() else [c for c in tasks if len(c.texts()) == len(c.cells)]


def _places_of_work(table: Table) -> list[Column]:
    named = [column for column in table.found if PLACE_OF_WORK.fullmatch(name_key(column.header))]
    if named or any(not all(map(is_number, column.texts())) for column in table.unread()):
        return named
    steps = [table.columns[role] for role in ("name", "operation") if table.has(role)]
    shared = [c for c in steps if len(c.texts()) < len(c.cells) and not is_numbered(c)]
    return [*shared, *filter(None, [table.columns.get("worker")])]


def guesses(table: Table) -> dict[str, Column]:
    """For each role that the table cannot do without, the one column that could have it."""
    wanted = [role for roles in NEEDED.values() if not table.has(*roles) for role in roles]
    found: dict[str, list[Column]] = {}
    for column in table.unread():
        role = column.meaning.role
        if (
            role in ("operation", STEP_OR_NAME)
            and not table.has("operation")
            and is_numbered(column)
        ):
            found.setdefault("operation", []).append(column)
        elif (role in wanted or (role == "quantity" and not table.has(role))) and is_plausible(
            column
        ):
            found.setdefault(role, []).append(column)
    if "unit_duration" in found:
        found.pop("duration", None)
    elif table.has("machine") and not table.has("unit_duration"):
        found.pop("quantity", None)
    return {role: columns[0] for role, columns in found.items() if len(columns) == 1}


def take_guesses(table: Table, guessed: dict[str, Column]) -> None:
    for role, column in guessed.items():
        table.give(role, column)
        if column.meaning.rank is Rank.GUESSED:
            table.warnings.append(
                f"{quoted(column.header)}{table.grid.within()} was read as the "
                f"{role.replace('_', ' ')}. If it is not, set {option('columns')}."
            )


def _stand_ins(table: Table) -> dict[str, Column]:
    """A "routing" holds the machines of a whole route, or else the name of a routing.

    A "sequence" holds them too, where its cells are lists.
    """
    route = table.columns.get("route")
    if route and not table.has("machine"):
        return {"machine": route}
    steps = table.columns.get("operation")
    texts = steps.texts() if steps and not table.has("machine") else []
    lists = [text for text in texts if listed(text).mark not in ("", " ")]
    if steps and lists and 2 * len(lists) >= len(texts):
        return {"machine": steps}
    return {"product": route} if route and not key_of(table) else {}


def _unfold(table: Table, least: Rank, filled: dict[str, Column]) -> Table:
    take_guesses(table, filled)
    if least is Rank.LOOSE:
        take_guesses(table, guesses(table))
    versions = [c for c in table.unread() if name_key(c.header) in ("version", "variant", "版本")]
    for route in filter(None, [table.columns.pop("route", None), *versions]):
        if _tells_routes_apart(table, route):
            table.give("variant", route)
    if not table.row_numbers and not table.flaw:
        raise table.refusal("no operations follow the header.")
    _apply_units(table)
    return replace(table, columns=dict(table.columns))


def _tells_routes_apart(table: Table, route: Column) -> bool:
    """A "Routing" may as well be the name of a job's only route, or of a phase of it."""
    key, steps = key_of(table), table.columns.get("operation")
    if not key or table.has("variant"):
        return False
    owners = key.filled_down()
    rows = [(owner, cell) for owner, cell in zip(owners, route.cells, strict=True) if cell != ""]
    if len(set(rows)) == len({owner for owner, _ in rows}):
        return False
    if steps:
        places = set(zip(owners, steps.cells, route.cells, strict=True))
        if len({place[:2] for place in places}) < len(places):
            return True  # each route numbers its steps anew
    return name_key(route.header) == "route" and len(set(rows)) < len(owners)


def _apply_units(table: Table) -> None:
    """A column of units is for the times on its left. If it is the only one, it is for all."""
    units = [column for column in table.found if not column.is_empty and holds_units(column)]
    for role in TIMES:
        times = table.columns.get(role)
        if times and not times.meaning.unit_seconds:
            beside = [column for column in units if column.position == times.position + 1]
            shared = units if len(units) == 1 and table.has("unit") else []
            for column in (beside or shared)[:1]:
                table.unfolded[column.position] = column.meaning._replace(
                    role="unit", unit_seconds=None
                )
                table.columns[role] = _in_units(times, column)
    table.columns.pop("unit", None)


def _in_units(times: Column, units: Column) -> Column:
    seconds = [UNIT_SECONDS.get(cell_text(cell).lower()) for cell in units.cells]
    meaning = times.meaning._replace(unit_seconds=min(filter(None, seconds)))
    if len(set(seconds) - {None}) == 1:
        return times._replace(meaning=meaning)
    for row, (cell, unit) in enumerate(zip(times.cells, seconds, strict=True)):
        if unit is None and is_number(cell):
            raise units.refusal(row, "the unit is missing.")
    return times._replace(cells=list(map(with_unit, times.cells, seconds)), meaning=meaning)


def no_operations(table: Table) -> InvalidRequest:
    """Says what the table looks like, and what would make it readable."""
    if table.flaw:
        return table.flaw
    missing = [name for name, roles in NEEDED.items() if not table.has(*roles)]
    unread = table.spare()
    known = listing(f"{quoted(c.header)} ({r.replace('_', ' ')})" for r, c in table.columns.items())
    detail = f"the header has no column for {' or '.join(map(quoted, missing))}."
    detail += f" Recognised: {known}." if known else ""
    detail += f" Not recognised: {listing(quoted(c.header) for c in unread)}." if unread else ""
    return table.refusal(f"{detail} {_advice(table, missing, unread)}")


def _advice(table: Table, missing: list[str], unread: list[Column]) -> str:
    if not table.columns and any(is_number(column.header) for column in table.found):
        return "The row looks like data. Put a header above it, such as job, machine, duration."
    forms = [re.sub(r"\d+", "0", column.header) for column in unread]
    if len(set(forms)) == 1 < len(forms):
        other = "times" if OF_MACHINES.search(table.grid.name.lower()) else "times or machines"
        return f"It looks like one matrix of two. Add that of the {other}, as a sheet or a file."
    spare = [
        column
        for column in unread
        if not (is_unnamed(column) or column.meaning.rank is Rank.MAPPED)
        and not HARMLESS.search(column.header.lower())
    ]
    if "machine" in missing:  # in a wafer fab a tool is a machine, and in a workshop a person
        spare += [table.columns[role] for role in ("tool", "worker") if table.has(role)]
    timed = [column for column in spare if all(map(A_LENGTH.fullmatch, column.texts()))]
    lengths = [c for c in timed if not NO_LENGTH.search(c.header)]
    if table.has(*OF_A_JOB[1:]) and {"machine", "duration"} <= set(missing) and not lengths:
        return "It looks like a table of orders. Add their routings, as a sheet or a second file."
    choices = {"duration": lengths[-1]} if "duration" in missing and lengths else {}
    spare = [
        column
        for column in spare
        if column is not choices.get("duration") and not any(map(A_MOMENT.match, column.texts()))
    ]
    if "job" not in missing:  # what is left to name is a machine, which has no reference number
        spare = [column for column in spare if name_key(column.header) not in ("id", "reference")]
    named = sorted(spare, key=lambda column: any(column is other for other in timed))
    choices |= dict(zip([role for role in missing if role != "duration"], named, strict=False))
    if lacking := [role for role in missing if role not in choices]:
        return f"Add a column for {' and for '.join(f'the {role}' for role in lacking)}."
    example = ",".join(f"{role}={choices[role].header}" for role in missing)
    return f'Name them with {option("columns")}, as in "{example}".'
