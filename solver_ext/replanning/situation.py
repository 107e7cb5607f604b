"""The old plan and the changes, side by side in ticks."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from shopsched.solver_ext.columns.precedence import in_order
from shopsched.solver_ext.replanning.changes import Changes, options_of
from shopsched.solver_ext.replanning.working_time import WorkingTime
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Fixed, Job, Operation, Request
from shopsched.solver_ext.schema.schedule import Schedule, ScheduledOperation
from shopsched.solver_ext.worktime.clock import Clock


class Slot(NamedTuple):
    machine: str
    start: int
    end: int
    setup: int = 0
    setup_start: int | None = None

    @property
    def takes_machine(self) -> bool:
        return self.end > self.start

    @property
    def opens(self) -> int:
        """When the machine turns to it."""
        return self.start if self.setup_start is None else self.setup_start

    def without_setup(self) -> "Slot":
        return Slot(self.machine, self.start, self.end)


@dataclass(eq=False, slots=True)
class Step:
    """An operation of the old plan, or a fixed one of a new job."""

    job: Job
    operation: Operation
    planned: Slot
    is_new: bool = False
    is_removed: bool = False
    before: list["Step | None"] = field(default_factory=list)  # None: new work with no place yet

    @property
    def family(self) -> str:
        return self.operation.family or self.job.family or self.job.id

    @property
    def own_pin(self) -> Fixed | None:
        """What the user fixed or reported, as against what an earlier rescheduling assumed."""
        pin = self.operation.fixed
        return pin if pin and (self.is_new or not pin.provisional) else None

    @property
    def label(self) -> str:
        return f"Job {self.job.id}, operation {self.operation.id}"


Slots = dict[Step, Slot]


class Situation:
    """`steps` are in order of planned start, and each comes after those that must precede it."""

    def __init__(
        self,
        request: Request,
        schedule: Schedule,
        changes: Changes,
        new_jobs: list[Job],
        limits: Limits,
    ) -> None:
        self.request, self.changes = request, changes
        self.clock = Clock.of(request)
        self.then, self.now = self.clock.point(request.now), self.clock.point(changes.now)
        self.time = WorkingTime(request, changes, self.clock, limits)
        self.machines = {machine.id: machine for machine in request.machines or []}
        self._changeovers = {
            (machine.id, change.from_, change.to): change.duration
            for machine in self.machines.values()
            for change in (machine.setups.changes if machine.setups else [])
        }
        routes = self._old_routes(schedule)
        new = {job.id: self._new_route(job) for job in new_jobs}
        awaitable = {job: route[-1] for job, route in routes.items() if not route[0].is_removed}
        _link(routes.values(), awaitable | {job: route[-1] for job, route in new.items()})
        steps = [step for route in new.values() for step in route if step]
        steps += [step for route in routes.values() for step in route]
        self.steps = sorted(steps, key=lambda step: step.planned.start)

    def need(self, job: Job, operation: Operation, machine: str) -> int:
        option = options_of(operation)[machine]
        return self.clock.need(option.duration, option.unit_duration, job.quantity)

    def setup(self, machine: str, before: str | None, after: str) -> int:
        setups = self.machines[machine].setups if machine in self.machines else None
        if before is None or setups is None:
            return 0
        usual = 0 if before == after else setups.default
        return self.clock.ticks(self._changeovers.get((machine, before, after), usual))

    def is_ready(self, step: Step, start: int, slots: Slots) -> bool:
        """Whether all that must precede a step has a slot, and is over in time."""
        return all(
            other in slots and slots[other].end + self.clock.ticks(other.operation.lag) <= start
            for other in step.before
        )

    def slot_of(self, job: Job, operation: Operation, pin: Fixed) -> Slot:
        machine = pin.machine or next(iter(options_of(operation)))
        start = self.clock.point(pin.start)
        if pin.end is not None:
            end = self.clock.closing(pin.end)
        elif pin.remaining is not None:
            end = self.time.finish(machine, self.now, self.clock.ticks(pin.remaining))
        else:
            end = self.time.finish(machine, start, self.need(job, operation, machine))
        return Slot(machine, start, end)

    def _old_routes(self, schedule: Schedule) -> dict[str, list[Step]]:
        jobs, removed = self.request.jobs, set(self.changes.remove_jobs)
        rows = {(row.job, row.operation): row for row in schedule.operations}
        number = {job.id: number for number, job in enumerate(jobs)}
        after = {number[job.id]: [number[other] for other in job.after] for job in jobs}
        return {
            job.id: [
                Step(job, each, self._slot(rows[job.id, each.id or ""]), False, job.id in removed)
                for each in job.operations
            ]
            for job in map(jobs.__getitem__, in_order(len(jobs), after))
        }

    def _slot(self, row: ScheduledOperation) -> Slot:
        ticks = self.clock.ticks
        setup_start = None if row.setup_start is None else ticks(row.setup_start)
        return Slot(row.machine, ticks(row.start), ticks(row.end), ticks(row.setup), setup_start)

    def _new_route(self, job: Job) -> list[Step | None]:
        return [
            Step(job, each, self.slot_of(job, each, each.fixed), is_new=True)
            if each.fixed
            else None
            for each in job.operations
        ]


def _link(routes: Iterable[list[Step]], last_steps: dict[str, Step | None]) -> None:
    for route in routes:
        before = [last_steps[other] for other in route[0].job.after if other in last_steps]
        for step in route:
            step.before, before = before, [step]
