"""Where the machines stand, and how long a part takes from one to another."""

from collections.abc import Sequence

import numpy as np

from shopsched.solver_ext.schema.plant import Machine, Transport
from shopsched.solver_ext.tools.arrays import Ticks, indices
from shopsched.solver_ext.worktime.clock import Clock


class Locations:
    """Those that `times` names come first. The table's last row and column serve all others."""

    def __init__(self, transport: Transport, machines: Sequence[Machine], clock: Clock) -> None:
        self.names = [machine.location or machine.id for machine in machines]  # by machine
        exist = set(self.names)
        times = [trip for trip in transport.times if trip.from_ in exist and trip.to in exist]
        named = dict.fromkeys(name for trip in times for name in (trip.from_, trip.to))
        number = {name: at for at, name in enumerate(named | dict.fromkeys(self.names))}
        self.of_machine = indices(map(number.__getitem__, self.names))
        self.table = np.full((len(named) + 1, len(named) + 1), clock.ticks(transport.default))
        origin = indices(number[trip.from_] for trip in times)
        destination = indices(number[trip.to] for trip in times)
        durations = clock.many_ticks([trip.duration for trip in times])
        self.table[destination, origin] = durations
        self.table[origin, destination] = durations

    def between(self, before: np.ndarray | int, after: np.ndarray | int) -> Ticks:
        """From each of some machines to another."""
        origin, destination = self.of_machine[before], self.of_machine[after]
        last = len(self.table) - 1
        trip = self.table[np.minimum(origin, last), np.minimum(destination, last)]
        return np.where(origin == destination, 0, trip)
