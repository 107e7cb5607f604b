"""Builds a request's transport times, and the locations of its machines."""

from itertools import product

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.building.plant import Document, Plant, named
from shopsched.services.formats.sheets.tables.table import Table, naming
from shopsched.services.formats.sheets.values.spelling import Matcher
from shopsched.solver_ext.schema.faults import quoted


def read_transport(plant: Plant, further: dict[str, list[Table]]) -> Document:
    """A time may be between locations, machines or work centres. With no times, none is needed."""
    rows: list[tuple[Table, int, tuple[str | None, str | None], float]] = []
    for table in further.get("transport", ()):
        table.require(["from"], ["to"], ["duration"])
        old, new = plant.owners(table, "from"), list(map(named, plant.convert.ids(table, "to")))
        stated = plant.convert.ids(table, "from")
        for row, found in plant.complete(table, duration=plant.convert.spans(table, "duration")):
            ends = (old[row], new[row]) if stated[row] or new[row] else (None, None)
            rows.append((table, row, ends, found["duration"]))
    for table in further.get("machines", ()):
        _locate(plant, table, [end for found in rows for end in found[2] if end] if rows else None)
    places = {name: m.get("location", name) for name, (_, m) in plant.machines.items()}
    find, strangers = Matcher(places.values()), dict[str, None]()

    def located(end: str | None) -> list[str]:
        if end is None:
            return list(dict.fromkeys(places.values()))
        found = [find(end) or ""] if find(end) else [places.get(m, "") for m in plant.members(end)]
        strangers.update({} if any(found) else {end: None})
        return list(filter(None, found))

    default, pairs = 0.0, dict[tuple[str, str], float]()
    for table, row, ends, time in sorted(rows, key=lambda found: None in found[2]):
        if time < 0:
            plant.findings.fault(table, row, "duration", "a time cannot be negative.")
        elif ends == (None, None):
            default = time
        else:
            for pair in product(located(ends[0]), located(ends[1])):
                plant.budget.spend(1)
                if pair[0] != pair[1] and pairs.setdefault(pair, time) != time and None not in ends:
                    detail = f"there is another time from {quoted(pair[0])} to {quoted(pair[1])}."
                    plant.findings.fault(table, row, "duration", detail)
    if names := listing(map(quoted, strangers)):
        plant.findings.doubt(f"The transport times name places where no machine is: {names}.")
    listed = [{"from": old, "to": new, "duration": time} for (old, new), time in pairs.items()]
    return {"transport": {"default": default, "times": listed}} if default or listed else {}


def _locate(plant: Plant, table: Table, ends: list[str] | None) -> None:
    """Whatever its header, the column that has the places which the times name."""
    stated = table.columns.pop("location", None)
    column = naming(Matcher(ends or ()), [*filter(None, [stated]), *table.unread()])
    if not (column := stated if ends == [] else column):
        return
    table.give("location", column)
    places = plant.spellings.families(plant.convert.ids(table, "location"))
    for machine, row in plant.listed_in(table):
        machine |= {"location": places[row]} if places[row] else {}
