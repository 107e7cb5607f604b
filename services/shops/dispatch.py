"""The dispatch list: what a machine or a person has to do next, and what is down.

It is the plan with the floor's later events laid over it, so a report shows at once.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal, TypeVar

from pydantic import BaseModel, Field

from shopsched.services.shops.floor import Entry, in_order, key_in
from shopsched.services.shops.intake import Outline
from shopsched.services.shops.timeline import Timeline
from shopsched.solver_ext.schema.choices import on_routes, routes_taken
from shopsched.solver_ext.schema.faults import Names, quoted
from shopsched.solver_ext.schema.keys import key_of
from shopsched.solver_ext.schema.lots import in_lots
from shopsched.solver_ext.schema.pieces import pieces_of
from shopsched.solver_ext.schema.precedence import steps_followed
from shopsched.solver_ext.schema.request import Job, Machine, Operation, Request
from shopsched.solver_ext.schema.schedule import Schedule, ScheduledOperation
from shopsched.solver_ext.schema.values import Number
from shopsched.solver_ext.worktime.clock import Clock

State = Literal["running", "open", "finished"]
Value = TypeVar("Value")

_FOR_GOOD = 365 * 86400  # downtime that ends so many seconds from now has no known end


class Task(BaseModel):
    row: ScheduledOperation = Field(description="Its row in the plan.")
    state: Literal["running", "open"]
    machine: str = Field(description="Where it was reported, or else where it is planned.")
    takes_over: Number | None = Field(None, description="When it is handed to the `resource`.")
    takes_over_at: str | None = None
    family: str | None = Field(None, description="Its job's, which in sheets is the product.")
    quantity: Number = Field(description="The pieces that reach it.")
    good: Number
    scrap: Number
    materials: dict[str, Number] = Field(description="The amount that it consumes of each.")
    change_to: dict[str, str] = Field(description="What its setup is for, if it has one.")
    comes_from: list[str] = Field(description="The machines of the steps that it follows.")
    ready: bool = Field(description="Whether those are finished.")
    goes_to: list[str] = Field(description="The machines of the steps that follow it.")
    metadata: dict[str, object] | None = Field(None, description="Its job's.")


class Breakdown(BaseModel):
    id: str = Field(description="Of the machine or resource.")
    since: float | str = Field(description="A date-time, where the shop has dates.")
    until: float | str | None = Field(None, description="Likewise, if an end is known.")
    reported: bool = Field(description="By the floor, so that `up` ends it.")


class DispatchList(BaseModel):
    revision: int
    work: list[Task] = Field(description="What is running, and then the rest by its start.")
    down: list[Breakdown]
    warnings: list[str] = Field([], description="About a name that the shop does not know.")


def unknown_places(outline: Outline, machine: str | None, resource: str | None) -> list[str]:
    """They are not refused, as a machine that no `machines` list comes and goes with its work."""
    asked = ("machine", machine, outline.machines), ("resource", resource, outline.resources)
    return [
        f"The shop has no {kind} {quoted(name)}{Names(known).hint(name) or '.'}"
        for kind, name, known in asked
        if name is not None and name not in known
    ]


class Dispatcher:
    """`events` have to hold all those of each step that has news, and all breakdowns."""

    def __init__(self, request: Request, schedule: Schedule, events: Sequence[Entry]) -> None:
        request = in_lots(on_routes(request, routes_taken(request, schedule.operations)))
        self._request, self._events = request, in_order(events)
        self._rows = {key_of(row): row for row in schedule.operations}
        self._steps = {
            (job.id, step.id or ""): (job, at)
            for job in request.jobs
            for at, step in enumerate(job.operations)
        }
        self._machines = {machine.id: machine for machine in request.machines or ()}
        self._reports: dict[tuple[str, str], list[Entry]] = {}
        for entry in self._events:
            if "job" in entry.event:
                self._reports.setdefault(key_in(entry.event), []).append(entry)

    def tasks(self, machine: str | None, resource: str | None, limit: int) -> list[Task]:
        rows = [
            row
            for row in self._rows.values()
            if (resource is None or resource in _crew(row))
            and machine in (None, self._latest(row, "machine", row.machine))
            and self._state(row) != "finished"
        ]
        rows.sort(key=lambda row: (self._state(row) != "running", _turn_of(resource, row)))
        return [self._task(row, _turn_of(resource, row)) for row in rows[:limit]]

    def breakdowns(self, line: Timeline, now: float) -> list[Breakdown]:
        def point(seconds: float) -> float | str:
            return line.spell(seconds) if line.start else line.point(seconds)

        reported: dict[str, tuple[float, float]] = {}
        for entry in (e for e in self._events if e.counts and "job" not in e.event):
            name = entry.event.get("machine") or entry.event["resource"]
            since, until = reported.get(name, (entry.at, -math.inf))
            end = entry.at if entry.event["type"] == "up" else entry.until
            since = since if entry.at < until else entry.at
            reported[name] = since, math.inf if end is None else end
        down = {name: window for name, window in reported.items() if now < window[1]}
        # The plan may still hold a breakdown that is over, or was taken back.
        told = {(e.event.get("machine") or e.event.get("resource"), e.at) for e in self._events}
        planned, found = line.of(self._request), dict(down)
        for part in (*self._machines.values(), *self._request.resources):
            for begin, end_point in part.downtime:
                since, until = planned.seconds(begin), planned.seconds(end_point, closing=True)
                if since <= now < until and (part.id, since) not in told:
                    found.setdefault(part.id, (since, until))
        return [
            Breakdown(
                id=name,
                since=point(since),
                until=point(until) if until - now < _FOR_GOOD else None,
                reported=name in down,
            )
            for name, (since, until) in sorted(found.items())
        ]

    def _task(self, row: ScheduledOperation, turn: float) -> Task:
        clock, is_handed = Clock.of(self._request), turn > row.start
        job, at = self._steps[key_of(row)]
        step = job.operations[at]
        followed = steps_followed(job)
        before = self._rows_at(job, followed[at])
        after = self._rows_at(job, (n for n in range(len(job.operations)) if at in followed[n]))
        quantity, materials = pieces_of(job)[at].whole, defaultdict[str, float](float)
        for each in step.consumes or ():
            materials[each.material] += each.of(quantity)
        is_running = self._state(row) == "running"
        is_set_up = is_running or not row.setup
        return Task(
            row=row,
            state="running" if is_running else "open",
            machine=self._latest(row, "machine", row.machine),
            takes_over=turn if is_handed else None,
            takes_over_at=clock.iso(clock.ticks(turn)) if is_handed and row.start_at else None,
            family=job.family,
            quantity=quantity,
            materials={name: round(amount, 6) for name, amount in materials.items()},
            good=self._count(row, "good", step.done),
            scrap=self._count(row, "scrap", step.scrap),
            change_to={} if is_set_up else _setup_for(job, step, self._machines.get(row.machine)),
            comes_from=sorted({self._latest(each, "machine", each.machine) for each in before}),
            ready=all(self._state(each) == "finished" for each in before),
            goes_to=sorted({each.machine for each in after}),
            metadata=job.metadata,
        )

    def _rows_at(self, job: Job, positions: Iterable[int]) -> list[ScheduledOperation]:
        keys = ((job.id, job.operations[at].id or "") for at in positions)
        return [self._rows[key] for key in keys if key in self._rows]

    def _state(self, row: ScheduledOperation) -> State:
        told = self._reports.get(key_of(row), ())
        if any(entry.is_news for entry in told):
            kinds = [entry.event["type"] for entry in told if entry.counts]
            last = next((kind for kind in reversed(kinds) if kind != "progress"), None)
            return "finished" if last == "finished" else "running" if kinds else "open"
        job, at = self._steps[key_of(row)]
        fixed = job.operations[at].fixed
        if fixed is None or not fixed.is_fact:
            return "open"
        return "running" if fixed.end is None else "finished"

    def _latest(self, row: ScheduledOperation, field: str, default: Value) -> Value:
        told = self._reports.get(key_of(row), ())
        said = (e.event[field] for e in reversed(told) if e.counts and field in e.event)
        return next(said, default)

    def _count(self, row: ScheduledOperation, field: str, planned: float | None) -> float:
        """The plan's count may be one that the floor has since taken back."""
        told = self._reports.get(key_of(row), ())
        is_void = any(not entry.counts and entry.event.get(field) == planned for entry in told)
        return self._latest(row, field, 0 if is_void else planned or 0)


def _crew(row: ScheduledOperation) -> set[str]:
    return {each.id for each in (*(row.resources or ()), *(row.setup_resources or ()))}


def _turn_of(resource: str | None, row: ScheduledOperation) -> float:
    """When the work first comes to that person."""
    starts = (each.start for each in row.resources or () if each.id == resource)
    return min((start for start in starts if start is not None), default=row.start)


def _setup_for(job: Job, step: Operation, machine: Machine | None) -> dict[str, str]:
    """The family and the attributes that the machine's setups go by."""
    if machine is None or (setups := machine.setups) is None:
        return {}
    attributes = (job.attributes or {}) | (step.attributes or {})
    minded = (rules.attribute for rules in setups.by_attribute)
    family = {"family": step.family or job.family or job.id}
    by_attribute = {name: attributes[name] for name in minded if attributes.get(name)}
    return (family if setups.default or setups.changes else {}) | by_attribute
