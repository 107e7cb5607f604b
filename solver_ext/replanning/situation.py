"""The old plan and the changes side by side, and the ways in which a step could run."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, product
from typing import TypeVar

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.columns.staff import Crew, Demand, Staff, needs_of
from shopsched.solver_ext.replanning.changes import Named
from shopsched.solver_ext.replanning.revising import Revision
from shopsched.solver_ext.replanning.steps import Slot, Step, by_planned_start, link, slot_of
from shopsched.solver_ext.replanning.working_time import WorkingTime
from shopsched.solver_ext.schema.faults import Path
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.open_work import open_work
from shopsched.solver_ext.schema.precedence import awaited_jobs
from shopsched.solver_ext.schema.request import Alternative, Job, Operation, Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.tools.arrays import FAR
from shopsched.solver_ext.worktime.clock import Clock

Option = Operation | Alternative
Entry = TypeVar("Entry", bound=Named)

_NOWHERE = Slot(FAR, FAR, "")


class Situation:
    """`history` was over before anything that the changes tell of, and needs no second look.
    `steps` are all the others, in order of planned start."""

    def __init__(
        self, revision: Revision, revised: Request, schedule: Schedule, limits: Limits
    ) -> None:
        old, changes = revision.old, revision.changes
        self.changes, self.clock, self.notes = changes, Clock.of(old), revision.notes
        self.then, self.now = self.clock.point(old.now), self.clock.point(changes.now)
        self.algorithm = revised.solver.algorithm
        self.time = WorkingTime(old, revised, changes, schedule, limits)
        self.staff = Staff(self.time.shop, self.time.calendars)
        self.machines = {machine.id: machine for machine in self.time.shop.machines or []}
        self.old_machines = {machine.id: machine for machine in old.machines or []}
        self._minds_earliness = bool(revised.objective_weights.get("earliness_tardiness"))
        self._has_new_aim = revised.objective_weights != old.objective_weights
        self._changeovers = {
            (machine.id, change.from_, change.to): None if change.forbidden else change.duration
            for machine in self.machines.values()
            for change in (machine.setups.changes if machine.setups else [])
        }
        self.counted = set(revision.counted)
        self.altered: set[str] = set()  # the jobs whose work is not what it was
        self._redated: set[str] = set()
        self.amended: set[Step] = set()
        self._stated_jobs = {job.id: job for job in revised.jobs}
        self._match_steps(old, revised, schedule)
        self.actuals, self.pins = self._by_step(changes.actuals), self._by_step(changes.pin)
        self.interruptions = self._by_step(changes.interrupt)
        self.unpinned = self._by_step(changes.unpin)
        self.not_started = self._by_step(changes.not_started)
        for step in self.not_started:
            if (pin := step.operation.fixed) and (pin.is_fact or step.planned.start < self.now):
                step.operation = step.operation.model_copy(update={"fixed": None})
        self._place_new_steps()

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

    def amend(self, step: Step, **fields: object) -> None:
        """Change what the step's operation says, here and in the new request."""
        step.operation = step.operation.model_copy(update=fields)
        step.stated = step.stated.model_copy(update=fields)
        self.amended.add(step)

    def path_of(self, field: str, entry: Named) -> Path:
        entries = getattr(self.changes, field)
        return field, next(number for number, each in enumerate(entries) if each is entry)

    def follows(self, step: Step) -> list[str | None]:
        """As the request has it, with the steps that are all done."""
        if step.stated.follows is not None:
            return [*step.stated.follows]
        route = [each.id for each in self._stated_jobs[step.job.id].operations]
        return route[: route.index(step.stated.id)][-1:]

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

    def _match_steps(self, old: Request, revised: Request, schedule: Schedule) -> None:
        """`kept` are the steps of the new request, and `removed` the old plan's others."""
        slots = {(row.job, row.operation): slot_of(row, self.clock) for row in schedule.operations}
        stated = {(job.id, s.id): s for job in revised.jobs for s in job.operations}
        was = {(job.id, s.id): s for job in old.jobs for s in job.operations}
        running = {key for key, s in was.items() if s.fixed and s.fixed.remaining is not None}
        old_routes = [
            [
                Step(job, s, was[job.id, s.id], slots[job.id, str(s.id)], is_removed=True)
                for s in job.operations
            ]
            for job in open_work(old, running).jobs
        ]
        before = {step.key: step for step in chain(*old_routes)}
        under_way = {key for key in running if key in stated and stated[key].fixed}
        under_way |= {(each.job, each.operation) for each in self.changes.actuals}
        replaced, routes = set(self.changes.remove_jobs), []
        for job in open_work(revised, under_way).jobs:
            route = [
                Step(job, s, stated[job.id, s.id], _NOWHERE, is_new=True) for s in job.operations
            ]
            for step in route if job.id not in replaced else ():
                if earlier := before.get(step.key):
                    self._carry_over(earlier, step)
                    del before[step.key]
            routes.append(route)
        self.kept, self.removed = list(chain(*routes)), list(before.values())
        self.by_key = {step.key: step for step in chain(self.kept, self.removed)}
        link(routes)
        # Nothing waits for a removed step, but a lag of it may be running.
        self.waited_for: list[tuple[Step, Step]] = []
        if self.removed:
            link(old_routes)
            now_is = {step.key: step for step in self.kept if step.job.id not in replaced}
            for earlier in chain(*old_routes):
                others = [now_is.get(other.key, other) for other in earlier.before]
                if kept := now_is.get(earlier.key):
                    self.waited_for += [(kept, other) for other in others if other.is_removed]
                earlier.before, earlier.after = (
                    others,
                    [s for s in earlier.after if s.key in before],
                )
            self.waited_for += self._new_waits()

    def _new_waits(self) -> Iterator[tuple[Step, Step]]:
        """Of new jobs, for work that the same changes remove."""
        for job in self.changes.add_jobs:
            if awaited := awaited_jobs(job):
                steps = [step for step in self.kept if step.job.id == job.id]
                yield from product(steps, (step for step in self.removed if step.job.id in awaited))

    def _carry_over(self, earlier: Step, step: Step) -> None:
        """A step whose statement fixes it anew is planned like a new one."""
        job, was = step.job, earlier.job
        if step.stated.fixed in (None, earlier.stated.fixed):
            step.planned, step.is_new = earlier.planned, False
            if step.planned.station > (self.machines[step.planned.machine].stations or 1):
                step.planned = step.planned._replace(station=1)
        if job is was:
            return
        if (job.due, job.due_window, job.earliness_weight) != (
            was.due,
            was.due_window,
            was.earliness_weight,
        ):
            self._redated.add(job.id)
        is_alike = job.quantity == was.quantity and job.family == was.family
        if (
            not is_alike
            or earlier.operation != step.operation
            or len(job.operations) != len(was.operations)
        ):
            self.altered.add(job.id)
        options = [self.options(each, earlier.planned.machine)[:1] for each in (earlier, step)]
        if all(options):
            step.added_work = self.need(step, options[1][0]) - self.need(earlier, options[0][0])
        if step.stated.done != earlier.stated.done:
            self.counted.add(step.key)

    def _place_new_steps(self) -> None:
        """Their slots say no more than where they stand among the others."""
        for step in reversed([step for step in self.kept if step.is_new]):
            stated = self.actuals.get(step) or step.operation.fixed
            machine = (stated and stated.machine) or options_of(step.operation)[0].machine or ""
            start = min((other.planned.start for other in step.after), default=FAR)
            start = self.clock.point(stated.start) if stated else start
            step.planned = Slot(start, start, machine)

    def _by_step(self, entries: Iterable[Entry]) -> dict[Step, Entry]:
        """A step that is all done has no place to change."""
        keyed = (((entry.job, entry.operation), entry) for entry in entries)
        return {self.by_key[key]: entry for key, entry in keyed if key in self.by_key}

    def _news_times(self) -> Iterator[int]:
        yield from (self.then, self.time.first_change)
        yield from (self.clock.point(actual.start) for actual in self.changes.actuals)
        named = chain(self.actuals, self.interruptions, self.pins, self.unpinned, self.not_started)
        yield from (step.planned.start for step in named)
        yield from (step.planned.start for step in self.kept if step.is_new)
