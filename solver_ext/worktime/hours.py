"""When a machine or a resource works, and when several of them all do."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce

import numpy as np

from shopsched.solver_ext.tools.arrays import FAR
from shopsched.solver_ext.worktime.clock import Clock
from shopsched.solver_ext.worktime.profile import Profile
from shopsched.solver_ext.worktime.stretches import ALWAYS, Stretches
from shopsched.solver_ext.worktime.weeks import Week, working_share


@dataclass(frozen=True, eq=False)
class Roster:
    """The capacity of one machine or resource over time, in millionths."""

    clock: Clock
    teams: tuple[tuple[Week | None, int], ...]  # they add up; one with no week is always there
    week: Week | None  # nobody works outside it
    downtime: Stretches
    overtime: Stretches

    @cached_property
    def weeks(self) -> list[Week]:
        return [week for week in (self.week, *(week for week, _ in self.teams)) if week]

    @cached_property
    def outages(self) -> Stretches:
        """Its downtime of a year or more, which is how a machine is taken out of service."""
        down = self.downtime
        is_long = down.end - down.start >= 365 * self.clock.per_day
        return Stretches(down.start[is_long], down.end[is_long])

    @cached_property
    def ordinary(self) -> Profile:
        return Profile.of(self._layers(lambda week: week.ordinary))

    @cached_property
    def peak(self) -> int:
        """The most that there is at any time of an ordinary week."""
        return int(self.ordinary.level.max(initial=0))

    def capacity(self, begin: int, end: int, opening: int = FAR) -> Profile:
        """From `opening` on, the shifts give way to its peak round the clock."""
        return Profile.of(self._dated_layers(begin, end, opening))

    def stretches(self, begin: int, end: int, amount: int, opening: int = FAR) -> Stretches:
        return self._recent_stretches(begin, end, amount, opening)

    def opening(self, begin: int, horizon: int) -> int:
        """Where to stop laying out shifts: where one begins if one is near, for no odd time."""
        if not self.weeks:
            return FAR
        shifts = self.capacity(max(begin, horizon - 1), horizon + 8 * self.clock.per_day)
        beyond = shifts.time[:-1][shifts.time[:-1] >= horizon]
        return int(beyond[0]) if len(beyond) else horizon

    @cached_property
    def _recent_stretches(self) -> Callable[[int, int, int, int], Stretches]:
        """Each crew that it is in asks for much the same."""
        return lru_cache(16)(self._stretches)

    def _stretches(self, begin: int, end: int, amount: int, opening: int) -> Stretches:
        layers = self._dated_layers(begin, end, opening)
        is_simple = len(layers) == 1 and amount <= layers[0][1]
        return layers[0][0] if is_simple else Profile.of(layers).at_least(amount)

    def _layers(self, shifts: Callable[[Week], Stretches]) -> list[tuple[Stretches, int]]:
        frame = shifts(self.week) if self.week else ALWAYS
        return [(frame.shared_with(shifts(week)) if week else frame, n) for week, n in self.teams]

    def _dated_layers(self, begin: int, end: int, opening: int) -> list[tuple[Stretches, int]]:
        closing = min(end, opening)
        in_service = ALWAYS.within(begin, closing).without(self.outages)  # spares centuries
        spans = in_service.start.tolist(), in_service.end.tolist()
        layers = self._layers(lambda week: Stretches.union(map(week.stretches, *spans)))
        if len(self.overtime):
            shifts = Stretches.union(shifts for shifts, level in layers if level)
            largest = min(self.peak, max(level for _, level in layers))
            layers.append((self.overtime.without(shifts), largest))
        layers = [(each.within(begin, closing), level) for each, level in layers]
        if opening < end:
            layers.append((ALWAYS.within(max(begin, opening), end), self.peak))
        return [(each.without(self.downtime), level) for each, level in layers]


class Hours:
    """The time in which each of some rosters has at least an amount."""

    def __init__(self, clock: Clock, needs: Sequence[tuple[Roster, int]]) -> None:
        self._clock, self._needs = clock, needs
        self.never_stops = not needs
        self.has_shifts = any(roster.weeks for roster, _ in needs)

    @cached_property
    def working_share(self) -> float:
        """Of an ordinary week. If it is 0, the hours are a little overtime at most."""
        return working_share(self._ordinary)

    @cached_property
    def longest_stretch(self) -> int:
        """Of an ordinary week."""
        return self.longest_within([])

    def longest_within(self, others: Iterable[Stretches]) -> int:
        """Likewise, of the time that it shares with other ordinary weeks."""
        shared = reduce(Stretches.shared_with, others, self._ordinary)
        if working_share(shared) == 1:
            return FAR
        return int((shared.end - shared.start).max(initial=0)) * self._clock.per_second

    @cached_property
    def downtime(self) -> Stretches:
        return Stretches.union(roster.downtime for roster, _ in self._needs)

    @cached_property
    def outages(self) -> Stretches:
        return Stretches.union(roster.outages for roster, _ in self._needs)

    def stretches(self, begin: int, end: int) -> Stretches:
        if len(self._needs) > 1 and self.outages:  # one may be out for centuries, and another not
            in_service = ALWAYS.within(begin, end).without(self.outages)
            spans = in_service.start.tolist(), in_service.end.tolist()
            return Stretches.union(map(self._shared, *spans))
        return self._shared(begin, end)

    def with_room(self, begin: int, ready: int, work: int) -> Stretches:
        """From `begin` on, for long enough to do `work` after `ready`, if there is that much."""
        if not self.has_shifts:
            return self.stretches(begin, FAR)
        if not self.working_share:
            overtime = Stretches.union(roster.overtime for roster, _ in self._needs)
            reach = min(int(overtime.end.max(initial=begin)), ready + 365 * self._clock.per_day)
            return self.stretches(begin, reach)
        end, reach = ready, 7 * self._clock.per_day
        while True:
            end = int(self.outages.gaps.finish(np.array([end]), np.array([reach]))[0])
            found = self.stretches(begin, end)
            if found.within(ready, FAR).total >= work:
                return found
            reach += reach // 2

    def open_ended(self, begin: int, horizon: int) -> Stretches:
        """From `begin` on: exact up to `horizon`, and never too little after."""
        parts = (
            roster.stretches(begin, FAR, amount, roster.opening(begin, horizon))
            for roster, amount in self._needs
        )
        return reduce(Stretches.shared_with, parts, ALWAYS)

    def _shared(self, begin: int, end: int) -> Stretches:
        parts = [roster.stretches(begin, end, amount) for roster, amount in self._needs]
        return reduce(Stretches.shared_with, parts or [ALWAYS.within(begin, end)])

    @cached_property
    def _ordinary(self) -> Stretches:
        parts = (roster.ordinary.at_least(amount) for roster, amount in self._needs)
        return reduce(Stretches.shared_with, parts, ALWAYS)


class HoursInTurn(Hours):
    """Of crews that take over from each other. In the long run, they are those of the last."""

    def __init__(self, legs: Sequence[tuple[int, int, Hours]]) -> None:
        *self._earlier, (self._since, _, self._last) = legs
        super().__init__(self._last._clock, self._last._needs)
        self.never_stops = all(hours.never_stops for *_, hours in legs)
        self.has_shifts = any(hours.has_shifts for *_, hours in legs)

    def stretches(self, begin: int, end: int) -> Stretches:
        return self._joined(begin, end, self._last.stretches(begin, end))

    def with_room(self, begin: int, ready: int, work: int) -> Stretches:
        return self._joined(begin, FAR, self._last.with_room(begin, max(ready, self._since), work))

    def open_ended(self, begin: int, horizon: int) -> Stretches:
        return self._joined(begin, FAR, self._last.open_ended(begin, horizon))

    def _joined(self, begin: int, end: int, last: Stretches) -> Stretches:
        spans = ((max(begin, a), min(end, b), hours) for a, b, hours in self._earlier)
        earlier = [hours.stretches(a, b) for a, b, hours in spans if a < b]
        return Stretches.union([*earlier, last.within(self._since, FAR)])
