"""From a request to the arrays that the search works on, and from its answer to a schedule."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.staff import Crew
from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.compiling.planned import Row
from shopsched.solver_ext.compiling.translation import Translation
from shopsched.solver_ext.report.empty_shop import EmptyShop
from shopsched.solver_ext.report.parties import parties
from shopsched.solver_ext.report.rows import build_schedule
from shopsched.solver_ext.report.timetable import Timetable
from shopsched.solver_ext.schema.keys import key_of, step_and_lot
from shopsched.solver_ext.schema.open_work import Key, open_work
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Rule, Schedule, ScheduledOperation
from shopsched.solver_ext.search.gathering import LotsOfShop
from shopsched.solver_ext.shop.shop import Placement
from shopsched.solver_ext.supplied import Supplied
from shopsched.solver_ext.tools.arrays import numbered
from shopsched.solver_ext.tools.collector import collector_paused


class Compiled:
    """A request's `Shop`, and the way back from it. Threads may share one."""

    def __init__(self, supplied: Supplied, routes: Routes, horizon_scale: int) -> None:
        self._supplied, self._routes, self._horizon_scale = supplied, routes, horizon_scale
        self._translation = Translation(Flattening(routes, horizon_scale), supplied.turn)
        self._empty_shop = EmptyShop(self._translation)
        self.shop = shop = self._translation.shop
        if supplied.skip_cost:
            self.shop = replace(shop, objective_offset=shop.objective_offset + supplied.skip_cost)

    @property
    def lacks_material(self) -> bool:
        return len(self._supplied.skipped) > len(self._supplied.skip_costs)

    def covers(self, placement: Placement) -> bool:
        """Whether shifts are laid out as far as it reaches. If not, its times may be wrong."""
        return bool(placement.end.max(initial=0) <= self.shop.horizon)

    def distinct_hours(self) -> int:
        """About how many of a plan's crews will each keep other hours with their machine."""
        routes, count = self._routes, 0
        roster, members = routes.calendars.roster, routes.staff.members
        seen = set()
        for machine, demand, options in routes.demands.teams() if members else ():
            if (team := (roster(routes.machine_ids[machine]), demand)) not in seen:
                seen.add(team)
                crews = math.prod(len(set(map(roster, members[name]))) for name, _ in demand)
                count += min(crews, len(options))
        return count

    def widened(self) -> "Compiled":
        """The same with shifts laid out further. Raises InvalidRequest if that is too far."""
        with collector_paused():
            return Compiled(self._supplied, self._routes, 4 * self._horizon_scale)

    def schedule(
        self,
        placement: Placement,
        *,
        lower_bound: float | None,
        optimal: bool,
        final: bool,
        proves: bool = True,
    ) -> Schedule:
        """The whole schedule, fixed work included. `lower_bound` is an objective value.

        Unless it `proves`, it calls no miss unavoidable.
        """
        if lower_bound is not None:
            lower_bound -= self._supplied.skip_cost
        with collector_paused():
            timetable = Timetable(self._translation, placement)
            schedule = build_schedule(
                timetable, self._empty_shop, lower_bound, optimal, final, proves
            )
        return self._supplied.owned_up_to(schedule)

    def ways(self, placement: Placement) -> dict[Key, tuple[str, Crew, int]]:
        """The machine, crew and end of each free operation, with no schedule built."""
        routes, translation, flat = self._routes, self._translation, self._translation.flat
        keys, machine = list(routes.operation_number), routes.option_machine[flat.options]
        columns = (
            [routes.machine_ids[number] for number in machine[placement.option].tolist()],
            translation.crews(placement.option, placement.staffing).tolist(),
            translation.ticks(placement.end).tolist(),
        )
        steps = map(keys.__getitem__, flat.operations.tolist())
        return dict(zip(steps, zip(*columns, strict=True), strict=True))

    def lots(self) -> LotsOfShop | None:
        """None unless some step has several that are free."""
        routes, flat = self._routes, self._translation.flat
        if not routes.lots:
            return None
        free = flat.operations.tolist()
        steps, step = numbered([self._step_of(each) for each in free])
        quantity = np.array([routes.lots[n].quantity if n in routes.lots else 0 for n in free])
        machine = routes.option_machine[flat.options]
        return (
            LotsOfShop(step, quantity, machine, flat.option_queue)
            if len(steps) < len(free)
            else None
        )

    def spread(self, rows: Iterable[ScheduledOperation]) -> Placement | None:
        """Of rows of which some are whole steps. All lots of those are placed at their start."""
        routes, known, placed = self._routes, {key_of(row): row for row in rows}, []
        for operation in self._translation.flat.operations.tolist():
            key = routes.operation_job_ids[operation], routes.operation_ids[operation]
            if row := known.get(key) or known.get(self._step_of(operation)):
                placed.append(replace(row, lot=step_and_lot(key[1])[1], setup_resources=None))
        return self.placement(placed)

    def _step_of(self, operation: int) -> tuple[str, str]:
        routes = self._routes
        return routes.operation_job_ids[operation], step_and_lot(routes.operation_ids[operation])[0]

    def parties(self, placement: Placement) -> Iterator[tuple[Rule, Key, int, list[list[Key]]]]:
        """The `Parties` to its misses, with each operation by its key."""
        table, keys = Timetable(self._translation, placement), list(self._routes.operation_number)
        for rule, operation, amount, groups in parties(table):
            yield rule, keys[operation], amount, [[keys[n] for n in group] for group in groups]

    def placement(self, rows: Iterable[Row]) -> Placement | None:
        """The rows in the shop's terms, if they place all free work. They may break any rule."""
        return self._translation.placement(rows)


def compile_request(request: Request) -> Compiled:
    """Compile a request that `parse_request` has accepted, and that leaves some work."""
    with collector_paused():
        return compile_supplied(Supplied.of(open_work(request)))


def compile_supplied(supplied: Supplied) -> Compiled:
    with collector_paused():
        return Compiled(supplied, Routes(supplied.request), horizon_scale=1)
