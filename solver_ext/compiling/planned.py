"""Rows of an earlier schedule, in the shop's terms."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from shopsched.solver_ext.columns.setups import is_change
from shopsched.solver_ext.columns.staff import Crew
from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.schema.keys import key_of
from shopsched.solver_ext.schema.request import PlannedRow
from shopsched.solver_ext.schema.schedule import ScheduledOperation
from shopsched.solver_ext.tools.arrays import FAR, NONE, grouped, indices
from shopsched.solver_ext.worktime.relays import crew_from

Row = PlannedRow | ScheduledOperation


class Planned:
    """Columns by free operation. `option` is NONE where no row gives it one that it can take.

    Only `by_operation` goes by the numbers of `routes`, and has the rows of fixed work as well.
    """

    def __init__(self, flat: Flattening, rows: Iterable[Row]) -> None:
        self._flat, self._routes = flat, flat.routes
        routes, number = flat.routes, flat.operation_number.tolist()
        self._meets = cache(routes.staff.meets)
        self.by_operation = {
            operation: row
            for row in rows
            if (operation := routes.operation_number.get(key_of(row))) is not None
        }
        self.rows: dict[int, Row] = {}
        chosen, starts = [], []
        for operation, row in self.by_operation.items():
            if number[operation] != NONE and (option := self._option(operation, row)) is not None:
                self.rows[number[operation]] = row
                chosen.append(option)
                starts.append(routes.clock.point(row.start))
        steps = indices(self.rows)
        self.start = np.full(len(flat.operations), routes.now, np.int64)
        self.start[steps] = starts
        self.end = np.full(len(flat.operations), FAR)
        ends = (row.end for row in self.rows.values())
        self.end[steps] = [FAR if end is None else routes.clock.closing(end) for end in ends]
        self.option = np.full(len(flat.operations), NONE, np.int32)
        self.option[steps] = np.searchsorted(flat.options, chosen)  # that of the first station
        steps = steps[flat.option_queue[self.option[steps]] != NONE]
        machine = routes.option_machine[flat.options[self.option[steps]]]
        for each, at in grouped(machine):
            if routes.stations[each] > 1:
                self._seat(each, steps[at])

    def crew(self, operation: int) -> Crew:
        row = self.rows.get(operation)
        return crew_from(row.resources or (), row.start, self._routes.clock) if row else ()

    def _option(self, operation: int, row: Row) -> int | None:
        """Where a machine recurs, the row's resources tell which is meant, and then its length."""
        routes, demands = self._routes, self._routes.demands
        options = [
            each for each in routes.options_on(operation, row.machine) if routes.option_fits[each]
        ]
        if len(options) < 2:
            return options[0] if options else None
        crew = crew_from(row.resources or (), row.start, routes.clock)

        def is_met(option: int) -> bool:
            demand = demands.distinct[demands.of_option[option]]
            return self._meets(crew, demand if routes.option_duration[option] else ())

        met = list(filter(is_met, options))
        if len(met) == 1:
            return met[0]
        work = self._worked(row, crew if met else ())
        left = {each: work - int(routes.option_duration[each]) for each in met or options}
        return min(left, key=lambda option: (left[option] < 0, abs(left[option])))

    def _worked(self, row: Row, crew: Crew) -> int:
        if row.end is None:
            return 0
        clock = self._routes.clock
        working = self._flat.open_ended(self._routes.calendars.hours(row.machine, crew))
        start, end = np.array([[clock.point(row.start)], [clock.closing(row.end)]])
        return int(working.worked_between(start, end)[0])

    def _seat(self, machine: int, steps: np.ndarray) -> None:
        """A row that names no station gets a free one, if it can with its family set up."""
        flat, routes = self._flat, self._routes
        stations = range(flat.queues.first[machine + 1] - flat.queues.first[machine])
        last = [(-FAR, routes.setup_rules[machine].first_state(station)) for station in stations]
        for step in steps[np.argsort(self.start[steps], kind="stable")].tolist():
            row, start = self.rows[step], int(self.start[step])
            state = routes.state(machine, flat.operations[step])
            station = (row.station or 0) - 1
            only = routes.option_station.get(int(flat.options[self.option[step]]))
            if only is not None:
                station = only
            elif station not in stations:
                ranks = [(end > start, is_change(before, state), end) for end, before in last]
                station = ranks.index(min(ranks))
            work = int(routes.option_duration[flat.options[self.option[step]]])
            last[station] = (
                start + work if row.end is None else routes.clock.closing(row.end),
                state,
            )
            self.option[step] += station * (only is None)
