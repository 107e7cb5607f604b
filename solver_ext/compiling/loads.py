"""The shop's arrays for the booked loads that free work can join."""

from itertools import chain

import numpy as np

from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.compiling.machines import Arrays
from shopsched.solver_ext.compiling.resources import Resources
from shopsched.solver_ext.tools.arrays import NONE, firsts, indices
from shopsched.solver_ext.worktime.relays import Relay


def load_arrays(flat: Flattening, resources: Resources) -> Arrays:
    routes, fixed = flat.routes, flat.fixed
    head, rows = fixed.pins.head, fixed.in_queue_order
    room = routes.batch_size[fixed.machine].copy()
    np.subtract.at(room, head, routes.size[fixed.operation])
    is_open = (room > 0) & ~fixed.is_history & (fixed.start >= routes.now)
    if routes.transfer.any():  # the engine could not time lots by the pace of a booked relay
        is_open &= np.array([not isinstance(crew, Relay) for crew in fixed.crew], bool)
    rows = rows[(is_open & (head == np.arange(len(head))))[rows]]

    # All work on a machine with loads has that machine's demand.
    demand = np.full(len(flat.queues.machine) + 1, NONE)
    demand[flat.option_queue] = resources.option_demand
    picks = {
        row: [] if wanted == NONE else resources.picks(wanted, fixed.crew[row])
        for row, wanted in zip(rows.tolist(), demand[flat.fixed_queue[rows]].tolist(), strict=True)
    }
    crews = {row: crew for row, crew in picks.items() if crew is not None}
    rows = indices(crews)
    count = np.bincount(flat.fixed_queue[rows], minlength=len(flat.queues.machine))
    return {
        "load_first": firsts(flat.by_machine(count, 0)),
        "load_start": fixed.start[rows],
        "load_end": fixed.end[rows],
        "load_work": fixed.pins.work(fixed.option[rows], rows),
        "load_family": flat.queues.setups.option_family[fixed.option[rows]],
        "load_room": room[rows],
        "load_pick_first": firsts(map(len, crews.values())),
        "load_pick": indices(chain.from_iterable(crews.values())),
    }
