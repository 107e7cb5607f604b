"""What the rest of a job costs at best, if it could rent any machine at any time for a price.

It pays its own lateness and the rent, and may wait for cheaper times. That is the subproblem of a
Lagrangian relaxation of capacity, solved backwards along the arcs by dynamic programming.
"""

import numpy as np

cimport cython

from shopsched.solver_ext.objectives.scoring cimport Measures, Scoring, add_job, price
from shopsched.solver_ext.tools.ticks cimport Time


def job_costs(Scoring scoring, plan_measures, const Time[::1] times):
    """What each job adds to the guide by ending at each of the times rather than at the first.

    What it adds to the soft maximum depends on where a plan has that.
    """
    cdef double[:, ::1] costs = np.empty((scoring.shop.jobs, times.shape[0]))
    cdef Measures before, measures
    cdef int job, point
    before.of = plan_measures
    with nogil:
        for job in range(scoring.shop.jobs):
            for point in range(times.shape[0]):
                measures = before
                add_job(scoring, &measures, job, times[point])
                costs[job, point] = price(&scoring.guide, &measures)
    return (np.asarray(costs) - np.asarray(costs)[:, :1]).astype(np.float32)


@cython.final
cdef class CostToGo:
    def __init__(self, ShopView shop, job_cost, span, charge, double gap_pace):
        """Spans are in points, and `gap_pace` is the points for a tick of an arc's gap."""
        self.shop, self.job_cost, self.points = shop, job_cost, job_cost.shape[1]
        self.span, self.charge, self.gap_pace = span, charge, gap_pace
        self.table = np.zeros((shop.operations, self.points), np.float32)
        self.row = np.zeros(self.points, np.float32)

    def solve(self, prices, limit, double fine):
        """Fill the table for a price on each machine from each point to the next, and return it."""
        cdef int place
        rent = np.zeros((self.shop.machines, self.points), np.float32)
        rent[:, 1:] = np.cumsum(prices, axis=1)
        self.rent, self.limit, self.fine = rent, limit, fine
        with nogil:
            for place in range(self.shop.operations - 1, -1, -1):
                fill(self, self.shop.in_arc_order[place])
        return np.asarray(self.table)


cdef void fill(CostToGo costs, int operation) noexcept nogil:
    cdef int first = costs.shop.option_first[operation], option, point
    cdef float* least = &costs.table[operation, 0]
    cdef float* row = &costs.row[0]
    costs_of_starting(costs, operation, first, least)
    for option in range(first + 1, costs.shop.option_first[operation + 1]):
        costs_of_starting(costs, operation, option, row)
        for point in range(costs.points):
            least[point] = min(least[point], row[point])
    for point in range(costs.points - 2, -1, -1):
        least[point] = min(least[point], least[point + 1])


cdef void costs_of_starting(CostToGo costs, int operation, int option, float* row) noexcept nogil:
    """`cost_of_starting` at all points at once."""
    cdef const float* rent = &costs.rent[costs.shop.option_machine[option], 0]
    cdef int job = costs.shop.job_ended_by[operation], arc, follower, point
    cdef double span = costs.span[option]
    cdef float charge = costs.charge[option]
    for point in range(costs.points):
        row[point] = charge - rent[point]
    if costs.limit[option] < costs.points + span:
        for point in range(costs.points):
            row[point] += costs.fine * max(0, point + span - costs.limit[option])
    add_shifted(row, rent, costs.points, span, 1)
    if job >= 0:
        add_shifted(row, &costs.job_cost[job, 0], costs.points, span, 1)
    for arc in range(costs.shop.arc_out_first[operation], costs.shop.arc_out_first[operation + 1]):
        follower = costs.shop.arc_out[arc].other
        add_shifted(
            row, &costs.table[follower, 0], costs.points,
            span + costs.gap_pace * max(0, costs.shop.arc_out[arc].gap),
            arc_share(costs.shop, follower),
        )


cdef inline void add_shifted(
    float* row, const float* source, int points, double shift, float weight
) noexcept nogil:
    cdef int whole = <int>min(shift, points - 1), point
    cdef float part = shift - whole
    cdef const float* ahead = source + whole
    for point in range(points - 1 - whole):
        row[point] += weight * (ahead[point] + part * (ahead[point + 1] - ahead[point]))
    for point in range(points - 1 - whole, points):
        row[point] += weight * value_at(source, points, point + shift)
