"""Hand-overs outside the search: how long people can keep work going, and who relieves those who
have fixed work."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from itertools import islice

import numpy as np

from shopsched.solver_ext.columns.staff import Demand, Staff, hands_over
from shopsched.solver_ext.schema.uses import MOST_RELIEFS
from shopsched.solver_ext.tools.arrays import FAR
from shopsched.solver_ext.worktime.calendars import Calendars
from shopsched.solver_ext.worktime.clock import Clock
from shopsched.solver_ext.worktime.profile import Profile
from shopsched.solver_ext.worktime.relays import Crew, Need, during, in_turn, legs_of
from shopsched.solver_ext.worktime.stretches import Stretches

_MOST_CREWS = 50  # that are compared
_MOST_PERIODS = 500  # of working time, after which the last crew keeps the work
_SHORT_BREAK = 3600  # seconds, as `Shop.short_break`
_DAYS_AHEAD = 14  # in which someone is looked for


def longest_in_turn(staff: Staff, calendars: Calendars, machine: str, demand: Demand) -> int:
    """The longest unbroken stretch of an ordinary week, if people relieve each other."""
    ordinary, handed = calendars.ordinary, list(filter(hands_over, demand))

    def covered(needs: list[Need], besides: Crew) -> Stretches:
        """When those with these skills have room for all of the needs."""
        unit, taken = min(amount for _, amount in needs), dict(besides)
        layers = [
            (ordinary.roster(name).ordinary.at_least(taken.get(name, 0) + count * unit), 1)
            for name in {name for skill, _ in needs for name in staff.members[skill]}
            for count in range(1, len(needs) + 1)
        ]
        return Profile.of(layers).at_least(len(needs))

    def works(crew: Crew) -> bool:
        return ordinary.hours(machine, crew).working_share > 0

    longest = 0
    groups = [handed, *([need] * count for need, count in Counter(handed).items())]
    lasting = tuple(need for need in demand if not hands_over(need))
    for crew in islice(staff.crews(lasting, works), _MOST_CREWS):
        hours = ordinary.hours(machine, crew)
        longest = max(longest, hours.longest_within(covered(each, crew) for each in groups))
    return longest


@dataclass(frozen=True)
class Handovers:
    """Of one piece of fixed work. Like the engine, it keeps people while they are there."""

    staff: Staff
    calendars: Calendars
    clock: Clock
    machine: str
    demand: Demand
    pausable: bool
    is_free: Callable[[Crew, int, int], bool]  # from one time to another
    preferred: Collection[str] = ()

    def crew(self, so_far: Crew, ready: int, work: int, since: int) -> Crew:
        """For so much work from `ready` on. Up to `since`, it is as `so_far` says."""
        crew = during(so_far, -FAR, since + 1)
        if not (any(map(hands_over, self.demand)) and self.staff.meets(crew, self.demand)):
            return so_far
        turns, time = [(start, each) for start, _, each in legs_of(crew)], max(ready, since)
        left = work - self.calendars.hours(self.machine, crew).stretches(ready, time).total
        for _ in range(_MOST_PERIODS):
            if left <= 0 or (len(turns) + 1) * len(self.demand) > MOST_RELIEFS:
                break
            start, end = self._next_period(turns[-1][1], time)
            if start > time and (relief := self._relief(turns[-1][1], time, start, left)):
                turns.append(relief)
                start, end = self._next_period(relief[1], relief[0])
            if start == FAR:
                break
            time, left = end, left - (end - start)
        return in_turn(turns)

    def _relief(self, crew: Crew, stop: int, back: int, left: int) -> tuple[int, Crew] | None:
        """Who could go on first, and when, if that is worth it."""
        has_shifts = self.calendars.shifts_a_week > 0
        limit = back - _SHORT_BREAK * self.clock.per_second * (self.pausable and has_shifts)
        if limit <= stop:
            return None

        def comes_in_time(others: Crew) -> bool:
            start, end = self._next_period(others, stop)
            return start < limit and self.is_free(others, start, min(end, start + left))

        found = []
        first = {*dict(crew), *self.preferred}
        for others in islice(self.staff.crews(self.demand, comes_in_time, first), _MOST_CREWS):
            start, end = self._next_period(others, stop)
            is_allowed = self.staff.meets(in_turn([(-FAR, crew), (start, others)]), self.demand)
            if is_allowed and self._have_left(set(crew) - set(others), stop, start):
                strangers = len(dict(others).keys() - first)
                found.append((start, strangers, -min(end - start, left), others))
        return (min(found)[0], min(found)[-1]) if found else None

    def _have_left(self, members: Iterable[Need], stop: int, time: int) -> bool:
        there = (self.calendars.stretches(name, stop, time + 1, n) for name, n in members)
        return all(each.total <= time - stop for each in there)

    def _next_period(self, crew: Crew, time: int) -> tuple[int, int]:
        """FAR if it has none for a long while."""
        reach = time + _DAYS_AHEAD * self.clock.per_day
        working = self.calendars.hours(self.machine, crew).stretches(time, reach)
        return int(np.min(working.start, initial=FAR)), int(np.min(working.end, initial=FAR))
