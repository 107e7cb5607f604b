"""When pieces of work go on, and when they take their people and tools."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.staff import Crew
from shopsched.solver_ext.tools.arrays import FAR, Reals, Ticks, grouped, numbered
from shopsched.solver_ext.worktime.hours import Hours
from shopsched.solver_ext.worktime.profile import Profile
from shopsched.solver_ext.worktime.relays import Relay, legs_of
from shopsched.solver_ext.worktime.stretches import ALWAYS, Stretches

_DAYS_BACK, _DAYS_AHEAD = 3650, 100_000  # facts may lie further off than shifts can be laid out

Span = tuple[int, int]
Place = str | tuple[int, int]  # a resource's id, or a machine and its station
Claim = tuple[Place, int, int, int]  # with start, end and amount


def by_hours(
    routes: Routes, machine: np.ndarray, crews: Sequence[Crew]
) -> Iterator[tuple[Hours, np.ndarray]]:
    """The positions of the work that keeps the same hours."""
    distinct, crew = numbered(crews)
    teams, team = np.unique(machine.astype(np.int64) * len(distinct) + crew, return_inverse=True)
    pairs = (divmod(each, len(distinct)) for each in teams.tolist())
    hours, kept = numbered(
        [routes.calendars.hours(routes.machine_ids[m], distinct[c]) for m, c in pairs]
    )
    return ((hours[number], positions) for number, positions in grouped(kept[team]))


def laid_out(routes: Routes, hours: Hours, begin: int, end: int) -> Stretches:
    """The hours over that span, and as if they never stopped outside it."""
    if hours.never_stops:
        return ALWAYS
    if hours.has_shifts:
        begin = max(begin, routes.now - _DAYS_BACK * routes.clock.per_day)
        end = min(end, routes.now + _DAYS_AHEAD * routes.clock.per_day)
    inside = hours.stretches(begin, max(begin, end))
    return Stretches.covering(
        np.concatenate(([-FAR], inside.start, [end])), np.concatenate(([begin], inside.end, [FAR]))
    )


class Work(NamedTuple):
    """Operations or setups that have their place."""

    machine: np.ndarray
    crew: np.ndarray  # of objects
    start: Ticks
    end: Ticks

    def only(self, positions: np.ndarray) -> "Work":
        return Work(*(column[positions] for column in self))

    def as_loads(self, head: np.ndarray) -> "Work":
        """A load stands on the row of its head, and lasts as long as any of its members."""
        end = self.start.copy()
        np.maximum.at(end, head, self.end)
        return self._replace(end=end)

    def legs(self) -> tuple["Work", np.ndarray]:
        """Cut wherever it is handed over, with the position that each piece comes from."""
        crews = self.crew.tolist()
        if Relay not in map(type, crews):
            return self, np.arange(len(crews))
        legs = list(map(legs_of, crews, self.start.tolist(), self.end.tolist()))
        whose = np.repeat(np.arange(len(legs)), list(map(len, legs)))
        start, end, pieces = zip(*chain.from_iterable(legs), strict=True)
        return Work(self.machine[whose], crew_column(pieces), np.array(start), np.array(end)), whose

    def rates(self, routes: Routes, rate: Callable[[Crew], float]) -> Reals:
        """What each crew costs for a time unit. Those who take turns count by what they do."""
        rates = np.fromiter(map(rate, self.crew), float, len(self.crew))
        relays = np.flatnonzero([isinstance(crew, Relay) for crew in self.crew])
        legs, whose = self.only(relays).legs()
        worked = np.zeros(len(whose))
        for working, at in legs.by_working_time(routes):
            worked[at] = working.worked_between(legs.start[at], legs.end[at])
        paid, whole = (
            np.bincount(whose, worked * list(map(rate, legs.crew))),
            np.bincount(whose, worked),
        )
        rates[relays[whole > 0]] = paid[whole > 0] / whole[whole > 0]
        return rates

    def by_working_time(self, routes: Routes) -> Iterator[tuple[Stretches, np.ndarray]]:
        span = int(self.start.min(initial=FAR)), int(self.end.max(initial=-FAR))
        for hours, positions in by_hours(routes, self.machine, self.crew.tolist()):
            yield laid_out(routes, hours, *span), positions


def crew_column(crews: Sequence[Crew]) -> np.ndarray:
    return np.fromiter(crews, object, len(crews))


class KeptSpan(NamedTuple):
    owner: int
    since: int
    until: int
    amount: int


class Reservations:
    """By resource, the spans in which it is taken."""

    def __init__(self, routes: Routes) -> None:
        self._routes = routes
        self._spans: dict[str, list[np.ndarray]] = defaultdict(list)

    def add(self, work: Work, owner: np.ndarray, *, workers: bool = True) -> None:
        """Tools are taken throughout, and workers only while the work goes on."""
        staffed = np.flatnonzero(work.crew.astype(bool) & (work.start < work.end))
        work, whose = work.only(staffed).legs()
        owner = owner[staffed[whose]]
        crews, crew = numbered(work.crew.tolist())
        self._note(crews, crew, np.stack((owner, work.start, work.end)), tools=True)
        if workers and len(staffed):
            pieces = []
            for working, at in work.by_working_time(self._routes):
                span, start, end = working.pieces(work.start[at], work.end[at])
                pieces.append(np.stack((at[span], start, end)))
            at, start, end = np.concatenate(pieces, axis=1)
            self._note(crews, crew[at], np.stack((owner[at], start, end)), tools=False)

    def add_setups(self, setups: Work, work: Work, owner: np.ndarray) -> None:
        """With the tools of the work that they are for."""
        self.add(setups, owner)
        self.add(work._replace(start=setups.start, end=work.start), owner, workers=False)

    def keep(self, tool: str, span: KeptSpan) -> None:
        if span.since < span.until:
            self._spans[tool].append(np.array(span, np.int64)[:, None])

    def copy(self) -> "Reservations":
        other = Reservations(self._routes)
        other._spans.update((name, spans.copy()) for name, spans in self._spans.items())
        return other

    def __iter__(self) -> Iterator[str]:
        return iter(self._spans)

    def spans(self, resource: str) -> np.ndarray:
        """Four rows: owner, start, end and amount."""
        return np.concatenate([np.empty((4, 0), np.int64), *self._spans.get(resource, ())], axis=1)

    def profile(self, resource: str) -> Profile:
        return Profile.piled(*self.spans(resource)[1:])

    def _note(self, crews: list[Crew], crew: np.ndarray, spans: np.ndarray, *, tools: bool) -> None:
        for number, at in grouped(crew):
            for name, amount in crews[number]:
                if (name in self._routes.staff.tools) == tools:
                    self._spans[name].append(np.vstack((spans[:, at], np.full(len(at), amount))))


def claims_of(routes: Routes, crew: Crew, span: Span, worked: list[Span]) -> list[Claim]:
    """What `Reservations.add` notes of one piece of work, which goes on in the `worked` parts."""
    tools = routes.staff.tools
    return [(x, *each, n) for x, n in crew for each in ([span] if x in tools else worked)]


class Tally:
    """What is taken of a place's `peak`. It takes single changes quickly."""

    def __init__(self, profile: Profile, peak: int) -> None:
        self._peak = peak
        self._time: list[int] = [-FAR, *profile.time.tolist()]
        self._level: list[int] = [0, *profile.level.tolist()]

    @classmethod
    def of(cls, routes: Routes, taken: Reservations, resource: str, span: Span) -> "Tally":
        return cls(taken_of_peak(routes, taken, resource, *span), routes.staff.peak[resource])

    def add(self, start: int, end: int, amount: int) -> None:
        for step in range(self._split(start), self._split(end)):
            self._level[step] += amount

    def last_clash(self, start: int, end: int, amount: int) -> int:
        """Where the last step of a span begins that has no room for the amount, or else FAR."""
        first, level = bisect_right(self._time, start) - 1, self._peak - amount
        for step in range(bisect_left(self._time, end) - 1, first - 1, -1):
            if self._level[step] > level:
                return self._time[step]
        return FAR

    def _split(self, time: int) -> int:
        step = bisect_left(self._time, time)
        if self._time[step : step + 1] != [time]:
            self._time.insert(step, time)
            self._level.insert(step, self._level[step - 1])
        return step


def taken_of_peak(
    routes: Routes, reservations: Reservations, resource: str, begin: int, end: int
) -> Profile:
    """What is taken of its peak. Within the span, those of a pool who are off shift count too."""
    _, start, stop, amount = reservations.spans(resource)
    roster = routes.calendars.roster(resource)
    if len(roster.teams) > 1:
        reach = _DAYS_BACK * routes.clock.per_day, _DAYS_AHEAD * routes.clock.per_day
        time, level = roster.capacity(
            max(begin, routes.now - reach[0]), min(end, routes.now + reach[1])
        )
        start, stop = np.append(start, time[:-1]), np.append(stop, time[1:])
        amount = np.append(amount, roster.peak - level[:-1])
    return Profile.piled(start, stop, amount)
