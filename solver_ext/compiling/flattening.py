"""Picks out the free work of a request, and turns all the rest into its surroundings."""

from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.arcs import Arcs
from shopsched.solver_ext.columns.fixed_work import FixedWork
from shopsched.solver_ext.columns.horizon import horizon
from shopsched.solver_ext.columns.kept import Kept
from shopsched.solver_ext.columns.materials import Materials
from shopsched.solver_ext.columns.pins import Pins
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.waits import after_first_lot, first_lot_done
from shopsched.solver_ext.compiling.queues import Changeovers, Queues
from shopsched.solver_ext.tools.arrays import FAR, NONE, Ticks, firsts, indices, spread
from shopsched.solver_ext.worktime.hours import Hours
from shopsched.solver_ext.worktime.stretches import Stretches


class Times(NamedTuple):
    """By operation."""

    start: Ticks
    end: Ticks
    passes: Ticks  # when its first lot is done

    def sent(self, arcs: Arcs, which: np.ndarray) -> Ticks:
        """When the first pieces are passed on along these arcs."""
        before, is_in_lots = arcs.pairs[0][which], arcs.transfer[which] > 0
        return np.asarray(np.where(is_in_lots, self.passes[before], self.end[before]))


class Flattening:
    """`jobs`, `operations` and `options` map the shop's numbers to those of `routes`.

    The shop has an option for each station, and a machine for each queue. An option that stands in
    no queue, as it needs no time or its machine is unlimited, gets one more machine to itself.
    """

    def __init__(self, routes: Routes, horizon_scale: int) -> None:
        self.routes, self.arcs, self.queues = routes, Arcs(routes), Queues(routes)
        self.fixed = FixedWork(Pins(routes))
        self.kept = Kept(routes, self.arcs, self.fixed)
        self.materials = Materials(routes, self.fixed)
        settled = int(self.fixed.end.max(initial=self.materials.settled))
        self.horizon = horizon(routes, settled, horizon_scale)
        self.open_ended = cache(self._open_ended)
        is_free = ~routes.is_fixed
        self.jobs, self.operations = np.flatnonzero(routes.is_open), np.flatnonzero(is_free)
        self.operation_number = np.where(is_free, np.cumsum(is_free) - 1, NONE)

        usable = np.flatnonzero(is_free[routes.option_operation] & routes.option_fits)
        machine = routes.option_machine[usable]
        is_queued = (routes.stations[machine] > 0) & (routes.option_duration[usable] > 0)
        first = np.where(is_queued, self.queues.first[machine], NONE)
        stop = np.where(is_queued, self.queues.first[machine + 1], 0)
        if routes.option_station:
            station = indices(routes.option_station.get(each, NONE) for each in usable.tolist())
            first = np.where(is_queued, first + np.maximum(station, 0), first)
            stop = np.where(is_queued & (station != NONE), first + 1, stop)
        position, self.option_queue = spread(first, stop)
        self.options = usable[position]
        self.option_first = firsts(
            np.bincount(routes.option_operation[self.options])[self.operations]
        )
        self.unqueued = np.flatnonzero(self.option_queue == NONE)

    def by_machine(self, of_queues: np.ndarray, of_the_rest: np.ndarray | float) -> np.ndarray:
        """A column for all of the shop's machines."""
        rest = np.broadcast_to(of_the_rest, len(self.unqueued))
        return np.append(of_queues, rest.astype(of_queues.dtype))

    def joined(self, free: np.ndarray | int, fixed: np.ndarray) -> np.ndarray:
        """A column for all operations."""
        column = np.empty(len(self.routes.operations), fixed.dtype)
        column[self.operations], column[self.fixed.operation] = free, fixed
        return column

    def working(self, machine: int) -> Stretches:
        return self.open_ended(self.routes.calendars.hours(self.routes.machine_ids[machine]))

    @cached_property
    def fixed_times(self) -> Times:
        """-FAR for free operations."""
        fixed = self.fixed
        passes = first_lot_done(self.routes, fixed.work, fixed.option)
        return Times(*(self.joined(-FAR, each) for each in (fixed.start, fixed.end, passes)))

    @cached_property
    def fixed_option(self) -> np.ndarray:
        """By operation. That of a free one means nothing."""
        return self.joined(0, self.fixed.option)

    @cached_property
    def fixed_completion(self) -> Ticks:
        """The last end of each job's fixed work, or -FAR."""
        return np.maximum.reduceat(self.fixed_times.end, self.routes.operation_first[:-1])

    @cached_property
    def fixed_queue(self) -> np.ndarray:
        """Of each fixed operation that stands in one."""
        fixed, rows = self.fixed, self.fixed.in_queue_order
        queue = np.full(len(fixed.start), NONE)
        queue[rows] = self.queues.of(fixed.machine[rows], fixed.station[rows])
        return queue

    @cached_property
    def fixed_changeovers(self) -> Changeovers:
        """As they would be with no free work."""
        fixed, joined = self.fixed, self.joined
        return self.queues.changeovers(
            joined(NONE, self.fixed_queue),
            joined(0, fixed.option),
            joined(0, fixed.start),
            joined(0, fixed.loads.end),
            joined(False, fixed.is_history),
        )

    @cached_property
    def fixed_setup(self) -> Ticks:
        """Of each fixed operation, while no free work goes directly before it."""
        pins = self.fixed.pins
        return np.where(pins.is_settled, pins.setup, self.fixed_changeovers.setup[pins.operation])

    @property
    def option_handover(self) -> Ticks:
        """For each option of the shop, the work that is done when its first lot moves on."""
        routes, options = self.routes, self.options
        return np.asarray(routes.option_duration[options] - after_first_lot(routes, options))

    def _open_ended(self, hours: Hours) -> Stretches:
        return hours.open_ended(self.routes.now, self.horizon)
