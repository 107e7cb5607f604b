"""The operations of the old plan, in ticks, and what each waits for."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from shopsched.solver_ext.columns.setups import Traits
from shopsched.solver_ext.columns.staff import Crew, summed
from shopsched.solver_ext.replanning.working_time import Team
from shopsched.solver_ext.schema.open_work import Key
from shopsched.solver_ext.schema.precedence import in_order, steps_followed
from shopsched.solver_ext.schema.request import Fixed, Job, Operation
from shopsched.solver_ext.schema.schedule import ScheduledOperation, Taken
from shopsched.solver_ext.schema.values import millionths
from shopsched.solver_ext.worktime.clock import Clock
from shopsched.solver_ext.worktime.relays import crew_from

Place = tuple[str, int]
"""A machine and one of its stations, from 1."""


class Setup(NamedTuple):
    work: int
    start: int
    end: int
    crew: Crew


class Slot(NamedTuple):
    start: int
    end: int
    machine: str
    station: int = 1
    crew: Crew = ()
    setup: Setup | None = None
    left: int | None = None  # of running work that is timed anew: its working time from `now`

    @property
    def takes_time(self) -> bool:
        return self.end > self.start

    @property
    def opens(self) -> int:
        """When the machine turns to it."""
        return self.setup.start if self.setup else self.start

    @property
    def place(self) -> Place:
        return self.machine, self.station

    @property
    def team(self) -> Team:
        return self.machine, self.crew

    def bare(self) -> "Slot":
        return self._replace(setup=None) if self.setup else self


@dataclass(eq=False, slots=True)
class Step:
    """An operation of the old plan, or a new one, which only `fixed` or a report places.

    `operation` is what is left to do of it, and `stated` is how the request puts it.
    """

    job: Job
    operation: Operation
    stated: Operation
    planned: Slot
    is_new: bool = False
    is_removed: bool = False  # it leaves the plan: cancelled, closed or all done
    added_work: int = 0  # by a new quantity or route
    before: list["Step"] = field(default_factory=list)
    after: list["Step"] = field(default_factory=list)

    @property
    def key(self) -> Key:
        return self.job.id, self.operation.id

    @property
    def traits(self) -> Traits:
        return Traits.of_work(self.job, self.operation)

    @property
    def size(self) -> int:
        size = self.operation.size
        return millionths(self.job.quantity if size is None else size)

    @property
    def own_pin(self) -> Fixed | None:
        """What the user fixed or reported, as against what an earlier replan assumed."""
        pin = self.operation.fixed
        return pin if pin and (self.is_new or not pin.provisional) else None

    @property
    def label(self) -> str:
        return f"Job {self.job.id}, operation {self.operation.id}"

    @property
    def name(self) -> str:
        return f"operation {self.operation.id} of job {self.job.id}"

    def passes_pieces_to(self, follower: "Step") -> bool:
        """Whether the follower may overlap it."""
        lot = self.operation.transfer
        return lot is not None and lot < self.job.quantity and follower.job is self.job


Slots = dict[Step, Slot]


def slot_of(row: ScheduledOperation, clock: Clock) -> Slot:
    ticks, setup = clock.ticks, None
    if row.setup_start is not None:
        end = ticks(row.start if row.setup_end is None else row.setup_end)
        setup = Setup(ticks(row.setup), ticks(row.setup_start), end, _crew(row.setup_resources))
    crew = crew_from(row.resources, row.start, clock) if row.resources else ()
    return Slot(ticks(row.start), ticks(row.end), row.machine, row.station or 1, crew, setup)


def _crew(taken: list[Taken] | None) -> Crew:
    return summed((each.id, millionths(each.amount)) for each in taken) if taken else ()


def link(routes: list[list[Step]]) -> None:
    """Join each step to those that it waits for."""
    by_job = {route[0].job.id: route for route in routes}
    for route in routes:
        job = route[0].job
        for at, followed in steps_followed(job).items():
            step = route[at]
            step.before = [route[other] for other in followed]
            for name in (*(() if followed else job.after), *(step.operation.after or ())):
                step.before += by_job.get(name, [])
            for other in step.before:
                other.after.append(step)


def by_planned_start(steps: Iterable[Step]) -> list[Step]:
    """Of those that start together, a step comes after those that it waits for, and a load's
    setup comes first."""
    number = {step: at for at, step in enumerate(steps)}
    waits = {at: [number[s] for s in step.before if s in number] for step, at in number.items()}
    listed = list(number)
    ordered = [listed[at] for at in in_order(len(listed), waits)]
    return sorted(ordered, key=lambda s: (s.planned.start, s.planned.takes_time, s.planned.opens))
