"""Turns a request into the peers' problem."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import product

from pydantic import BaseModel

from benchmarks.peers.problem import Crew, Mode, Order, Problem, Resource, Station, Step
from shopsched.solver_ext.columns.locations import Locations
from shopsched.solver_ext.columns.setups import SetupRules
from shopsched.solver_ext.schema.request import Alternative, Job, Machine, Operation, Request
from shopsched.solver_ext.schema.uses import Use
from shopsched.solver_ext.worktime.calendars import Calendars
from shopsched.solver_ext.worktime.clock import Clock

SHARE = Fraction(1, 60)  # amounts of resources are whole multiples of this
MOST_CREWS = 1000


class Unsupported(Exception):
    def __init__(self, what: str) -> None:
        super().__init__(f"not modelled: {what}")


def translate(request: Request, *, for_cp_sat: bool = False) -> Problem:
    """In the coarsest unit that keeps every time whole, since CP-SAT slows with finer ones."""
    _refuse_what_is_not_modelled(request)
    if not for_cp_sat:
        refuse_what_needs_cp_sat(request)
    if _has_follows(request) and any(job.after for job in request.jobs):
        raise Unsupported("`follows`")
    if _blocks(request):
        steps = (step for job in request.jobs for step in job.operations)
        is_chain = all(len(s.alternatives or ()) < 2 and s.follows is None for s in steps)
        if not is_chain or request.transport or request.resources:
            raise Unsupported("blocking, but in a plain job shop")
    in_ticks = _Translator(request, 1)
    in_ticks.problem()
    return _Translator(request, in_ticks.common_divisor or 1).problem()


def refuse_what_needs_cp_sat(request: Request) -> None:
    """Neither PyJobShop's model nor the dispatch rules know these."""
    if any(machine.stations > 1 for machine in request.machines or ()):
        raise Unsupported("stations")
    if _has_follows(request):
        raise Unsupported("`follows`")
    if request.transport:
        raise Unsupported("transport")
    if _blocks(request):
        raise Unsupported("blocking, but in a plain job shop")


def _has_follows(request: Request) -> bool:
    return any(step.follows is not None for job in request.jobs for step in job.operations)


def _blocks(request: Request) -> bool:
    return any(machine.blocking for machine in request.machines or ())


def _refuse_what_is_not_modelled(request: Request) -> None:
    steps = [step for job in request.jobs for step in job.operations]
    machines = request.machines or []
    changes = [change for each in machines if each.setups for change in each.setups.changes]
    fields: list[tuple[Sequence[BaseModel], str]] = [
        (request.jobs, "deadline routes skip_cost"),
        (steps, "consumes produces"),
        (steps, "after release transfer parts same_machine_as"),
        (machines, "batch_size current_setup station_setups"),
        (steps, "lot_size"),
        (request.jobs, "lot_size"),
        ([use for step in steps for use in step.uses or ()], "until handover"),
        (changes, "forbidden"),
        (request.resources, "calendar downtime"),
    ]
    for parts, names in fields:
        for name, part in product(names.split(), parts):
            if getattr(part, name) != type(part).model_fields[name].default:
                raise Unsupported(f"`{name}`")
    if not all(SetupRules(machine).is_plain for machine in machines):
        raise Unsupported("setups by attribute, or with *")
    if "total_cost" in request.objective_weights:
        raise Unsupported("costs")


def _shares(amount: float | dict[str, float]) -> int:
    if isinstance(amount, dict) or (shares := _fraction(amount) / SHARE).denominator != 1:
        raise Unsupported(f"an amount of {amount}")
    return int(shares)


def _fraction(weight: float) -> Fraction:
    return Fraction(weight).limit_denominator(10**6)


