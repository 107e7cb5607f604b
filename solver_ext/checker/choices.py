"""Which routes a schedule takes and which jobs it leaves out, and steps that share a machine."""

import math
from collections.abc import Iterator, Sequence

from shopsched.solver_ext.checker.matching import Row, violation
from shopsched.solver_ext.checker.placed import PlacedRows
from shopsched.solver_ext.checker.verdict import Violation
from shopsched.solver_ext.schema.choices import may_be_skipped, on_routes, routes_taken
from shopsched.solver_ext.schema.keys import key_of
from shopsched.solver_ext.schema.open_work import open_work
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.same_machine import AtStation


class Choices:
    """`request` is the open work on the routes taken. The `declined` jobs are left out at their
    `skip_cost`, which a job with no rows is whether or not the schedule says so."""

    def __init__(self, request: Request, rows: Sequence[Row], listed: set[str]) -> None:
        self._rows, self._routes = rows, routes_taken(request, rows)
        optional = {job.id: job.skip_cost or 0 for job in request.jobs if may_be_skipped(job)}
        made = {row.job for row in rows} if optional or self._routes else set()
        self.declined = {name for name in optional if name in listed or name not in made}
        self.skip_cost = math.fsum(optional[name] for name in self.declined)
        self.route_cost = math.fsum(r.cost for job, r in self._routes.items() if job in made)
        self.request = open_work(on_routes(request, self._routes))

    def misstated(self) -> Iterator[Violation]:
        for row in (row for row in self._rows if row.route is not None):
            route = self._routes.get(row.job)
            if route is None or route.id != row.route:
                takes = f"takes route {route.id}" if route else "has no routes"
                yield violation("misstated", row, f"names route {row.route}, but its job {takes}")


def parted(plan: PlacedRows) -> Iterator[Violation]:
    """A row that names no station may be on any."""
    rows, groups = plan.rows, dict[tuple[str, str], list[Row]]()
    for row, step, option in zip(rows, plan.operations, plan.options, strict=True):
        if step.same_machine_as is not None:
            groups.setdefault((row.job, step.same_machine_as), []).append(row)
        if isinstance(option, AtStation) and row.station not in (None, option.station):
            says = f"has to run on station {option.station}, like an earlier step"
            yield violation("same_machine_as", row, says)
    for row in rows if groups else ():
        members = [row, *groups.get(key_of(row), ())]
        seated = next((each for each in members if each.station is not None), row)
        for other in members[1:]:
            if other.machine != row.machine:
                says = f"has to run on machine {row.machine}, like operation {key_of(row)[1]}"
                yield violation("same_machine_as", other, says)
            elif other.station not in (None, seated.station):
                says = f"has to run on station {seated.station}, like operation {key_of(seated)[1]}"
                yield violation("same_machine_as", other, says)
