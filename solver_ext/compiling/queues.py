"""Each station has a queue. What follows what in it decides the setups."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.pins import current_setup_end
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.compiling.setups import SetupTables
from shopsched.solver_ext.shop.lookups import changeovers
from shopsched.solver_ext.tools.arrays import NONE, Ticks, firsts, owners


class Changeovers(NamedTuple):
    """By operation. Those that stand in no queue have no setup."""

    previous: np.ndarray  # of those that start earlier in its queue, the last to end; or NONE
    is_first: np.ndarray  # it follows the queue's initial family or current setup
    free_from: Ticks  # when its setup may begin
    setup: Ticks
    is_forbidden: np.ndarray


class Queues:
    """Numbered by machine and then by station. Stations that no work could reach are left out."""

    def __init__(self, routes: Routes) -> None:
        self._routes = routes
        options = np.bincount(routes.option_machine, minlength=len(routes.machines))
        self.first = firsts(
            np.minimum(routes.stations, options + _highest_station_named(routes) + 1)
        )
        self.machine = owners(self.first)
        self.station = np.arange(len(self.machine)) - self.first[self.machine]
        places = list(zip(self.machine.tolist(), self.station.tolist(), strict=True))
        done = [current_setup_end(routes, *place) for place in places]
        self.has_current_setup = np.array([end is not None for end in done], bool)
        self.ready = np.array([routes.now if end is None else end for end in done], np.int64)
        self.setups = SetupTables(routes, places)
        self.family = self.setups.first_family

    def of(self, machine: np.ndarray, station: np.ndarray) -> np.ndarray:
        """NONE on an unlimited machine."""
        return np.where(self._routes.stations[machine] > 0, self.first[machine] + station, NONE)

    def changeovers(
        self, queue: np.ndarray, option: np.ndarray, start: Ticks, end: Ticks, is_fact: np.ndarray
    ) -> Changeovers:
        """All by operation, with a load as one. A fact has a setup only behind free work."""
        routes = self._routes
        previous = _previous(queue, start, end)
        steps = np.flatnonzero(queue != NONE)
        before, its_queue = previous[steps], queue[steps]
        is_current = self.has_current_setup[its_queue] & (end[steps] > routes.now)
        is_current &= (before == NONE) | (end[before] <= routes.now)
        is_first, families = is_current | (before == NONE), self.setups.option_family[option]
        machine = self.machine[its_queue]
        initial = self.setups.initial_family[machine]
        first = np.where(is_current, self.family[its_queue], initial)
        pair = np.where(is_first, first, families[before]), families[steps]
        is_due = ~is_fact[steps] | ((before != NONE) & ~routes.is_fixed[before])
        found = Changeovers(
            previous,
            np.zeros(len(queue), bool),
            start.copy(),
            np.zeros_like(start),
            np.zeros(len(queue), bool),
        )
        found.is_first[steps] = is_first
        found.free_from[steps] = np.where(
            is_first, self.ready[its_queue], np.maximum(end[before], routes.now)
        )
        setup, is_forbidden = changeovers(self.setups.view, machine, *pair)
        found.setup[steps] = setup * is_due
        found.is_forbidden[steps] = is_forbidden & ~is_fact[steps]
        return found


def _highest_station_named(routes: Routes) -> np.ndarray:
    highest = np.zeros(len(routes.machines), np.int64)
    if (routes.stations > 1).any():
        highest += [
            max((each.station for each in m.station_setups), default=0) for m in routes.machines
        ]
        named = [pin.station for pin in routes.pins]
        named += [row.station for row in routes.request.initial_schedule]
        named += [station + 1 for station in routes.option_station.values()]
        highest = np.maximum(highest, max(filter(None, named), default=0))
    return highest


def _previous(queue: np.ndarray, start: Ticks, end: Ticks) -> np.ndarray:
    steps = np.flatnonzero(queue != NONE)
    by_start = steps[np.lexsort((start[steps], queue[steps]))]
    earlier, later = by_start[:-1], by_start[1:]
    same = queue[earlier] == queue[later]
    if (same & (end[earlier] > end[later])).any():  # facts may lie within each other
        by_end = by_start[np.lexsort((end[by_start], queue[by_start]))]
        rank = np.empty(len(queue), np.int64)
        rank[by_end] = np.arange(len(by_end))
        earlier = by_end[np.maximum.accumulate(rank[earlier])]
    previous = np.full(len(queue), NONE)
    previous[later[same]] = earlier[same]
    return previous
