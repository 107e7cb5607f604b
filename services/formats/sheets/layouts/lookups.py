"""What one table leaves out and another supplies, before any layout is chosen."""

import re
from collections.abc import Collection, Iterable
from itertools import permutations

from shopsched.services.formats.sheets.grids.grid import is_number
from shopsched.services.formats.sheets.layouts.changeovers import old_families, times_by_attribute
from shopsched.services.formats.sheets.layouts.kinds import (
    VOCABULARIES,
    is_beside_the_work,
    is_of_changeovers,
    kind_by_name,
)
from shopsched.services.formats.sheets.layouts.unfolding import key_of
from shopsched.services.formats.sheets.tables.roles import is_numbered, read_table
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.values.lists import names_in
from shopsched.services.formats.sheets.values.spelling import loose
from shopsched.services.formats.sheets.vocabulary.headers import Choices, Meaning, Rank
from shopsched.services.formats.sheets.vocabulary.names import ATTRIBUTE
from shopsched.services.formats.sheets.vocabulary.phrases import attribute_key, name_key
from shopsched.solver_ext.schema.faults import quoted

SEQUENCE = re.compile("(?i)seq|step|顺序")


def complete_from_one_another(tables: list[Table], choices: Choices) -> None:
    sound = [table for table in tables if not (table.grid.hidden or table.flaw)]
    if len(sound) < 2:
        return
    changeovers = list(filter(is_of_changeovers, sound))
    machines = [t for t in sound if kind_by_name(t.grid, Rank.LOOSE) == "machines"]
    rest = [t for t in sound if not (t in changeovers or is_beside_the_work(t.grid))]
    timed = [table for table in rest if table.has("duration", "unit_duration")]
    if not any(table.has("machine") and key_of(table) for table in timed):
        for table, other in permutations(rest, 2):
            if table in timed and table.has("machine") and not key_of(table):
                _look_up_jobs(table, other)
        for table in timed:
            if machines and not table.has("machine", "route") and "machine" not in choices:
                _give_by_cells(table, "machine", _words(machines))
    for table, other in permutations(rest, 2):
        if table in timed and table.has("machine") and not other.has("machine"):
            _look_up_steps(table, other)
    changeovers = [t for t in changeovers if kind_by_name(t.grid, Rank.GUESSED) != "transport"]
    _find_what_changes(changeovers, machines, list(filter(key_of, rest)), choices)


def _find_what_changes(
    changeovers: list[Table], machines: list[Table], work: list[Table], choices: Choices
) -> None:
    """The columns of the work by which changeovers go. If only one is implied, it is the family."""
    headers = {attribute_key(column.header) for table in work for column in table.found}
    keys = (t.columns[role] for t in work for role in ("job", "product", "family") if t.has(role))
    families = {loose(text) for column in keys for text in column.texts()}
    named, implied, has_families = list[str](), list[str](), any(t.has("family") for t in work)
    for table in machines:
        named += [column.header for column in times_by_attribute(table, headers, is_titled=False)]
    for table in changeovers:
        words, setups = _words([table]), read_table(table.grid, VOCABULARIES["setups"])
        is_wide = not (setups.has("from", "to") or old_families(table, is_named=True))
        if column := attributes_of(setups, headers):
            named += column.texts()
        elif is_wide:
            named += [c.header for c in times_by_attribute(setups, headers, is_titled=True)]
        elif words & families:
            has_families = True
        else:
            found = (_sharing(words, other.unread()) for other in work)
            implied += [column.header for column in found if column][:1]
    if len(set(implied)) == 1 and not (named or has_families or "family" in choices):
        for table in work:
            _give_by_cells(table, "family", _words(changeovers))
    elif named or "family" not in choices:
        wanted = set(map(attribute_key, [*named, *implied]))
        for table in work:
            _give_attributes(table, wanted)


def attributes_of(setups: Table, headers: Collection[str]) -> Column | None:
    """The column that says what changes. Whatever its header, its cells are headers of the work."""
    column = setups.columns.get("attribute")
    fitting = (
        c for c in setups.unread() if all(attribute_key(text) in headers for text in c.texts())
    )
    column = column or next(fitting, None)
    return column if column and not column.is_empty else None


