"""Builds a request's people and tools, and reads the cells that ask for them."""

import re
from functools import partial

from shopsched.services.formats.draft import listing
from shopsched.services.formats.options import option
from shopsched.services.formats.sheets.building.plant import Document, Plant, Way
from shopsched.services.formats.sheets.grids.grid import Cell, CellError, cell_text
from shopsched.services.formats.sheets.tables.findings import Origin
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.values.lists import names_in
from shopsched.services.formats.sheets.values.spelling import loose
from shopsched.services.formats.sheets.vocabulary.headers import Rank
from shopsched.services.formats.sheets.vocabulary.terms import OF_TANKS, RESOURCE_KINDS
from shopsched.solver_ext.schema.faults import quoted

Use = str | Document

KIND_OF_SHEET = {"people": "worker", "tools": "tool"}
KIND_OF_COLUMN = {"worker": "worker", "setup_uses": "worker", "tool": "tool", "uses": "tool"}
_AMOUNT = r"(?P<amount>\d+(?:[.,]\d+)?)"
WITH_AMOUNT = [
    re.compile(rf"(?P<name>.+?) ?(?:[×*]| x) ?{_AMOUNT}"),
    re.compile(rf"(?P<name>.+?) ?[(（]{_AMOUNT}[)）]"),
    re.compile(rf"{_AMOUNT} ?(?:[×*]|x ) ?(?P<name>.+)"),
]
BETWEEN_USES = re.compile(r"[;；，、+]|,(?!\d)|(?<!\d),")


def read_resources(plant: Plant, table: Table) -> None:
    """A pool has a row for each of its shifts."""
    convert = plant.convert
    kinds = convert.column(table, "kind", lambda cell: RESOURCE_KINDS.get(cell_text(cell).lower()))
    skills = convert.column(table, "skills", lambda cell: names_in(cell_text(cell)))
    counts = convert.amounts(table, "capacity")
    calendars, rates = convert.ids(table, "calendar"), convert.rates(table, "cost_rate")
    vessels = convert.records(table, "volume", "until")
    if OF_TANKS.search(table.grid.name):  # a step may ask for any, and keeps it until the next
        skills = skills if table.has("skills") else [[table.grid.name]] * len(skills)
        vessels = vessels if table.has("until") else [v | {"until": "next"} for v in vessels]
    rows_of: dict[str, list[int]] = {}
    for row, values in plant.complete(table, resource=plant.owners(table, "resource")):
        rows_of.setdefault(values["resource"], []).append(row)
    for name, rows in rows_of.items():
        if name in plant.resources:
            plant.findings.fault(table, rows[0], "resource", f"{quoted(name)} is listed twice.")
        path, resource = plant.resource(name)
        plant.note(path, table, rows[0], "resource")
        plant.note_vessel(name, vessels[rows[0]], Origin(table, rows[0], None))
        resource["kind"] = kinds[rows[0]] or KIND_OF_SHEET[str(table.kind)]
        if known := list(dict.fromkeys(skill for row in rows for skill in skills[row] or ())):
            resource["skills"] = known
        if len(stated := {rates[row] for row in rows} - {None}) > 1:
            plant.findings.fault(table, rows[-1], "cost_rate", f"{quoted(name)} has two rates.")
        resource["cost_rate"] = next(iter(stated), None)
        by_shift = {calendars[row]: 1 if counts[row] is None else counts[row] for row in rows}
        if len(by_shift) == 1 and (len(rows) == 1 or not table.has("capacity")):
            [(calendar, resource["capacity"])] = by_shift.items()
            resource["calendar"] = calendar
        elif None in by_shift or len(by_shift) < len(rows):
            detail = f"{quoted(name)} has several rows, so each needs a calendar of its own."
            plant.findings.fault(table, rows[-1], "calendar", detail)
        else:
            resource["capacity"] = by_shift


def is_asked_for(plant: Plant, table: Table, role: str) -> bool:
    """A column such as "Operator" may be a mere note. It binds once such people are listed."""
    column = table.columns[role]
    kinds = {resource.get("kind") for _, resource in plant.resources.values()}
    return column.meaning.rank >= Rank.USUAL or KIND_OF_COLUMN[role] in kinds


