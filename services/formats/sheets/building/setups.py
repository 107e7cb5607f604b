"""Builds the machines' changeovers."""

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.building.plant import Document, Entry, Plant, named
from shopsched.services.formats.sheets.grids.grid import Cell, cell_text
from shopsched.services.formats.sheets.tables.findings import Origin
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.vocabulary.terms import FORBIDDEN
from shopsched.solver_ext.schema.faults import quoted

Pair = tuple[str | None, str | None]


def read_setups(plant: Plant, tables: list[Table], families: set[str | None]) -> None:
    """A row that names a machine overrides a row for all machines, wherever each stands."""
    rows = [row for table in tables for row in _rows(plant, table)]
    own = {(name, pair) for _, owner, pair, _ in rows if owner for name in plant.members(owner)}
    for origin, owner, pair, time in rows:
        table, row, _ = origin
        if (pair[0] is None) != (pair[1] is None) or (pair[0] is None and "forbidden" in time):
            detail = "name both families, or neither for the default time."
            plant.findings.fault(table, row, "to" if pair[0] else "from", detail)
            continue
        for entry in plant.targets(table, row, owner):
            # A subcontractor has no setups, so a row for all machines is not for it.
            is_exempt = (entry[1]["id"], pair) in own or entry[1].get("capacity") == "unlimited"
            if owner or not is_exempt:
                _add(plant, entry, {"from": pair[0], "to": pair[1], **time}, origin, owner)
    mentioned = dict.fromkeys(family for _, _, pair, _ in rows for family in pair if family)
    if unused := listing(quoted(family) for family in mentioned if family not in families):
        tell = plant.findings.doubt if families.isdisjoint(mentioned) else plant.findings.warn
        tell(f"The setups name families that no operation has: {unused}.")


def _rows(plant: Plant, table: Table) -> list[tuple[Origin, str | None, Pair, Document]]:
    def time(cell: Cell) -> Document:
        if cell_text(cell).lower() in FORBIDDEN:
            return {"forbidden": True}
        return {"duration": plant.convert.span(table, "duration", cell)}

    table.require(["from"], ["to"], ["duration"])
    owners = plant.owners(table, "machine")
    old, new = (plant.spellings.families(plant.convert.ids(table, end)) for end in ("from", "to"))
    times = plant.complete(table, duration=plant.convert.column(table, "duration", time))
    return [
        (
            Origin(table, row, None),
            owners[row],
            (named(old[row]), named(new[row])),
            found["duration"],
        )
        for row, found in times
    ]


def _add(plant: Plant, entry: Entry, change: Document, origin: Origin, owner: str | None) -> None:
    (table, row, _), (path, machine) = origin, entry
    path, setups = (*path, "setups"), machine.setdefault("setups", {})
    if change["from"] is not None:
        changes = setups.setdefault("changes", [])
        plant.note((*path, "changes", len(changes)), table, row)
        changes.append(change)
    elif "default" not in setups:
        setups["default"] = change["duration"]
        plant.note((*path, "default"), table, row, "duration")
    elif setups["default"] != change["duration"]:
        earlier = plant.findings.origins[(*path, "default")].table
        if owner or earlier is table:
            detail = f"machine {quoted(machine['id'])} already has another default setup."
            plant.findings.fault(table, row, "duration", detail)
