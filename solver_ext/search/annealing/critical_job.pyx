"""The job on which the annealer works next, and its critical path.

Both are used for several steps, and so may be stale. That wastes a step now and then, but every
move is still timed exactly.
"""

import numpy as np

cimport cython
from libc.math cimport exp

from shopsched.solver_ext.objectives.scoring cimport (
    COMPLETION,
    EARLINESS,
    FORBIDDEN,
    MAKESPAN,
    MAX_TARDINESS,
    MEASURES,
    NEAR_MISSES,
    OVERDUE,
    OVERRUN,
    SOFT_MAX,
    TARDINESS,
    TARDY_JOBS,
    Prices,
    below_soft_max,
    excess,
    ticks_early,
    ticks_late,
    ticks_overdue,
)
from shopsched.solver_ext.plan.graph cimport (
    arc_ready,
    completion,
    last_operation,
    machine_of,
    ready_time,
)
from shopsched.solver_ext.shop.slots cimport finish_time
from shopsched.solver_ext.shop.view cimport Ruled
from shopsched.solver_ext.tools.rng cimport coin, random_below, random_fraction
from shopsched.solver_ext.tools.ticks cimport NONE, Time, later

cdef enum:
    OPERATIONS_PER_USE = 3  # of a path
    IDLE_USES = 16  # before looking again, when no job costs anything
    JOBS_PER_DRAW = 8  # between two weighings
    OFFENDER_ODDS = 3  # one path in so many leads to a miss, while there is one


@cython.final
cdef class CriticalJob:
    def __init__(self, Transaction edit):
        self.edit = edit
        self.graph = edit.graph
        self.pressure_sum = np.zeros(self.graph.shop.jobs)
        self.path = np.zeros(self.graph.operations, np.int32)

    cdef void forget(self) noexcept nogil:
        self.draws_left = self.uses_left = 0

    cdef void update(self, uint64_t* rng) noexcept nogil:
        """Call before each use."""
        cdef int last
        if self.uses_left == 0:
            last = draw_offender(self, rng)
            if last != NONE:
                self.job = self.graph.shop.operation_job[last]
            else:
                self.job = draw_job(self, rng)
            self.uses_left = IDLE_USES
            if self.job != NONE:
                last = last_operation(self.graph, self.job) if last == NONE else last
                trace_path(self, last, rng)
                self.uses_left = 1 + self.path_length // OPERATIONS_PER_USE
                if self.path_length == 0:
                    self.job = NONE
        self.uses_left -= 1


cdef int draw_offender(CriticalJob critical, uint64_t* rng) noexcept nogil:
    """Now and then, an operation that misses a booking or has a forbidden changeover."""
    cdef int operations = critical.graph.operations, first, operation
    cdef double* measures = critical.edit.measures.of
    if measures[<int>OVERRUN] + measures[<int>FORBIDDEN] <= 0 or random_below(rng, OFFENDER_ODDS):
        return NONE
    first = random_below(rng, operations)
    for operation in range(first - operations, first):
        operation += operations * (operation < 0)
        if critical.edit.share[operation].overrun or critical.edit.share[operation].forbidden > 0:
            return operation
    return NONE


cdef int draw_job(CriticalJob critical, uint64_t* rng) noexcept nogil:
    """Each job is as likely as the pressure on it."""
    cdef int low = 0, high = critical.graph.shop.jobs - 1, middle
    cdef double mark
    if critical.draws_left == 0:
        weigh_jobs(critical)
        critical.draws_left = 1 + critical.graph.shop.jobs // JOBS_PER_DRAW
    critical.draws_left -= 1
    if critical.pressure_sum[high] == 0:
        return NONE
    mark = random_fraction(rng) * critical.pressure_sum[high]
    while low < high:
        middle = (low + high) >> 1
        if critical.pressure_sum[middle] <= mark:
            low = middle + 1
        else:
            high = middle
    return low


