"""What the rest of a job costs at best, if it could have any team at any time for a price.

It pays its own lateness and the price of its time, and may wait for cheaper times. That is the
subproblem of a Lagrangian relaxation of capacity, solved backwards along the arcs by dynamic
programming.
"""

import numpy as np

cimport cython

from shopsched.solver_ext.objectives.scoring cimport (
    SOFT_MAX,
    Measures,
    Scoring,
    add_job,
    clear_measures,
    price,
)
from shopsched.solver_ext.tools.ticks cimport Time


def job_costs(Scoring scoring, const Time[::1] completions, double hope, const Time[::1] times):
    """What each job adds to the guide by ending at each of the times rather than at the first.

    What it adds to the soft maximum depends on where a plan with those completions has that, less
    the share by which the next plan is hoped to be better.
    """
    cdef double[:, ::1] costs = np.empty((scoring.shop.jobs, times.shape[0]))
    cdef Measures before, measures
    cdef int job, point
    clear_measures(scoring.shop, &before)
    for job in range(scoring.shop.jobs):
        add_job(scoring, &before, job, completions[job])
    before.of[<int>SOFT_MAX] *= 1 - hope
    with nogil:
        for job in range(scoring.shop.jobs):
            for point in range(times.shape[0]):
                measures = before
                add_job(scoring, &measures, job, times[point])
                costs[job, point] = price(&scoring.guide, &measures)
    return (np.asarray(costs) - np.asarray(costs)[:, :1]).astype(np.float32)


@cython.final
cdef class CostToGo:
    def __init__(self, ShopView shop, job_cost, capacities, span, charge, double gap_pace):
        """Spans are in points, and `gap_pace` is the points for a tick of an arc's gap."""
        self.shop, self.job_cost, self.points = shop, job_cost, job_cost.shape[1]
        self.span, self.charge, self.gap_pace = span, charge, gap_pace
        self.team, self.share = capacities.team_of, capacities.share
        self.table = np.zeros((shop.operations, self.points), np.float32)
        self.row = np.zeros(self.points, np.float32)

    def solve(self, prices, team_prices, limit, double penalty):
        """Fill the table for prices from each point to the next, and return it."""
        cdef int place
        self.unit_price_sum, self.price_sum = (
            np.pad(each.cumsum(axis=1, dtype=np.float32), ((0, 0), (1, 0)))
            for each in (prices, team_prices)
        )
        self.limit, self.penalty = limit, penalty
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
    cdef const float* price_sum = &costs.price_sum[costs.team[option], 0]
    cdef int job = costs.shop.job_ended_by[operation], arc, follower, point
    cdef double span = costs.span[option]
    cdef float charge = costs.charge[option], share = costs.share[option]
    for point in range(costs.points):
        row[point] = charge - share * price_sum[point]
    if costs.limit[option] < costs.points + span:
        for point in range(costs.points):
            row[point] += costs.penalty * max(0, point + span - costs.limit[option])
    add_shifted(row, price_sum, costs.points, span, share)
    if job >= 0:
        add_shifted(row, &costs.job_cost[job, 0], costs.points, span, 1)
    for arc in range(costs.shop.arc_out_first[operation], costs.shop.arc_out_first[operation + 1]):
        follower = costs.shop.arc_out[arc].other
        add_shifted(
            row, &costs.table[follower, 0], costs.points,
            span + gap_after(costs, option, arc),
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
