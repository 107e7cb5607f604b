"""The old plan and the changes side by side, and the ways in which a step could run."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TypeVar

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.columns.staff import Crew, Demand, Staff, needs_of
from shopsched.solver_ext.replanning.changes import Changes, Named
from shopsched.solver_ext.replanning.steps import Slot, Step, by_planned_start, link, slot_of
from shopsched.solver_ext.replanning.working_time import WorkingTime
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Alternative, Job, Operation, Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.tools.arrays import FAR
from shopsched.solver_ext.worktime.clock import Clock

Option = Operation | Alternative
Entry = TypeVar("Entry", bound=Named)

_EARLINESS_FIELDS = {"due", "due_window", "earliness_weight"}


class Situation:
    """`history` was over before anything that the changes tell of, and needs no second look.
    `steps` are the others that have a place, in order of planned start."""

    def __init__(
        self,
        old: Request,
        revised: Request,
        new_jobs: list[Job],
        schedule: Schedule,
        changes: Changes,
        limits: Limits,
    ) -> None:
        self.changes, self.clock = changes, Clock.of(old)
        self.then, self.now = self.clock.point(old.now), self.clock.point(changes.now)
        self.algorithm = (changes.solver or old.solver).algorithm
        self.time = WorkingTime(old, revised, changes, limits)
        self.staff = Staff(revised, self.time.calendars)
        self.machines = {machine.id: machine for machine in revised.machines or []}
        self.old_machines = {machine.id: machine for machine in old.machines or []}
        self.resized = {each.id for each in changes.update_jobs if each.quantity is not None}
        self._redated = {
            each.id for each in changes.update_jobs if each.model_fields_set & _EARLINESS_FIELDS
        }
        self._minds_earliness = bool(revised.objective_weights.get("earliness_tardiness"))
        self._has_new_aim = revised.objective_weights != old.objective_weights
        self._changeovers = {
            (machine.id, change.from_, change.to): None if change.forbidden else change.duration
            for machine in self.machines.values()
            for change in (machine.setups.changes if machine.setups else [])
        }

        slots = {(row.job, row.operation): slot_of(row, self.clock) for row in schedule.operations}
        removed = set(changes.remove_jobs)
        old_routes = [
            [
                Step(job, each, slots[job.id, each.id or ""], is_removed=job.id in removed)
                for each in job.operations
            ]
            for job in revised.jobs
        ]
        new_routes = [[self._new_step(job, each) for each in job.operations] for job in new_jobs]
        link(old_routes + new_routes)
        self.old = {(step.job.id, step.operation.id): step for step in chain(*old_routes)}
        self.new = list(chain(*new_routes))
        self.amendments: dict[Step, dict[str, object]] = {}
        self.actuals, self.pins = self._by_step(changes.actuals), self._by_step(changes.pin)
        self.interruptions = self._by_step(changes.interrupt)
        self.unpinned = self._by_step(changes.unpin)
        self.not_started = self._by_step(changes.not_started)
        for step in self.not_started:
            if (pin := step.operation.fixed) and (pin.is_fact or step.planned.start < self.now):
                step.operation = step.operation.model_copy(update={"fixed": None})

        new = [step for step in self.new if step.operation.fixed]
        first_news = min(self._news_times(new))
        self.history = {
            step: step.planned
            for step in self.old.values()
            if step.planned.end < first_news
            and (pin := step.operation.fixed)
            and pin.end is not None
        }
        self.steps = by_planned_start(
            s for s in chain(new, self.old.values()) if s not in self.history
        )

    def amend(self, step: Step, **fields: object) -> None:
        """Change what the step's operation says, here and in the new request."""
        step.operation = step.operation.model_copy(update=fields)
        self.amendments.setdefault(step, {}).update(fields)

    def may_want_to_wait(self, job: Job) -> bool:
        """Whether the news itself could make it better for the job to end later."""
        return self._minds_earliness and (self._has_new_aim or job.id in self._redated)

    def options(self, step: Step, machine: str) -> list[Option]:
        return [each for each in options_of(step.operation) if each.machine == machine]

    def demand(self, step: Step, machine: str, option: Option | None) -> Demand:
        own = option.uses if isinstance(option, Alternative) else None
        lists = (step.operation.uses, own, self.machines[machine].uses)
        return self.staff.demand(tuple(need for uses in lists for need in needs_of(uses)))

    def option(self, step: Step, slot: Slot) -> Option:
        """The one that a slot stands for. On a machine that the step does not list, that is the
        planned one, or else the first."""
        options = self.options(step, slot.machine)
        for each in options if len(options) > 1 else ():
            if self.staff.meets(slot.crew, self.demand(step, slot.machine, each)):
                return each
        planned = self.options(step, step.planned.machine)
        return next(chain(options, planned, options_of(step.operation)))

    def need(self, step: Step, option: Option) -> int:
        return self.clock.need(option.duration, option.unit_duration, step.job.quantity)

    def lot_time(self, step: Step, slot: Slot, pieces: float) -> int:
        """The working time that the step takes for so many of its pieces."""
        option = self.option(step, slot)
        piece = option.unit_duration or (option.duration or 0) / step.job.quantity
        return min(self.need(step, option), self.clock.need(None, piece, pieces))

    def crews(
        self, step: Step, machine: str, first: Crew, accepts: Callable[[Crew], bool]
    ) -> Iterator[Crew]:
        """Who could do the step there, beginning with those in `first`."""
        options: list[Option | None] = [*self.options(step, machine)] or [None]
        for option in options:
            if option is None or self.need(step, option):
                yield from self.staff.crews(
                    self.demand(step, machine, option), accepts, dict(first)
                )
            else:
                yield ()

    def setup(self, machine: str, before: str | None, after: str) -> int | None:
        """None if the change is forbidden."""
        setups = self.machines[machine].setups
        if before is None or setups is None:
            return 0
        usual = 0 if before == after else setups.default
        work = self._changeovers.get((machine, before, after), usual)
        return None if work is None else self.clock.ticks(work)

    def timed(self, step: Step, slot: Slot) -> Slot:
        """The slot with the end that the step's usual time gives it."""
        end = self.time.finish(slot.team, slot.start, self.need(step, self.option(step, slot)))
        return slot._replace(end=end)

    def running(self, slot: Slot, since: int, work: int) -> Slot:
        """The slot of begun work that still needed `work` at `since`."""
        end = self.time.finish(slot.team, since, work)
        left = work - self.time.between(slot.team, since, self.now) if end > self.now else None
        return slot._replace(end=end, left=left)

    def left(self, slot: Slot) -> int:
        """The working time that a slot has from `now` on."""
        return self.time.between(slot.team, self.now, slot.end) if slot.left is None else slot.left

    def release(self, step: Step) -> int:
        points = step.job.release, step.operation.release
        return max(self.clock.point(point) for point in points if point is not None)

    def lag(self, step: Step) -> int:
        return self.clock.ticks(step.operation.lag)

    def _new_step(self, job: Job, operation: Operation) -> Step:
        """Its slot says no more than where and when it begins."""
        pin = operation.fixed
        machine = (pin and pin.machine) or next(iter(options_of(operation))).machine or ""
        start = self.clock.point(pin.start) if pin else FAR
        return Step(job, operation, Slot(start, start, machine), is_new=True)

    def _by_step(self, entries: Iterable[Entry]) -> dict[Step, Entry]:
        return {self.old[entry.job, entry.operation]: entry for entry in entries}

    def _news_times(self, new: list[Step]) -> Iterator[int]:
        yield from (self.then, self.time.first_change)
        yield from (self.clock.point(actual.start) for actual in self.changes.actuals)
        named = chain(
            new, self.actuals, self.interruptions, self.pins, self.unpinned, self.not_started
        )
        yield from (step.planned.start for step in named)