def uses_by_row(plant: Plant, table: Table, *roles: str) -> list[list[Use] | None]:
    """What each row needs, from all these columns together."""
    known = {
        loose(name): name
        for _, resource in plant.resources.values()
        for name in (resource["id"], *resource.get("skills", ()))
    }
    rows: list[list[Use] | None] = [None] * len(table.row_numbers)
    for role in filter(table.has, roles):
        column = table.columns[role]
        found = plant.convert.column(table, role, partial(uses_in, plant, known))
        rows = [[*(old or ()), *new] if new else old for old, new in zip(rows, found, strict=True)]
        if not plant.is_listed or column.meaning.rank is Rank.CHOSEN:
            names = (name_of(use) for uses in found for use in uses or ())
            _add_unlisted(plant, [n for n in dict.fromkeys(names) if loose(n) not in known], role)
    return rows


def uses_in(plant: Plant, known: dict[str, str], cell: Cell) -> list[Use]:
    """Reads "Mould 7, Operators × 0.5". `known` has the names by their loose forms."""
    text = cell_text(cell)
    parts = [text] if loose(text) in known else BETWEEN_USES.split(text)
    uses: list[Use] = []
    for part in filter(None, map(str.strip, parts)):
        if loose(part) not in known and re.search(r"\|| or |或", part):
            raise CellError(f"{quoted(part)} is a choice. Give them a common skill, and name that.")
        counted = next(filter(None, (form.fullmatch(part) for form in WITH_AMOUNT)), None)
        if counted and loose(part) not in known:
            name = known.get(loose(counted["name"]), counted["name"])
            uses.append({"resource": name, "amount": plant.convert.number(counted["amount"])})
        else:
            uses.append(known.get(loose(part), part))
    return uses


def _add_unlisted(plant: Plant, names: list[str], role: str) -> None:
    for name in names:
        plant.resource(name)[1]["kind"] = KIND_OF_COLUMN[role]
    if names:
        plant.findings.warn(
            f"No sheet of People or Tools lists {listing(map(quoted, names))}, so each was read as "
            f"one {KIND_OF_COLUMN[role]} that is always there."
        )


def name_of(use: Use) -> str:
    return use if isinstance(use, str) else use["resource"]


def with_field(use: Use, **fields: object) -> Document:
    return ({"resource": use} if isinstance(use, str) else use) | fields


def hand_over(plant: Plant, ways: list[Way], long: Table) -> None:
    """Work goes to a colleague only where that can help: where a skill is on several shifts."""
    calendars: dict[str, set[str | None]] = {}
    for _, person in plant.resources.values():
        for skill in person.get("skills", ()) if person["kind"] == "worker" else ():
            calendars.setdefault(skill, set()).add(person.get("calendar"))
    shared = {skill for skill, found in calendars.items() if len(found) > 1}
    if not shared:
        return
    users = [(way.choice, long, way.row) for way in ways]
    for path, machine in plant.machines.values():
        if origin := plant.findings.origins.get((*path, "uses")):
            users.append((machine, origin.table, origin.row))
    may = {table: plant.convert.values(table, "handover") for table in {user[1] for user in users}}
    handed: dict[str, None] = {}
    for user, table, row in users:
        skills = shared.intersection(map(name_of, user.get("uses", ())))
        if skills and may[table][row] is not False:
            handed |= dict.fromkeys(sorted(skills))
            user["uses"] = [
                with_field(use, handover=True) if name_of(use) in skills else use
                for use in user["uses"]
            ]
    if handed and not any(table.has("handover") for table in may):
        plant.findings.warn(
            f"At the end of a shift, a colleague takes over {listing(map(quoted, handed))}. Where "
            'that cannot be, write "no" in a column "Hand over".'
        )


def advice_on(header: str, role: str) -> str:
    sheet = "People" if KIND_OF_COLUMN[role] == "worker" else "Tools"
    return (
        f"To plan with {quoted(header)}, add a sheet of {sheet}, or set {option('columns')} to "
        f"{quoted(f'{role}={header}')}."
    )