class _Translator:
    def __init__(self, request: Request, ticks_a_unit: int) -> None:
        self._request, self._ticks_a_unit = request, ticks_a_unit
        self._clock = Clock.of(request)
        self._calendars = Calendars(request, self._clock)
        self._need = cache(self._clock.need)
        self._machines = {machine.id: machine for machine in request.machines or []}
        self._holders: dict[str, list[str]] = {}
        for resource in request.resources:
            for name in (resource.id, *resource.skills):
                self._holders.setdefault(name, []).append(resource.id)
        self._resources = {
            each.id: Resource(_shares(each.capacity), each.kind == "tool")
            for each in request.resources
        }
        self._crews = cache(self._all_crews)
        self.common_divisor = 0

    def problem(self) -> Problem:
        request = self._request
        now = self._time(self._clock.point(request.now))
        orders = {job.id: self._order(job) for job in request.jobs}
        for job in request.jobs:
            orders[job.id].steps[0].predecessors.extend(orders[id].steps[-1] for id in job.after)
        steps = [step for order in orders.values() for step in order.steps]
        if any(
            step.fixed_start is not None and (before.fixed_start is None or self._resources)
            for step in steps
            for before in step.predecessors or [step]
        ):
            raise Unsupported("bookings in mid-route, or with resources")
        pins = [step.fixed_start for step in steps if step.fixed_start is not None]
        if min([now, *pins]) < 0:
            raise Unsupported("work before time 0")
        latest = max(now, *pins, *(order.release for order in orders.values()))
        return Problem(
            unit=Fraction(self._ticks_a_unit, self._clock.per_unit),
            now=now,
            orders=list(orders.values()),
            steps=steps,
            stations=self._stations(steps, latest),
            objective={
                name: _fraction(weight) for name, weight in request.objective_weights.items()
            },
            resources=self._resources,
            share=SHARE,
            transport=self._transport(),
        )

    def _transport(self) -> dict[tuple[str, str], int]:
        if self._request.transport is None:
            return {}
        machines = list(self._machines.values())
        locations = Locations(self._request.transport, machines, self._clock)
        return {
            (one.id, other.id): self._time(int(locations.between(origin, destination)))
            for (origin, one), (destination, other) in product(enumerate(machines), repeat=2)
        }

    def _time(self, ticks: int) -> int:
        self.common_divisor = math.gcd(self.common_divisor, ticks)
        return ticks // self._ticks_a_unit

    def _span(self, units: float) -> int:
        return self._time(self._clock.ticks(units))

    def _order(self, job: Job) -> Order:
        dates = job.due_window if job.due is None else (job.due, job.due)
        window = dates and (
            self._time(self._clock.point(dates[0])),
            self._time(self._clock.closing(dates[1])),
        )
        release = self._time(self._clock.point(job.release))
        weights = _fraction(job.earliness_weight), _fraction(job.tardiness_weight)
        order = Order(job.id, release, window, *weights)
        for operation in job.operations:
            order.steps.append(self._step(job, operation, order))
        named = {step.id: step for step in order.steps}
        for step, operation in zip(order.steps, job.operations, strict=True):
            if operation.follows is not None:
                step.predecessors[:] = map(named.__getitem__, operation.follows)
        return order

    def _step(self, job: Job, operation: Operation, order: Order) -> Step:
        fixed = operation.fixed
        if fixed and (fixed.end, fixed.remaining, fixed.setup) != (None, None, None):
            raise Unsupported("work that has begun")
        ways: Sequence[Alternative | Operation] = operation.alternatives or [operation]
        modes = []
        for way in (way for way in ways if not fixed or fixed.machine in (None, way.machine)):
            machine = self._machine(str(way.machine))
            duration = self._time(self._need(way.duration, way.unit_duration, job.quantity))
            lists = operation.uses, None if way is operation else way.uses, machine.uses
            uses = tuple(use for each in lists for use in each or () if duration)
            modes += [Mode(machine.id, duration, crew) for crew in self._crews(uses)]
        return Step(
            order=order,
            id=str(operation.id),
            modes=modes,
            family=operation.family or job.family or job.id,
            lag=self._span(operation.lag),
            max_lag=None if operation.max_lag is None else self._span(operation.max_lag),
            pausable=operation.pausable,
            fixed_start=self._time(self._clock.point(fixed.start)) if fixed else None,
            predecessors=order.steps[-1:],
        )

    def _machine(self, name: str) -> Machine:
        if name not in self._machines:
            self._machines[name] = Machine(id=name)
        return self._machines[name]

    def _all_crews(self, uses: tuple[Use, ...]) -> list[Crew]:
        holders = [self._holders[use.resource] for use in uses]
        if math.prod(map(len, holders)) > MOST_CREWS:
            raise Unsupported("so many choices of resources")
        crews = set()
        for choice in product(*holders):
            amounts: Counter[str] = Counter()
            for name, use in zip(choice, uses, strict=True):
                amounts[name] += _shares(use.amount)
            if all(amount <= self._resources[name].capacity for name, amount in amounts.items()):
                crews.add(tuple(sorted(amounts.items())))
        return sorted(crews)

    def _stations(self, steps: list[Step], latest: int) -> dict[str, Station]:
        names = dict.fromkeys(name for step in steps for name in step.durations)
        stations = {name: self._station(self._machine(name)) for name in names}
        longest_setup = max(
            max([station.default_setup, *station.changes.values()]) for station in stations.values()
        )
        work = sum(step.longest + step.lag + longest_setup for step in steps)
        for name, station in stations.items():
            # Twice the work leaves room for what unbroken operations waste.
            station.breaks.extend(self._breaks(name, latest, 2 * work))
        return stations

    def _station(self, machine: Machine) -> Station:
        changes = machine.setups.changes if machine.setups else []
        return Station(
            breaks=[],
            changes={(change.from_, change.to): self._span(change.duration) for change in changes},
            default_setup=self._span(machine.setups.default if machine.setups else 0),
            initial_family=machine.initial_family,
            setters=self._crews(tuple(machine.setups.uses if machine.setups else ())),
            is_unlimited=machine.stations == 0,
            capacity=machine.stations,
            blocks=machine.blocking,
        )

    def _breaks(self, machine: str, ready: int, work: int) -> list[tuple[int, int]]:
        ticks = self._ticks_a_unit
        working = self._calendars.with_room(machine, 0, ready * ticks, work * ticks)
        gaps = zip([0, *working.end.tolist()], working.start.tolist(), strict=False)
        return [(self._time(begin), self._time(end)) for begin, end in gaps if begin < end]
