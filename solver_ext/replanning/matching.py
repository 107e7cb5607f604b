"""The steps of the new request, each matched by id with its place in the old plan."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, product
from operator import attrgetter

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.replanning.changes import Changes
from shopsched.solver_ext.replanning.steps import Slot, Step, link, slot_of
from shopsched.solver_ext.schema.keys import key_of
from shopsched.solver_ext.schema.lots import in_lots
from shopsched.solver_ext.schema.open_work import Key, open_work, without_skipped
from shopsched.solver_ext.schema.precedence import awaited_jobs
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.tools.arrays import FAR
from shopsched.solver_ext.worktime.clock import Clock

_NOWHERE = Slot(FAR, FAR, "")
_DATES = attrgetter("due", "due_window", "earliness_weight")


class Matching:
    """`kept` are the steps of the new request, and `removed` the old plan's others."""

    def __init__(
        self, old: Request, schedule: Schedule, new: Request, changes: Changes, whole: set[Key]
    ) -> None:
        self._clock, self._changes = Clock.of(old), changes
        self._stations = {machine.id: machine.stations or 1 for machine in new.machines or ()}
        self.altered: set[str] = set()  # the jobs whose work is not what it was
        self.redated: set[str] = set()
        self.counted: set[Key] = set()  # the steps whose `done` is new
        skipped = schedule.skipped_jobs
        reported = {key_of(each): each for each in changes.actuals}
        old_routes, routes = _routes(old, set(), skipped), _routes(new, {*reported, *whole}, set())
        rows = {key_of(row): row for row in schedule.operations}
        unmatched = {step.key: step for step in chain(*old_routes)}
        for (job, operation), step in unmatched.items():
            step.planned = slot_of(rows[job, str(operation)], self._clock)
            step.is_new, step.is_removed = False, True
        self.kept, self._successors = list(chain(*routes)), dict[Step, Step]()
        replaced = set(changes.remove_jobs)
        for step in self.kept:
            if step.job.id not in replaced and (earlier := unmatched.pop(step.key, None)):
                self._carry_over(earlier, step)
            elif step.job.id in skipped and step.job.id not in replaced:
                self._drop_lapsed_booking(step)
        self.removed = list(unmatched.values())
        link(routes)
        self.waited_for = list(self._waits_for_removed(old_routes)) if self.removed else []
        # A new step's slot says no more than where it stands among the others.
        for step in reversed([step for step in self.kept if step.is_new]):
            stated = reported.get((step.job.id, str(step.operation.id))) or step.operation.fixed
            machine = (stated and stated.machine) or options_of(step.operation)[0].machine or ""
            start = min((other.planned.start for other in step.after), default=FAR)
            start = self._clock.point(stated.start) if stated else start
            step.planned = Slot(start, start, machine)

    def _carry_over(self, earlier: Step, step: Step) -> None:
        """A step whose statement fixes it anew is planned like a new one."""
        job, was, planned = step.job, earlier.job, earlier.planned
        self._successors[earlier] = step
        if step.stated.fixed is None or step.stated.fixed == earlier.stated.fixed:
            has_station = planned.station <= self._stations.get(planned.machine, planned.station)
            step.planned = planned if has_station else planned._replace(station=1)
            step.is_new = False
        if job is was:
            return
        if _DATES(job) != _DATES(was):
            self.redated.add(job.id)
        works = [
            (s.operation, s.job.quantity, s.traits, len(s.job.operations)) for s in (earlier, step)
        ]
        if works[0] != works[1]:
            self.altered.add(job.id)
        before, after = (self._need(each, planned.machine) for each in (earlier, step))
        step.added_work = 0 if before is None or after is None else after - before
        if step.stated.done != earlier.stated.done:
            self.counted.add(step.key)

    def _drop_lapsed_booking(self, step: Step) -> None:
        """The plan left its job out, so nothing shows that it has begun or is frozen."""
        pin, point = step.operation.fixed, self._clock.point
        if (
            pin
            and not pin.is_fact
            and (pin.provisional or point(pin.start) < point(self._changes.now))
        ):
            step.operation = step.operation.model_copy(update={"fixed": None})

    def _need(self, step: Step, machine: str) -> int | None:
        for option in options_of(step.operation):
            if option.machine == machine:
                return self._clock.need(option.duration, option.unit_duration, step.job.quantity)
        return None

    def _waits_for_removed(self, old_routes: list[list[Step]]) -> Iterator[tuple[Step, Step]]:
        """Nothing waits for a removed step any longer, but a lag of it may be running."""
        link(old_routes)
        successors = self._successors
        for earlier, step in successors.items():
            yield from ((step, other) for other in earlier.before if other not in successors)
        removed, kept = defaultdict(list), defaultdict(list)
        for step in self.removed:
            step.before = [successors.get(other, other) for other in step.before]
            step.after = [other for other in step.after if other not in successors]
            removed[step.job.id].append(step)
        for step in (each for each in self.kept if each.is_new):
            kept[step.job.id].append(step)
        for job in self._changes.add_jobs:
            for name in sorted(awaited_jobs(job)):
                yield from product(kept[job.id], removed[name])


def _routes(request: Request, reported: set[Key], skipped: set[str]) -> list[list[Step]]:
    jobs = in_lots(request, reported).jobs
    stated = {(job.id, each.id): each for job in jobs for each in job.operations}
    running = {key for key, s in stated.items() if s.fixed and s.fixed.remaining is not None}
    return [
        [Step(job, each, stated[job.id, each.id], _NOWHERE, is_new=True) for each in job.operations]
        for job in without_skipped(open_work(request, running | reported), skipped).jobs
    ]
