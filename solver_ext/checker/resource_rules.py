"""Each row has the people and tools that it needs, and together they take no more than there is."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np

from shopsched.solver_ext.checker import machine_rules
from shopsched.solver_ext.checker.clocks import Clocks
from shopsched.solver_ext.checker.crews import Crew, Needs, crew_of, spell
from shopsched.solver_ext.checker.matching import violation
from shopsched.solver_ext.checker.placed import Legs, Mask, PlacedRows
from shopsched.solver_ext.checker.queues import Queues
from shopsched.solver_ext.checker.verdict import MOST_OF_A_KIND, Violation, capped
from shopsched.solver_ext.schema.values import MILLION
from shopsched.solver_ext.tools.arrays import grouped, numbered
from shopsched.solver_ext.worktime.relays import Relay, everyone_in, throughout

# Who answers for taking too much. Free work always does, bookings do among themselves, and the
# rest is history or forced by it.
GIVEN, BOOKED, FREE = range(3)


def broken(
    plan: PlacedRows,
    queues: Queues,
    setups: machine_rules.Sequence,
    reservations: "Reservations | None",
) -> list[Violation]:
    if reservations is None:
        stray = [n for n, row in enumerate(plan.rows) if row.resources or row.setup_resources]
        return list(plan.where(plan.mask(stray), "resource", lambda _: "needs no resources"))
    faults = _wrong_crews(plan, setups), _wrong_stints(plan, queues), reservations.overdrawn()
    return [each for kind in faults for each in capped(kind)]


def _wrong_crews(plan: PlacedRows, setups: machine_rules.Sequence) -> Iterator[Violation]:
    def fault(number: int, crew: Crew, needs: Needs, purpose: str = "") -> Violation:
        says = f"needs {spell(needs)}{purpose}, but has {spell(crew)}"
        return violation("resource", plan.rows[number], says)

    for number, pin in plan.pins.items():
        pinned = crew_of(pin.resources or ())
        if plan.crew[number] and not dict(pinned).keys() <= _all_who_stay(plan, number):
            says = f"is fixed with {spell(pinned)}, but has {spell(plan.crew[number])}"
            yield violation("fixed", plan.rows[number], says)
    for number in np.flatnonzero(~plan.is_fact & (plan.work > 0)).tolist():
        needs = plan.needs(number, plan.options[number])
        if not plan.crews.serves(plan.crew[number], needs):
            yield fault(number, plan.crew[number], needs)
    for number, needs in setups.needs.items():
        if not plan.crews.serves(setups.crew[number], needs) and setups.is_binding[number]:
            yield fault(number, setups.crew[number], needs, " for its setup")


def _all_who_stay(plan: PlacedRows, number: int) -> set[str]:
    """With those whom its `fixed` names for a time at which the work is not under way."""
    start, end, clock = plan.start[number], plan.end[number], plan.clock
    needless = {
        each.id
        for each in plan.pins[number].resources or ()
        if (each.start is not None and clock.point(each.start) >= end)
        or (each.end is not None and clock.closing(each.end) <= start)
    }
    return needless.union(everyone_in(plan.crew[number]))


def _wrong_stints(plan: PlacedRows, queues: Queues) -> Iterator[Violation]:
    """Fixed work changes hands whenever it was told to. Other work does so only where a person's
    working time has ended."""
    rows = np.flatnonzero([isinstance(crew, Relay) for crew in plan.crew])
    for number in rows[~plan.is_fact[rows]].tolist():
        if not plan.crews.covers(throughout(plan.crew[number]), plan.lasting_needs(number)):
            says = f"has {spell(plan.crew[number])}, but not all of that may be handed over"
            yield violation("resource", plan.rows[number], says)
    rows = rows[(plan.is_free & queues.is_free)[rows]]
    legs = plan.legs(rows, plan.start[rows], plan.end[rows])
    piece, _, stops = plan.clocks[legs.row].pieces(legs.start, legs.end)
    stop = legs.start.copy()
    np.maximum.at(stop, piece, stops)
    for at in np.flatnonzero(np.diff(legs.row) == 0).tolist():
        begin, time = int(stop[at]), int(legs.end[at])
        for name, amount in plan.crews.known(legs.crew[at]):
            if dict(legs.crew[at + 1]).get(name, 0) < amount and (
                plan.calendars.stretches(name, begin, time + 1, amount).total > time - begin
            ):
                says = f"is handed over at {plan.time(time)}, while {name} is still there"
                yield violation("resource", plan.rows[legs.row[at]], says, resource=name)


class Reservations:
    """For each resource, the spans in which it is taken, as (row, start, end, amount, blame)."""

    def __init__(self, plan: PlacedRows, queues: Queues, setups: machine_rules.Sequence) -> None:
        self._plan = plan
        self._taken: dict[str, list[np.ndarray]] = defaultdict(list)
        blame = np.where(queues.is_free, FREE, np.where(queues.is_fact, GIVEN, BOOKED))
        rows = np.flatnonzero(queues.is_head & queues.takes_time)
        self._take(plan.legs(rows, plan.start[rows], queues.end[rows]), blame, plan.clocks)
        blame, rows = np.where(setups.is_binding, FREE, GIVEN), np.flatnonzero(setups.is_placed)
        setters = [setups.crew[number] for number in rows.tolist()]
        self._take(Legs(rows, setups.begin[rows], setups.end[rows], setters), blame, setups.clocks)
        self._take(plan.legs(rows, setups.begin[rows], plan.start[rows]), blame, None)

    def spans(self, name: str) -> np.ndarray:
        """Three rows: start, end and amount."""
        return np.concatenate([np.empty((5, 0), np.int64), *self._taken.get(name, ())], axis=1)[1:4]

    def overdrawn(self) -> Iterator[Violation]:
        for name, reservations in self._taken.items():
            yield from self._overdrawn(name, np.concatenate(reservations, axis=1))

    def _take(self, legs: Legs, blame: np.ndarray, clocks: Clocks | None) -> None:
        """Tools are taken throughout, and workers while the clocks run: with none, not at all."""
        distinct, crew_of_leg = numbered(legs.crew)
        known = list(map(self._plan.crews.known, distinct))
        spans = {"tool": np.stack((np.arange(len(legs.row)), legs.start, legs.end))}
        if clocks:
            spans["worker"] = np.stack(clocks[legs.row].pieces(legs.start, legs.end))
        for kind, all_spans in spans.items():
            for number, places in grouped(crew_of_leg[all_spans[0]]):
                own = all_spans[:, places]
                own[0] = legs.row[own[0]]
                for name, amount in known[number]:
                    if self._plan.crews.resources[name].kind == kind:
                        amounts = np.full(len(places), amount)
                        self._taken[name].append(np.vstack((own, amounts, blame[own[0]])))

    def _overdrawn(self, name: str, reservations: np.ndarray) -> Iterator[Violation]:
        plan = self._plan
        rows, start, end, amount, blame = reservations[:, reservations[1] < reservations[2]]
        if not (answers := blame > GIVEN).any():
            return
        capacity = plan.calendars.capacity(name, int(start[answers].min()), int(end[answers].max()))
        times = np.unique(np.concatenate((start, end, capacity.time)))
        there = capacity.at(times)
        first, last = np.searchsorted(times, np.stack((start, end)))

        def level(counted: Mask) -> np.ndarray:
            steps = np.zeros(len(times), np.int64)
            np.add.at(steps, first[counted], amount[counted])
            np.subtract.at(steps, last[counted], amount[counted])
            return np.cumsum(steps)

        total, booked, free = level(blame >= GIVEN), level(blame == BOOKED), level(blame == FREE)
        over = (there > 0) & (((total > there) & (free > 0)) | (booked > there))
        onsets = np.flatnonzero(over & ~np.append(False, over[:-1]))
        for at in islice(onsets.tolist(), MOST_OF_A_KIND):
            active = np.flatnonzero((first <= at) & (at < last) & answers)
            newest = max(active.tolist(), key=lambda n: (blame[n], start[n], rows[n]))
            says = (
                f"takes {name} at {plan.time(times[at])}, when {total[at] / MILLION:g} "
                f"would be in use and there is room for {there[at] / MILLION:g}"
            )
            yield violation("capacity", plan.rows[rows[newest]], says, resource=name)
