"""Reads a schedule that anyone may have written. Fields that it does not know are passed over."""

from collections.abc import Iterator
from itertools import islice

from pydantic import BaseModel, Field

from shopsched.solver_ext.model.calendars import Calendars
from shopsched.solver_ext.model.checker.wording import point_fault
from shopsched.solver_ext.model.clock import Clock
from shopsched.solver_ext.model.faults import MOST_FAULTS, Fault, InvalidRequest, fault_at
from shopsched.solver_ext.model.limits import Limits
from shopsched.solver_ext.model.parsing import parse_part
from shopsched.solver_ext.model.request import Request
from shopsched.solver_ext.model.values import Id, Many, Point, Real, Text


class ClaimedRow(BaseModel):
    """Where and when an operation runs. The optional fields are verified where they are given."""

    job: Id
    operation: Id
    machine: Id
    start: Point
    end: Point | None = None
    setup: Real | None = None
    setup_start: Point | None = None
    start_at: Text | None = None
    end_at: Text | None = None
    setup_start_at: Text | None = None


class ClaimedJob(BaseModel):
    id: Id
    completion: Real | None = None
    earliness: Real | None = None
    tardiness: Real | None = None


class ClaimedSchedule(BaseModel):
    """A schedule to check. Only `operations` is required, and all else is verified."""

    operations: Many[ClaimedRow]
    jobs: Many[ClaimedJob] = []
    objective: Real | None = None
    lower_bound: Real | None = None
    metrics: dict[Text, Real | None] = Field({}, fail_fast=True)


def read_claims(request: Request, document: object, limits: Limits) -> ClaimedSchedule:
    claims = parse_part(ClaimedSchedule, document)
    clock = Clock.of(request)
    faults = list(islice(_unreadable_times(claims, clock), MOST_FAULTS))
    if faults or (faults := list(_beyond_the_calendars(claims, request, clock, limits))):
        raise InvalidRequest(faults)
    return claims


def _unreadable_times(claims: ClaimedSchedule, clock: Clock) -> Iterator[Fault]:
    fields = ("start", "end", "setup", "setup_start", "start_at", "end_at", "setup_start_at")
    for number, row in enumerate(claims.operations):
        for field in fields:
            value = getattr(row, field)
            if value is not None and (detail := point_fault(value, clock)):
                yield fault_at(("operations", number, field), detail)


def _beyond_the_calendars(
    claims: ClaimedSchedule, request: Request, clock: Clock, limits: Limits
) -> Iterator[Fault]:
    """Shifts are laid out as far as the rows reach, so they may not reach just anywhere."""
    weeks = Calendars(request, clock).weeks
    shifts_a_week = max(1, sum(week.shifts_a_week for week in weeks.values()))
    days = min(limits.calendar_days, 7 * limits.calendar_shifts // shifts_a_week)
    now = clock.point(request.now)
    for number, row in enumerate(claims.operations):
        if row.machine in weeks and abs(clock.point(row.start) - now) > days * clock.per_day:
            detail = (
                f"lies more than {days} days from `now`, which is as far as shifts are followed"
            )
            yield fault_at(("operations", number, "start"), detail)
            return
