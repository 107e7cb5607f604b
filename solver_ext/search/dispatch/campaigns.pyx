"""The order and the options of a plan that minds only setups and charges."""

import numpy as np

from shopsched.solver_ext.plan.paths import order_by

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from shopsched.solver_ext.shop.slots cimport setup_time
from shopsched.solver_ext.shop.view cimport ShopView


def order_by_campaigns(ShopView shop, turn):
    """By the `turn` of each operation's family. One that waits for a later turn goes a round on."""
    cdef int64_t[::1] campaign = turn.astype(np.int64)
    cdef int64_t families = turn.max() + 1, behind
    cdef int operation, arc
    for operation in shop.in_arc_order:
        for arc in range(shop.arc_in_first[operation], shop.arc_in_first[operation + 1]):
            behind = max(0, campaign[shop.arc_in[arc].other] - campaign[operation])
            campaign[operation] += (behind + families - 1) // families * families
    return order_by(shop, np.asarray(campaign, float))


def cheapest_options(
    ShopView shop, const int[::1] order, const double[::1] charge, const double[::1] setup_price
):
    """Each operation chooses in turn. A charge is of an option, and a price of a machine."""
    cdef int[::1] family = np.array(shop.machine_family), chosen = np.empty_like(order)
    cdef int operation, option, machine
    cdef double least, cost
    for operation in order:
        least = INFINITY
        for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
            machine = shop.option_machine[option]
            cost = charge[option] + setup_price[machine] * setup_time(
                shop, machine, family[machine], shop.option_family[option]
            )
            if cost < least:
                least, chosen[operation] = cost, option
        option = chosen[operation]
        family[shop.option_machine[option]] = shop.option_family[option]
    return np.asarray(chosen)
