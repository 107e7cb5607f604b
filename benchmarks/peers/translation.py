"""Turns a request into the peers' problem."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from benchmarks.peers.problem import Order, Problem, Station, Step
from shopsched.solver_ext.schema.request import Alternative, Job, Machine, Operation, Request
from shopsched.solver_ext.worktime.calendars import Calendars
from shopsched.solver_ext.worktime.clock import Clock


class Unsupported(Exception):
    def __init__(self, what: str) -> None:
        super().__init__(f"not modelled: {what}")


def translate(request: Request) -> Problem:
    """In the coarsest unit that keeps every time whole, since CP-SAT slows with finer ones."""
    in_ticks = _Translator(request, 1)
    in_ticks.problem()
    return _Translator(request, in_ticks.common_divisor or 1).problem()


def _fraction(weight: float) -> Fraction:
    return Fraction(weight).limit_denominator(10**6)


class _Translator:
    def __init__(self, request: Request, ticks_a_unit: int) -> None:
        self._request, self._ticks_a_unit = request, ticks_a_unit
        self._clock = Clock.of(request)
        self._calendars = Calendars(request, self._clock)
        self._need = cache(self._clock.need)
        self.common_divisor = 0

    def problem(self) -> Problem:
        request = self._request
        now = self._time(self._clock.point(request.now))
        orders = {job.id: self._order(job) for job in request.jobs}
        for job in request.jobs:
            orders[job.id].steps[0].predecessors.extend(orders[id].steps[-1] for id in job.after)
        steps = [step for order in orders.values() for step in order.steps]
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
        )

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
        return order

    def _step(self, job: Job, operation: Operation, order: Order) -> Step:
        fixed = operation.fixed
        if fixed and (fixed.end, fixed.remaining, fixed.setup) != (None, None, None):
            raise Unsupported("work that has begun")
        ways: Sequence[Alternative | Operation] = operation.alternatives or [operation]
        durations = {
            str(way.machine): self._time(self._need(way.duration, way.unit_duration, job.quantity))
            for way in ways
            if not fixed or fixed.machine in (None, way.machine)
        }
        return Step(
            order=order,
            id=str(operation.id),
            durations=durations,
            family=operation.family or job.family or job.id,
            lag=self._span(operation.lag),
            pausable=operation.pausable,
            fixed_start=self._time(self._clock.point(fixed.start)) if fixed else None,
            predecessors=order.steps[-1:],
        )

    def _stations(self, steps: list[Step], latest: int) -> dict[str, Station]:
        names = dict.fromkeys(name for step in steps for name in step.durations)
        listed = {machine.id: machine for machine in self._request.machines or []}
        stations = {name: self._station(listed.get(name) or Machine(id=name)) for name in names}
        longest_setup = max(
            max([station.default_setup, *station.changes.values()]) for station in stations.values()
        )
        work = sum(max(step.durations.values()) + step.lag + longest_setup for step in steps)
        for name, station in stations.items():
            # Twice the work leaves room for what unbroken operations waste.
            station.breaks.extend(self._breaks(name, latest, 2 * work))
        return stations

    def _station(self, machine: Machine) -> Station:
        if machine.current_setup:
            raise Unsupported("work that has begun")
        changes = machine.setups.changes if machine.setups else []
        return Station(
            breaks=[],
            changes={(change.from_, change.to): self._span(change.duration) for change in changes},
            default_setup=self._span(machine.setups.default if machine.setups else 0),
            initial_family=machine.initial_family,
        )

    def _breaks(self, machine: str, ready: int, work: int) -> list[tuple[int, int]]:
        ticks = self._ticks_a_unit
        working = self._calendars.with_room(machine, 0, ready * ticks, work * ticks)
        gaps = zip([0, *working.end.tolist()], working.start.tolist(), strict=False)
        return [(self._time(begin), self._time(end)) for begin, end in gaps if begin < end]
