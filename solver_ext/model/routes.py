"""A request's jobs and operations as numbered columns, with times in ticks after time 0."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain

import numpy as np

from shopsched.solver_ext.model.calendars import Calendars
from shopsched.solver_ext.model.clock import Clock
from shopsched.solver_ext.model.faults import Path
from shopsched.solver_ext.model.precedence import in_order
from shopsched.solver_ext.model.request import Alternative, Job, Machine, Operation, Request
from shopsched.solver_ext.model.shop import FAR, Indices


def indices(values: Iterable[int]) -> Indices:
    return np.fromiter(values, np.int32)


def firsts(sizes: Iterable[int] | np.ndarray) -> Indices:
    """Where each of several consecutive groups begins, and where the last one ends."""
    counts = sizes if isinstance(sizes, np.ndarray) else indices(sizes)
    return np.append(0, np.cumsum(counts)).astype(np.int32)


def owners(first: Indices) -> Indices:
    """The group of each item: the inverse of `firsts`."""
    return np.repeat(np.arange(len(first) - 1, dtype=np.int32), np.diff(first))


def grouped(keys: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each distinct key, with the positions at which it stands, in order."""
    order = np.argsort(keys, kind="stable")
    distinct, first = np.unique(keys[order], return_index=True)
    return zip(distinct.tolist(), np.split(order, first[1:]), strict=False)


def options_of(operation: Operation) -> Iterable[Operation | Alternative]:
    return operation.alternatives or (operation,)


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
        window = job.due_window if job.due is None else (job.due, job.due)
        if window is None:
            return -FAR, FAR
        return self.clock.point(window[0]), self.clock.closing(window[1])

    def _number_operations(self, jobs: list[Job]) -> None:
        self.operations = list(chain.from_iterable(job.operations for job in jobs))
        self.operation_first = firsts(len(job.operations) for job in jobs)
        self.last_operation = self.operation_first[1:] - 1
        self.operation_job = owners(self.operation_first)
        self.lag = self.clock.many_ticks([operation.lag for operation in self.operations])
        self.pausable = np.array([operation.pausable for operation in self.operations])
        self.is_fixed = np.array([operation.fixed is not None for operation in self.operations])

    def _number_options(self) -> None:
        options = list(chain.from_iterable(map(options_of, self.operations)))
        self.option_first = firsts(len(each.alternatives or "1") for each in self.operations)
        self.option_operation = owners(self.option_first)

        names = [option.machine or "" for option in options]
        self.machines = self.request.machines or [Machine(id=name) for name in dict.fromkeys(names)]
        self.machine_ids = [machine.id for machine in self.machines]
        self.machine_number = {name: number for number, name in enumerate(self.machine_ids)}
        self.option_machine = indices(map(self.machine_number.__getitem__, names))

        quantity = np.array([job.quantity for job in self.request.jobs], np.float64)
        once = np.array([option.duration or 0.0 for option in options], np.float64)
        each = np.array([option.unit_duration or 0.0 for option in options], np.float64)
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
    def job_order(self) -> list[int]:
        """All jobs, each after those that it waits for."""
        return in_order(len(self.release), self.after)

    @cached_property
    def operation_number(self) -> dict[tuple[str, str | None], int]:
        keys = ((job.id, each.id) for job in self.request.jobs for each in job.operations)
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
