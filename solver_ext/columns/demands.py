"""Each option's demand for people and tools, and whether an ordinary week can meet it."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from shopsched.solver_ext.columns.handovers import longest_in_turn
from shopsched.solver_ext.columns.staff import Crew, Demand, Staff, hands_over, needs_of
from shopsched.solver_ext.schema.request import Machine
from shopsched.solver_ext.schema.uses import Use
from shopsched.solver_ext.tools.arrays import Indices, Ticks, grouped, numbered
from shopsched.solver_ext.worktime.calendars import Calendars

Team = tuple[int, Demand, np.ndarray]
"""A machine, a demand, and options that have them."""


class Demands:
    """`distinct[0]` asks for nothing."""

    def __init__(
        self,
        staff: Staff,
        calendars: Calendars,
        machines: list[Machine],
        option_machine: Indices,
        option_uses: tuple[list[Demand], Indices] | None,
    ) -> None:
        self._staff, self._calendars = staff, calendars
        self._machines, self._option_machine = machines, option_machine
        self._crews: dict[tuple[int, Demand, int], Crew | None] = {}
        self.distinct: list[Demand] = [()]
        self.of_option = np.zeros(len(option_machine), np.int32)
        self.has_stints = np.zeros(len(option_machine), bool)  # each option with any `handover`
        self.of_setup = [staff.setup_demand(machine) for machine in machines]
        if option_uses is not None:
            own, of_option = option_uses
            shared, of_machine = numbered([needs_of(machine.uses) for machine in machines])
            key = of_option.astype(np.int64) * len(shared) + of_machine[option_machine]
            pairs, number = numbered(key.tolist())
            written = [own[pair // len(shared)] + shared[pair % len(shared)] for pair in pairs]
            self.has_stints = np.array([any(map(hands_over, each)) for each in written])[number]
            self.distinct, same = numbered([(), *map(staff.demand, written)])
            self.of_option = same[1:][number]

    def teams(self, options: np.ndarray | None = None) -> Iterator[Team]:
        """The options, by default all, that have one machine and one demand."""
        return self._grouped(self._option_machine, options)

    def alike(self, options: np.ndarray | None = None) -> Iterator[Team]:
        """Likewise, but one machine stands for all that have its ordinary week and its setters."""
        return self._grouped(self._machine_kind[self._option_machine], options)

    def crew(self, machine: int, demand: Demand, stretch: int = 1) -> Crew | None:
        """One that works with the machine for so long at a stretch, in an ordinary week."""
        key = int(self._machine_kind[machine]), demand, stretch
        if key not in self._crews:
            name, setup = self._machines[machine].id, self.of_setup[machine]
            self._crews[key] = self._staff.working_crew(name, demand, setup, stretch)
        return self._crews[key]

    def longest_stretch(self, machine: int, demand: Demand, wanted: int) -> int:
        """In an ordinary week, with the best crew or one that is good for what is wanted."""
        longest, name = 0, self._machines[machine].id
        while longest < wanted and (crew := self.crew(machine, demand, longest + 1)) is not None:
            longest = self._calendars.ordinary.hours(name, crew).longest_stretch
        if 0 < longest < wanted and any(map(hands_over, demand)):
            return max(longest, longest_in_turn(self._staff, self._calendars, name, demand))
        return longest

    def can_be_met(self, unbroken: Ticks) -> np.ndarray:
        """For each option, whether some crew works that long at a stretch."""
        fits = np.empty(len(unbroken), bool)
        for machine, demand, options in self.alike():
            wanted = unbroken[options]
            fits[options] = wanted <= self.longest_stretch(machine, demand, int(wanted.max()))
        return fits

    def _grouped(self, machine: Indices, options: np.ndarray | None) -> Iterator[Team]:
        options = np.arange(len(machine)) if options is None else options
        key = machine[options].astype(np.int64) * len(self.distinct) + self.of_option[options]
        for _, at in grouped(key):
            one = options[at[0]]
            yield int(self._option_machine[one]), self.distinct[self.of_option[one]], options[at]

    @cached_property
    def _machine_kind(self) -> Indices:
        hours = (self._calendars.ordinary.hours(machine.id) for machine in self._machines)
        return numbered(list(zip(hours, self.of_setup, strict=True)))[1]


def own_needs(
    operation_uses: Sequence[list[Use] | None],
    alternative_uses: dict[int, list[Use]],
    option_operation: Indices,
) -> tuple[list[Demand], Indices]:
    """Without those of machines: a list of needs, and each option's place in it."""
    needs, of_operation = numbered([needs_of(uses) if uses else () for uses in operation_uses])
    of_option = of_operation[option_operation]
    more, place = numbered(
        [needs[of_option[option]] + needs_of(uses) for option, uses in alternative_uses.items()]
    )
    of_option[list(alternative_uses)] = len(needs) + place
    return needs + more, of_option
