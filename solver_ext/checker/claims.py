"""Reads a schedule that anyone may have written. Fields that it does not know are passed over."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Annotated

from pydantic import BaseModel, Field

from shopsched.solver_ext.schema.faults import MOST_FAULTS, Finding, refusal
from shopsched.solver_ext.schema.jobs import EarlierPart
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.uses import Assignment
from shopsched.solver_ext.schema.values import Id, LotNumber, Many, Point, Real, Sent, Text, whole
from shopsched.solver_ext.validation.parsing import parse_part
from shopsched.solver_ext.validation.times import TimeChecks
from shopsched.solver_ext.worktime.calendars import Calendars
from shopsched.solver_ext.worktime.clock import Clock


class ClaimedRow(BaseModel):
    """Where and when an operation runs. The optional fields are verified where they are given."""

    job: Id
    operation: Id
    lot: LotNumber | None = None
    quantity: Real | None = None
    machine: Id
    start: Point
    end: Point | None = None
    setup: Real | None = None
    setup_start: Point | None = None
    start_at: Text | None = None
    end_at: Text | None = None
    setup_start_at: Text | None = None
    station: Annotated[int, whole(1)] | None = None
    load: Annotated[int, whole(1)] | None = None
    resources: Many[Assignment] | None = None
    setup_resources: Many[Assignment] | None = None
    setup_end: Point | None = None
    setup_end_at: Text | None = None
    parts: Many[EarlierPart] | None = None
    route: Id | None = None
    leaves: Point | None = None


class ClaimedJob(BaseModel):
    id: Id
    completion: Real | None = None
    earliness: Real | None = None
    tardiness: Real | None = None


class ClaimedPurchase(BaseModel):
    material: Id
    amount: Annotated[Real, Field(ge=0, le=1e15)]
    needed_by: Annotated[Real, Field(ge=-1e15, le=1e15)]


class ClaimedSkip(BaseModel):
    job: Id


class ClaimedSchedule(Sent):
    """A schedule to check. Only `operations` is required, and all else is verified."""

    operations: Many[ClaimedRow]
    jobs: Many[ClaimedJob] = Field([])
    purchases: Many[ClaimedPurchase] | None = None
    skipped: Many[ClaimedSkip] | None = None
    objective: Real | None = None
    lower_bound: Real | None = None
    metrics: dict[Text, Real | None] = Field({}, fail_fast=True)


def read_claims(request: Request, document: object, limits: Limits) -> ClaimedSchedule:
    claims = parse_part(ClaimedSchedule, document)
    times = TimeChecks(request, replace(limits, time_value=math.inf))  # times here are sums
    faults = list(islice(_unreadable_times(claims, times), MOST_FAULTS + 1))
    if faults or (faults := list(_beyond_the_calendars(claims, request, times.clock, limits))):
        raise refusal(faults, document)
    return claims


def _unreadable_times(claims: ClaimedSchedule, times: TimeChecks) -> Iterator[Finding]:
    points = ("start", "end", "setup_start", "setup_end")
    fields = (*points, "setup", "leaves", *(f"{point}_at" for point in points))
    for number, row in enumerate(claims.operations):
        for field in fields:
            if (value := getattr(row, field)) is not None:
                yield from times.point(("operations", number, field), value)
        for at, stint in enumerate(row.resources or ()):
            yield from times.stint(("operations", number, "resources", at), stint)
        for at, part in enumerate(row.parts or ()):
            yield from times.point(("operations", number, "parts", at, "start"), part.start)
            yield from times.point(("operations", number, "parts", at, "end"), part.end)


def _beyond_the_calendars(
    claims: ClaimedSchedule, request: Request, clock: Clock, limits: Limits
) -> Iterator[Finding]:
    """Shifts are laid out as far as the rows reach, so they may not reach just anywhere."""
    calendars = Calendars(request, clock)
    shifts_a_week = max(1, calendars.shifts_a_week)
    days = min(limits.calendar_days, 7 * limits.calendar_shifts // shifts_a_week)
    staffed = any(calendars.roster(resource.id).weeks for resource in request.resources)
    now = clock.point(request.now)
    for number, row in enumerate(claims.operations):
        has_shifts = staffed or row.machine in calendars.weeks
        starts = [row.start, *filter(None, (each.start for each in row.resources or ()))]
        if (
            has_shifts
            and max(abs(clock.point(each) - now) for each in starts) > days * clock.per_day
        ):
            detail = (
                f"lies more than {days} days from `now`, which is as far as shifts are followed"
            )
            yield ("operations", number, "start"), detail
            return
