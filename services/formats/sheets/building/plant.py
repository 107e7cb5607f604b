"""The machines, resources and calendars of a request while they are being read."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, NamedTuple

from shopsched.services.formats.sheets.grids.grid import CellBudget
from shopsched.services.formats.sheets.layouts.machine_lists import Centres
from shopsched.services.formats.sheets.tables.findings import Findings, Origin
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.values.converter import Converter, Point
from shopsched.services.formats.sheets.values.measures import Amount
from shopsched.services.formats.sheets.values.spelling import Spellings, loose
from shopsched.services.formats.sheets.vocabulary.terms import EVERY, YES_OR_NO
from shopsched.solver_ext.schema.faults import Path, quoted, suggestion

Document = dict[str, Any]
Entry = tuple[Path, Document]


class Way(NamedTuple):
    """One way to run an operation, with its row of the long table."""

    job: Document
    operation: Document
    choice: Document  # the operation itself, if it has no alternatives
    row: int


Route = list[list[Way]]
"""For each step of a job, or of one of its routes, the ways to run it. Each has at least one."""


@dataclass
class Plant:
    convert: Converter
    spellings: Spellings
    centres: Centres
    budget: CellBudget
    findings: Findings
    machines: dict[str, Entry] = field(default_factory=dict)
    resources: dict[str, Entry] = field(default_factory=dict)
    calendars: dict[str, Document] = field(default_factory=dict)
    dated_shifts: dict[str, list[list[Point]]] = field(default_factory=dict)  # by calendar
    efficiencies: dict[str, float] = field(default_factory=dict)  # by machine
    holiday_lists: dict[str, list[str]] = field(default_factory=dict)  # the machines of each
    volumes: dict[str, Amount] = field(default_factory=dict)  # what each machine or tool holds
    kept_until: dict[str, tuple[str, Origin]] = field(default_factory=dict)  # by machine or tool
    tanks: set[str] = field(default_factory=set)  # the machines that are kept
    is_listed: bool = False  # whether sheets list the people and tools

    def machine(self, name: str) -> Entry:
        """Adds it if it is new."""
        return self.machines.setdefault(name, (("machines", len(self.machines)), {"id": name}))

    def resource(self, name: str) -> Entry:
        return self.resources.setdefault(name, (("resources", len(self.resources)), {"id": name}))

    def members(self, name: str) -> list[str]:
        """The machines of a work centre, or the machine itself."""
        found: list[str | None] = [*self.centres.get(loose(name), [name])]
        return list(filter(None, self.spellings.machines(found)))

    def owners(self, table: Table, role: str) -> list[str | None]:
        """Whose each row is; None is everybody's. An empty cell continues the one above."""
        names = self.convert.ids(table, role)
        names = self.spellings.machines(names) if role == "machine" else names
        continued: Iterable[str | None] = accumulate(names, lambda above, name: name or above)
        return [name if name in self.machines else named(name) for name in continued]

    def targets(
        self, table: Table, row: int, name: str | None, *, or_resource: bool = False
    ) -> list[Entry]:
        known = self.machines | self.resources if or_resource and self.resources else self.machines
        names = (
            list(self.machines) if name is None else [name] if name in known else self.members(name)
        )
        if name is not None and not known.keys() >= set(names):
            kind = "machine" if known is self.machines else "machine, person or tool"
            detail = f"there is no {kind} {quoted(name)}{suggestion(name, known) or '.'}"
            self.findings.fault(table, row, "machine", detail)
            return []
        self.budget.spend(len(names), rows=len(names))
        return [known[each] for each in names]

    def complete(self, table: Table, **columns: Sequence[Any]) -> Iterator[tuple[int, Document]]:
        """The rows that have a value in each of these columns. Any other row is a fault."""
        for row in range(len(table.row_numbers)):
            values = {role: cells[row] for role, cells in columns.items()}
            missing = [role for role, value in values.items() if value is None]
            if not missing:
                yield row, values
            elif not self.findings.is_faulty(table, row):
                self.findings.fault(table, row, missing[0], "the cell is empty.")

    def note(self, path: Path, table: Table, row: int, role: str | None = None) -> None:
        self.findings.origins[path] = Origin(table, row, role)

    def listed_in(self, table: Table) -> list[tuple[Document, int]]:
        """The machines of a sheet, each with its row."""
        origins = ((m, self.findings.origins.get(path)) for path, m in self.machines.values())
        return [(machine, at.row) for machine, at in origins if at and at.table is table]

    def note_vessel(self, name: str, record: Document, origin: Origin) -> None:
        """What a machine or a tool holds, and until when."""
        if (volume := record.get("batch_size") or record.get("volume")) and volume.number > 0:
            self.volumes[name] = volume
        if "until" in record and YES_OR_NO.get(record["until"].lower()) is not False:
            self.kept_until[name] = record["until"], origin._replace(role="until")

    def document(self) -> Document:
        listed = {"machines": self.machines, "resources": self.resources}
        parts = {
            key: [part for _, part in found.values()] for key, found in listed.items() if found
        }
        return parts | {"calendars": self.calendars}


def named(name: str | None) -> str | None:
    return None if name is None or name.casefold() in EVERY else name
