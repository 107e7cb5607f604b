"""From the floor's events to a replan's changes.

All of a step's events, or of a machine's, are read together in the order of their times. So neither
the order nor the batches in which they came can matter.
"""

import math
from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from shopsched.services.shops.intake import Outline
from shopsched.services.shops.timeline import Timeline
from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.schema.choices import on_routes, route_by_route, routes_taken
from shopsched.solver_ext.schema.keys import key_of, named, operation_id, step_and_lot
from shopsched.solver_ext.schema.lots import in_lots
from shopsched.solver_ext.schema.request import Operation, Request
from shopsched.solver_ext.schema.schedule import Schedule, ScheduledOperation
from shopsched.solver_ext.worktime.calendars import Calendars

Document = dict[str, Any]
Key = tuple[str, str]  # a job, and its step or lot

_RANKS = {"started": 0, "progress": 1, "finished": 2, "down": 3, "up": 4}  # at one instant
_PLACE = ("machine", "station", "resources")
_TOLERANCE_SECONDS, _TOLERANCE_SHARE = 300, 0.1  # within the larger, a report agrees with the plan


class Entry(NamedTuple):
    """A stored event, with its times in the shop's seconds."""

    event: Document
    at: float
    until: float | None = None
    counts: bool = True  # false once it is voided
    is_news: bool = True  # the last plan has not heard of it, or of its being voided


def key_in(entry: Document) -> Key:
    """Of an event, or of an entry of the changes."""
    return entry["job"], operation_id(entry["operation"], entry.get("lot"))


def step_of(key: Key) -> Key:
    return key[0], step_and_lot(key[1])[0]


def steps_of(request: Request) -> dict[Key, Operation]:
    """With their lots as well."""
    request = request.model_copy(update={"jobs": route_by_route(request)})
    jobs = request.jobs if (split := in_lots(request)) is request else split.jobs + request.jobs
    return {(job.id, step.id or ""): step for job in jobs for step in job.operations}


def in_order(entries: Iterable[Entry]) -> list[Entry]:
    return sorted(entries, key=lambda e: (e.at, _RANKS[e.event["type"]], e.event["id"]))


def by_step(entries: Iterable[Entry], planned: Container[Key]) -> dict[Key, list[Entry]]:
    """The events of each step that has news. All is news of a step that the last plan lacks.

    A report on a whole step is shared out among its lots, so it is read again with all of theirs.
    """
    steps = defaultdict(list)
    for entry in in_order(entries):
        if "job" in entry.event:
            steps[key_in(entry.event)].append(entry)
    news = {
        key
        for key, told in steps.items()
        if any(entry.is_news or (entry.counts and key not in planned) for entry in told)
    }
    whole = steps.keys() & set(map(step_of, news))
    return {key: told for key, told in steps.items() if key in news or step_of(key) in whole}


