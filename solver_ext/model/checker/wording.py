"""Operations and times as they read in a sentence."""

from shopsched.solver_ext.model.clock import MOST_TICKS, Clock, read_moment
from shopsched.solver_ext.model.faults import quoted
from shopsched.solver_ext.model.request import Point
from shopsched.solver_ext.model.values import plain


def operation_label(job: str, operation: str) -> str:
    return f"operation {quoted(operation)} of job {quoted(job)}"


def point_text(ticks: int, clock: Clock) -> str:
    number = str(plain(round(clock.units(ticks), 6)))
    try:
        return f"{number} ({clock.iso(ticks)})"
    except (ValueError, OverflowError, OSError):  # the request has no dates, or none so far off
        return number


def span_text(ticks: int, clock: Clock, unit: str) -> str:
    number = plain(round(clock.units(ticks), 6))
    return f"{number} {unit}{'' if number == 1 else 's'}"


def point_fault(point: Point, clock: Clock) -> str | None:
    """Why a time cannot be turned into ticks, if it cannot."""
    if isinstance(point, str):
        try:
            read_moment(point)
        except ValueError:
            return f"{quoted(point)} is not a date or date-time such as 2027-03-01T06:00"
        if clock.origin is None:
            return "a date-time needs the request's `start`"
        point = clock.units(clock.point(point))
    return None if abs(point) <= clock.units(MOST_TICKS) else "is too far from time 0"
