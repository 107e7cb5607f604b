"""A request's jobs and operations as numbered columns, with times in ticks after time 0."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np
from pydantic import BaseModel

from shopsched.solver_ext.columns.demands import Demands, own_needs
from shopsched.solver_ext.columns.locations import Locations
from shopsched.solver_ext.columns.setups import SetupRules, State, Traits
from shopsched.solver_ext.columns.staff import Staff
from shopsched.solver_ext.schema.faults import Path
from shopsched.solver_ext.schema.jobs import options_of as options_of
from shopsched.solver_ext.schema.pieces import LotOperation
from shopsched.solver_ext.schema.precedence import in_order
from shopsched.solver_ext.schema.request import Alternative, Fixed, Job, Machine, Operation, Request
from shopsched.solver_ext.schema.same_machine import AtStation, machine_groups
from shopsched.solver_ext.schema.values import Point, millionths
from shopsched.solver_ext.tools.arrays import FAR, Reals, Ticks, firsts, indices, owners
from shopsched.solver_ext.worktime.calendars import Calendars
from shopsched.solver_ext.worktime.clock import Clock, is_bare_date

Option = Operation | Alternative

_HUGE = 2e9  # above any `batch_size`
_RETIRED_DAYS = 36_525
_RARE = "follows", "after", "release", "transfer", "max_lag", "size", "parts"  # of an operation


def _with_its_machine(fact: Operation) -> Sequence[Option]:
    """A fact stands on any machine. One that is not listed counts as like the first that is."""
    options, machine = options_of(fact), fact.fixed.machine if fact.fixed else None
    if machine is None or machine in [option.machine for option in options]:
        return options
    times = {"duration": options[0].duration, "unit_duration": options[0].unit_duration}
    return [*options, Alternative.model_validate({"machine": machine, **times})]


def _given(column: list[Any]) -> dict[int, Any]:
    """The values that are not None, by position."""
    if column.count(None) == len(column):
        return {}
    return {position: value for position, value in enumerate(column) if value is not None}


def _columns(parts: Sequence[BaseModel], *fields: str) -> dict[str, list[Any]]:
    """Reads several fields in one pass, and much faster than attribute access on models does."""
    values = list(chain.from_iterable(map(itemgetter(*fields), map(vars, parts))))
    return {field: values[offset :: len(fields)] for offset, field in enumerate(fields)}


class Routes:
    """Every operation of a sound request, fixed or free, in the request's order.

    An option is one way to run an operation: its one machine, or one of its alternatives.
    """

    def __init__(self, request: Request) -> None:
        self.request = request
        self.clock = Clock.of(request)
        self.calendars = Calendars(request, self.clock)
        self.staff = Staff(request, self.calendars)
        self.now = self.clock.point(request.now)
        self._number_jobs(request.jobs)
        self._number_operations(request.jobs)

    def _number_jobs(self, jobs: list[Job]) -> None:
        read = _columns(jobs, *Job.model_fields)
        self.job_number = {name: number for number, name in enumerate(read["id"])}
        self.release = np.array(list(map(self.clock.point, read["release"])), np.int64)
        windows = list(map(self._window, read["due"], read["due_window"]))
        self.opens, self.due = np.array(windows, np.int64).T
        self.earliness_weight = np.array(read["earliness_weight"], np.float64)
        self.tardiness_weight = np.array(read["tardiness_weight"], np.float64)
        self.quantity = np.array(read["quantity"], np.float64)
        self.after = {job: self._jobs(names) for job, names in enumerate(read["after"]) if names}
        deadlines = _given(read["deadline"])
        self.deadline = np.full(len(jobs), FAR)
        self.deadline[list(deadlines)] = list(map(self.clock.closing, deadlines.values()))

    def _jobs(self, names: list[str]) -> list[int]:
        return [self.job_number[name] for name in dict.fromkeys(names)]

    def _window(self, due: Point | None, window: tuple[Point, Point] | None) -> tuple[int, int]:
        if due is not None and not is_bare_date(due):
            return (point := self.clock.point(due)), point
        window = window if due is None else (due, due)
        if window is None:
            return -FAR, FAR
        return self.clock.point(window[0]), self.clock.closing(window[1])

    def _number_operations(self, jobs: list[Job]) -> None:
        self.operations = list(chain.from_iterable(job.operations for job in jobs))
        self.operation_first = firsts(len(job.operations) for job in jobs)
        self.last_operation = self.operation_first[1:] - 1
        self.operation_job = owners(self.operation_first)
        fields = "id", "name", "family", "lag", "pausable", "fixed", "alternatives", "uses"
        read = _columns(self.operations, *fields, *_RARE, "metadata", "same_machine_as")
        self._sharing = _given(read["same_machine_as"])
        self.metadata = _given(read["metadata"])
        self.operation_ids, self.operation_names = read["id"], read["name"]
        self.operation_families, self._uses = read["family"], read["uses"]
        self.lag = self.clock.many_ticks(read["lag"])
        self.pausable = np.array(read["pausable"])
        self.pins: list[Fixed] = list(filter(None, read["fixed"]))
        self.is_fixed = np.fromiter(map(bool, read["fixed"]), bool)
        self.is_fact = self.is_fixed.copy()
        self.is_fact[self.is_fixed] = [pin.is_fact for pin in self.pins]
        self._number_flow([_given(read[field]) for field in _RARE])
        self._number_options(read["alternatives"])

    def _number_flow(self, rare: list[dict[int, Any]]) -> None:
        clock, job = self.clock, self.operation_job
        follows, after, release, transfer, max_lag, self._sizes, self.parts = rare
        self.branching_jobs: list[int] = np.unique(job[list(follows)]).tolist()
        self.step_after = {step: self._jobs(names) for step, names in after.items() if names}
        self.step_release = self.release[job]
        own = np.array(list(map(clock.point, release.values())), np.int64)
        np.maximum.at(self.step_release, indices(release), own)
        self.transfer = np.zeros(len(job))  # 0 where the lot moves on whole
        self.transfer[list(transfer)] = list(transfer.values())
        self.transfer[self.transfer >= self.quantity[job]] = 0
        self.max_lag = np.full(len(job), FAR)
        self.max_lag[list(max_lag)] = clock.many_ticks(list(max_lag.values()))

    def _number_options(self, alternatives: list[list[Alternative] | None]) -> None:
        pairs = zip(alternatives, self.operations, strict=True)
        groups: list[Sequence[Option]] = [others or (operation,) for others, operation in pairs]
        for operation in np.flatnonzero(self.is_fact).tolist():
            groups[operation] = _with_its_machine(self.operations[operation])
        self.option_first = firsts(map(len, groups))
        self.option_operation = owners(self.option_first)
        self.options = options = list(chain.from_iterable(groups))
        read = _columns(options, "machine", "duration", "unit_duration", "uses")
        names, self._option_uses = read["machine"], read["uses"]

        self.machines = self.request.machines or [Machine(id=name) for name in dict.fromkeys(names)]
        self.machine_ids = [machine.id for machine in self.machines]
        self.machine_number = {name: number for number, name in enumerate(self.machine_ids)}
        self.stations = indices(machine.stations for machine in self.machines)
        self.batch_size = np.array([millionths(m.batch_size or 0) for m in self.machines], np.int64)
        self.mixes = np.array([machine.mixed_times for machine in self.machines], bool)
        self.option_machine = indices(map(self.machine_number.__getitem__, names))

        self._once = np.array([value or 0.0 for value in read["duration"]])
        self._each = np.array([value or 0.0 for value in read["unit_duration"]])
        quantity = self.quantity[self.operation_job[self.option_operation]]
        self.option_duration = self.clock.needs(self._once + self._each * quantity)

    @cached_property
    def lots(self) -> dict[int, LotOperation]:
        return {at: each for at, each in enumerate(self.operations) if type(each) is LotOperation}

    @cached_property
    def option_piece(self) -> Reals:
        """The time that one piece takes, in time units."""
        quantity = self.quantity[self.operation_job[self.option_operation]]
        return np.where(self._each > 0, self._each, self._once / np.where(quantity, quantity, 1))

    def time_of(self, pieces: Reals, options: np.ndarray) -> Ticks:
        """The working time that so many pieces take: at most that of the whole lot."""
        needs = self.clock.needs(pieces * self.option_piece[options])
        return np.asarray(np.minimum(needs, self.option_duration[options]))

    @cached_property
    def size(self) -> Ticks:
        """Of each operation, in millionths. One too large for any load is cut down."""
        size = np.array([millionths(min(each, _HUGE)) for each in self.quantity.tolist()], np.int64)
        size = size[self.operation_job]
        size[list(self._sizes)] = list(map(millionths, self._sizes.values()))
        return size

    @cached_property
    def families(self) -> np.ndarray:
        """Of each operation, by name."""
        of_job = [job.family or job.id for job in self.request.jobs]
        pairs = zip(self.operation_families, self.operation_job.tolist(), strict=True)
        return np.array([family or of_job[job] for family, job in pairs], object)

    @cached_property
    def locations(self) -> Locations | None:
        """None unless some transport takes time."""
        if self.request.transport is None:
            return None
        locations = Locations(self.request.transport, self.machines, self.clock)
        return locations if locations.table.any() else None

    @cached_property
    def setup_rules(self) -> list[SetupRules]:
        return list(map(SetupRules, self.machines))

    def traits(self, operation: int) -> Traits:
        job = self.request.jobs[self.operation_job[operation]]
        return Traits.of_work(job, self.operations[operation])

    def state(self, machine: int, operation: int) -> State:
        """What the machine has to be set up for."""
        return self.setup_rules[machine].state(self.traits(operation))

    @cached_property
    def demands(self) -> Demands:
        needs = None
        if self.staff.resources:
            added = {
                option: uses
                for option, uses in _given(self._option_uses).items()
                if isinstance(self.options[option], Alternative)
            }
            needs = own_needs(self._uses, added, self.option_operation)
        return Demands(self.staff, self.calendars, self.machines, self.option_machine, needs)

    @cached_property
    def option_is_too_large(self) -> np.ndarray:
        room = self.batch_size[self.option_machine]
        return (room > 0) & (self.size[self.option_operation] > room) if room.any() else room > 0

    @cached_property
    def option_fits(self) -> np.ndarray:
        """False where free work is too large for a load, or finds no time in an ordinary week.

        Likewise on a retired machine, which the search would take if it is cheap, unless the work
        has no other.
        """
        operation, duration = self.option_operation, self.option_duration
        unbroken = np.where(self.pausable[operation], np.minimum(duration, 1), duration)
        fits = self.demands.can_be_met(unbroken) & ~self.option_is_too_large
        in_service = (fits & (self.option_retires > self.now)) | (duration == 0)
        has_choice = np.logical_or.reduceat(in_service, self.option_first[:-1])
        return np.asarray(in_service | (fits & ~has_choice[operation]) | self.is_fixed[operation])

    @cached_property
    def option_retires(self) -> Ticks:
        """When its machine, or a resource that it names, goes down for good; or FAR."""
        calendars, for_good = self.calendars, _RETIRED_DAYS * self.clock.per_day
        retires = np.full(len(self.option_machine), FAR)
        if any(map(calendars.outages, calendars.downtime)):
            for machine, demand, options in self.demands.teams():
                out = calendars.hours(self.machine_ids[machine], self.staff.named(demand)).outages
                is_final = out.end > np.maximum(out.start, self.now) + for_good
                retires[options] = out.start.min(initial=FAR, where=is_final)
        return retires

    @cached_property
    def machine_groups(self) -> list[list[int]]:
        """The operations that `same_machine_as` keeps together."""
        jobs = np.unique(self.operation_job[list(self._sharing)]).tolist()
        return [
            [int(self.operation_first[job]) + at for at in group]
            for job in jobs
            for group in machine_groups(self.request.jobs[job].operations)
        ]

    @cached_property
    def option_station(self) -> dict[int, int]:
        """From 0, for the options that may use only one."""
        if AtStation not in set(map(type, self.options)):
            return {}
        bound = ((at, way) for at, way in enumerate(self.options) if isinstance(way, AtStation))
        return {
            at: min(way.station, max(1, self.stations[self.option_machine[at]])) - 1
            for at, way in bound
        }

    @cached_property
    def is_open(self) -> np.ndarray:
        """Whether each job has free work."""
        return np.logical_or.reduceat(~self.is_fixed, self.operation_first[:-1])

    @cached_property
    def awaited(self) -> dict[int, list[int]]:
        """By job, those that it or any of its steps waits for."""
        after = {job: list(others) for job, others in self.after.items()}
        for step, others in self.step_after.items():
            after.setdefault(int(self.operation_job[step]), []).extend(others)
        return after

    @cached_property
    def job_order(self) -> list[int]:
        return in_order(len(self.release), self.awaited)

    @cached_property
    def operation_job_ids(self) -> list[str]:
        return list(
            map([job.id for job in self.request.jobs].__getitem__, self.operation_job.tolist())
        )

    @cached_property
    def operation_number(self) -> dict[tuple[str, str | None], int]:
        keys = zip(self.operation_job_ids, self.operation_ids, strict=True)
        return {key: number for number, key in enumerate(keys)}

    def options_on(self, operation: int, machine: str | None) -> list[int]:
        """The numbers of the operation's options on that machine. With none named, all of them."""
        numbers = range(self.option_first[operation], self.option_first[operation + 1])
        return [number for number in numbers if machine in (None, self.options[number].machine)]

    def path(self, operation: int) -> Path:
        job = int(self.operation_job[operation])
        return "jobs", job, "operations", int(operation - self.operation_first[job])

    def describe(self, operation: int) -> str:
        job = self.request.jobs[self.operation_job[operation]]
        return f"operation {self.operations[operation].id} of job {job.id}"
