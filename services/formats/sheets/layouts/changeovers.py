"""A matrix of changeovers or of transport times, from each row to each column."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace

from shopsched.services.formats.sheets.grids.grid import cell_text, is_number
from shopsched.services.formats.sheets.layouts.unfolding import (
    Pick,
    caption,
    caption_unit,
    claim,
    unfolded,
)
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.values.spelling import loose
from shopsched.services.formats.sheets.vocabulary.headers import Meaning
from shopsched.services.formats.sheets.vocabulary.phrases import attribute_key, name_key, phrase
from shopsched.services.formats.sheets.vocabulary.terms import NOTHING

TO_BY_FROM = re.compile(r"(?i)(to|next|到)\W*[\\/]\W*(from|prev|从).*|to|next|到")


def old_families(table: Table, *, is_named: bool = False) -> Column | None:
    """The column whose labels are the headers too. Numbers alone may be so by chance."""
    for column in table.found[:2]:
        labels = set(map(loose, column.texts()))
        headers = {loose(other.header) for other in table.found[column.position + 1 :]}
        is_square = len(labels & headers) > max(1, len(labels) / 2)
        if is_square and (is_named or not all(map(is_number, labels))):
            return column
    return None


def unfold_changeovers(table: Table, labels: Column, machines: Iterable[str]) -> Table:
    columns = [c._replace(meaning=Meaning("")) for c in table.found[labels.position + 1 :]]
    columns = [column for column in columns if not column.is_empty]
    ends = ("to", "from") if TO_BY_FROM.fullmatch(labels.header) else ("from", "to")
    unit = labels.meaning.unit_seconds or caption_unit(table)
    table.columns.clear()
    table.rivals.clear()
    table.layout = f"a matrix: each row has the times {ends[0]} its name"
    claim(table, columns, "duration", unit)
    table.give(ends[0], labels)
    if labels.position and not table.found[0].is_empty:
        table.give("machine", table.found[0])
    elif owner := _named_in(caption(table), machines):
        table.layout += f", on {owner}"
        table.columns["machine"] = labels._replace(cells=[owner] * len(labels.cells), position=-1)
    picks = [
        Pick(row, False, {ends[1]: (c, c.header), "duration": (c, c.cells[row])})
        for row, label in enumerate(labels.cells)
        for c in columns
        if c.cells[row] not in NOTHING
        and (
            loose(cell_text(label)) != loose(c.header)
            or re.search("[1-9]", cell_text(c.cells[row]))
        )
    ]
    return unfolded(table, picks, unit) if picks else table.take([])


def times_by_attribute(table: Table, keys: Collection[str], *, is_titled: bool) -> list[Column]:
    """Columns such as "Colour change (min)". Among changeovers, a mere "Colour" will do."""
    return [
        column
        for column in table.unread()
        if (key := attribute_key(column.header)) in keys
        and (is_titled or key != name_key(phrase(column.header).name).replace("colour", "color"))
        and all(text[0].isdigit() for text in column.texts())
    ]


def unfold_attributes(table: Table, columns: list[Column]) -> Table:
    claim(table, columns, "duration", caption_unit(table))
    picks = [
        Pick(row, False, {"attribute": (c, c.header), "duration": (c, c.cells[row])})
        for row in range(len(table.row_numbers))
        for c in columns
        if c.cells[row] not in NOTHING
    ]
    long = unfolded(table, picks, caption_unit(table))
    roles = filter(long.has, ("machine", "attribute", "duration"))
    return replace(long, columns={role: long.columns[role] for role in roles})


def _named_in(title: str, machines: Iterable[str]) -> str | None:
    """The machine of a sheet such as "Setups Lathe 1"."""
    words = re.findall(r"[a-z]+|\d+|\w", title.casefold().replace("_", " "))
    runs = {"".join(words[at : at + n]) for at in range(len(words)) for n in range(1, 9)}
    named = (name for name in machines if name_key(name) in runs and not name.isdigit())
    return max(named, key=len, default=None)
