"""What a delay to each operation of a plan would cost, as the dual of its timing."""

import numpy as np

from libc.math cimport exp

from shopsched.solver_ext.shop.slots cimport working_time
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport NONE, Time

cdef double NEVER = 30  # in units of softness: a slack that nothing ever uses up


def delay_costs(ShopView shop, placement, const int[::1] order, waits, own_cost, double softness):
    """Each operation's `own_cost` of a delay, plus those of the operations that it holds up; and
    the part of that which each of the `Waits` hands back.

    What left an operation `softness` ticks of slack gets a share e times smaller than what left it
    none, for the next plan will differ a little. `order` has each after those that it waited for.
    """
    cdef const int[::1] option = placement.option, first = waits.first, awaited = waits.awaited
    cdef const Time[::1] start = placement.start, over = waits.over, setup = waits.setup
    cdef double[::1] cost = np.array(own_cost, float), handed = np.zeros(awaited.shape[0])
    cdef int place, operation, wait
    cdef double total
    cdef Time slack
    with nogil:
        for place in range(order.shape[0] - 1, -1, -1):
            operation, total = order[place], 0
            for wait in range(first[operation], first[operation + 1] if cost[operation] else 0):
                slack = working_time(
                    shop, shop.option_machine[option[operation]], over[wait], start[operation],
                    setup[wait] + <Time>(NEVER * softness) + 1,
                )
                handed[wait] = exp(-min(NEVER, max(0, slack - setup[wait]) / softness))
                total += handed[wait]
            for wait in range(first[operation], first[operation + 1] if total else 0):
                handed[wait] *= cost[operation] / total
                if awaited[wait] != NONE:
                    cost[awaited[wait]] += handed[wait]
    return np.asarray(cost), np.asarray(handed)
