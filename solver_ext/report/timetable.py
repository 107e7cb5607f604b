"""Every operation's place, crew and setup: the search's answer joined with the fixed work."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from shopsched.solver_ext.columns.pins import heads_of_loads
from shopsched.solver_ext.columns.reservations import (
    KeptSpan,
    Reservations,
    Work,
    by_hours,
    crew_column,
)
from shopsched.solver_ext.columns.setups import State
from shopsched.solver_ext.compiling.translation import Translation
from shopsched.solver_ext.report.setters import Setters
from shopsched.solver_ext.shop.shop import Placement, Staffing
from shopsched.solver_ext.tools.arrays import FAR, NONE, Ticks, grouped


class Timetable:
    """Columns by the operation numbers of `routes`, in the clock's ticks after time 0."""

    def __init__(self, translation: Translation, placement: Placement) -> None:
        self._translation = translation
        self.flat = flat = translation.flat
        self.routes = routes = flat.routes
        fixed, queues = flat.fixed, flat.queues
        self.option = flat.joined(flat.options[placement.option], fixed.option)
        self.machine = routes.option_machine[self.option]
        self.start = flat.joined(translation.ticks(placement.start), fixed.start)
        self.end = flat.joined(translation.ticks(placement.end), fixed.end)
        self.completion = np.maximum.reduceat(self.end, routes.operation_first[:-1])
        station = np.append(queues.station, [0])[flat.option_queue[placement.option]]
        self.station = flat.joined(station, fixed.station)
        self.queue = np.where(self.start < self.end, queues.of(self.machine, self.station), NONE)

        self._is_settled = flat.joined(False, fixed.pins.is_settled)
        self.is_loaded = (self.queue != NONE) & (routes.batch_size[self.machine] > 0)
        firmness = routes.is_fixed.astype(int) + self._is_settled
        self.head = heads_of_loads(self.is_loaded, self.machine, self.start, firmness)
        self.leads = self.head == np.arange(len(self.head))
        staffing = placement.staffing and self._by_operation(placement.staffing)
        crews = translation.crews(placement.option, placement.staffing)
        self.crew = flat.joined(crews, fixed.crew)[self.head]
        if routes.staff.resources:
            self._take_cheaper_twins()
        self.work = Work(self.machine, self.crew, self.start, self.end)
        self._loads = self.work.as_loads(self.head)
        self._open = np.flatnonzero(self.leads & (self._loads.end > routes.now))
        self.leaves = self._departures()
        self.kept = list(self._kept_tools())
        self._find_setups(staffing)

    def state_before(self, step: int) -> State:
        machine = int(self.machine[step])
        if self._changeovers.is_first[step]:
            return self.routes.setup_rules[machine].first_state(self.station[step])
        return self.routes.state(machine, self.previous[step])

    @cached_property
    def trips(self) -> Ticks:
        """The transport along each arc."""
        arcs = self.flat.arcs
        return arcs.trips(np.arange(len(arcs.pairs[0])), *(self.option[end] for end in arcs.pairs))

    @cached_property
    def reservations(self) -> Reservations:
        reservations, steps = self._taken_by_open_work.copy(), np.flatnonzero(self.leads)
        over = steps[self._loads.end[steps] <= self.routes.now]
        reservations.add(self._loads.only(over), over)
        reservations.add_setups(self.setups.only(steps), self.work.only(steps), steps)
        return reservations

    @cached_property
    def _taken_by_open_work(self) -> Reservations:
        reservations = Reservations(self.routes)
        reservations.add(self._loads.only(self._open), self._open)
        for tool, span in self.kept:
            reservations.keep(tool, span)
        return reservations

    def _departures(self) -> Ticks:
        """When each operation leaves its station."""
        arcs, kept, leaves = self.flat.arcs, self.flat.kept, self.end.copy()
        if len(kept.blocking):
            before, after = (each[kept.blocking] for each in arcs.pairs)
            gap = arcs.gaps(kept.blocking, self.option[before], self.option[after])
            np.maximum.at(leaves, before, self.start[after] - gap)
            blocks = kept.blocks[self.machine] & (self.queue != NONE)
            leaves = np.maximum(self.end, np.minimum(leaves, kept.displaced_at()))
            leaves = np.where(blocks, leaves, self.end)
        return leaves

    def _kept_tools(self) -> Iterator[tuple[str, KeptSpan]]:
        """One that has no holder stands with the first operation that releases it."""
        for each in self.flat.kept.tools:
            step = each.releases[0] if each.holder == NONE else each.holder
            since = self.routes.now if each.holder == NONE else int(self.end[step])
            until = max(since, int(self.end[each.releases].max()))
            for tool, amount in each.among(self.crew[step]):
                yield tool, KeptSpan(step, since, until, amount)

    def _take_cheaper_twins(self) -> None:
        """A row cannot tell apart two options with one machine, time and crew."""
        routes, demands = self.routes, self.routes.demands
        taken = self.option[routes.option_operation]
        is_twin = ~routes.is_fixed[routes.option_operation] & (np.arange(len(taken)) != taken)
        is_twin &= routes.option_machine == routes.option_machine[taken]
        is_twin &= routes.option_duration == routes.option_duration[taken]
        for twin in np.flatnonzero(is_twin).tolist():
            step, demand = routes.option_operation[twin], demands.distinct[demands.of_option[twin]]
            if routes.options[twin].cost < routes.options[self.option[step]].cost and (
                not routes.option_duration[twin] or routes.staff.meets(self.crew[step], demand)
            ):
                self.option[step] = twin

    def _by_operation(self, staffing: Staffing) -> Staffing:
        """What the search says of any member of a load holds for them all."""
        steps, columns = self._translation.staffed, []
        for column in (staffing.work, staffing.setup, staffing.setup_start, staffing.setup_end):
            merged = np.full((len(self.head), *column.shape[1:]), NONE if column.ndim > 1 else -FAR)
            np.maximum.at(merged, self.head[steps], column)
            columns.append(merged[self.head])
        return Staffing(*columns)

    def _find_setups(self, staffing: Staffing | None) -> None:
        flat, fixed = self.flat, self.flat.fixed
        queue = np.where(self.leads, self.queue, NONE)
        self._changeovers = found = flat.queues.changeovers(
            queue, self.option, self.start, self._loads.end, flat.joined(False, fixed.is_history)
        )
        self.previous, self.is_forbidden = found.previous, found.is_forbidden
        self.setup = np.where(self._is_settled, flat.joined(0, fixed.pins.setup), found.setup)
        self.setups = Work(
            self.machine, crew_column([()] * len(queue)), self.start.copy(), self.start.copy()
        )
        self.lacks_room = np.zeros(len(queue), bool)
        settled = np.flatnonzero(fixed.pins.setup)
        for own, stated in zip(self.setups[1:], fixed.setups.only(settled)[1:], strict=True):
            own[fixed.operation[settled]] = stated
        steps = np.flatnonzero((self.setup > 0) & ~self._is_settled)
        is_staffed = self._translation.resources.setup_demand[self.machine[steps]] != NONE
        self._place_by_the_machine(steps[~is_staffed])
        if is_staffed.any():
            self._place_with_setters(steps[is_staffed], staffing)
        cramped = np.flatnonzero(self.lacks_room)
        self.setups.start[cramped] = np.minimum(found.free_from, self.start)[cramped]

    def _place_by_the_machine(self, steps: np.ndarray) -> None:
        setups, free_from = self.setups, self._changeovers.free_from
        for machine, at in grouped(self.machine[steps]):
            working, rows = self.flat.working(machine), steps[at]
            room = working.worked_between(free_from[rows], self.start[rows])
            self.lacks_room[rows] = room < self.setup[rows]
            rows = rows[room >= self.setup[rows]]
            setups.start[rows] = working.latest_start(self.start[rows], self.setup[rows])
            if crew := self.routes.demands.of_setup[machine]:  # there is always enough of them
                setups.crew[rows] = crew_column([crew] * len(rows))
                setups.end[rows] = working.finish(setups.start[rows], self.setup[rows])

    def _place_with_setters(self, steps: np.ndarray, staffing: Staffing | None) -> None:
        placed = steps[:0] if staffing is None else self._as_staffed(steps, staffing)
        reservations = self._taken_by_open_work.copy()
        reservations.add_setups(
            self.setups.only(self._open), self.work.only(self._open), self._open
        )
        setters = Setters(self.flat, reservations, self.setups, self.setup, self.start)
        setters.put_off(placed)
        rest = np.setdiff1d(steps, placed)
        for step in rest[np.argsort(-self.start[rest], kind="stable")].tolist():
            self.lacks_room[step] = not setters.find(step, int(self._changeovers.free_from[step]))

    def _as_staffed(self, steps: np.ndarray, staffing: Staffing) -> np.ndarray:
        """Puts setups where the search has them, and returns those that fit there."""
        resources, routes = self._translation.resources, self.routes
        start: Ticks = self._translation.ticks(staffing.setup_start[steps])
        is_given = (start >= self._changeovers.free_from[steps]) & (
            staffing.setup[steps, 0] != NONE
        )
        steps, start, machine = steps[is_given], start[is_given], self.machine[steps[is_given]]
        wanted = resources.setup_demand[machine]
        crew = resources.crews(routes.demands.of_setup, machine, wanted, staffing.setup[steps])
        end = start.copy()
        for hours, at in by_hours(routes, machine, crew.tolist()):
            working = self.flat.open_ended(hours)
            end[at] = working.finish(start[at], self.setup[steps[at]])
            start[at] = working.latest_start(end[at], self.setup[steps[at]])
        fits = end <= self.start[steps]
        for own, given in zip(self.setups[1:], (crew, start, end), strict=True):
            own[steps[fits]] = given[fits]
        return np.asarray(steps[fits])
