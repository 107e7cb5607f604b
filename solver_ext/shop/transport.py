"""What `gaps.pxd` says, for whole plans."""

import numpy as np

from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import NONE, Indices, Ticks


def arc_gaps(shop: Shop, option: Indices) -> Ticks:
    """The lag and the transport along each arc, given each operation's option."""
    trips = trips_between(shop, option[shop.arc_from], option[shop.arc_to])
    return np.asarray(shop.arc_gap + np.maximum(0, trips - shop.arc_transport))


def ready_times(shop: Shop, option: Indices) -> Ticks:
    return np.maximum(shop.operation_ready, shop.option_ready[option])


def trips_between(shop: Shop, before: Indices, after: Indices) -> Ticks:
    """From each of some options to another."""
    if not shop.has_transport:
        return np.zeros(len(before), np.int64)
    origin, destination = shop.option_location[before], shop.option_location[after]
    last = shop.last_location
    trip = shop.trip_duration[origin.clip(0, last) * (last + 1) + destination.clip(0, last)]
    return np.where((origin == destination) | (origin == NONE) | (destination == NONE), 0, trip)
