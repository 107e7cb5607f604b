"""Checks what the jobs of a well-shaped request mean."""

from collections import defaultdict
from collections.abc import Iterator
from operator import itemgetter
from typing import Any

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.columns.staff import needs_of, without_handovers
from shopsched.solver_ext.schema.choices import on_route, step_path
from shopsched.solver_ext.schema.faults import Finding, Names, Path, listed, quoted, repeats
from shopsched.solver_ext.schema.kept import kept_uses
from shopsched.solver_ext.schema.lots import Lots
from shopsched.solver_ext.schema.precedence import cycles, steps_followed
from shopsched.solver_ext.schema.request import Alternative, Job, Operation, Request
from shopsched.solver_ext.validation.choices import (
    route_faults,
    same_machine_faults,
    skipping_faults,
)
from shopsched.solver_ext.validation.kept import KeptChecks
from shopsched.solver_ext.validation.lots import lot_faults
from shopsched.solver_ext.validation.materials import portion_faults
from shopsched.solver_ext.validation.placements import PlacementChecks
from shopsched.solver_ext.validation.plant import PlantChecks
from shopsched.solver_ext.validation.times import TimeChecks

_OPTION = itemgetter("machine", "duration", "unit_duration")
_AFTER = itemgetter("after")
_USES = itemgetter("uses")
_FLOW = itemgetter("follows", "after", "release", "max_lag")


