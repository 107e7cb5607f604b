"""The rules between neighbours on a machine."""

from collections.abc import Iterator

import numpy as np

from shopsched.solver_ext.checker.placed import UNSTATED, PlacedRows
from shopsched.solver_ext.checker.verdict import Violation
from shopsched.solver_ext.schema.request import Machine

NOBODY = -1


class Sequence:
    """What each operation follows on its machine, and the setup that this calls for."""

    def __init__(self, plan: PlacedRows) -> None:
        self._plan = plan
        self._previous = self._find_previous()
        self._has_previous = self._previous != NOBODY
        self._follows_free = self._has_previous & plan.is_free[self._previous]
        self._free_from = np.where(
            self._has_previous, np.maximum(plan.end[self._previous], plan.now), plan.now
        )
        settled = np.full_like(plan.start, UNSTATED)
        settled[list(plan.pins)] = plan.ticks([pin.setup for pin in plan.pins.values()])
        self._is_settled = settled != UNSTATED
        self._demanded = np.zeros_like(plan.start)
        self._under_way = np.zeros_like(plan.start)  # the rest of a machine's `current_setup`
        self._find_setups()
        self.setup = np.where(self._is_settled, settled, self._demanded)

    def broken(self) -> Iterator[Violation]:
        plan = self._plan
        overlaps = self._has_previous & (plan.start < plan.end[self._previous])
        yield from plan.where(overlaps, "overlap", self._overlap)
        yield from plan.where(
            self._is_settled & self._follows_free,
            "setup",
            lambda n: (
                f"has a settled setup, so {plan.label(self._previous[n])} cannot go before it"
            ),
        )
        worked = plan.worked(plan.start)
        room = np.maximum(worked - plan.worked(self._free_from), 0)
        needed = self._demanded + self._under_way
        yield from plan.where(
            ~overlaps & (room < needed),
            "setup",
            lambda n: (
                f"needs {plan.span(needed[n])} of setup on {plan.machine_label(n)}, "
                f"but there is room for {plan.span(room[n])}"
            ),
        )
        yield from self._misstated_setups(worked)

    def _overlap(self, number: int) -> str:
        plan, previous = self._plan, self._previous[number]
        return (
            f"starts at {plan.time(plan.start[number])}, while {plan.label(previous)} "
            f"holds {plan.machine_label(number)} until {plan.time(plan.end[previous])}"
        )

    def _misstated_setups(self, worked: np.ndarray) -> Iterator[Violation]:
        plan = self._plan
        stated, begins = plan.stated("setup"), plan.stated("setup_start")
        yield from plan.where(
            (stated != UNSTATED) & (stated != self.setup),
            "setup",
            lambda n: f"has a setup of {plan.span(self.setup[n])}, not of {plan.span(stated[n])}",
        )
        worked_before = plan.worked(begins)
        too_soon = (begins < self._free_from) | (
            worked_before < plan.worked(self._free_from) + self._under_way
        )
        misplaced = (self._demanded > 0) & (too_soon | (worked - worked_before < self._demanded))
        for number, pin in plan.pins.items():
            if pin.setup and pin.setup_start is not None:
                misplaced[number] = begins[number] != plan.clock.point(pin.setup_start)
        yield from plan.where(
            (begins != UNSTATED) & misplaced,
            "setup",
            lambda n: f"cannot have its setup begin at {plan.time(begins[n])}",
        )

    def _find_previous(self) -> np.ndarray:
        """Of the operations that start earlier on the same machine, the one that ends last."""
        plan = self._plan
        order = np.lexsort((plan.start, plan.machine))
        order = order[plan.end[order] > plan.start[order]]
        # Ranks rise from machine to machine, so one running maximum serves them all.
        by_end = order[np.lexsort((plan.end[order], plan.machine[order]))]
        rank = np.zeros_like(plan.start)
        rank[by_end] = np.arange(len(by_end))
        latest = by_end[np.maximum.accumulate(rank[order])][:-1]
        same_machine = plan.machine[latest] == plan.machine[order[1:]]
        previous = np.full(len(plan.start), NOBODY)
        previous[order[1:][same_machine]] = latest[same_machine]
        return previous

    def _find_setups(self) -> None:
        plan = self._plan
        machines = [m for m in plan.request.machines or [] if m.setups or m.current_setup]
        if not machines:
            return
        of_job = np.array([job.family or job.id for job in plan.request.jobs], object)[plan.job]
        pairs = zip(plan.operations, of_job.tolist(), strict=True)
        family = np.array([operation.family or other for operation, other in pairs], object)
        is_due = (plan.is_free | self._follows_free) & (plan.end > plan.start) & ~self._is_settled
        for machine in machines:
            if (numbers := plan.on_machine.get(machine.id)) is not None:
                self._find_setups_on(machine, numbers[is_due[numbers]], family)

    def _find_setups_on(self, machine: Machine, numbers: np.ndarray, family: np.ndarray) -> None:
        plan, previous = self._plan, self._previous[numbers]
        before = family[previous]
        before[previous == NOBODY] = machine.initial_family
        if machine.current_setup:
            is_next = (previous == NOBODY) | (plan.end[previous] <= plan.now)
            before[is_next] = machine.current_setup.family
            self._under_way[numbers[is_next]] = plan.clock.ticks(machine.current_setup.remaining)
        if machine.setups:
            listed = {(each.from_, each.to): each.duration for each in machine.setups.changes}
            default = machine.setups.default
            setups = [
                listed.get((one, other), 0 if one is None or one == other else default)
                for one, other in zip(before.tolist(), family[numbers].tolist(), strict=True)
            ]
            self._demanded[numbers] = plan.clock.many_ticks(setups)