class Reports:
    """Says what the events of some steps come to, beside a plan."""

    def __init__(self, request: Request, schedule: Schedule, line: Timeline, now: float) -> None:
        self._line, self._now = line, now
        self._outline = Outline.of(request)
        self._calendars = Calendars(request, line.clock)
        self._steps = steps_of(request)
        self.rows = {key_of(row): row for row in schedule.operations}
        # The floor may make a job that was left out after all, or take another route.
        self._unplanned = set[Key]()
        skipped, taken = schedule.skipped_jobs, routes_taken(request, schedule.operations)
        on_plan = {(job, step.id) for job, route in taken.items() for step in route.operations}
        for (job, name), step in self._steps.items() if skipped or taken else ():
            is_aside = job in taken and step_of((job, name)) not in on_plan
            if (job in skipped or is_aside) and step.done is not True:
                self._unplanned |= set() if (job, name) in self.rows else {(job, name)}
                machine, time = options_of(step)[0].machine or "", line.point(now)
                row = ScheduledOperation(job, name, machine, time, time)
                self.rows.setdefault((job, name), row)
        for row in (each for each in schedule.operations if each.lot):  # for reports on a step
            so_far = self.rows.get((row.job, row.operation), row)
            start, end = min(so_far.start, row.start), max(so_far.end, row.end)
            self.rows[row.job, row.operation] = replace(so_far, start=start, end=end)
        self._ends: dict[tuple[str, str], list[float]] = defaultdict(list)
        for key, row in self.rows.items():
            if (fact := self._steps[key].fixed) and fact.end is not None and not fact.provisional:
                self._note_end(row.job, row.machine, line.seconds(row.end))

    def changes(self, steps: dict[Key, list[Entry]]) -> Document:
        for key, told in steps.items():
            for entry in (e for e in told if e.counts and e.event["type"] == "finished"):
                self._note_end(key[0], entry.event.get("machine", self.rows[key].machine), entry.at)
        actuals, not_started = [], []
        for key, told in steps.items():
            if actual := self._actual(key, told):
                actuals.append(named(key) | actual)
            elif not self._steps[key].parts:
                not_started.append(named(key))
        return {"actuals": actuals, "not_started": not_started}

    def agree(self, steps: Iterable[Key], replanned: Request) -> bool:
        """Whether these steps are where the plan has them, and end about when it says."""
        facts = {key: step.fixed for key, step in steps_of(replanned).items()}
        line = self._line
        for key in steps:
            row, fact = self.rows[key], facts.get(key)
            if key in self._unplanned:
                return False
            if fact is None or not fact.is_fact or fact.machine not in (None, row.machine):
                return False
            start, end = line.seconds(row.start), line.seconds(row.end)
            if fact.end is not None:
                off = line.seconds(fact.end, closing=True) - end
            else:
                left = line.clock.ticks(fact.remaining or 0) - self._worked(
                    row.machine, self._now, end
                )
                off = left / line.clock.per_second + max(0, self._now - end)
            if abs(off) > max(_TOLERANCE_SECONDS, _TOLERANCE_SHARE * (end - start)):
                return False
        return True

    def is_behind(self, replanned: Request) -> bool:
        """Whether the plan's start of open work, or its end of running work, is well past."""
        past = self._now - _TOLERANCE_SECONDS
        for job in in_lots(
            on_routes(replanned, routes_taken(replanned, replanned.initial_schedule))
        ).jobs:
            for step in job.operations:
                row, fact = self.rows.get((job.id, step.id or "")), step.fixed
                if row and not (fact and fact.end is not None):
                    due = row.end if fact and fact.is_fact else row.start
                    if self._line.seconds(due) < past:
                        return True
        return False

    def _actual(self, key: Key, told: list[Entry]) -> Document | None:
        step, row, line = self._steps[key], self.rows[key], self._line
        resumed = line.seconds(step.parts[-1].end) if step.parts else -math.inf
        counting = [entry for entry in told if entry.counts and entry.at >= resumed]
        if not counting:
            return None
        start, end, left, actual = None, None, None, Document()
        for entry in counting:
            event = entry.event
            if event["type"] == "started":
                machine = actual.get("machine", row.machine)
                if start is not None and event.get("machine", machine) != machine:
                    start, actual = None, {k: v for k, v in actual.items() if k not in _PLACE}
                start, end = entry.at if start is None else start, None
            elif event["type"] == "finished":
                end = entry.at
                actual.pop("good", None)  # with no count of its own, all the rest is good
            if "remaining" in event or "good" in event:
                left = entry if "remaining" in event else None
            actual |= {name: event[name] for name in (*_PLACE, "good", "scrap") if name in event}
        if not self._is_known_place(actual, row):  # the report of its end must still count
            actual = {name: value for name, value in actual.items() if name not in _PLACE}
        machine = actual.get("machine", row.machine)
        if start is None or start > (math.inf if end is None else end):
            start = self._unreported_start(step, row, machine, counting[0], told)
        actual |= {"start": line.point(start)} | _counts(step, actual, told, end is not None)
        if end is not None:
            return actual | {"end": line.point(end)}
        if left:
            rest = line.clock.ticks(left.event["remaining"]) - self._worked(
                machine, left.at, self._now
            )
            place = {name: value for name, value in actual.items() if name not in ("good", "scrap")}
            return place | {"remaining": line.clock.units(max(0, rest))}
        return actual

    def _is_known_place(self, actual: Document, row: ScheduledOperation) -> bool:
        """An event may have been parked, or the machine that it names may have left since."""
        stations = self._outline.machines.get(actual.get("machine", row.machine), 0)
        taken = {each["id"] for each in actual.get("resources", ())}
        return actual.get("station", 1) <= stations and taken.issubset(self._outline.resources)

    def _unreported_start(
        self,
        step: Operation,
        row: ScheduledOperation,
        machine: str,
        first: Entry,
        told: list[Entry],
    ) -> float:
        """As is known from elsewhere. Else by the plan, but after what is known to have ended."""
        start, end = self._line.seconds(row.start), self._line.seconds(row.end)
        is_taken_back = any(not e.counts and e.at == start for e in told)
        if step.fixed and step.fixed.is_fact and start <= first.at and not is_taken_back:
            return start
        guess = first.at - (end - start) if first.event["type"] == "finished" else start
        ends = self._ends["job", row.job] + self._ends["machine", machine]
        return max([min(guess, first.at), *(each for each in ends if each < first.at)])

    def _note_end(self, job: str, machine: str, end: float) -> None:
        self._ends["job", job].append(end)
        self._ends["machine", machine].append(end)

    def _worked(self, machine: str, begin: float, end: float) -> int:
        first, last = self._line.ticks(begin), self._line.ticks(end)
        if last <= first:
            return 0
        return self._calendars.hours(machine).stretches(first, last).within(first, last).total


def _counts(step: Operation, actual: Document, told: list[Entry], is_over: bool) -> Document:
    """A count that the floor gave is replaced by its latest. A statement's stays if further."""
    counts = {}
    for name, known in (("good", step.done), ("scrap", step.scrap)):
        if known and not (is_over and name == "good" and name not in actual):
            is_ours = any(entry.event.get(name) == known for entry in told)
            counts[name] = max(actual.get(name, 0), 0 if is_ours else known)
    return counts
