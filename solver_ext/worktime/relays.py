"""Crews that change while the work goes on."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol

from shopsched.solver_ext.schema.values import Point, millionths
from shopsched.solver_ext.tools.arrays import FAR
from shopsched.solver_ext.worktime.clock import Clock

Need = tuple[str, int]
"""The id of a machine or resource, and the millionths of it that have to be there."""
Crew = tuple[Need, ...]
"""Resources in the order of their ids, each once. It may be a `Relay`."""
Leg = tuple[int, int, Crew]
"""From when to when a crew has the work, whether that goes on or not."""


class Relay(tuple[Need, ...]):
    """Crews that take over from each other. As a tuple it is the first of them.

    Its legs cover all time, so that the last crew goes on for as long as the work does.
    """

    legs: tuple[Leg, ...]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Relay) and self.legs == other.legs

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.legs)


class Stint(Protocol):
    """An entry of `resources`."""

    @property
    def id(self) -> str: ...
    @property
    def amount(self) -> float: ...
    @property
    def start(self) -> Point | None: ...
    @property
    def end(self) -> Point | None: ...


def summed(needs: Iterable[Need]) -> Crew:
    totals: dict[str, int] = {}
    for name, amount in needs:
        totals[name] = totals.get(name, 0) + amount
    return tuple(sorted(totals.items()))


def in_turn(turns: Iterable[tuple[int, Crew]]) -> Crew:
    """Of crews, each with the time from which it has the work. The first has it from the outset."""
    times, crews = list[int](), list[Crew]()
    for time, crew in turns:
        if crews[-1:] != [crew]:
            times.append(time)
            crews.append(crew)
    if len(crews) == 1:
        return crews[0]
    relay = Relay(crews[0])
    relay.legs = tuple(zip([-FAR, *times[1:]], [*times[1:], FAR], crews, strict=True))
    return relay


def legs_of(crew: Crew, start: int = -FAR, end: int = FAR) -> list[Leg]:
    """Those that reach into a span, cut down to it. An empty span has the one at its start."""
    if not isinstance(crew, Relay):
        return [(start, end, crew)]
    first = bisect_right(crew.legs, start, key=lambda leg: leg[0]) - 1
    later = (leg for leg in crew.legs[first + 1 :] if leg[0] < end)
    return [(max(a, start), min(b, end), each) for a, b, each in (crew.legs[first], *later)]


def during(crew: Crew, start: int, end: int) -> Crew:
    """Without those who have the work only before that span or after it."""
    return in_turn((since, each) for since, _, each in legs_of(crew, start, end))


def everyone_in(crew: Crew) -> list[str]:
    return list(dict.fromkeys(name for *_, each in legs_of(crew) for name, _ in each))


def throughout(crew: Crew) -> Crew:
    """The part of it that is never handed over."""
    legs = [dict(each) for *_, each in legs_of(crew)]
    least = ((name, min(each.get(name, 0) for each in legs)) for name, _ in crew)
    return tuple(need for need in least if need[1])


def has_times(stints: Iterable[Stint] | None) -> bool:
    return any(each.start is not None for each in stints or ())


def crew_from(stints: Sequence[Stint], start: Point, clock: Clock) -> Crew:
    """Of work that starts then. The crew changes wherever a stint starts, and those whose stints
    end last go on until the work is done."""
    needs = [(each.id, millionths(each.amount)) for each in stints]
    if not has_times(stints):
        return summed(needs)
    begin = clock.point(start)
    starts = [
        begin if each.start is None else max(begin, clock.point(each.start)) for each in stints
    ]
    ends = [FAR if each.end is None else clock.closing(each.end) for each in stints]
    last = max((end for end in ends if end < FAR), default=FAR)
    last = last if last > max(starts) or FAR not in ends else FAR
    spans = [(a, b if b < last else FAR, n) for a, b, n in zip(starts, ends, needs, strict=True)]
    return in_turn(
        (time, summed(need for since, until, need in spans if since <= time < until))
        for time in sorted({begin, *starts})
    )


def stints_of(legs: Sequence[Leg]) -> Iterator[tuple[str, int, int, int]]:
    """Each resource's id, amount, start and end, by start. It runs on from leg to leg."""
    for at, (start, _, crew) in enumerate(legs):
        for need in (need for need in crew if not at or need not in legs[at - 1][2]):
            last = at
            while last + 1 < len(legs) and need in legs[last + 1][2]:
                last += 1
            yield *need, start, legs[last][1]
