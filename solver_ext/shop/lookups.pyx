"""Asks `slots.pxd` and `gaps.pxd` many things at once, for code in Python."""

import numpy as np

from libc.stdint cimport uint8_t

from shopsched.solver_ext.shop.gaps cimport gap_between, ready_on, trip_between
from shopsched.solver_ext.shop.slots cimport is_forbidden, setup_time
from shopsched.solver_ext.shop.view cimport Arc, ShopView
from shopsched.solver_ext.tools.ticks cimport Time


def changeovers(ShopView shop, machines, befores, afters):
    """The setup between each pair of a machine's families, and whether it is forbidden."""
    cdef int[:, :] asked = np.array(np.broadcast_arrays(machines, befores, afters), np.int32)
    cdef Time[::1] setup = np.empty(asked.shape[1], np.int64)
    cdef uint8_t[::1] forbidden = np.empty(asked.shape[1], np.uint8)
    cdef int pair
    for pair in range(asked.shape[1]):
        setup[pair] = setup_time(shop, asked[0, pair], asked[1, pair], asked[2, pair])
        forbidden[pair] = is_forbidden(shop, asked[0, pair], asked[1, pair], asked[2, pair])
    return np.asarray(setup), np.asarray(forbidden, bool)


def arc_gaps(ShopView shop, const int[:] option):
    """The lag and the transport along each arc, given each operation's option."""
    cdef Time[::1] gap = np.empty(shop.arc_in.shape[0], np.int64)
    cdef int operation, index
    cdef Arc arc
    for operation in range(shop.operations):
        for index in range(shop.arc_in_first[operation], shop.arc_in_first[operation + 1]):
            arc = shop.arc_in[index]
            gap[arc.number] = gap_between(shop, arc, option[arc.other], option[operation])
    return np.asarray(gap)


def ready_times(ShopView shop, const int[:] option):
    cdef Time[::1] ready = np.empty(shop.operations, np.int64)
    cdef int operation
    for operation in range(shop.operations):
        ready[operation] = ready_on(shop, operation, option[operation])
    return np.asarray(ready)


def trips_between(ShopView shop, const int[:] before, const int[:] after):
    """From each of some options to another."""
    cdef Time[::1] trip = np.zeros(before.shape[0], np.int64)
    cdef int pair
    for pair in range(before.shape[0] if shop.has_transport else 0):
        trip[pair] = trip_between(shop, before[pair], after[pair])
    return np.asarray(trip)
