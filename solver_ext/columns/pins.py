"""The fixed operations as the request states them."""

import numpy as np

from shopsched.solver_ext.columns.reservations import Work, by_hours, crew_column
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.staff import Crew, crew_of
from shopsched.solver_ext.schema.faults import Path
from shopsched.solver_ext.schema.request import Fixed
from shopsched.solver_ext.tools.arrays import FAR, NONE, Ticks, grouped, indices
from shopsched.solver_ext.worktime.relays import crew_from


class Pins:
    """Columns with one row for each fixed operation, in the request's order."""

    def __init__(self, routes: Routes) -> None:
        self.routes, self.fixed = routes, routes.pins
        clock, pins = routes.clock, routes.pins
        self.operation = np.flatnonzero(routes.is_fixed)
        self.is_fact = routes.is_fact[self.operation]
        self.options = list(
            map(routes.options_on, self.operation.tolist(), [pin.machine for pin in pins])
        )
        self.first_option = indices(options[0] for options in self.options)
        self.machine = routes.option_machine[self.first_option]
        stated = indices(pin.station or 0 for pin in pins) - 1
        self.station = np.where(routes.stations[self.machine] > 1, stated, 0)  # from 0, or NONE
        self.partners = self._partners()
        for row, others in self.partners.items():
            if self.station[row] == NONE and not self.is_fact[row]:
                self.station[row] = self.station[others].max()
        self.start = np.array([clock.point(pin.start) for pin in pins], np.int64)
        self.setup = clock.many_ticks([pin.setup or 0 for pin in pins])
        self.is_settled = np.array([pin.setup is not None for pin in pins], bool)
        self.has_end = np.array([pin.end is not None for pin in pins], bool)
        self.is_running = np.array([pin.remaining is not None for pin in pins], bool)
        self._remaining = clock.many_ticks([pin.remaining or 0 for pin in pins])
        self.ready = np.where(self.is_running, routes.now, self.start)  # when its work may begin
        self.ready[self.has_end] = [clock.closing(pin.end) for pin in pins if pin.end is not None]
        self._of_load = load_work(routes, self.first_option, self.start, ~self.is_fact)
        self.takes_time = (self.ready > self.start) | (self.work(self.first_option) > 0)
        is_loaded = self.takes_time & (routes.batch_size[self.machine] > 0)
        self.head = heads_of_loads(is_loaded, self.machine, self.start, self.is_settled)

    def path(self, row: int, field: str) -> Path:
        return *self.routes.path(self.operation[row]), "fixed", field

    def stated_crew(self, row: int) -> Crew:
        return crew_from(self.fixed[row].resources or (), self.fixed[row].start, self.routes.clock)

    def stated_until(self, row: int) -> int:
        """Up to when its `resources` say who has the work. After that it may be handed over."""
        clock, stints = self.routes.clock, self.fixed[row].resources or ()
        times = [clock.closing(each.end) - 1 for each in stints if each.end is not None]
        times += [clock.point(each.start) for each in stints if each.start is not None]
        return max([int(self.start[row]), *times])

    def work(self, option: np.ndarray, rows: np.ndarray | slice = slice(None)) -> Ticks:
        """The working time that lies between `ready` and the end."""
        planned = np.maximum(self.routes.option_duration[option], self._of_load[rows])
        return np.where(self.is_fact[rows], self._remaining[rows], planned)

    def ends(self, option: np.ndarray, crew: np.ndarray) -> Ticks:
        """FAR where the machine and the crew do not meet for long enough."""
        return finished(self.routes, self.machine, crew, self.ready, self.work(option))

    def settled_setups(self) -> Work:
        """For each row. One that is not settled is empty."""
        clock, start = self.routes.clock, self.start.copy()
        rows = np.flatnonzero(self.is_settled)
        pins = [self.fixed[row] for row in rows.tolist()]
        start[rows] = [clock.point(pin.setup_start or 0) for pin in pins]
        crew = crew_column([()] * len(start))
        end = self.start.copy()
        if self.routes.staff.resources:
            crew[rows] = crew_column(list(map(self._setters, rows.tolist(), pins)))
            ends = {row: pin.setup_end for row, pin in zip(rows.tolist(), pins, strict=True)}
            timed = indices(row for row, point in ends.items() if point is None and crew[row])
            done = finished(
                self.routes, self.machine[timed], crew[timed], start[timed], self.setup[timed]
            )
            end[timed] = np.minimum(done, end[timed])
            for row, point in ends.items():
                if point is not None:
                    end[row] = clock.point(point)
        return Work(self.machine, crew, start, end)

    def _partners(self) -> dict[int, list[int]]:
        """For each row, the rows with which it has to share its station, itself included."""
        partners: dict[int, list[int]] = {}
        for group in self.routes.machine_groups:
            rows = self.operation.searchsorted([s for s in group if self.routes.is_fixed[s]])
            for _, at in grouped(self.machine[rows]):
                partners |= dict.fromkeys(rows[at].tolist(), rows[at].tolist())
        return partners

    def _setters(self, row: int, pin: Fixed) -> Crew:
        if not pin.setup:
            return ()
        demand = self.routes.demands.of_setup[self.machine[row]]
        return crew_of(pin.setup_resources or ()) or self.routes.staff.named(demand)


def heads_of_loads(
    is_loaded: np.ndarray, machine: np.ndarray, start: Ticks, firmness: np.ndarray
) -> np.ndarray:
    """The firmest row of each row's load, which has its setup. Elsewhere, the row itself."""
    head, rows = np.arange(len(start)), np.flatnonzero(is_loaded)
    rows = rows[np.lexsort((-firmness[rows].astype(int), start[rows], machine[rows]))]
    opens = np.diff(machine[rows], prepend=NONE) != 0
    opens[1:] |= np.diff(start[rows]) != 0
    head[rows] = rows[opens][np.cumsum(opens) - 1]
    return head


def load_work(routes: Routes, option: np.ndarray, start: Ticks, counts: np.ndarray) -> Ticks:
    """The longest time in the load of each row that counts, where times may mix. Elsewhere 0."""
    machine, work = routes.option_machine[option], routes.option_duration[option]
    is_mixed, longest = counts & routes.mixes[machine] & (work > 0), np.zeros_like(work)
    head = heads_of_loads(is_mixed, machine, start, is_mixed)
    np.maximum.at(longest, head[is_mixed], work[is_mixed])
    return np.asarray(longest[head])


def finished(
    routes: Routes, machine: np.ndarray, crew: np.ndarray, ready: Ticks, work: Ticks
) -> Ticks:
    """When work that may pause is done, or FAR if never."""
    end, timed = ready + work, np.flatnonzero(work > 0)
    for hours, positions in by_hours(routes, machine[timed], crew[timed].tolist()):
        if not hours.never_stops:
            rows = timed[positions]
            span = int(ready[rows].min()), int(ready[rows].max())
            working = hours.with_room(*span, int(work[rows].max()))
            end[rows] = FAR
            rows = rows[working.worked(ready[rows]) + work[rows] <= working.total]
            end[rows] = working.finish(ready[rows], work[rows])
    return end


def current_setup_end(routes: Routes, machine: int, station: int) -> int | None:
    """When a station, counted from 0, is done with its current setup. None if it has none."""
    if (setup := routes.machines[machine].setup_at(station + 1)) is None:
        return None
    now, work = np.array([routes.now]), routes.clock.many_ticks([setup.remaining])
    return int(finished(routes, np.array([machine]), crew_column([()]), now, work)[0])
