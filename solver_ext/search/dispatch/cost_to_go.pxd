# A table has a row of values at the points 0, 1, ... of a `Grid`, and is linear between and beyond.

cimport cython

from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport Time


@cython.final
cdef class CostToGo:
    cdef ShopView shop
    cdef int points
    cdef double gap_pace
    cdef double penalty  # for each point by which an option ends past its limit
    cdef const double[::1] span, share, charge, limit  # of each option
    cdef const int[::1] team  # likewise
    cdef const float[:, ::1] job_cost  # by its completion
    cdef const float[:, ::1] price_sum  # what a team's time costs from the point 0 on
    cdef const float[:, ::1] unit_price_sum  # and that of each capacity
    cdef float[:, ::1] table  # of each operation, by the point from which it may start
    cdef float[::1] row


cdef inline double value_at(const float* row, int points, double point) noexcept nogil:
    cdef int below = <int>min(point, points - 2)
    return row[below] + (point - below) * (row[below + 1] - row[below])


cdef inline double arc_share(ShopView shop, int follower) noexcept nogil:
    """Operations that feed the same one share its cost, so that none of it counts twice."""
    return 1.0 / (shop.arc_in_first[follower + 1] - shop.arc_in_first[follower])


cdef inline double gap_after(CostToGo costs, int option, int arc) noexcept nogil:
    """In points, along one of its arcs out, if the next step runs as near as it can."""
    cdef Time gap = max(0, costs.shop.arc_out[arc].gap)
    if costs.shop.has_transport:
        gap += costs.shop.option_onward[option]
    return costs.gap_pace * gap


cdef inline double cost_of_ending(
    CostToGo costs, int operation, int option, double point
) noexcept nogil:
    """What the operation itself costs, but for the price of its time."""
    cdef int job = costs.shop.job_ended_by[operation]
    cdef double total = costs.charge[option] + costs.penalty * max(0, point - costs.limit[option])
    if job >= 0:
        total += value_at(&costs.job_cost[job, 0], costs.points, point)
    return total


cdef inline double cost_of_starting(
    CostToGo costs, int operation, int option, double point
) noexcept nogil:
    """The cost to go if the operation starts just then, on this option."""
    cdef const float* price_sum = &costs.price_sum[costs.team[option], 0]
    cdef int arc, follower
    cdef double end = point + costs.span[option]
    cdef double total = cost_of_ending(costs, operation, option, end)
    total += costs.share[option] * (
        value_at(price_sum, costs.points, end) - value_at(price_sum, costs.points, point)
    )
    for arc in range(costs.shop.arc_out_first[operation], costs.shop.arc_out_first[operation + 1]):
        follower = costs.shop.arc_out[arc].other
        total += arc_share(costs.shop, follower) * value_at(
            &costs.table[follower, 0], costs.points, end + gap_after(costs, option, arc)
        )
    return total
