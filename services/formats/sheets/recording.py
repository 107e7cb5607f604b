"""Writes a reading down as a mapping, under which the same files read the same."""

from itertools import islice

from shopsched.services.formats.sheets.grids.grid import column_letters
from shopsched.services.formats.sheets.tables.roles import is_unnamed
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.unread import may_matter, sheet_may_matter
from shopsched.services.formats.sheets.vocabulary.headers import MOST_HEADERS, Meaning, Rank
from shopsched.services.formats.sheets.vocabulary.mapping import UNDECIDED, Mapping, SheetMapping
from shopsched.services.formats.sheets.vocabulary.names import KINDS
from shopsched.services.formats.sheets.vocabulary.phrases import name_key
from shopsched.solver_ext.schema.faults import storable

MOST_WORDS = 50


def outcomes(table: Table) -> list[tuple[Column, Meaning | None]]:
    """Each column, with what it became if it was read."""
    meanings = table.meanings() if table.kind != "help" else {}
    if not table.kind:  # it may need several choices before it is read, and they must show
        meanings = {at: m for at, m in meanings.items() if m.rank >= Rank.MAPPED}
    columns = [table.set_aside.get(c.position, c) for c in table.found[:MOST_HEADERS]]
    return [(c, meanings.get(c.position)) for c in columns if not (c.is_empty and is_unnamed(c))]


def mapping_of(tables: list[Table], *, is_readable: bool) -> Mapping:
    """It has a sheet for each table. What is in doubt stays open, to be reported again tomorrow."""
    return Mapping(sheets=[_sheet(table, is_readable) for table in tables])


def _sheet(table: Table, is_readable: bool) -> SheetMapping:
    name, said = storable(table.grid.name) or None, table.grid.mapped or SheetMapping()
    holds = table.kind or said.holds
    if holds in ("help", "nothing") or (
        table.grid.hidden and not (holds or sheet_may_matter(table))
    ):
        return SheetMapping(name=name, holds="nothing")
    columns: dict[str, str | None] = {}
    values = dict(said.values)
    # Of several columns with one role, that which is preferred comes first.
    for column, meaning in sorted(outcomes(table), key=lambda c: c[0].position in table.unfolded):
        role = _role(table, column, meaning, said)
        if role == UNDECIDED and is_readable and table.kind and not (meaning or _may_count(column)):
            role = None
        has_header = column.header != column_letters(table.grid.margin + column.position)
        is_unfolded = meaning and role == UNDECIDED  # as the columns of a matrix are
        if has_header and not is_unfolded:
            columns[storable(column.header)] = role
        if meaning and (words := table.words.get(column.position)):
            found = {storable(word): words[word] for word in islice(words, MOST_WORDS)}
            values[meaning.role] = values.get(meaning.role, {}) | found
    return SheetMapping(name=name, holds=holds, guess=said.guess, columns=columns, values=values)


def _role(table: Table, column: Column, meaning: Meaning | None, said: SheetMapping) -> str | None:
    is_own = any(own.position == column.position for own in table.columns.values())
    if meaning and is_own and meaning.role in KINDS[table.kind or "operations"]:
        return f"{meaning.role} {meaning.basis}".strip()
    if name_key(column.header) in said.roles:
        return said.roles[name_key(column.header)]
    return UNDECIDED


def _may_count(column: Column) -> bool:
    """Tomorrow, if not today."""
    return column.meaning.role not in ("", "name") or column.is_empty or may_matter(column)
