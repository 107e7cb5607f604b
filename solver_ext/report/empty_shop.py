"""How soon work could be done with no setups and no other job in the way."""

from bisect import bisect_right
from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.staff import Demand
from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.tools.arrays import FAR, Ticks
from shopsched.solver_ext.worktime.stretches import Stretches

_Working = tuple[list[int], list[int]]


class Earliest(NamedTuple):
    """No schedule has an operation sooner. Fixed work is where it is."""

    arrival: Ticks  # when all that it waits for lets it start
    start: Ticks
    end: Ticks


class EmptyShop:
    def __init__(self, flat: Flattening) -> None:
        self._flat, self._routes = flat, flat.routes
        self._laid: dict[Hashable, _Working] = {}

    @cached_property
    def completions(self) -> list[int]:
        first = self._routes.operation_first[:-1]
        return list(np.maximum.reduceat(self.earliest.end, first).tolist())

    @cached_property
    def earliest(self) -> Earliest:
        flat, routes, arcs = self._flat, self._routes, self._flat.arcs
        first, by_target = arcs.into
        arc_first, before = first.tolist(), arcs.pairs[0][by_target].tolist()
        lot = arcs.transfer[by_target].tolist()
        working, work = self._working(), routes.option_duration.tolist()
        option_first, fits = routes.option_first.tolist(), routes.option_fits.tolist()
        lag, pausable = routes.lag.tolist(), routes.pausable.tolist()
        release = np.maximum(routes.step_release, routes.now).tolist()
        start, end, passes = (each.tolist() for each in flat.fixed_times)
        rest, arrival = flat.option_rest.tolist(), [-FAR] * len(end)
        piece = routes.option_piece.tolist()
        for operation in arcs.order:
            ready, lots = -FAR, []
            for arc in range(arc_first[operation], arc_first[operation + 1]):
                other = before[arc]
                ready = max(ready, (passes if lot[arc] else end)[other] + lag[other])
                if lot[arc]:
                    lots.append((end[other] + lag[other], lot[arc]))
            arrival[operation] = ready
            if end[operation] != -FAR:
                continue
            ready = max(ready, release[operation])
            begun = done = passed = FAR
            for option in range(option_first[operation], option_first[operation + 1]):
                if fits[option]:
                    hours, need = working[option], work[option]
                    begins, ends = _slot(hours, ready, need, pausable[operation])
                    for arrives, pieces in lots:
                        last = min(need, routes.clock.need(None, piece[option], pieces))
                        ends = max(ends, _slot(hours, arrives, last, True)[1])
                    begun, done = min(begun, begins), min(done, ends)
                    if rest[option]:
                        ends = _slot(hours, begins, need - rest[option], True)[1]
                    passed = min(passed, ends)
            start[operation], end[operation], passes[operation] = begun, done, passed
        return Earliest(np.array(arrival), np.array(start), np.array(end))

    def _working(self) -> list[_Working]:
        """For each option, when its machine works and each of its needs could be met by someone."""
        team, laid = np.empty(len(self._routes.options), np.int64), []
        for number, (machine, demand, options) in enumerate(self._routes.demands.teams()):
            team[options] = number
            laid.append(self._hours(machine, demand))
        return list(map(laid.__getitem__, team.tolist()))

    def _hours(self, machine: int, demand: Demand) -> _Working:
        routes = self._routes
        calendars, members = routes.calendars, routes.staff.members
        hours = calendars.hours(routes.machine_ids[machine], routes.staff.named(demand))
        skills = frozenset(need for need in demand if len(members[need[0]]) > 1)
        if (hours, skills) not in self._laid:
            working = self._flat.open_ended(hours)
            for skill, amount in skills:
                theirs = {calendars.hours(name, [(name, amount)]) for name in members[skill]}
                working = working.shared_with(Stretches.union(map(self._flat.open_ended, theirs)))
            self._laid[hours, skills] = working.start.tolist(), working.end.tolist()
        return self._laid[hours, skills]


def _slot(working: _Working, ready: int, work: int, pausable: bool) -> tuple[int, int]:
    if not work:
        return ready, ready
    starts, ends = working
    stretch = bisect_right(ends, ready)
    begun = start = max(ready, starts[stretch])
    while start + work > ends[stretch]:
        if pausable:
            work -= ends[stretch] - start
        stretch += 1
        start = starts[stretch]
    return begun if pausable else start, start + work
