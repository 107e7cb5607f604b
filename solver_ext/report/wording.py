"""Pieces of the sentences in a schedule."""

from shopsched.solver_ext.worktime.clock import SECONDS_IN, Clock


def spoken(clock: Clock, ticks: int) -> str:
    """A span as a planner says it: with dates, "2 days 15 hours" and not "3,807 minutes"."""
    if clock.origin is not None:
        for large, small in (("day", "hour"), ("hour", "minute")):
            if ticks >= SECONDS_IN[large] * clock.per_second:
                count = round(ticks / clock.per_second / SECONDS_IN[small])
                whole, rest = divmod(count, SECONDS_IN[large] // SECONDS_IN[small])
                parts = ((whole, large), (rest, small))
                return " ".join(f"{n:,} {unit}{'s' * (n > 1)}" for n, unit in parts if n)
    return clock.spell(ticks)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