def _give_attributes(table: Table, wanted: set[str]) -> None:
    for column in (table.set_aside.get(found.position, found) for found in table.found):
        if attribute_key(column.header) in wanted and column.meaning[:2] != ("", Rank.MAPPED):
            # It keeps any other role: changeovers may go by the product, too.
            table.columns[ATTRIBUTE + column.header] = column._replace(position=-1)
            table.unfolded.setdefault(column.position, Meaning("attribute"))


def _sharing(known: set[str], columns: Iterable[Column]) -> Column | None:
    """The first column most of whose names are known."""
    texts = ((column, column.texts()) for column in columns)
    return next((c for c, own in texts if 2 * sum(loose(t) in known for t in own) > len(own)), None)


def _words(tables: Iterable[Table]) -> set[str]:
    texts = (text for table in tables for column in table.found for text in column.texts())
    return {
        loose(name) for text in texts for name in (text, *names_in(text)) if not is_number(name)
    }


def _give_by_cells(table: Table, role: str, known: set[str]) -> None:
    """As where changeovers go by "Colour", or machines are listed with their "Process"."""
    named = [table.columns[r] for r in ("name", "operation") if role == "machine" and table.has(r)]
    if column := _sharing(known, (*table.unread(), *named)):
        table.give(role, column._replace(meaning=column.meaning._replace(rank=Rank.VAGUE)))
        table.warnings.append(
            f"{quoted(column.header)}{table.grid.within()} was read as the {role}, since "
            "another table has the same names."
        )


def _look_up_jobs(times: Table, other: Table) -> None:
    """Machines and times by the id of an operation or a routing, whose owner the other names."""
    if other.kind or not key_of(other) or (times.has("route") and other.has("job")):
        return
    shared = {name_key(column.header): column for column in other.found}
    for own in times.found:
        link = shared.get(name_key(own.header))
        if link and own.meaning.role != "machine" and len(link.texts()) == len(link.cells):
            row_of = {name: row for row, name in enumerate(link.filled_down())}
            if row_of.keys() >= set(own.filled_down()):
                _borrow(times, own, other, link, [row_of[name] for name in own.filled_down()])
                return


def _look_up_steps(times: Table, other: Table) -> None:
    """Machines and times by product and process, whose order the other table gives."""
    key, theirs = key_of(times), {name_key(column.header): column for column in other.found}
    pairs = [(c, theirs[name_key(c.header)]) for c in times.found if name_key(c.header) in theirs]
    linked = {column.position for _, column in pairs}
    steps = [c for c in other.found if c.position not in linked and SEQUENCE.search(c.header)]
    if other.kind or not key or len(pairs) != 2 or len(steps) != 1 or not is_numbered(steps[0]):
        return
    mine, keys = (
        list(zip(*(p[side].filled_down() for p in pairs), strict=True)) for side in (0, 1)
    )
    row_of = {names: row for row, names in enumerate(keys)}
    if len(row_of) < len(keys) or all(own.position != key.position for own, _ in pairs):
        return
    for table, own, known in ((other, keys, set(mine)), (times, mine, set(keys))):
        if lone := [row for row, names in enumerate(own) if names not in known]:
            where = (times if table is other else other).grid.within()
            raise table.grid.refusal(table.row_numbers[lone[0]], None, f"it has no row{where}.")
    other.kind, other.layout = "operations", "the order of each product's steps"
    other.give("operation", steps[0])
    for table, side in ((times, 0), (other, 1)):
        table.unfolded |= {p[side].position: p[side].meaning for p in pairs}
    rows = [row_of[names] for names in mine]
    times.columns["operation"] = other.columns["operation"].take(rows)._replace(position=-1)


def _borrow(times: Table, own: Column, other: Table, link: Column, rows: list[int]) -> None:
    other.check(can_choose=True)
    if other.has("operation") and (idle := set(range(len(link.cells))) - set(rows)):
        raise link.refusal(min(idle), f"it has no machine and time{times.grid.within()}.")
    other.kind, other.layout = "operations", f"the owner of each {quoted(link.header)}"
    times.free([own])
    for table, column in ((times, own), (other, link)):
        table.unfolded[column.position] = column.meaning
    for role, column in other.columns.items():
        times.columns.setdefault(role, column.take(rows)._replace(position=-1))
