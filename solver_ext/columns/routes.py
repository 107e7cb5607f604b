"""A request's jobs and operations as numbered columns, with times in ticks after time 0."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np
from pydantic import BaseModel

from shopsched.solver_ext.columns.precedence import in_order
from shopsched.solver_ext.schema.faults import Path
from shopsched.solver_ext.schema.request import Alternative, Fixed, Job, Machine, Operation, Request
from shopsched.solver_ext.tools.arrays import FAR, Indices, firsts, indices, owners
from shopsched.solver_ext.worktime.calendars import Calendars
from shopsched.solver_ext.worktime.clock import Clock, is_bare_date


def options_of(operation: Operation) -> Iterable[Operation | Alternative]:
    return operation.alternatives or (operation,)


def _columns(parts: Sequence[BaseModel], *fields: str) -> list[list[Any]]:
    """Reads several fields in one pass, and much faster than attribute access on models does."""
    values = list(chain.from_iterable(map(itemgetter(*fields), map(vars, parts))))
    return [values[offset :: len(fields)] for offset in range(len(fields))]


class Routes:
    """Every operation of a sound request, fixed or free, in the request's order.

    An option is one way to run an operation: its one machine, or one of its alternatives.
    """

    def __init__(self, request: Request) -> None:
        self.request = request
        self.clock = Clock.of(request)
        self.calendars = Calendars(request, self.clock)
        self.now = self.clock.point(request.now)
        self._number_jobs(request.jobs)
        self._number_operations(request.jobs)
        self._number_options()

    def _number_jobs(self, jobs: list[Job]) -> None:
        self.job_number = {job.id: number for number, job in enumerate(jobs)}
        self.release = np.array([self.clock.point(job.release) for job in jobs], np.int64)
        self.opens, self.due = np.array([self._window(job) for job in jobs], np.int64).T
        self.earliness_weight = np.array([job.earliness_weight for job in jobs], np.float64)
        self.tardiness_weight = np.array([job.tardiness_weight for job in jobs], np.float64)
        self.after = {
            number: [self.job_number[other] for other in dict.fromkeys(job.after)]
            for number, job in enumerate(jobs)
            if job.after
        }

    def _window(self, job: Job) -> tuple[int, int]:
        if (due := job.due) is not None and not is_bare_date(due):
            return (point := self.clock.point(due)), point
        window = job.due_window if due is None else (due, due)
        if window is None:
            return -FAR, FAR
        return self.clock.point(window[0]), self.clock.closing(window[1])

    def _number_operations(self, jobs: list[Job]) -> None:
        self.operations = list(chain.from_iterable(job.operations for job in jobs))
        self.operation_first = firsts(len(job.operations) for job in jobs)
        self.last_operation = self.operation_first[1:] - 1
        self.operation_job = owners(self.operation_first)
        fields = "id", "name", "family", "lag", "pausable", "fixed", "alternatives"
        read = _columns(self.operations, *fields)
        self.operation_ids, self.operation_names, self.operation_families = read[:3]
        lags, pausable, pins, self._alternatives = read[3:]
        self.lag = self.clock.many_ticks(lags)
        self.pausable = np.array(pausable)
        self.pins: list[Fixed] = list(filter(None, pins))
        self.is_fixed = np.fromiter(map(bool, pins), bool)

    def _number_options(self) -> None:
        pairs = zip(self._alternatives, self.operations, strict=True)
        groups = [alternatives or (operation,) for alternatives, operation in pairs]
        self.option_first = firsts(map(len, groups))
        self.option_operation = owners(self.option_first)
        options = list(chain.from_iterable(groups))
        names, durations, unit_durations = _columns(options, "machine", "duration", "unit_duration")

        self.machines = self.request.machines or [Machine(id=name) for name in dict.fromkeys(names)]
        self.machine_ids = [machine.id for machine in self.machines]
        self.machine_number = {name: number for number, name in enumerate(self.machine_ids)}
        self.option_machine = indices(map(self.machine_number.__getitem__, names))

        quantity = np.array([job.quantity for job in self.request.jobs], np.float64)
        once = np.array([value or 0.0 for value in durations])
        each = np.array([value or 0.0 for value in unit_durations])
        job = self.operation_job[self.option_operation]
        self.option_duration = self.clock.needs(once + each * quantity[job])

    @cached_property
    def option_fits(self) -> np.ndarray:
        """False where unbroken work is longer than any stretch of the machine's ordinary week."""
        weeks = map(self.calendars.weeks.get, self.machine_ids)
        longest = np.array([week.longest_stretch if week else FAR for week in weeks])
        short_enough = self.option_duration <= longest[self.option_machine]
        return np.asarray((self.pausable | self.is_fixed)[self.option_operation] | short_enough)

    @cached_property
    def arcs(self) -> tuple[Indices, Indices]:
        """Each pair of operations of which the second waits for the first."""
        in_route = np.flatnonzero(self.operation_job[1:] == self.operation_job[:-1])
        pairs = [(other, job) for job, others in self.after.items() for other in others]
        awaited, waiting = np.array(pairs, np.int32).reshape(-1, 2).T
        return (
            np.append(in_route, self.last_operation[awaited]),
            np.append(in_route + 1, self.operation_first[waiting]),
        )

    @cached_property
    def job_order(self) -> list[int]:
        """All jobs, each after those that it waits for."""
        return in_order(len(self.release), self.after)

    @cached_property
    def operation_job_ids(self) -> list[str]:
        return list(
            map([job.id for job in self.request.jobs].__getitem__, self.operation_job.tolist())
        )

    @cached_property
    def operation_number(self) -> dict[tuple[str, str | None], int]:
        keys = zip(self.operation_job_ids, self.operation_ids, strict=True)
        return {key: number for number, key in enumerate(keys)}

    def option_on(self, operation: int, machine: str | None) -> int | None:
        """The number of the operation's option on that machine, if it has one."""
        for offset, option in enumerate(options_of(self.operations[operation])):
            if option.machine == machine:
                return int(self.option_first[operation]) + offset
        return None

    def path(self, operation: int) -> Path:
        job = int(self.operation_job[operation])
        return "jobs", job, "operations", int(operation - self.operation_first[job])

    def describe(self, operation: int) -> str:
        job = self.request.jobs[self.operation_job[operation]]
        return f"operation {self.operations[operation].id} of job {job.id}"
