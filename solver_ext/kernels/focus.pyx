"""The job on which the annealer works next, and its critical path.

Both are used for several steps, and so may be stale. That wastes a step now and then, but every
move is still timed exactly.
"""

import numpy as np

cimport cython

from shopsched.solver_ext.kernels.chance cimport coin, random_fraction
from shopsched.solver_ext.kernels.graph cimport (
    completion,
    is_operation,
    job_ready,
    last_operation,
    machine_of,
)
from shopsched.solver_ext.kernels.scoring cimport (
    COMPLETION,
    EARLINESS,
    MAKESPAN,
    MAX_TARDINESS,
    NEAR_MISSES,
    TARDINESS,
    TARDY_JOBS,
    Measures,
    excess,
    ticks_early,
    ticks_late,
)
from shopsched.solver_ext.kernels.shop cimport NONE, Ruled, Time, finish_time, later


@cython.final
cdef class Focus:
    def __init__(self, Ledger ledger):
        self.ledger = ledger
        self.graph = ledger.graph
        self.pressure_sum = np.zeros(self.graph.shop.jobs)
        self.path = np.zeros(self.graph.operations, np.int32)

    cdef void forget(self) noexcept nogil:
        self.draws_left = self.uses_left = 0

    cdef void update(self, uint64_t* chance) noexcept nogil:
        """Call before each use."""
        if self.uses_left == 0:
            self.job = draw_job(self, chance)
            self.uses_left = 16
            if self.job != NONE:
                trace_path(self, chance)
                self.uses_left = 1 + self.path_length // 3
        self.uses_left -= 1


cdef int draw_job(Focus focus, uint64_t* chance) noexcept nogil:
    """Each job is as likely as the pressure on it."""
    cdef int low = 0, high = focus.graph.shop.jobs - 1, middle
    cdef double mark
    if focus.draws_left == 0:
        weigh_jobs(focus)
        focus.draws_left = 1 + focus.graph.shop.jobs // 8
    focus.draws_left -= 1
    if focus.pressure_sum[high] == 0:
        return NONE
    mark = random_fraction(chance) * focus.pressure_sum[high]
    while low < high:
        middle = (low + high) >> 1
        if focus.pressure_sum[middle] <= mark:
            low = middle + 1
        else:
            high = middle
    return low


cdef void weigh_jobs(Focus focus) noexcept nogil:
    cdef int job, ceiling, measure
    cdef Measures costs = focus.ledger.scoring.guide
    cdef double total = 0
    for ceiling in range(focus.ledger.scoring.ceilings):
        if excess(focus.ledger.scoring, ceiling, &focus.ledger.measures) > 0:
            for measure in range(<int>NEAR_MISSES):
                costs.of[measure] += (
                    focus.ledger.scoring.ceiling_penalty[ceiling]
                    * focus.ledger.scoring.ceiling_costs[ceiling].of[measure]
                )
    for job in range(focus.graph.shop.jobs):
        total += pressure(focus, &costs, job)
        focus.pressure_sum[job] = total


cdef inline double pressure(Focus focus, Measures* costs, int job) noexcept nogil:
    """Roughly what it gains to move the job's completion by one tick."""
    cdef Time end = completion(focus.graph, job), late = ticks_late(focus.graph.shop, job, end)
    cdef double weight = focus.graph.shop.job_tardiness_weight[job]
    cdef double total = costs.of[<int>COMPLETION]
    if end >= focus.ledger.measures.of[<int>MAKESPAN]:
        total += costs.of[<int>MAKESPAN]
    if late > 0:
        total += weight * costs.of[<int>TARDINESS]
        total += weight * (costs.of[<int>TARDY_JOBS] + costs.of[<int>NEAR_MISSES]) / (
            late + focus.ledger.scoring.near_miss_scale
        )
        if weight * late >= focus.ledger.measures.of[<int>MAX_TARDINESS]:
            total += weight * costs.of[<int>MAX_TARDINESS]
    elif ticks_early(focus.graph.shop, job, end) > 0:
        total += focus.graph.shop.job_earliness_weight[job] * costs.of[<int>EARLINESS]
    return total


cdef void trace_path(Focus focus, uint64_t* chance) noexcept nogil:
    cdef int node = last_operation(focus.graph, focus.job)
    focus.path_length = 0
    while node != NONE and is_operation(focus.graph, node):
        focus.path[focus.path_length] = node
        focus.path_length += 1
        node = blocker(focus.graph, node, chance)


cdef inline int blocker(Graph graph, int operation, uint64_t* chance) noexcept nogil:
    """The node that keeps the operation from starting sooner; NONE if that is its own hold."""
    cdef int on_machine = graph.machine_prev[operation], in_job = graph.job_prev[operation]
    cdef Time machine_time = graph.end[on_machine], job_time = graph.end[in_job]
    if not graph.shop.is_plain:
        job_time = job_ready(graph, operation, <Ruled*>NULL)
        machine_time = finish_time(
            graph.shop, machine_of(graph, operation), machine_time, later(0, graph.setup[operation])
        )
    if graph.hold[operation] > later(machine_time, job_time):
        return NONE
    if machine_time + coin(chance) > job_time:
        return on_machine
    return in_job if is_operation(graph, in_job) else awaited(graph, operation, job_time)


cdef int awaited(Graph graph, int operation, Time ready) noexcept nogil:
    """The last operation of the job for which this one waits until `ready`, or its sentinel."""
    cdef int job = graph.shop.operation_job[operation], link, last
    for link in range(graph.shop.after_first[job], graph.shop.after_first[job + 1]):
        last = last_operation(graph, graph.shop.after_job[link])
        if graph.end[last] + graph.shop.lag[last] == ready:
            return last
    return graph.job_prev[operation]
