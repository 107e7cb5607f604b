"""A request's choices as a `Menu` over one `Shop`, and the ways between decisions and requests."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.staff import Crew
from shopsched.solver_ext.columns.variants import Variant, Variants, in_service
from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.compiling.planned import Planned, Row
from shopsched.solver_ext.compiling.translation import Translation
from shopsched.solver_ext.schema.choices import may_be_skipped, on_route, with_jobs
from shopsched.solver_ext.schema.jobs import Job
from shopsched.solver_ext.schema.keys import step_and_lot
from shopsched.solver_ext.schema.open_work import Key, no_longer_waiting, open_work
from shopsched.solver_ext.schema.precedence import awaited_jobs
from shopsched.solver_ext.schema.request import PlannedRow, Request
from shopsched.solver_ext.schema.same_machine import AtStation, confined, machine_groups
from shopsched.solver_ext.schema.schedule import ScheduledOperation, Taken
from shopsched.solver_ext.schema.values import MILLION
from shopsched.solver_ext.shop.menu import SKIP, Decision, Menu
from shopsched.solver_ext.shop.shop import Placement, Staffing
from shopsched.solver_ext.tools.arrays import FAR, NONE, firsts, indices, numbered
from shopsched.solver_ext.worktime.clock import Clock
from shopsched.solver_ext.worktime.relays import Relay

Place = tuple[int, int]
"""A machine, and its station from 0 or else NONE."""


class _Group(NamedTuple):
    members: list[int]  # the shop's operations
    seats: dict[Place, list[int]]  # their options


class Choices:
    """Under `keep: order`, `menu` has only what was planned of all that `whole_menu` offers."""

    def __init__(self, request: Request, variants: Variants) -> None:
        self._request, self._variants = request, variants
        self._routes = routes = Routes(variants.request)
        self._flat = flat = Flattening(routes, horizon_scale=1)
        turn = np.zeros(len(routes.operations), np.int32) if request.materials else None
        self._translation = Translation(flat, turn)
        self.shop = self._translation.shop
        self._shop_job = {routes.request.jobs[job].id: at for at, job in enumerate(flat.jobs)}
        self._groups = defaultdict(list)
        for group in filter(None, map(self._group, routes.machine_groups)):
            self._groups[int(self.shop.operation_job[group.members[0]])].append(group)
        self._offers: dict[str, list[Variant | None]] = defaultdict(list)
        for job in routes.request.jobs:
            self._offers[variants.by_id[job.id].job.id].append(variants.by_id[job.id])
        for job in request.jobs:
            if may_be_skipped(job):
                self._offers[job.id].append(None)
        self.whole_menu = self._lay_out()
        if request.keep == "order":
            self._keep_to_the_plan()
        self.menu = self._lay_out() if request.keep == "order" else self.whole_menu

    @property
    def constant(self) -> float:
        """The part of the objective that is neither a cost of the shop nor a price."""
        return self.shop.objective_offset - sum(map(self._time_in_the_shop, self._shop_job))

    @property
    def idle_end(self) -> float:
        """The makespan, in the shop's ticks, of a plan with no free work."""
        floor = self.shop.makespan_floor
        return floor if floor > -FAR else -self._routes.now / self._translation.step

    @property
    def job_ids(self) -> list[str]:
        """By choice."""
        return list(self._offers)

    def request(self, decision: Decision) -> Request:
        """The open work that is left to schedule."""
        taken = dict(zip(self._offers, (self._ways[v] for v in decision.variant), strict=True))
        skipped = {name for name, way in taken.items() if way is None}
        jobs = [
            no_longer_waiting(on_route(job, way.route), skipped)
            for job in self._request.jobs
            if (way := taken.get(job.id))
        ]
        over = {job.id for job in self._request.jobs} - taken.keys()
        request = open_work(with_jobs(self._request, [no_longer_waiting(j, over) for j in jobs]))
        places = {
            self._keys[member]: self._places[seat]
            for group, seat in zip(self._listed, decision.seat, strict=True)
            for member in (group.members if seat != NONE else ())
        }
        if not places:
            return request
        return request.model_copy(update={"jobs": [self._seated(j, places) for j in request.jobs]})

    def surcharge(self, decision: Decision) -> float:
        """What its routes and skipped jobs add to the objective."""
        return sum(self._surcharges[variant] for variant in decision.variant)

    def planned(self, rows: Iterable[Row]) -> Planned:
        jobs = {job.id: job for job in self._request.jobs}
        rows = [PlannedRow.model_validate(row) for row in rows if row.job in jobs]
        names = ({"job": self._variants.id_of(jobs[row.job], row.operation)} for row in rows)
        return Planned(
            self._flat, [r.model_copy(update=n) for r, n in zip(rows, names, strict=True)]
        )

    def placement(self, rows: Iterable[Row]) -> Placement:
        """Its starts and crews. Operations that have no row have the option NONE."""
        planned, resources = self.planned(rows), self._translation.resources
        needs = max(map(len, resources.wanted), default=1)
        pick = np.full((self.shop.operations, needs), NONE, np.int32)
        for step in planned.rows if resources.wanted else ():
            if (wanted := resources.option_demand[planned.option[step]]) != NONE:
                picks = resources.picks(wanted, planned.crew(step)) or []
                pick[step, : len(picks)] = picks
        start = self._translation.points(planned.start)
        return Placement(planned.option, start, start, Staffing(pick, pick, start, start))

    def rows(self, decision: Decision, placement: Placement) -> list[ScheduledOperation]:
        """Of the free work that the decision leaves."""
        flat, routes, translation = self._flat, self._routes, self._translation
        jobs = self.menu.variant_job[list(decision.variant)]
        steps = np.flatnonzero(np.isin(self.shop.operation_job, jobs))
        option, staffing = placement.option[steps], placement.staffing
        assert staffing is not None
        machine, resources = routes.option_machine[flat.options[option]], translation.resources
        station = np.append(flat.queues.station, [0])[flat.option_queue[option]] + 1
        crews = translation.crews(placement.option, staffing)[steps]
        setters = resources.crews(
            routes.demands.of_setup, machine, resources.setup_demand[machine], staffing.setup[steps]
        )
        times = np.stack((placement.start, placement.end, staffing.setup_start[: len(self._keys)]))
        starts, ends, setups = translation.ticks(times[:, steps]).tolist()
        rows, units = [], routes.clock.units
        for at, step in enumerate(steps.tolist()):
            job, operation = self._keys[step]
            place = routes.machine_ids[machine[at]], units(starts[at]), units(ends[at])
            name, lot = step_and_lot(operation)
            row = ScheduledOperation(job, name, *place, station=int(station[at]), lot=lot)
            row.resources = _taken(crews[at], routes.clock, starts[at], ends[at])
            if setters[at] and setups[at] > -FAR:
                row.setup_start, row.setup_resources = (
                    units(setups[at]),
                    _taken(setters[at], routes.clock, 0, 0),
                )
            rows.append(row)
        return rows

    @cached_property
    def operation_number(self) -> dict[Key, int]:
        return {key: number for number, key in enumerate(self._keys)}

    @cached_property
    def _keys(self) -> list[Key]:
        """Of the shop's operations, as the request names them."""
        keys, by_id = list(self._routes.operation_number), self._variants.by_id
        return [(by_id[keys[at][0]].job.id, keys[at][1]) for at in self._flat.operations.tolist()]

    def _seated(self, job: Job, places: dict[Key, Place]) -> Job:
        steps = list(job.operations)
        for at, step in enumerate(steps):
            if place := places.get((job.id, step.id)):
                machine, station = place
                has_stations = station != NONE and self._routes.stations[machine] > 1
                name = self._routes.machine_ids[machine]
                steps[at] = confined(step, [name], station + 1 if has_stations else None)
        # With other jobs left out, fixed work that names no station might be given another.
        for group in machine_groups(steps):
            ways = [way for at in group for way in steps[at].alternatives or ()]
            seat = next((way.station for way in ways if isinstance(way, AtStation)), None)
            for at in group if seat else ():
                if (pin := steps[at].fixed) and pin.station is None:
                    seated = pin.model_copy(update={"station": seat})
                    steps[at] = steps[at].model_copy(update={"fixed": seated})
        return job.model_copy(update={"operations": steps})

    def _group(self, operations: list[int]) -> _Group | None:
        """Work that takes no time has no station, and so goes with any."""
        flat, routes, fixed = self._flat, self._routes, self._flat.fixed
        members = [int(flat.operation_number[s]) for s in operations if not routes.is_fixed[s]]
        ways: list[dict[Place, int]] = []
        for member in members:
            options = np.arange(*flat.option_first[member : member + 2])[::-1]
            machines = routes.option_machine[flat.options[options]]
            stations = np.append(flat.queues.station, [NONE])[flat.option_queue[options]]
            places = zip(machines.tolist(), stations.tolist(), strict=True)
            ways.append(dict(zip(places, options.tolist(), strict=True)))
        offered = set(chain(*ways))
        for row in fixed.operation.searchsorted([s for s in operations if routes.is_fixed[s]]):
            machine, station = int(fixed.machine[row]), int(fixed.station[row])
            is_queued = fixed.pins.takes_time[row] and routes.stations[machine] > 0
            allowed = [station, NONE] if is_queued else [each for _, each in offered]
            offered &= {(machine, each) for each in allowed}
        seats = {}
        for machine, station in sorted(offered):
            there = [way.get((machine, station), way.get((machine, NONE), NONE)) for way in ways]
            if NONE not in there:
                seats[machine, station] = there
        lasting = {at: ways for at, ways in seats.items() if self._in_service[ways].all()}
        return _Group(members, lasting or seats) if seats else None

    @cached_property
    def _in_service(self) -> np.ndarray:
        """By the shop's options."""
        return np.asarray(in_service(self._routes)[self._flat.options])

    def _keep_to_the_plan(self) -> None:
        planned = self.shop.planned_option
        has_rows = set(self.shop.operation_job[planned != NONE].tolist())
        for ways in self._offers.values():
            if kept := [way for way in ways if way and self._shop_job.get(way.id) in has_rows]:
                ways[:] = kept[:1]
        for name in self._staying_out():
            self._offers[name] = [None]
        for group in chain(*self._groups.values()):
            for place, options in list(group.seats.items()):
                if self._is_planned(group.members, options):
                    group.seats.clear()
                    group.seats[place] = options
                    break

    def _staying_out(self) -> set[str]:
        """The jobs that the old plan has skipped, unless some other may have to wait for them."""
        memory, jobs = self._request.memory, {job.id: job for job in self._request.jobs}
        out = {
            name
            for name in (memory.skipped if memory else ())
            if None in self._offers.get(name, ())
        }
        others = list(jobs.keys() - out) if out else []
        for name in others:
            others += (awaited := awaited_jobs(jobs[name]) & out)
            out -= awaited
        return out

    def _is_planned(self, members: Sequence[int], options: Sequence[int]) -> bool:
        planned, machine = self.shop.planned_option[list(members)], self.shop.option_machine
        return bool((planned != NONE).all() and (machine[planned] == machine[list(options)]).all())

    def _lay_out(self) -> Menu:
        self._ways = ways = list(chain(*self._offers.values()))
        names = [name for name, offered in self._offers.items() for _ in offered]
        jobs = [self._shop_job.get(way.id, NONE) if way else NONE for way in ways]
        skip_cost = {job.id: job.skip_cost or 0 for job in self._request.jobs}
        paid = self._request.objective_weights.get("total_cost", 0)
        self._surcharges = [
            skip_cost[name] if way is None else paid * (way.route.cost if way.route else 0)
            for name, way in zip(names, ways, strict=True)
        ]
        waiting = [self._time_in_the_shop(way.id) if way else 0 for way in ways]
        kinds = numbered([way and way.route and way.route.id for way in ways])[1]
        needs = list(map(self._needs_of(), ways))
        self._listed = groups = [group for job in jobs for group in self._groups.get(job, ())]
        self._places = [place for group in groups for place in group.seats]
        options = [each for group in groups for each in group.seats.values()]
        return Menu(
            variant_first=firsts(map(len, self._offers.values())),
            variant_job=indices(jobs),
            variant_kind=np.where([way is None for way in ways], SKIP, kinds).astype(np.int32),
            variant_price=np.add(self._surcharges, waiting, dtype=float) / self.shop.tick,
            need_first=firsts(map(len, needs)),
            need_choice=indices(chain(*needs)),
            group_first=firsts(len(self._groups.get(job, ())) for job in jobs),
            member_first=firsts(len(group.members) for group in groups),
            member_operation=indices(chain(*(group.members for group in groups))),
            seat_first=firsts(len(group.seats) for group in groups),
            seat_place=numbered(self._places)[1],
            seat_price=np.zeros(len(options)),
            seat_option_first=firsts(map(len, options)),
            seat_option=indices(chain(*options)),
        )

    def _needs_of(self) -> Callable[[Variant | None], list[int]]:
        optional = {
            name: at for at, (name, ways) in enumerate(self._offers.items()) if None in ways
        }
        jobs, by_id = {job.id: job for job in self._routes.request.jobs}, self._variants.by_id

        def awaited(job: Job) -> Iterator[str]:
            for step in job.operations if optional else ():
                if not (step.fixed and step.fixed.is_fact):
                    yield from (by_id[name].job.id for name in (*job.after, *(step.after or ())))

        return lambda way: sorted(
            {optional[name] for name in (awaited(jobs[way.id]) if way else ()) if name in optional}
        )

    def _time_in_the_shop(self, variant: str) -> float:
        """What an open job's flow time up to `now` adds to the objective."""
        routes, weight = self._routes, self._request.objective_weights.get("total_flow_time", 0)
        if not weight or variant not in self._shop_job:
            return 0
        return weight * routes.clock.units(routes.now - routes.release[routes.job_number[variant]])


def _taken(crew: Crew, clock: Clock, start: int, end: int) -> list[Taken] | None:
    if isinstance(crew, Relay):
        return [
            Taken(
                name, amount / MILLION, clock.units(max(since, start)), clock.units(min(until, end))
            )
            for since, until, members in crew.legs
            for name, amount in members
        ]
    return [Taken(name, amount / MILLION) for name, amount in crew] or None
