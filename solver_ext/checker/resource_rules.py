"""Each row has the people and tools that it needs, and together they take no more than there is."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from shopsched.solver_ext.checker import machine_rules
from shopsched.solver_ext.checker.clocks import Clocks
from shopsched.solver_ext.checker.crews import Crew, Needs, crew_of, spell
from shopsched.solver_ext.checker.matching import violation
from shopsched.solver_ext.checker.placed import Mask, PlacedRows
from shopsched.solver_ext.checker.queues import Queues
from shopsched.solver_ext.checker.verdict import MOST_OF_A_KIND, Violation, capped
from shopsched.solver_ext.schema.values import MILLION
from shopsched.solver_ext.tools.arrays import Ticks, grouped, numbered

# Who answers for taking too much. Free work always does, bookings do among themselves, and the
# rest is history or forced by it.
GIVEN, BOOKED, FREE = range(3)


def broken(plan: PlacedRows, queues: Queues, setups: machine_rules.Sequence) -> list[Violation]:
    if not plan.crews.resources:
        stray = [n for n, row in enumerate(plan.rows) if row.resources or row.setup_resources]
        return list(plan.where(plan.mask(stray), "resource", lambda _: "needs no resources"))
    reservations = _Reservations(plan, queues, setups)
    return capped(_wrong_crews(plan, setups)) + capped(reservations.overdrawn())


def _wrong_crews(plan: PlacedRows, setups: machine_rules.Sequence) -> Iterator[Violation]:
    def fault(number: int, crew: Crew, needs: Needs, purpose: str = "") -> Violation:
        says = f"needs {spell(needs)}{purpose}, but has {spell(crew)}"
        return violation("resource", plan.rows[number], says)

    for number, pin in plan.pins.items():
        pinned = crew_of(pin.resources or ())
        if plan.crew[number] and not dict(pinned).keys() <= dict(plan.crew[number]).keys():
            says = f"is fixed with {spell(pinned)}, but has {spell(plan.crew[number])}"
            yield violation("fixed", plan.rows[number], says)
    for number in np.flatnonzero(~plan.is_fact & (plan.work > 0)).tolist():
        needs = plan.needs(number, plan.options[number])
        if not plan.crews.serves(plan.crew[number], needs):
            yield fault(number, plan.crew[number], needs)
    for number, needs in setups.needs.items():
        if not plan.crews.serves(setups.crew[number], needs) and setups.is_binding[number]:
            yield fault(number, setups.crew[number], needs, " for its setup")


class _Reservations:
    """For each resource, the spans in which it is taken, as (row, start, end, amount, blame)."""

    def __init__(self, plan: PlacedRows, queues: Queues, setups: machine_rules.Sequence) -> None:
        self._plan = plan
        self._taken: dict[str, list[np.ndarray]] = defaultdict(list)
        blame = np.where(queues.is_free, FREE, np.where(queues.is_fact, GIVEN, BOOKED))
        works = queues.is_head & queues.takes_time
        self._take(plan.crew, works, plan.start, queues.end, blame, plan.clocks)
        blame = np.where(setups.is_binding, FREE, GIVEN)
        self._take(setups.crew, setups.is_placed, setups.begin, setups.end, blame, setups.clocks)
        self._take(plan.crew, setups.is_placed, setups.begin, plan.start, blame, None)

    def overdrawn(self) -> Iterator[Violation]:
        for name, reservations in self._taken.items():
            yield from self._overdrawn(name, np.concatenate(reservations, axis=1))

    def _take(
        self,
        crews: Sequence[Crew],
        wanted: Mask,
        start: Ticks,
        end: Ticks,
        blame: np.ndarray,
        clocks: Clocks | None,
    ) -> None:
        """Tools are taken throughout, and workers while the clocks run: with none, not at all."""
        distinct, crew_of_row = numbered(crews)
        known = list(map(self._plan.crews.known, distinct))
        rows = np.flatnonzero(wanted)
        spans = {"tool": np.stack((rows, start[rows], end[rows]))}
        if clocks:
            piece_of, opens, closes = clocks[rows].pieces(start[rows], end[rows])
            spans["worker"] = np.stack((rows[piece_of], opens, closes))
        for kind, all_spans in spans.items():
            for number, places in grouped(crew_of_row[all_spans[0]]):
                own = all_spans[:, places]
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
