"""Checks the parts of a request that say where and when work runs, or ran, or was planned."""

from collections.abc import Collection, Iterator

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.schema.faults import Finding, Names, Path, listed, quoted, repeats
from shopsched.solver_ext.schema.keys import Key, key_of
from shopsched.solver_ext.schema.lots import Lots
from shopsched.solver_ext.schema.request import Fixed, Operation, Request
from shopsched.solver_ext.validation.plant import PlantChecks
from shopsched.solver_ext.validation.times import TimeChecks


def unknown_lot(step: str | None, lot: int, known: Collection[int]) -> str:
    if not known:
        return f"operation {step} is not made in lots"
    return f"operation {step} has no lot {lot}; its last is lot {max(known)}"


def _lots_named(request: Request) -> dict[Key, dict[int, Operation]]:
    """Of the steps whose lots `initial_schedule` names: each lot's `fixed`, as the step's."""
    named = {(row.job, row.operation) for row in request.initial_schedule if row.lot}
    lots, found = Lots(request), {}
    for job in request.jobs if named else ():
        for step in (each for each in job.steps if (job.id, each.id) in named):
            pins = {each.lot: {"fixed": each.fixed} for each in step.lots or () if each.fixed}
            found[job.id, step.id] = {
                number: step.model_copy(update=pins[number]) if number in pins else step
                for number in lots.ranges(job, step)
            }
    return found


class PlacementChecks:
    def __init__(self, request: Request, times: TimeChecks, plant: PlantChecks) -> None:
        self._request, self._times, self._plant = request, times, plant

    def operation(self, path: Path, operation: Operation) -> Iterator[Finding]:
        if operation.fixed is not None:
            yield from self._place((*path, "fixed"), operation, operation.fixed)
            yield from self._fixed_times((*path, "fixed"), operation.fixed)
        times = self._times
        for position, part in enumerate(operation.parts or ()):
            place = (*path, "parts", position)
            yield from self._known_machine(place, part.machine)
            faults = [
                *times.work_point((*place, "start"), part.start),
                *times.work_point((*place, "end"), part.end),
            ]
            yield from faults
            if not faults and times.clock.closing(part.end) < times.clock.point(part.start):
                yield (*place, "end"), "it ends before it starts"

    def initial_schedule(self, job_ids: Names) -> Iterator[Finding]:
        rows = self._request.initial_schedule
        if not rows:
            return
        jobs = self._request.jobs
        operations = {(job.id, each.id): each for job in jobs for each in job.steps}
        lots = _lots_named(self._request)
        for number, first in repeats(list(map(key_of, rows))):
            yield ("initial_schedule", number), f"row {first + 1} is for the same operation"
        for number, row in enumerate(rows):
            path = ("initial_schedule", number)
            operation = operations.get((row.job, row.operation))
            if row.job not in job_ids.known:
                yield (*path, "job"), f"there is no such job{job_ids.hint(row.job)}"
            elif operation is None:
                yield (*path, "operation"), f"the job has no operation {quoted(row.operation)}"
            elif row.lot is None:
                yield from self._machine(path, operation, row.machine)
            elif (lot := lots[row.job, row.operation].get(row.lot)) is None:
                yield (
                    (*path, "lot"),
                    unknown_lot(row.operation, row.lot, lots[row.job, row.operation]),
                )
            else:
                yield from self._machine(path, lot, row.machine)
            yield from self._times.point((*path, "start"), row.start)
            yield from self._times.point((*path, "end"), row.end)
            if row.setup_resources:
                yield from self._times.point((*path, "setup_start"), row.setup_start)
                yield from self._plant.assigned((*path, "setup_resources"), row.setup_resources)
            if row.station or row.resources:
                yield from self._plant.station(path, row.machine, row.station)
                yield from self._plant.assigned((*path, "resources"), row.resources)

    def _place(self, path: Path, operation: Operation, fixed: Fixed) -> Iterator[Finding]:
        machines = {option.machine for option in options_of(operation)}
        if fixed.machine is not None:
            yield from self._machine(path, operation, fixed.machine)
        elif len(machines) > 1:
            yield (*path, "machine"), "fixed must name the machine, as there are alternatives"
        if fixed.station and (fixed.machine or len(machines) == 1):
            yield from self._plant.station(path, fixed.machine or machines.pop(), fixed.station)
        if fixed.resources or fixed.setup_resources:
            yield from self._plant.assigned((*path, "resources"), fixed.resources)
            yield from self._plant.assigned((*path, "setup_resources"), fixed.setup_resources)

    def _machine(self, path: Path, operation: Operation, machine: str) -> Iterator[Finding]:
        """A fact may have run on any machine of the shop."""
        machines = [option.machine for option in options_of(operation) if option.machine]
        if machine in machines or not machines:
            return
        if operation.fixed and operation.fixed.is_fact:
            yield from self._known_machine(path, machine)
        else:
            only = listed(list(dict.fromkeys(machines)))
            yield (
                (*path, "machine"),
                f"operation {operation.id} cannot run on {quoted(machine)}, only on {only}",
            )

    def _known_machine(self, path: Path, machine: str) -> Iterator[Finding]:
        machines = self._plant.machine_names
        if machine not in machines.known:
            yield (*path, "machine"), f"unknown machine {quoted(machine)}{machines.hint(machine)}"

    def _fixed_times(self, path: Path, fixed: Fixed) -> Iterator[Finding]:
        times = self._times
        if fixed.end is not None and fixed.remaining is not None:
            yield (*path, "remaining"), "give end or remaining, not both"
        if (fixed.setup is None) != (fixed.setup_start is None):
            yield (*path, "setup"), "give both setup and setup_start, or neither"
        for field in ("setup_end", "setup_resources") if fixed.setup is None else ():
            if getattr(fixed, field) is not None:
                yield (
                    (*path, field),
                    f"{field} belongs to a settled setup: give setup and setup_start",
                )
        faults = [
            *times.work_point((*path, "start"), fixed.start),
            *times.work_point((*path, "end"), fixed.end),
            *times.work_point((*path, "setup_start"), fixed.setup_start),
            *times.work_point((*path, "setup_end"), fixed.setup_end),
            *times.span((*path, "remaining"), fixed.remaining),
            *times.span((*path, "setup"), fixed.setup),
        ]
        yield from faults
        if not faults:
            start = times.clock.point(fixed.start)
            if fixed.end is not None and times.clock.closing(fixed.end) < start:
                yield (*path, "end"), "it ends before it starts"
            begin = start if fixed.setup_start is None else times.clock.point(fixed.setup_start)
            end = start if fixed.setup_end is None else times.clock.point(fixed.setup_end)
            if begin > start:
                yield (*path, "setup_start"), "its setup begins after it starts"
            elif fixed.setup_start is not None and not begin <= end <= start:
                yield (*path, "setup_end"), "setup_end must lie between setup_start and start"
