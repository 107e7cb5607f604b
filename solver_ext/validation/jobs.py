"""Checks what the jobs of a well-shaped request mean."""

from collections.abc import Iterator
from operator import itemgetter
from typing import Any

from shopsched.solver_ext.columns.precedence import cycles
from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.schema.faults import Finding, Names, Path, listed, quoted, repeats
from shopsched.solver_ext.schema.request import Alternative, Fixed, Job, Operation, Request
from shopsched.solver_ext.validation.times import TimeChecks

_OPTION = itemgetter("machine", "duration", "unit_duration")


class JobChecks:
    def __init__(self, request: Request, times: TimeChecks) -> None:
        self._request = request
        self._times = times
        self._numbers = {job.id: number for number, job in enumerate(request.jobs)}
        self._job_ids = Names(self._numbers)
        self._machines = Names(machine.id for machine in request.machines or ())

    def faults(self) -> Iterator[Finding]:
        jobs = self._request.jobs
        for number, first in repeats([job.id for job in jobs]):
            yield ("jobs", number, "id"), f"the job at /jobs/{first} has the same id"
        for number, job in enumerate(jobs):
            yield from self._job(("jobs", number), job)
        yield from self._cycles()
        yield from self._initial_schedule()

    def _job(self, path: Path, job: Job) -> Iterator[Finding]:
        times = self._times
        if job.release:
            yield from times.work_point((*path, "release"), job.release)
        if job.due is not None:
            yield from times.point((*path, "due"), job.due)
        if job.due_window is not None:
            yield from times.window((*path, "due_window"), job.due_window)
            if job.due is not None:
                yield (*path, "due_window"), "give due or due_window, not both"
        for position, other in enumerate(job.after):
            if other not in self._numbers:
                detail = f"after names an unknown job {quoted(other)}{self._job_ids.hint(other)}"
                yield (*path, "after", position), detail
        for position, first in repeats([operation.id for operation in job.operations]):
            detail = f"the job's operation number {first + 1} has the same id"
            yield (*path, "operations", position, "id"), detail
        for position, operation in enumerate(job.operations):
            if self._is_plainly_sound(vars(operation), job.quantity):
                continue
            yield from self._operation((*path, "operations", position), job, operation)
            if operation.fixed is not None and (free := self._free_predecessor(job, position)):
                detail = f"it is fixed, so {free}, which comes before it, has to be fixed too"
                yield (*path, "operations", position, "fixed"), detail

    def _is_plainly_sound(self, operation: dict[str, Any], quantity: float) -> bool:
        """A quick test that most operations pass, which spares them `_operation`.

        It reads `vars` of the models, as that is much faster than their attributes.
        """
        largest, known = self._times.largest, self._machines.known
        alternatives = operation["alternatives"]
        if operation["fixed"] or operation["lag"] > largest:
            return False
        if alternatives and _OPTION(operation) != (None, None, None):
            return False
        seen = {None}
        for option in map(vars, alternatives) if alternatives else (operation,):
            machine, once, each = _OPTION(option)
            if machine in seen or (known and machine not in known) or once is each is None:
                return False
            if (once or 0) + (each or 0) * quantity > largest:
                return False
            seen.add(machine)
        return True

    def _operation(self, path: Path, job: Job, operation: Operation) -> Iterator[Finding]:
        yield from self._times.span((*path, "lag"), operation.lag)
        if operation.alternatives is not None:
            for field in ("machine", "duration", "unit_duration"):
                if getattr(operation, field) is not None:
                    yield (*path, field), f"with alternatives, {field} belongs inside each of them"
            for position, _ in repeats([each.machine for each in operation.alternatives]):
                name = quoted(operation.alternatives[position].machine)
                yield (*path, "alternatives", position, "machine"), f"{name} is listed twice"
            for position, option in enumerate(operation.alternatives):
                yield from self._option((*path, "alternatives", position), job, option)
        elif operation.machine is None:
            yield path, "give a machine and a duration, or alternatives"
            return
        else:
            yield from self._option(path, job, operation)
        if operation.fixed is not None:
            yield from self._fixed((*path, "fixed"), operation, operation.fixed)

    def _option(self, path: Path, job: Job, option: Operation | Alternative) -> Iterator[Finding]:
        machine, machines = option.machine or "", self._machines
        if machines.known and machine not in machines.known:
            detail = f"machine {quoted(machine)} is not among `machines`{machines.hint(machine)}"
            yield (*path, "machine"), detail
        if option.duration is None and option.unit_duration is None:
            yield path, "give a duration, a unit_duration, or both"
        need = (option.duration or 0) + (option.unit_duration or 0) * job.quantity
        field = "unit_duration" if option.unit_duration else "duration"
        yield from self._times.span((*path, field), need, "the duration")

    def _fixed(self, path: Path, operation: Operation, fixed: Fixed) -> Iterator[Finding]:
        times = self._times
        if fixed.machine is None and operation.alternatives:
            yield (*path, "machine"), "fixed must name the machine, as there are alternatives"
        elif fixed.machine is not None and (detail := _not_an_option(operation, fixed.machine)):
            yield (*path, "machine"), detail
        if fixed.end is not None and fixed.remaining is not None:
            yield (*path, "remaining"), "give end or remaining, not both"
        if (fixed.setup is None) != (fixed.setup_start is None):
            yield (*path, "setup"), "give both setup and setup_start, or neither"
        faults = [
            *times.work_point((*path, "start"), fixed.start),
            *times.work_point((*path, "end"), fixed.end),
            *times.work_point((*path, "setup_start"), fixed.setup_start),
            *times.span((*path, "remaining"), fixed.remaining),
            *times.span((*path, "setup"), fixed.setup),
        ]
        yield from faults
        if not faults:
            start = times.clock.point(fixed.start)
            if fixed.end is not None and times.clock.closing(fixed.end) < start:
                yield (*path, "end"), "it ends before it starts"
            if fixed.setup_start is not None and times.clock.point(fixed.setup_start) > start:
                yield (*path, "setup_start"), "its setup begins after it starts"

    def _free_predecessor(self, job: Job, position: int) -> str | None:
        if position:
            before = job.operations[position - 1]
            return None if before.fixed else f"operation {before.id}"
        others = [
            self._request.jobs[self._numbers[id_]] for id_ in job.after if id_ in self._numbers
        ]
        free = [other.id for other in others if other.operations[-1].fixed is None]
        return f"all of job {free[0]}" if free else None

    def _cycles(self) -> Iterator[Finding]:
        jobs = self._request.jobs
        after = {
            number: [self._numbers[id_] for id_ in dict.fromkeys(job.after) if id_ in self._numbers]
            for number, job in enumerate(jobs)
            if job.after
        }
        for cycle in cycles(len(jobs), after):
            names = listed([jobs[number].id for number in cycle])
            detail = f"jobs {names} wait for each other in a cycle"
            yield ("jobs", cycle[0], "after"), detail if len(cycle) > 1 else "it waits for itself"

    def _initial_schedule(self) -> Iterator[Finding]:
        rows = self._request.initial_schedule
        if not rows:
            return
        jobs = self._request.jobs
        operations = {(job.id, each.id): each for job in jobs for each in job.operations}
        for number, first in repeats([(row.job, row.operation) for row in rows]):
            yield ("initial_schedule", number), f"row {first + 1} is for the same operation"
        for number, row in enumerate(rows):
            path = ("initial_schedule", number)
            operation = operations.get((row.job, row.operation))
            if row.job not in self._numbers:
                yield (*path, "job"), f"there is no such job{self._job_ids.hint(row.job)}"
            elif operation is None:
                yield (*path, "operation"), f"the job has no operation {quoted(row.operation)}"
            elif detail := _not_an_option(operation, row.machine):
                yield (*path, "machine"), detail
            yield from self._times.point((*path, "start"), row.start)


def _not_an_option(operation: Operation, machine: str) -> str | None:
    machines = [option.machine for option in options_of(operation) if option.machine]
    if machine in machines or not machines:
        return None
    return f"operation {operation.id} cannot run on {quoted(machine)}, only on {listed(machines)}"
