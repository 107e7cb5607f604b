"""Families as each machine numbers them, and the setups between them. See `Shop`."""

import numpy as np

from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.schema.request import Setups
from shopsched.solver_ext.tools.arrays import NONE, Indices, Ticks, firsts, grouped, indices


def named_families(setups: Setups | None) -> dict[str, int]:
    changes = setups.changes if setups else []
    names = dict.fromkeys(name for change in changes for name in (change.from_, change.to))
    return {name: number for number, name in enumerate(names)}


def longest_setup(setups: Setups | None) -> float:
    return max([setups.default, *(change.duration for change in setups.changes)]) if setups else 0


class SetupTables:
    def __init__(self, routes: Routes) -> None:
        clock, machines = routes.clock, routes.machines
        self._numbers = numbers = [named_families(machine.setups) for machine in machines]
        self.named = indices(map(len, numbers))
        self.first = firsts(self.named**2)
        self.default = clock.many_ticks([m.setups.default if m.setups else 0 for m in machines])
        self.duration = np.repeat(self.default, self.named**2)
        self.is_forbidden = np.zeros(len(self.duration), bool)
        for machine, number, first in zip(machines, numbers, self.first.tolist(), strict=False):
            if machine.setups and number:
                table = self.duration[first : first + len(number) ** 2].reshape(len(number), -1)
                np.fill_diagonal(table, 0)
                for change in machine.setups.changes:
                    entry = first + number[change.from_] * len(number) + number[change.to]
                    self.duration[entry] = clock.ticks(change.duration)
                    self.is_forbidden[entry] = change.forbidden

        self.option_family = np.zeros(len(routes.option_machine), np.int32)
        if any(machine.setups or machine.batch_size for machine in machines):
            self.option_family = self._option_families(routes, numbers)

    def number(self, machine: int, family: str | None) -> int:
        """A machine's numbers grow by the families that its table does not name."""
        numbers = self._numbers[machine]
        return NONE if family is None else numbers.setdefault(family, len(numbers))

    @staticmethod
    def _option_families(routes: Routes, numbers: list[dict[str, int]]) -> Indices:
        families = routes.families
        option_family = np.zeros(len(routes.option_machine), np.int32)
        for machine, options in grouped(routes.option_machine):
            number, names = numbers[machine], families[routes.option_operation[options]].tolist()
            for name in dict.fromkeys(names):
                number.setdefault(name, len(number))
            option_family[options] = indices(map(number.__getitem__, names))
        return option_family

    def between(self, machine: Indices, before: Indices, after: Indices) -> Ticks:
        setup = np.where((before == after) | (before == NONE), 0, self.default[machine])
        listed, entries = self._entries(machine, before, after)
        setup[listed] = self.duration[entries]
        return setup

    def forbids(self, machine: Indices, before: Indices, after: Indices) -> np.ndarray:
        listed, entries = self._entries(machine, before, after)
        listed[listed] = self.is_forbidden[entries]
        return listed

    def _entries(
        self, machine: Indices, before: Indices, after: Indices
    ) -> tuple[np.ndarray, Indices]:
        named = self.named[machine]
        listed = (before != NONE) & (before < named) & (after < named)
        return listed, self.first[machine[listed]] + before[listed] * named[listed] + after[listed]
