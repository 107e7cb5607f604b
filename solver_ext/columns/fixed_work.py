"""Where and when the fixed operations run."""

from functools import cached_property

import numpy as np

from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.schema.faults import Path
from shopsched.solver_ext.schema.request import Fixed
from shopsched.solver_ext.tools.arrays import Ticks, grouped, indices


class FixedWork:
    """Columns with one row for each fixed operation, in the request's order."""

    def __init__(self, routes: Routes) -> None:
        self._routes = routes
        clock = routes.clock
        self.operation = np.flatnonzero(routes.is_fixed)
        self.pins = routes.pins
        self.option = indices(map(self._option, self.operation.tolist(), self.pins))
        self.machine = routes.option_machine[self.option]
        self.start = np.array([clock.point(pin.start) for pin in self.pins], np.int64)
        self.setup = clock.many_ticks([pin.setup or 0 for pin in self.pins])
        self.is_settled = np.array([pin.setup is not None for pin in self.pins], bool)
        self.setup_start = np.array([clock.point(pin.setup_start or 0) for pin in self.pins])
        self.has_end = np.array([pin.end is not None for pin in self.pins], bool)
        self.is_running = np.array([pin.remaining is not None for pin in self.pins], bool)
        remaining = clock.many_ticks([pin.remaining or 0 for pin in self.pins])
        self.work = np.where(self.is_running, remaining, routes.option_duration[self.option])
        self.ready = np.where(self.is_running, routes.now, self.start)  # when `work` may begin

    def path(self, row: int, field: str) -> Path:
        return *self._routes.path(self.operation[row]), "fixed", field

    @property
    def is_fact(self) -> np.ndarray:
        return np.asarray(self.has_end | self.is_running)

    @property
    def in_machine_order(self) -> np.ndarray:
        """The rows that take a machine, by machine and then by start."""
        order = np.lexsort((self.start, self.machine))
        return order[self.start[order] < self.end[order]]

    def _option(self, operation: int, pin: Fixed) -> int:
        chosen = self._routes.option_on(operation, pin.machine)
        return self._routes.option_first[operation] if chosen is None else chosen

    @cached_property
    def end(self) -> Ticks:
        routes, clock, ready, work = self._routes, self._routes.clock, self.ready, self.work
        end = ready + work
        end[self.has_end] = [clock.closing(pin.end) for pin in self.pins if pin.end is not None]
        timed = np.flatnonzero(~self.has_end & (work > 0))
        for machine, positions in grouped(self.machine[timed]):
            rows, name = timed[positions], routes.machine_ids[machine]
            if not routes.calendars.always_works(name):
                span = int(ready[rows].min()), int(ready[rows].max())
                stretches = routes.calendars.with_room(name, *span, int(work[rows].max()))
                end[rows] = stretches.finish(ready[rows], work[rows])
        return end


def current_setup_ends(routes: Routes) -> dict[int, int]:
    """For each machine with a `current_setup`, when that is done."""
    ends, now = {}, routes.now
    for number, machine in enumerate(routes.machines):
        if machine.current_setup is not None:
            work = routes.clock.ticks(machine.current_setup.remaining)
            stretches = routes.calendars.with_room(machine.id, now, now, work)
            ends[number] = int(stretches.finish(np.array([now]), np.array([work]))[0])
    return ends
