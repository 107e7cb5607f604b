"""Every operation's machine, times and setup: the search's answer joined with the fixed work."""

import numpy as np

from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.shop.shop import Placement
from shopsched.solver_ext.tools.arrays import Ticks, grouped


class Timetable:
    """Columns by the operation numbers of `routes`, in the clock's ticks after time 0."""

    def __init__(self, flat: Flattening, placement: Placement) -> None:
        self._flat = flat
        self.routes = routes = flat.routes
        fixed = flat.fixed
        self.option = self._joined(flat.options[placement.option], fixed.option)
        self.machine = routes.option_machine[self.option]
        self.start = self._joined(routes.now + placement.start * flat.step, fixed.start)
        self.end = self._joined(routes.now + placement.end * flat.step, fixed.end)
        self.completion = self.end[routes.last_operation]
        self.setup = self._changeovers()
        self.setup_start = self._latest_setup_starts()
        self._add_settled_setups()

    def _joined(self, free: np.ndarray, fixed: np.ndarray) -> Ticks:
        column = np.empty(len(self.routes.operations), np.int64)
        column[self._flat.operations] = free
        column[self._flat.fixed.operation] = fixed
        return column

    def _changeovers(self) -> Ticks:
        """The setups that free work needs before it, or makes necessary after it."""
        setups = self._flat.setups
        setup = np.zeros_like(self.start)
        if not (setups.default.any() or setups.duration.any()):
            return setup
        order = np.lexsort((self.start, self.machine))
        order = order[self.start[order] < self.end[order]]
        overridden = np.array([m.current_setup is not None for m in self.routes.machines])
        order = order[~overridden[self.machine[order]] | (self.end[order] > self.routes.now)]
        machine, family = self.machine[order], setups.option_family[self.option[order]]
        is_first = np.diff(machine, prepend=-1) != 0
        before = np.where(is_first, setups.initial_family[machine], np.roll(family, 1))
        is_free = ~self.routes.is_fixed[order]
        demanded = is_free | (np.roll(is_free, 1) & ~is_first)
        setup[order] = setups.between(machine, before, family) * demanded
        return setup

    def _latest_setup_starts(self) -> Ticks:
        start = self.start.copy()
        with_setup = np.flatnonzero(self.setup)
        for machine, positions in grouped(self.machine[with_setup]):
            rows = with_setup[positions]
            start[rows] = self._flat.working[machine].latest_start(start[rows], self.setup[rows])
        return start

    def _add_settled_setups(self) -> None:
        fixed = self._flat.fixed
        settled = fixed.is_settled
        self.setup[fixed.operation[settled]] = fixed.setup[settled]
        self.setup_start[fixed.operation[settled]] = fixed.setup_start[settled]
