"""Builds the machines' changeovers, by family and by attribute."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.building.plant import Document, Entry, Plant, named
from shopsched.services.formats.sheets.grids.grid import Cell, cell_text
from shopsched.services.formats.sheets.layouts.lookups import attributes_of
from shopsched.services.formats.sheets.layouts.unfolding import caption
from shopsched.services.formats.sheets.tables.findings import Origin
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.vocabulary.headers import Meaning
from shopsched.services.formats.sheets.vocabulary.names import ATTRIBUTE
from shopsched.services.formats.sheets.vocabulary.phrases import attribute_key, name_key
from shopsched.services.formats.sheets.vocabulary.terms import FORBIDDEN, NOTHING
from shopsched.solver_ext.schema.faults import quoted

Values = dict[str, set[str]]
"""By attribute, the values that the work has."""

NO_VALUE = "none"  # which a cell may also spell as a dash, or by being empty
AT_THE_OUTSET = re.compile("^(initial|current|last|setupfor|当前|初始)")


class Change(NamedTuple):
    origin: Origin
    owner: str | None
    attribute: str | None  # none for families
    pair: tuple[str | None, str | None]  # none is any other
    time: Document


def attributes_by_row(plant: Plant, long: Table) -> list[dict[str, str]]:
    """An empty cell is left out, unless it is an order's or a product's own."""
    columns = {role.removeprefix(ATTRIBUTE): _values(plant, long, role) for role in long.attributes}
    for name, values in columns.items():
        if long.columns[ATTRIBUTE + name].grid is not long.grid:
            columns[name] = [value or NO_VALUE for value in values]
    return [
        {name: value for name, value in zip(columns, row, strict=True) if value}
        for row in zip(*columns.values(), strict=True)
    ]


def _values(plant: Plant, table: Table, role: str) -> list[str | None]:
    names = plant.convert.ids(table, role)
    cells = table.columns[role].cells if table.has(role) else [""] * len(names)
    spelt = [
        NO_VALUE if (cell != "" and cell in NOTHING) or name == "NONE" else name
        for name, cell in zip(names, cells, strict=True)
    ]
    return plant.spellings.families(spelt)


def read_setups(
    plant: Plant, further: dict[str, list[Table]], families: set[str | None], values: Values
) -> None:
    """A row that names a machine overrides a row for all machines, wherever each stands."""
    rows = [
        c for table in further.get("setups", ()) for c in _changes(plant, table, families, values)
    ]
    own = {(name, *c[2:4]) for c in rows if c.owner for name in plant.members(c.owner)}
    for change in rows:
        if change.pair == (None, None) and "forbidden" in change.time:
            plant.findings.fault(*change.origin[:2], "from", "say which change is forbidden.")
            continue
        for entry in plant.targets(*change.origin[:2], change.owner):
            # A subcontractor has no setups, so a row for all machines is not for it.
            is_outside = entry[1].get("capacity") == "unlimited"
            if change.owner or not (is_outside or (entry[1]["id"], *change[2:4]) in own):
                _add(plant, entry, change)
    mentioned = dict.fromkeys(name for c in rows if not c.attribute for name in c.pair if name)
    if unused := listing(quoted(family) for family in mentioned if family not in families):
        tell = plant.findings.doubt if families.isdisjoint(mentioned) else plant.findings.warn
        tell(f"The setups name families that no operation has: {unused}.")
    lacking = dict.fromkeys(c.attribute for c in rows if c.attribute and c.attribute not in values)
    if names := listing(map(quoted, lacking)):
        plant.findings.doubt(f"Setups go by {names}, but no order or product has such a column.")
    for name in sorted(values):
        pairs = [change.pair for change in rows if change.attribute == name]
        if all(map(all, pairs)) and (
            names := listing(map(quoted, sorted(values[name].difference(*pairs))))
        ):
            plant.findings.doubt(f"No setup by {quoted(name)} names {names}, so they need none.")
    for table in further.get("machines", ()):
        _read_initial_attributes(plant, table, values)


def _changes(
    plant: Plant, table: Table, families: set[str | None], values: Values
) -> Iterator[Change]:
    def time(cell: Cell) -> Document:
        if cell_text(cell).lower() in FORBIDDEN:
            return {"forbidden": True}
        return {"duration": plant.convert.span(table, "duration", cell)}

    known = {attribute_key(name): name for name in values}
    if column := attributes_of(table, known):
        table.give("attribute", column)
    table.require(["from", "attribute"], ["to", "attribute"], ["duration"])
    owners, stated = plant.owners(table, "machine"), plant.convert.ids(table, "attribute")
    old, new = (plant.spellings.families(plant.convert.ids(table, end)) for end in ("from", "to"))
    old_values, new_values = (
        _values(plant, table, end) if values else old for end in ("from", "to")
    )
    above = None if column else _implied(table, {*old, *new} - {None}, families, values)
    times = plant.convert.column(table, "duration", time)
    for row, found in plant.complete(table, duration=times):
        pair = old[row], new[row]
        # An empty cell continues the one above, unless the row is one of families.
        is_of_families = column and (
            pair == (None, None) or not families.isdisjoint(filter(None, pair))
        )
        name = stated[row] or (None if is_of_families else above)
        above = name = name and known.get(attribute_key(name), name)
        if name and values:
            pair = old_values[row], new_values[row]
        elif not name and pair.count(None) == 1 and any(map(named, pair)):
            detail = "name both families, or neither for the default time. * is any other."
            plant.findings.fault(table, row, "to" if pair[0] else "from", detail)
            continue
        origin = Origin(table, row, None)
        yield Change(origin, owners[row], name, (named(pair[0]), named(pair[1])), found["duration"])


def _implied(
    table: Table, ends: set[str | None], families: set[str | None], values: Values
) -> str | None:
    """The attribute of a table that names none: that of its title, or else of its values."""
    title = name_key(" ".join([caption(table), *(column.header for column in table.found[:3])]))
    fits = {name: (name_key(name) in title, len(ends & found)) for name, found in values.items()}
    best = max(fits, key=fits.__getitem__, default=None)
    return best if best and fits[best] > (False, len(ends & families)) else None


def _add(plant: Plant, entry: Entry, change: Change) -> None:
    (table, row, _), (path, machine) = change.origin, entry
    path, setups = (*path, "setups"), machine.setdefault("setups", {})
    if change.attribute:
        parts = setups.setdefault("by_attribute", [])
        names = [part["attribute"] for part in parts]
        parts += [] if change.attribute in names else [{"attribute": change.attribute}]
        at = [*names, change.attribute].index(change.attribute)
        path, setups = (*path, "by_attribute", at), parts[at]
        plant.findings.origins.setdefault(path, change.origin)
    if any(change.pair):
        changes = setups.setdefault("changes", [])
        plant.note((*path, "changes", len(changes)), table, row)
        changes.append({"from": change.pair[0] or "*", "to": change.pair[1] or "*", **change.time})
    elif "default" not in setups:
        setups["default"] = change.time["duration"]
        plant.note((*path, "default"), table, row, "duration")
    elif setups["default"] != change.time["duration"]:
        earlier = plant.findings.origins[(*path, "default")].table
        if change.owner or earlier is table:
            detail = f"machine {quoted(machine['id'])} already has another default setup."
            plant.findings.fault(table, row, "duration", detail)


def _read_initial_attributes(plant: Plant, table: Table, values: Values) -> None:
    """From columns such as "Current colour"."""
    known = {attribute_key(name): name for name in values}
    for column in table.unread():
        key = attribute_key(column.header)
        if AT_THE_OUTSET.match(key) and (name := known.get(AT_THE_OUTSET.sub("", key))):
            table.unfolded[column.position] = Meaning("attribute")
            cells = _values(plant, replace(table, columns={name: column}), name)
            for machine, row in plant.listed_in(table):
                if cells[row] and column.cells[row] not in NOTHING - {"None", "无"}:
                    machine.setdefault("initial_attributes", {})[name] = cells[row]