class JobChecks:
    def __init__(self, request: Request, times: TimeChecks, plant: PlantChecks) -> None:
        self._plant, self._kept = plant, KeptChecks(request)
        self._placed = PlacementChecks(request, times, plant)
        self._ovens = {name for name, each in plant.machines.items() if each.batch_size}
        self._request, self._lots = request, Lots(request)
        self._times = times
        self._numbers = {job.id: number for number, job in enumerate(request.jobs)}
        self._job_ids = Names(self._numbers)
        self._materials = Names(each.id for each in request.materials)
        self._machines = Names(machine.id for machine in request.machines or ())

    def faults(self) -> Iterator[Finding]:
        jobs = self._request.jobs
        for number, first in repeats([job.id for job in jobs]):
            yield ("jobs", number, "id"), f"the job at /jobs/{first} has the same id"
        for number, job in enumerate(jobs):
            yield from self._job(("jobs", number), job)
        yield from self._cycles()
        yield from skipping_faults(jobs)
        yield from self._placed.initial_schedule(self._job_ids)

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
        if job.deadline is not None:
            yield from times.point((*path, "deadline"), job.deadline)
        yield from self._after(path, job.after)
        if job.routes:
            yield from route_faults(path, job, job.routes)
            for number, route in enumerate(job.routes):
                yield from self._steps((*path, "routes", number), on_route(job, route))
        elif job.operations:
            yield from self._steps(path, job)
        else:
            yield (*path, "operations"), "operations is missing"

    def _steps(self, path: Path, job: Job) -> Iterator[Finding]:
        for position, first in repeats([operation.id for operation in job.operations]):
            detail = f"the job's operation number {first + 1} has the same id"
            yield (*path, "operations", position, "id"), detail
        branches = shares = keeps_tools = False
        for position, operation in enumerate(job.operations):
            fields = vars(operation)
            if not self._is_plainly_sound(fields, job.quantity):
                yield from self._operation((*path, "operations", position), job, operation)
            if fields["uses"] or (
                fields["alternatives"] and any(map(_USES, map(vars, fields["alternatives"])))
            ):
                yield from self._uses((*path, "operations", position), operation)
                keeps_tools |= bool(kept_uses(operation))
            if _FLOW(fields) != (None, None, None, None):
                yield from self._flow((*path, "operations", position), operation)
                branches |= operation.follows is not None
            if fields["consumes"] or fields["produces"]:
                place = (*path, "operations", position)
                yield from portion_faults(place, operation, self._materials)
            if fields["fixed"] or fields["parts"]:
                yield from self._placed.operation((*path, "operations", position), operation)
            if fields["lots"]:
                place, numbers = (*path, "operations", position), self._lots.ranges(job, operation)
                yield from lot_faults(place, operation, numbers, self._placed, self._times)
            shares |= fields["same_machine_as"] is not None
        if shares:
            yield from same_machine_faults(path, job)
        if branches:
            yield from _branch_faults(path, job)
        if keeps_tools:
            yield from self._kept.job(path, job)

    def _after(self, path: Path, names: list[str]) -> Iterator[Finding]:
        for position, other in enumerate(names):
            if other not in self._numbers:
                detail = f"after names an unknown job {quoted(other)}{self._job_ids.hint(other)}"
                yield (*path, "after", position), detail

    def _flow(self, path: Path, operation: Operation) -> Iterator[Finding]:
        yield from self._after(path, operation.after or [])
        yield from self._times.work_point((*path, "release"), operation.release)
        if (most := operation.max_lag) is not None:
            yield from self._times.span((*path, "max_lag"), most)
            if most < operation.lag:
                yield (*path, "max_lag"), f"max_lag ({most:g}) is below lag ({operation.lag:g})"
            if operation.transfer is not None:
                yield (*path, "max_lag"), "give max_lag or transfer, not both"

    def _uses(self, path: Path, operation: Operation) -> Iterator[Finding]:
        yield from self._plant.uses(path, operation.uses)
        for position, option in enumerate(options_of(operation)):
            place = path if option is operation else (*path, "alternatives", position)
            if option is not operation and option.uses:
                yield from self._plant.uses(place, option.uses)
            if self._ovens and option.machine in self._ovens and (operation.uses or option.uses):
                detail = (
                    f"{option.machine} runs loads, so uses belong to it and not to its operations"
                )
                yield (*(place if option.uses else path), "uses"), detail

    def _is_plainly_sound(self, operation: dict[str, Any], quantity: float) -> bool:
        """A quick test that most operations pass, which spares them `_operation`.

        It reads `vars` of the models, as that is much faster than their attributes.
        """
        largest, known = self._times.largest, self._machines.known
        alternatives = operation["alternatives"]
        if operation["lag"] > largest:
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
            ways = [
                (each.machine, *sorted(without_handovers(needs_of(each.uses))))
                for each in operation.alternatives
            ]
            for position, _ in repeats(ways):
                name = quoted(operation.alternatives[position].machine)
                yield (
                    (*path, "alternatives", position, "machine"),
                    f"{name} is listed twice with the same uses",
                )
            for position, option in enumerate(operation.alternatives):
                yield from self._option((*path, "alternatives", position), job, option)
        elif operation.machine is not None:
            yield from self._option(path, job, operation)
        elif operation.done is not True:
            yield path, "give a machine and a duration, or alternatives"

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

    def _cycles(self) -> Iterator[Finding]:
        """`after` waits for a whole job, so it makes no odds which of its steps says it."""
        jobs, numbers = self._request.jobs, self._numbers
        places: dict[int, dict[int, Path]] = defaultdict(dict)  # where a job first names another
        for number, job in enumerate(jobs):
            for name in job.after:
                if name in numbers:
                    places[number].setdefault(numbers[name], ())
            for position, names in enumerate(map(_AFTER, map(vars, job.steps))):
                for name in names or ():
                    if name in numbers:
                        place = step_path(job, job.steps[position].id)
                        places[number].setdefault(numbers[name], place)
        for cycle in cycles(len(jobs), {job: list(others) for job, others in places.items()}):
            names = listed([jobs[number].id for number in cycle])
            detail = f"jobs {names} wait for each other in a cycle"
            path = ("jobs", cycle[0], *places[cycle[0]][cycle[1 % len(cycle)]], "after")
            yield path, detail if len(cycle) > 1 else "it waits for itself"


def _branch_faults(path: Path, job: Job) -> Iterator[Finding]:
    ids = Names(operation.id or "" for operation in job.operations)
    for step, operation in enumerate(job.operations):
        for position, name in enumerate(operation.follows or ()):
            if name not in ids.known:
                detail = (
                    f"follows names {quoted(name)}, which is no step of this job{ids.hint(name)}"
                )
                yield (*path, "operations", step, "follows", position), detail
    for cycle in cycles(len(job.operations), steps_followed(job)):
        names = listed([job.operations[step].id or "" for step in cycle])
        step = next(step for step in cycle if job.operations[step].follows)
        detail = f"steps {names} follow each other in a cycle"
        yield (
            (*path, "operations", step, "follows"),
            detail if len(cycle) > 1 else "it follows itself",
        )
