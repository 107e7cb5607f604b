"""The rules between neighbours in a queue."""

from collections.abc import Iterator

import numpy as np

from shopsched.solver_ext.checker.changeovers import Changeovers
from shopsched.solver_ext.checker.crews import Crew, Needs, crew_of, needs_of
from shopsched.solver_ext.checker.matching import violation
from shopsched.solver_ext.checker.placed import UNSTATED, PlacedRows
from shopsched.solver_ext.checker.queues import Queues
from shopsched.solver_ext.checker.verdict import Violation
from shopsched.solver_ext.schema.plant import Machine
from shopsched.solver_ext.schema.values import MILLION
from shopsched.solver_ext.tools.arrays import grouped

NOBODY = -1


class Sequence:
    """What each operation follows in its queue, and the setup that this calls for.

    A setup is `binding` where free work comes before or after it. Any other lies between fixed
    work, so the plan is not to blame if it has no room.
    """

    def __init__(self, plan: PlacedRows, queues: Queues) -> None:
        self._plan, self._queues = plan, queues
        self._previous = self._find_previous()
        self._has_previous = self._previous != NOBODY
        self._follows_free = self._has_previous & queues.is_free[self._previous]
        self._free_from = np.where(
            self._has_previous, np.maximum(queues.end[self._previous], plan.now), plan.now
        )
        settled = np.full_like(plan.start, UNSTATED)
        settled[list(plan.pins)] = plan.ticks([pin.setup for pin in plan.pins.values()])
        self._is_settled = settled != UNSTATED
        self.is_binding = (queues.is_free | self._follows_free) & ~self._is_settled
        self._demanded = np.zeros_like(plan.start)
        self._under_way = np.zeros_like(plan.start)  # the rest of a station's current setup
        self._forbidden: dict[int, str] = {}  # why each such operation may not follow
        for name, rows in plan.on_machine.items():
            self._find_setups(plan.machines[name], rows)
        self.setup = np.where(self._is_settled, settled, self._demanded)
        self._staff_setups()
        self._place_setups()

    def broken(self) -> Iterator[Violation]:
        plan, queues, previous = self._plan, self._queues, self._previous
        overlaps = self._has_previous & (plan.start < queues.end[previous])
        has_free = queues.is_free | self._follows_free
        untidy = ~has_free & (queues.is_fact | queues.is_fact[previous])
        yield from plan.where(overlaps & ~untidy, "overlap", self._overlap)
        yield from plan.where(
            self._is_settled & self._follows_free,
            "setup",
            lambda n: f"has a settled setup, so {plan.label(previous[n])} cannot go before it",
        )
        yield from plan.where(
            ~overlaps & self.is_binding & ~self._fits,
            "setup",
            lambda n: (
                f"needs {plan.span(self._demanded[n] + self._under_way[n])} of setup on "
                f"{plan.machine_label(n)}, but there is room for {plan.span(self._room[n])}"
            ),
        )
        yield from self._misstated_setups()

    def misses(self) -> Iterator[Violation]:
        plan = self._plan
        for number, ban in sorted(self._forbidden.items()):
            says = f"{ban} on {plan.machine_label(number)}"
            yield violation("forbidden_changeover", plan.rows[number], says, 0)

    def _overlap(self, number: int) -> str:
        plan, previous = self._plan, self._previous[number]
        return (
            f"starts at {plan.time(plan.start[number])}, while {plan.label(previous)} "
            f"holds {plan.machine_label(number)} until {plan.time(self._queues.end[previous])}"
        )

    def _misstated_setups(self) -> Iterator[Violation]:
        plan, worked = self._plan, self.clocks.worked
        stated, begins, ends = map(plan.stated, ("setup", "setup_start", "setup_end"))
        yield from plan.where(
            (stated != UNSTATED) & (stated != self.setup),
            "setup",
            lambda n: f"has a setup of {plan.span(self.setup[n])}, not of {plan.span(stated[n])}",
        )
        is_due = (self._demanded > 0) & (self.is_binding | self._fits)
        is_kept = self._is_settled & (self.setup > 0)
        misplaced = (begins != UNSTATED) & ((begins != self.begin) | ~self.is_placed)
        yield from plan.where(
            (is_due | is_kept) & misplaced,
            "setup",
            lambda n: f"cannot have its setup begin at {plan.time(begins[n])}",
        )
        wrong_end = (worked(ends) != worked(self.end)) | (ends > plan.start) | (ends < self.end)
        yield from plan.where(
            (ends != UNSTATED) & is_due & self._fits & ~misplaced & wrong_end,
            "setup",
            lambda n: f"cannot have its setup end at {plan.time(ends[n])}",
        )

    def _find_previous(self) -> np.ndarray:
        """Of the operations that start earlier in the same queue, the one that ends last."""
        plan, queues = self._plan, self._queues
        queue = plan.machine * (MILLION + 2) + np.minimum(queues.station, MILLION + 1)
        order = np.lexsort((plan.start, queue))
        order = order[queues.is_queued[order]]
        # Ranks rise from queue to queue, so one running maximum serves them all.
        by_end = order[np.lexsort((queues.end[order], queue[order]))]
        rank = np.zeros_like(plan.start)
        rank[by_end] = np.arange(len(by_end))
        latest = by_end[np.maximum.accumulate(rank[order])][:-1]
        same_queue = queue[latest] == queue[order[1:]]
        previous = np.full(len(plan.start), NOBODY)
        previous[order[1:][same_queue]] = latest[same_queue]
        return previous

    def _find_setups(self, machine: Machine, rows: np.ndarray) -> None:
        if not (machine.setups or machine.current_setup or machine.station_setups):
            return
        plan, queues, changeovers = self._plan, self._queues, Changeovers(machine, self._plan.clock)
        rows = rows[queues.is_queued[rows] & (~queues.is_fact[rows] | self._follows_free[rows])]
        previous = self._previous[rows]
        before = queues.states(changeovers, previous)
        for place in np.flatnonzero(previous == NOBODY).tolist():
            before[place] = changeovers.given(None)
        is_open = queues.end[rows] > plan.now
        is_next = np.flatnonzero(
            is_open & ((previous == NOBODY) | (queues.end[previous] <= plan.now))
        )
        for station, places in grouped(queues.station[rows[is_next]]):
            if current := machine.setup_at(station):
                for place in is_next[places].tolist():
                    before[place] = changeovers.given(current)
                self._under_way[rows[is_next[places]]] = plan.clock.ticks(current.remaining)
        after = queues.states(changeovers, rows)
        times = np.fromiter(map(changeovers.time, before, after), np.int64)
        self._demanded[rows] = np.where(self._is_settled[rows], 0, times)
        if changeovers.forbids_any:
            for number, ban in zip(rows.tolist(), map(changeovers.ban, before, after), strict=True):
                if ban and not queues.is_fact[number]:
                    self._forbidden[number] = ban

    def _staff_setups(self) -> None:
        plan = self._plan
        self.needs: dict[int, Needs] = {}
        self.crew: list[Crew] = [()] * len(plan.rows)
        # A setup between fixed work that has a start but no setters is one that none had time for.
        self._lacks_setters = np.zeros(len(plan.rows), bool)
        if not plan.crews.resources:
            return
        of_machine = {
            id: needs_of(m.setups.uses if m.setups else None) for id, m in plan.machines.items()
        }
        for number in np.flatnonzero(self.setup).tolist():
            row, pin = plan.rows[number], plan.pins.get(number)
            needs = self.needs[number] = of_machine[row.machine]
            stated = row.setup_resources or (pin.setup_resources if pin else None)
            self.crew[number] = crew_of(stated) if stated else plan.crews.implied(needs)
            self._lacks_setters[number] = bool(needs) and not stated and row.setup_start is not None
        self._lacks_setters &= ~self.is_binding & ~self._is_settled

    def _place_setups(self) -> None:
        """Each lies where its row says, or else as late as it can."""
        plan, setup = self._plan, self.setup
        alone: list[Crew] = [()] * len(plan.rows)
        machine = plan.clocks_of(alone, self._under_way + setup)
        clocks = self.clocks = plan.clocks_of(self.crew, setup) if any(self.crew) else machine
        left = np.maximum(machine.worked(plan.start) - machine.worked(self._free_from), 0)
        ready = machine.finish(self._free_from, np.minimum(self._under_way, left))
        opens, closes = clocks.worked(ready), clocks.worked(plan.start)
        room = np.maximum(closes - opens, 0)
        self._room = room + np.minimum(self._under_way, left)
        self._fits = (self._room >= self._demanded + self._under_way) & ~self._lacks_setters

        due = np.where(self._fits, self._demanded, 0)
        begin, end = plan.stated("setup_start"), plan.stated("setup_end")
        can_end = (end <= plan.start) & (clocks.worked(end) - opens >= due) & (end >= ready)
        latest = clocks.latest_start(np.where(can_end, end, plan.start), due)
        can_begin = (begin >= ready) & (closes - clocks.worked(begin) >= due)
        self.begin = np.where(can_begin, begin, latest)
        self.is_placed = (due > 0) | (self._is_settled & (setup > 0))
        kept = {n: pin for n, pin in plan.pins.items() if pin.setup and pin.setup_start is not None}
        self.begin[list(kept)] = plan.ticks([pin.setup_start for pin in kept.values()])
        finished = clocks.finish(self.begin, np.where(self.is_placed, setup, 0))
        self.end = np.minimum(finished, plan.start)
        for number, pin in kept.items():
            if pin.setup_end is not None:
                self.end[number] = plan.clock.point(pin.setup_end)
