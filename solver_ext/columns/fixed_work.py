"""Where, when and with whom the fixed operations run."""

from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np

from shopsched.solver_ext.columns.assignment import Assigner
from shopsched.solver_ext.columns.pins import Pins
from shopsched.solver_ext.columns.reservations import Reservations, Work, crew_column
from shopsched.solver_ext.columns.staff import Crew
from shopsched.solver_ext.tools.arrays import FAR, NONE
from shopsched.solver_ext.worktime.relays import Relay, during


class FixedWork:
    """Columns with one row for each fixed operation, with all that `Pins` leave open decided."""

    def __init__(self, pins: Pins) -> None:
        self.pins, self._routes = pins, pins.routes
        self.operation, self.machine, self.start = pins.operation, pins.machine, pins.start
        self.option, self.station = pins.first_option.copy(), np.maximum(pins.station, 0)
        self.crew = crew_column([()] * len(pins.start))
        is_open = self._take_stated_crews()
        self.end = pins.ends(self.option, self.crew)
        is_relieved = self._find_relieved()
        if is_open.any() or is_relieved.any() or (pins.station == NONE).any():
            assigner = Assigner(pins, self.option, self.work, is_open, is_relieved)
            for row, given in assigner.assigned.items():
                self.option[row], self.crew[row], self.station[row] = given[:3]
            self.crew = self.crew[pins.head]
            self.end = pins.ends(self.option, self.crew)
        for row, options in enumerate(pins.options):
            if len(options) > 1:
                self.option[row] = self._option_shown(row)
        self.is_stuck = self.end == FAR  # its machine and its crew never meet
        self.end[self.is_stuck] = self.start[self.is_stuck]
        ends = self.work.as_loads(pins.head).end[pins.head]
        for row in (row for row, crew in enumerate(self.crew) if isinstance(crew, Relay)):
            self.crew[row] = during(self.crew[row], int(self.start[row]), int(ends[row]))

    @property
    def work(self) -> Work:
        return Work(self.machine, self.crew, self.start, self.end)

    @cached_property
    def loads(self) -> Work:
        return self.work.as_loads(self.pins.head)

    @cached_property
    def is_history(self) -> np.ndarray:
        """Whether a row is a fact, or in a load with one."""
        return np.isin(self.pins.head, self.pins.head[self.pins.is_fact])

    @cached_property
    def setups(self) -> Work:
        """Those that are settled."""
        return self.pins.settled_setups()

    @cached_property
    def in_queue_order(self) -> np.ndarray:
        """The rows that take a station, by machine, station and start."""
        order = np.lexsort((self.start, self.station, self.machine))
        is_queued = (self.start < self.loads.end) & (self._routes.stations[self.machine] > 0)
        return order[is_queued[order]]

    def overlaps(self, rows: np.ndarray) -> Iterator[tuple[int, int]]:
        """Of rows in queue order, each that starts before an earlier one ends, and that one."""
        queue = list(zip(self.machine[rows].tolist(), self.station[rows].tolist(), strict=True))
        start, end = self.start[rows].tolist(), self.loads.end[rows].tolist()
        last = 0  # of the rows so far in this queue, the one that ends last
        for at in range(1, len(rows)):
            if queue[at] == queue[last] and start[at] < end[last]:
                yield int(rows[at]), int(rows[last])
            if queue[at] != queue[last] or end[at] > end[last]:
                last = at

    def by_operation(self) -> tuple[Work, np.ndarray]:
        """The work and its options in the numbering of all operations. Free ones mean nothing."""
        row = np.maximum(np.cumsum(self._routes.is_fixed) - 1, 0)
        return self.work.only(row), self.option[row]

    def reservations(self, rows: np.ndarray) -> Reservations:
        """Of these rows' work, without its setups."""
        reservations = Reservations(self._routes)
        reservations.add(self.loads.only(rows), rows)
        return reservations

    def _take_stated_crews(self) -> np.ndarray:
        """Fills in what the request leaves no choice about, and marks the other rows."""
        pins, routes = self.pins, self._routes
        is_open = np.zeros(len(self.start), bool)
        if not routes.staff.resources:
            return is_open
        demands, staff, meets = routes.demands, routes.staff, cache(self._meets)
        stated: dict[int, Crew] = {}  # a load has all that any of its members names
        for row, head in enumerate(pins.head.tolist()):
            if pins.fixed[row].resources is not None and not isinstance(stated.get(head), Relay):
                own = pins.stated_crew(row)
                together = tuple(dict(sorted([*stated.get(head, ()), *own])).items())
                stated[head] = own if isinstance(own, Relay) else together
        named = cache(lambda demand: staff.named(demands.distinct[demand]))
        for row in np.flatnonzero(pins.takes_time).tolist():
            options, crew = pins.options[row], stated.get(pins.head[row])
            asked = demands.of_option[options].tolist()
            met = [] if crew is None else [at for at, each in enumerate(asked) if meets(crew, each)]
            if crew is not None and (met or pins.is_fact[row]):
                self.option[row], self.crew[row] = options[met[0] if met else 0], crew
            else:
                self.crew[row] = named(asked[0])
                is_open[row] = len(asked) > 1 or self.crew[row] != demands.distinct[asked[0]]
        self.crew = self.crew[pins.head]
        return is_open

    def _find_relieved(self) -> np.ndarray:
        """The rows that may be handed over, and pause after the stints that they state."""
        pins, demands = self.pins, self._routes.demands
        pauses = self.end - pins.ready > pins.work(self.option)
        is_relieved = demands.has_stints[self.option] & pauses
        for row in np.flatnonzero(is_relieved).tolist():
            is_relieved[row] = self.end[row] > pins.stated_until(row) + 1
        return np.asarray(is_relieved)

    def _option_shown(self, row: int) -> int:
        """Where a machine recurs, the option that the schedule's row will be read as.

        That is one which fits its crew: a fact's first, and a booking's cheapest of its length.
        """
        pins, routes, crew = self.pins, self._routes, self.crew[row]
        duration, stated = routes.option_duration, pins.fixed[row].resources

        def fits(option: int) -> bool:
            if not duration[option]:
                return not crew
            demand = routes.demands.distinct[routes.demands.of_option[option]]
            unshown = routes.staff.named(demand) if stated is None else pins.stated_crew(row)
            return routes.staff.meets(crew or unshown, demand)

        fitting = list(filter(fits, pins.options[row]))
        if pins.is_fact[row]:
            return (fitting or pins.options[row])[0]
        twins = (each for each in fitting if duration[each] == duration[self.option[row]])
        return min(twins, key=lambda each: routes.options[each].cost, default=int(self.option[row]))

    def _meets(self, crew: Crew, demand: int) -> bool:
        return self._routes.staff.meets(crew, self._routes.demands.distinct[demand])
