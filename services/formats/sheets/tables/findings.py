"""The faults and warnings of a sheet, and the way back from a request to its rows."""

from typing import NamedTuple

from shopsched.services.formats.sheets.tables.table import Table
from shopsched.solver_ext.schema.faults import MOST_FAULTS, Fault, Path, fault_at


class Origin(NamedTuple):
    table: Table
    row: int  # an index into the table
    role: str | None  # the column, where the rest of a fault's pointer names none


class Findings:
    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.doubts: list[str] = []  # warnings of what may make the plan wrong, which come first
        self.closes_all = False  # whether the sheets have orders, but no open one
        self.tables: list[Table] = []  # as the files hold them, whether they were used or not
        self.origins: dict[Path, Origin] = {}
        self._faults: list[tuple[tuple[str, int], Fault]] = []
        self._faulty_rows: set[tuple[str, int]] = set()

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def doubt(self, warning: str) -> None:
        self.doubts.append(warning)

    def drop(self, role: str, table: Table) -> None:
        """Leaves a column unread, in the table and in those that it was made from."""
        column = table.columns.pop(role)
        for source in self.tables:
            if source.grid is column.grid:
                source.columns.pop(role, None)
                source.unfolded = {at: m for at, m in source.unfolded.items() if m.role != role}

    def rename(self, old: str, new: str, table: Table) -> None:
        """Gives a column another role, in the table and in those that it was made from."""
        column = table.columns.pop(old)
        table.columns[new] = column._replace(meaning=column.meaning._replace(role=new))
        for source in self.tables:
            if source.grid is column.grid and source is not table:
                source.rename(old, new)

    def fault(
        self, table: Table, index: int, role: str | None, detail: str, *, quiet: bool = False
    ) -> None:
        """`quiet` marks the row as faulty for a cause that has been reported already."""
        row = _row(table, index)
        self._faulty_rows.add(row)
        if not quiet and len(self._faults) < MOST_FAULTS:
            self._faults.append((row, table.fault(index, role, detail)))

    def is_faulty(self, table: Table, index: int) -> bool:
        return _row(table, index) in self._faulty_rows

    def explain(self, request_faults: list[Fault]) -> list[Fault]:
        """The sheet's own faults together with those of its request, in the order of the rows.

        An unreadable cell leaves a gap in the request, and faults that may be only that gap's
        echo are left out.
        """
        if not request_faults and not self._faults:
            return []
        origins = {fault_at(path, "").pointer: origin for path, origin in self.origins.items()}
        placed, unplaced = list(self._faults), []
        for fault in request_faults:
            origin = _trace(fault.pointer, origins)
            if fault.pointer == "/jobs" and self.closes_all:
                unplaced.append(Fault("/jobs", "Every order is done, held or cancelled."))
            elif origin is None:
                unplaced.append(fault)
            elif not self.is_faulty(origin.table, origin.row):
                located = origin.table.fault(origin.row, origin.role, fault.detail)
                placed.append((_row(origin.table, origin.row), located))
        placed.sort(key=lambda entry: entry[0])
        faults = [fault for _, fault in placed] + ([] if self._faults else unplaced)
        return list(dict.fromkeys(faults))[:MOST_FAULTS]


def _row(table: Table, index: int) -> tuple[str, int]:
    return table.grid.name, table.row_numbers[index]


def _trace(pointer: str, origins: dict[str, Origin]) -> Origin | None:
    """The origin of the longest known beginning of the pointer. Roles are named as fields are."""
    field = ""
    while pointer and pointer not in origins:
        pointer, _, field = pointer.rpartition("/")
    origin = origins.get(pointer)
    if origin and field in origin.table.columns:
        return origin._replace(role=field)
    return origin
