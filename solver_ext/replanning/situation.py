"""The old plan and the changes side by side, and the ways in which a step could run."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

from shopsched.solver_ext.columns.locations import Locations
from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.columns.setups import SetupRules, Traits
from shopsched.solver_ext.columns.staff import Crew, Demand, Staff, hands_over, needs_of
from shopsched.solver_ext.replanning.changes import Actual, Interruption, Pin
from shopsched.solver_ext.replanning.matching import Matching
from shopsched.solver_ext.replanning.revising import Revision
from shopsched.solver_ext.replanning.steps import Slot, Step, by_planned_start
from shopsched.solver_ext.replanning.working_time import WorkingTime
from shopsched.solver_ext.schema.faults import Path
from shopsched.solver_ext.schema.keys import key_of
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Alternative, Job, Operation, Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.worktime.clock import Clock

Option = Operation | Alternative


class Situation:
    """`history` was over before anything that the changes tell of, and needs no second look.
    `steps` are all the others, in order of planned start."""

    def __init__(
        self, revision: Revision, revised: Request, schedule: Schedule, limits: Limits
    ) -> None:
        old, changes = revision.old, revision.changes
        self.changes, self.clock, self.notes = changes, Clock.of(old), revision.notes
        self.then, self.now = self.clock.point(old.now), self.clock.point(changes.now)
        self.schedule, self.added = schedule, revision.added
        self.algorithm = revised.solver.algorithm
        self.time = WorkingTime(old, revised, changes, schedule, limits)
        self.staff = Staff(self.time.shop, self.time.calendars)
        self.machines = {machine.id: machine for machine in self.time.shop.machines or []}
        self._machine_number = {name: number for number, name in enumerate(self.machines)}
        self._locations = None
        if revised.transport is not None:
            self._locations = Locations(revised.transport, [*self.machines.values()], self.clock)
        self.old_machines = {machine.id: machine for machine in old.machines or []}
        self._minds_earliness = bool(revised.objective_weights.get("earliness_tardiness"))
        self._has_new_aim = revised.objective_weights != old.objective_weights
        self.setup_rules = {name: SetupRules(each) for name, each in self.machines.items()}
        self._stated_jobs = {job.id: job for job in revised.jobs}
        self._matching = matching = Matching(
            old, schedule, revised, changes, revision.kept_whole(revised)
        )
        self.kept, self.removed, self.altered = matching.kept, matching.removed, matching.altered
        self.waited_for, self.counted = (
            matching.waited_for,
            matching.counted | revision.counts.counted,
        )
        self.by_key = {step.key: step for step in chain(self.kept, self.removed)}
        self.supplies = {key_of(r): r.supplies for r in schedule.operations if r.supplies}
        self.materials = {each.id: each for each in revised.materials}
        self.old_materials = {each.id: each for each in old.materials}
        self.amended: set[Step] = set()
        self.paths: dict[tuple[str, Step], Path] = {}  # where each field of the changes names it
        self.actuals: dict[Step, Actual] = self._by_step("actuals")
        self.pins: dict[Step, Pin] = self._by_step("pin")
        self.interruptions: dict[Step, Interruption] = self._by_step("interrupt")
        self.unpinned, self.not_started = self._by_step("unpin"), self._by_step("not_started")
        for step in self.not_started:
            if (pin := step.operation.fixed) and (pin.is_fact or step.planned.start < self.now):
                step.operation = step.operation.model_copy(update={"fixed": None})

        first_news = min(self._news_times())
        self.history = {
            step: step.planned
            for step in (() if changes.shop else self.kept)
            if step.planned.end < first_news and step.job.id not in self.altered
            if (pin := step.operation.fixed if changes.trusts_the_plan else step.own_pin)
            if pin.end is not None and not step.is_new
        }
        self.steps = by_planned_start(
            step for step in chain(self.kept, self.removed) if step not in self.history
        )
        self._of_load: dict[tuple[Step, str | None], int] = {}
        self._of_load.update(list(self._needs_of_mixed_loads()))

    def amend(self, step: Step, **fields: object) -> None:
        """Change what the step's operation says, here and in the new request."""
        step.operation = step.operation.model_copy(update=fields)
        step.stated = step.stated.model_copy(update=fields)
        self.amended.add(step)

    def follows(self, step: Step) -> list[str | None]:
        """As the request has it, with the steps that are all done."""
        if step.stated.follows is not None:
            return [*step.stated.follows]
        route = [each.id for each in self._stated_jobs[step.job.id].operations]
        return route[: route.index(step.stated.id)][-1:]

    def may_want_to_wait(self, job: Job) -> bool:
        """Whether the news itself could make it better for the job to end later."""
        return self._minds_earliness and (self._has_new_aim or job.id in self._matching.redated)

    def options(self, step: Step, machine: str) -> list[Option]:
        return [each for each in options_of(step.operation) if each.machine == machine]

    def demand(self, step: Step, machine: str, option: Option | None) -> Demand:
        own = option.uses if isinstance(option, Alternative) else None
        lists = (step.operation.uses, own, self.machines[machine].uses)
        return self.staff.demand(tuple(need for uses in lists for need in needs_of(uses)))

    def hands_over(self, step: Step, slot: Slot) -> bool:
        if not slot.crew:
            return False
        return any(map(hands_over, self.demand(step, slot.machine, self.option(step, slot))))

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
        """In its planned load, that of the longest member."""
        return max(self._own_need(step, option), self._of_load.get((step, option.machine), 0))

    def sets_length_of_load(self, step: Step) -> bool:
        option = self.option(step, step.planned)
        return self._own_need(step, option) == self.need(step, option)

    def _own_need(self, step: Step, option: Option) -> int:
        return self.clock.need(option.duration, option.unit_duration, step.job.quantity)

    def _needs_of_mixed_loads(self) -> Iterator[tuple[tuple[Step, str], int]]:
        loads = defaultdict(list)
        for step in self.steps:
            machine, start = step.planned.machine, step.planned.start
            stays = not (
                step.is_new or step in self.pins or (step.is_removed and start >= self.now)
            )
            if stays and step.planned.takes_time and self.machines[machine].mixed_times:
                loads[machine, start].append(step)
        for (machine, _), load in loads.items():
            needs = [self.need(step, way) for step in load for way in self.options(step, machine)]
            yield from (((step, machine), max(needs, default=0)) for step in load)

    def lot_time(self, step: Step, slot: Slot, pieces: float) -> int:
        """The working time that the step takes for so many of its pieces."""
        option = self.option(step, slot)
        piece = option.unit_duration or (option.duration or 0) / step.job.quantity
        return min(self.need(step, option), self.clock.need(None, piece, pieces))

    def crews(
        self, step: Step, machine: str, first: Crew, accepts: Callable[[Crew], bool], lasts: bool
    ) -> Iterator[Crew]:
        """Who could do the step there, beginning with those in `first`. A step that needs no time
        needs nobody, unless the floor says that it `lasts`."""
        options: list[Option | None] = [*self.options(step, machine)] or [None]
        for option in options:
            if lasts or option is None or self.need(step, option):
                yield from self.staff.crews(
                    self.demand(step, machine, option), accepts, dict(first)
                )
            else:
                yield ()

    def setup(self, machine: str, before: Traits, after: Traits) -> int | None:
        """None if the change is forbidden."""
        rules = self.setup_rules[machine]
        return rules.ticks(self.clock, rules.state(before), rules.state(after))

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

    def gap(self, step: Step, origin: str, follower: Step, destination: str) -> int:
        """The lag, and within a job the transport between the machines that the two run on."""
        if self._locations is None or step.job.id != follower.job.id:
            return self.lag(step)
        ends = self._machine_number[origin], self._machine_number[destination]
        return self.lag(step) + int(self._locations.between(*ends))

    def _by_step(self, field: str) -> dict[Step, Any]:
        """A step that is all done has no place to change."""
        entries = {}
        for number, entry in enumerate(getattr(self.changes, field)):
            if step := self.by_key.get(key_of(entry)):
                entries[step], self.paths[field, step] = entry, (field, number)
        return entries

    def _news_times(self) -> Iterator[int]:
        yield from (self.then, self.time.first_change)
        yield from (self.clock.point(actual.start) for actual in self.changes.actuals)
        named = chain(self.actuals, self.interruptions, self.pins, self.unpinned, self.not_started)
        yield from (step.planned.start for step in named)
        yield from (step.planned.start for step in self.kept if step.is_new)