cdef void weigh_jobs(CriticalJob critical) noexcept nogil:
    cdef int job, ceiling, measure
    cdef Prices costs = critical.edit.scoring.guide
    cdef double total = 0, for_overdue
    cdef int overdue = 0
    for ceiling in range(critical.edit.scoring.ceilings):
        if excess(critical.edit.scoring, ceiling, &critical.edit.measures) > 0:
            for measure in range(<int>MEASURES):
                costs.of[measure] += (
                    critical.edit.scoring.ceiling_penalty[ceiling]
                    * critical.edit.scoring.ceiling_costs[ceiling].of[measure]
                )
    for job in range(critical.graph.shop.jobs):
        if critical.graph.position[last_operation(critical.graph, job)] >= critical.graph.zone.low:
            total += pressure(critical, &costs, job)
        critical.pressure_sum[job] = total
        overdue += is_overdue(critical.graph, job)
    if overdue == 0 or costs.of[<int>OVERDUE] == 0:
        return
    # At most half of the draws: the deadline may be one that cannot be met.
    for_overdue = min(costs.of[<int>OVERDUE], total / overdue) if total else 1
    overdue = 0
    for job in range(critical.graph.shop.jobs):
        overdue += is_overdue(critical.graph, job)
        critical.pressure_sum[job] += overdue * for_overdue


cdef inline bint is_overdue(Graph graph, int job) noexcept nogil:
    return graph.shop.has_deadlines and ticks_overdue(graph.shop, job, completion(graph, job)) > 0


cdef inline double pressure(CriticalJob critical, Prices* costs, int job) noexcept nogil:
    """Roughly what it gains to move the job's completion by one tick."""
    cdef Time end = completion(critical.graph, job)
    cdef Time late = ticks_late(critical.graph.shop, job, end)
    cdef double weight = critical.graph.shop.job_tardiness_weight[job]
    cdef double total = costs.of[<int>COMPLETION]
    if end >= critical.edit.measures.of[<int>MAKESPAN]:
        total += costs.of[<int>MAKESPAN]
    if late > 0:
        total += weight * costs.of[<int>TARDINESS]
        total += weight * (costs.of[<int>TARDY_JOBS] + costs.of[<int>NEAR_MISSES]) / (
            late + critical.edit.scoring.near_miss_scale
        )
        if weight * late >= critical.edit.measures.of[<int>MAX_TARDINESS]:
            total += weight * costs.of[<int>MAX_TARDINESS]
        if costs.of[<int>SOFT_MAX]:
            total += weight * costs.of[<int>SOFT_MAX] * exp(
                -max(0, below_soft_max(critical.edit.scoring, &critical.edit.measures, job, end))
            )
    elif ticks_early(critical.graph.shop, job, end) > 0:
        total += critical.graph.shop.job_earliness_weight[job] * costs.of[<int>EARLINESS]
    return total


cdef void trace_path(CriticalJob critical, int node, uint64_t* rng) noexcept nogil:
    critical.path_length = 0
    while node != NONE and critical.graph.position[node] >= critical.graph.zone.low:
        critical.path[critical.path_length] = node
        critical.path_length += critical.graph.position[node] <= critical.graph.zone.high
        node = blocker(critical.graph, node, rng)


cdef inline int blocker(Graph graph, int operation, uint64_t* rng) noexcept nogil:
    """The node that keeps the operation from starting sooner, or NONE."""
    cdef int on_machine = graph.machine_prev[operation], arc
    cdef Time machine_time = graph.end[on_machine], ready = graph.end[graph.route_prev[operation]]
    if not graph.shop.is_plain:
        ready = ready_time(graph, operation, <Ruled*>NULL)
        machine_time = finish_time(
            graph.shop, machine_of(graph, operation), machine_time, later(0, graph.setup[operation])
        )
    if graph.hold[operation] > later(machine_time, ready):
        return NONE
    if machine_time + coin(rng) > ready:
        return on_machine
    if graph.shop.is_plain:
        return graph.route_prev[operation]
    for arc in range(graph.shop.arc_in_first[operation], graph.shop.arc_in_first[operation + 1]):
        if arc_ready(graph, operation, arc) == ready:
            return graph.shop.arc_in[arc].other
    return NONE
