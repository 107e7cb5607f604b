"""Finds each operation's row, and the alternative that the row stands for."""

from collections.abc import Iterator, Sequence

from shopsched.solver_ext.checker.claims import ClaimedRow
from shopsched.solver_ext.checker.verdict import Rule, Violation, capped
from shopsched.solver_ext.schema.jobs import Alternative, Operation
from shopsched.solver_ext.schema.keys import Key, key_of, named
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import ScheduledOperation

Row = ScheduledOperation | ClaimedRow
Option = Operation | Alternative


class Matching:
    """For each of the request's operations, its first row and its options on that machine."""

    def __init__(self, request: Request, rows: Sequence[Row]) -> None:
        self.operations = [each for job in request.jobs for each in job.operations]
        self.faults: list[Violation] = []
        keys = [(job.id, each.id) for job in request.jobs for each in job.operations]
        self.rows = self._match(keys, rows)
        self.options = list(map(_options, self.operations, self.rows))
        if not all(self.options):
            self.faults += capped(_missing(keys, self.rows))
            self.faults += capped(
                violation("machine", row, f"cannot run on machine {row.machine}")
                for row, options in zip(self.rows, self.options, strict=True)
                if row is not None and not options
            )

    def _match(self, keys: list[Key], rows: Sequence[Row]) -> Sequence[Row | None]:
        row_keys = list(map(key_of, rows))
        if row_keys == keys:
            return rows
        matched: dict[Key, Row | None] = dict.fromkeys(keys)
        unknown, doubled = [], []
        for key, row in zip(row_keys, rows, strict=True):
            if key not in matched:
                unknown.append(row)
            elif matched[key] is None:
                matched[key] = row
            else:
                doubled.append(row)
        self.faults += capped(violation("unknown", r, "is not in the request") for r in unknown)
        self.faults += capped(violation("doubled", r, "has more than one row") for r in doubled)
        return [matched[key] for key in keys]


def violation(
    rule: Rule, row: Row, says: str, amount: float | None = None, resource: str | None = None
) -> Violation:
    return Violation(
        rule=rule,
        job=row.job,
        operation=row.operation,
        lot=row.lot,
        machine=row.machine,
        resource=resource,
        amount=amount,
        detail=f"Operation {key_of(row)[1]} of job {row.job} {says}.",
    )


def _options(operation: Operation, row: Row | None) -> list[Option]:
    if row is None:
        return []
    if operation.machine == row.machine:
        return [operation]
    found: list[Option] = [
        way for way in operation.alternatives or () if way.machine == row.machine
    ]
    fixed = operation.fixed
    if not found and fixed and fixed.is_fact and fixed.machine == row.machine:
        # It did run there, listed or not.
        first = operation.alternatives[0] if operation.alternatives else operation
        times = {"duration": first.duration, "unit_duration": first.unit_duration}
        return [Alternative(machine=row.machine, **times)]
    return found


def _missing(keys: list[Key], rows: Sequence[Row | None]) -> Iterator[Violation]:
    for (job, operation), row in zip(keys, rows, strict=True):
        if row is None:
            detail = f"Operation {operation} of job {job} has no row."
            yield Violation(rule="missing", **named((job, operation)), detail=detail)
