"""Builds a request's machines and calendars from the further sheets of a workbook."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.building.jobs import Document
from shopsched.services.formats.sheets.grids.grid import CellBudget
from shopsched.services.formats.sheets.tables.findings import Findings, Origin
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.values.converter import Converter
from shopsched.services.formats.sheets.values.dates import time_of_day, weekdays
from shopsched.services.formats.sheets.values.spelling import Spellings
from shopsched.services.formats.sheets.vocabulary.names import EVERY
from shopsched.solver_ext.schema.faults import Path, quoted, suggestion

SHOP_CALENDAR = "shop"
"""The calendar of shifts that name none. It holds for each machine without one of its own."""


class ShopReader:
    def __init__(
        self, convert: Converter, spellings: Spellings, budget: CellBudget, findings: Findings
    ) -> None:
        self._convert, self._spellings = convert, spellings
        self._budget, self._findings = budget, findings
        self._machines: list[Document] = []
        self._positions: dict[str, int] = {}
        self._calendars: dict[str, Document] = {}
        self._families: set[str | None] = set()

    def read(self, tables: Mapping[str, Table], jobs: list[Document]) -> Document:
        operations = [operation for job in jobs for operation in job["operations"]]
        self._families = {job.get("family", job["id"]) for job in jobs}
        self._families |= {operation.get("family") for operation in operations}
        if "machines" in tables:
            self._read_machines(tables["machines"])
        else:
            choices = (choice for op in operations for choice in op.get("alternatives", [op]))
            self._machines = [{"id": m} for m in {c.get("machine"): 1 for c in choices} if m]
        self._positions = {machine["id"]: at for at, machine in enumerate(self._machines)}
        for kind, read in {
            "shifts": self._read_shifts,
            "holidays": self._read_holidays,
            "downtime": self._read_downtime,
            "setups": self._read_setups,
        }.items():
            if kind in tables:
                read(tables[kind])
        return {"machines": self._machines, "calendars": self._calendars}

    def _read_machines(self, table: Table) -> None:
        table.require(["machine"])
        optional = {
            "calendar": self._convert.ids(table, "calendar"),
            "initial_family": self._spellings.families(self._convert.ids(table, "initial_family")),
        }
        defaults = self._convert.spans(table, "default_setup")
        names = self._spellings.machines(self._convert.ids(table, "machine"))
        for row, machine in self._complete(table, machine=names):
            path = ("machines", len(self._machines))
            self._findings.origins[path] = Origin(table, row, "machine")
            described: Document = {"id": machine["machine"]}
            described |= {role: values[row] for role, values in optional.items() if values[row]}
            self._families.add(optional["initial_family"][row])
            if defaults[row] is not None:
                described["setups"] = {"default": defaults[row]}
                self._note((*path, "setups", "default"), table, row, "default_setup")
            self._machines.append(described)

    def _read_shifts(self, table: Table) -> None:
        table.require(["days"], ["from"], ["to"])
        if {"calendar", "machine"} <= table.columns.keys():
            raise table.grid.refusal(
                table.header_row, None, "give calendars or machines, not both."
            )
        by_machine = "machine" in table.columns
        owners = self._owners(table, "machine" if by_machine else "calendar")
        times = {end: self._convert.column(table, end, time_of_day) for end in ("from", "to")}
        days = self._convert.column(table, "days", weekdays)
        for row, shift in self._complete(table, days=days, **times):
            name = owners[row] or SHOP_CALENDAR
            if by_machine and owners[row]:
                for _, machine in self._targets(table, row, name):
                    machine["calendar"] = name
            shifts = self._calendars.setdefault(name, {"shifts": []})["shifts"]
            self._findings.origins.setdefault(("calendars", name), Origin(table, row, None))
            self._note(("calendars", name, "shifts", len(shifts)), table, row)
            shifts.append(shift)
        self._assign_calendars()
        self._convert.has_dates = True

    def _assign_calendars(self) -> None:
        for machine in self._machines if SHOP_CALENDAR in self._calendars else ():
            machine.setdefault("calendar", SHOP_CALENDAR)
        used = {machine.get("calendar") for machine in self._machines}
        if unused := listing(quoted(name) for name in self._calendars if name not in used):
            self._findings.warn(
                f"No machine works the shifts of {unused}. Name the calendar in a Machines sheet."
            )
        if always := listing(quoted(m["id"]) for m in self._machines if "calendar" not in m):
            self._findings.warn(f"These machines have no shifts, and so always work: {always}.")

    def _read_holidays(self, table: Table) -> None:
        table.require(["date"])
        owners = self._owners(table, "calendar")
        dates = self._convert.column(table, "date", self._convert.moment)
        for row, holiday in self._complete(table, date=dates):
            owner = owners[row]
            names = [name for name in self._calendars if owner in (None, name)]
            if not names:
                known = f"calendar {quoted(owner)}" if owner else "calendar for this holiday"
                self._findings.fault(table, row, "calendar", f"the Shifts sheet has no {known}.")
            for name in names:
                self._budget.spend(1, rows=1)
                holidays = self._calendars[name].setdefault("holidays", [])
                self._note(("calendars", name, "holidays", len(holidays)), table, row, "date")
                holidays.append(holiday["date"].removesuffix("T00:00:00"))

    def _read_downtime(self, table: Table) -> None:
        table.require(["machine"], ["from"], ["to"])
        owners = self._owners(table, "machine")
        ends = {"from": self._convert.points(table, "from")}
        ends["to"] = self._convert.points(table, "to", closing=True)
        for row, span in self._complete(table, **ends):
            for path, machine in self._targets(table, row, owners[row]):
                downtime = machine.setdefault("downtime", [])
                place = (*path, "downtime", len(downtime))
                self._note(place, table, row, "to")
                self._note((*place, 0), table, row, "from")
                downtime.append([span["from"], span["to"]])

    def _read_setups(self, table: Table) -> None:
        """A row that names a machine overrides a row for all machines, wherever each stands."""
        table.require(["from"], ["to"], ["duration"])
        owners = self._owners(table, "machine")
        ends = {e: self._spellings.families(self._convert.ids(table, e)) for e in ("from", "to")}
        rows = list(self._complete(table, duration=self._convert.spans(table, "duration")))
        pairs = [(_named(old), _named(new)) for old, new in zip(*ends.values(), strict=True)]
        own = {(owners[row], pairs[row]) for row, _ in rows}
        for row, setup in rows:
            old, new = pairs[row]
            if (old is None) != (new is None):
                detail = "name both families, or neither for the default."
                self._findings.fault(table, row, "to" if old else "from", detail)
                continue
            for path, machine in self._targets(table, row, owners[row]):
                if owners[row] or (machine["id"], pairs[row]) not in own:
                    change = {"from": old, "to": new, **setup}
                    self._add_setup((*path, "setups"), machine, change, table, row, owners[row])
        named = dict.fromkeys(family for pair in pairs for family in pair if family)
        if unused := listing(quoted(family) for family in named if family not in self._families):
            self._findings.warn(f"The setups name families that no operation has: {unused}.")

    def _add_setup(
        self, path: Path, machine: Document, change: Document, table: Table, row: int, owner: object
    ) -> None:
        setups = machine.setdefault("setups", {})
        if change["from"] is not None:
            changes = setups.setdefault("changes", [])
            self._note((*path, "changes", len(changes)), table, row)
            changes.append(change)
        elif "default" not in setups:
            setups["default"] = change["duration"]
            self._note((*path, "default"), table, row, "duration")
        elif setups["default"] != change["duration"]:
            earlier = self._findings.origins[(*path, "default")].table
            if owner or earlier is table:
                detail = f"machine {quoted(machine['id'])} already has another default setup."
                self._findings.fault(table, row, "duration", detail)

    def _owners(self, table: Table, role: str) -> list[str | None]:
        """Whose each row is; None is everybody's. An empty cell continues the one above."""
        names = self._convert.ids(table, role)
        names = self._spellings.machines(names) if role == "machine" else names
        continued = accumulate(names, _or_above)
        return [name if name in self._positions else _named(name) for name in continued]

    def _targets(self, table: Table, row: int, name: str | None) -> list[tuple[Path, Document]]:
        if name is not None and name not in self._positions:
            hint = suggestion(name, self._positions) or "."
            self._findings.fault(table, row, "machine", f"there is no machine {quoted(name)}{hint}")
            return []
        positions = range(len(self._machines)) if name is None else [self._positions[name]]
        self._budget.spend(len(positions), rows=len(positions))
        return [(("machines", at), self._machines[at]) for at in positions]

    def _complete(self, table: Table, **columns: Sequence[Any]) -> Iterator[tuple[int, Document]]:
        """The rows that have a value in each of these columns. Any other row is a fault."""
        for row in range(len(table.row_numbers)):
            values = {role: cells[row] for role, cells in columns.items()}
            missing = [role for role, value in values.items() if value is None]
            if not missing:
                yield row, values
            elif not self._findings.is_faulty(table, row):
                self._findings.fault(table, row, missing[0], "the cell is empty.")

    def _note(self, path: Path, table: Table, row: int, role: str | None = None) -> None:
        self._findings.origins[path] = Origin(table, row, role)


def _or_above(above: str | None, name: str | None) -> str | None:
    return name or above


def _named(name: str | None) -> str | None:
    return None if name is None or name.casefold() in EVERY else name
