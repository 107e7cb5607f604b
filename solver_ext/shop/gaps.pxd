# The time between two operations, once it is known where they run.

from shopsched.solver_ext.shop.view cimport Arc, ShopView
from shopsched.solver_ext.tools.ticks cimport NONE, Time, later


cdef inline Time trip_between(ShopView shop, int before, int after) noexcept nogil:
    """From one option's location to another's. The shop must have transport."""
    cdef int origin = shop.option_location[before], destination = shop.option_location[after]
    cdef int last = shop.last_location
    if origin == destination or origin == NONE or destination == NONE:
        return 0
    return shop.trip_duration[min(origin, last) * (last + 1) + min(destination, last)]


cdef inline Time gap_between(ShopView shop, Arc arc, int before, int after) noexcept nogil:
    """The lag and the transport along an arc, given the options at its two ends."""
    if not shop.has_transport:
        return arc.gap
    return arc.gap + later(0, trip_between(shop, before, after) - shop.arc_transport[arc.number])


cdef inline Time ready_on(ShopView shop, int operation, int option) noexcept nogil:
    """When its release and the fixed work before it let an operation start there."""
    if not shop.has_transport:
        return shop.operation_ready[operation]
    return later(shop.operation_ready[operation], shop.option_ready[option])
