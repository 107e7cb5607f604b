"""The paper's full-active pass, carried over to due dates.

All work shifts into the latest gaps that make no job dearer, and then back into the earliest. On
the way back the most urgent work has the first choice of gaps. One pass so makes many changes that
gain only together, which single moves would take long to find.
"""

import numpy as np

cimport cython

from shopsched.solver_ext.plan.graph cimport completion, in_zone, last_operation
from shopsched.solver_ext.plan.shifting cimport shift_left, shift_right
from shopsched.solver_ext.search.annealing.holds cimport start_to_end_at
from shopsched.solver_ext.tools.ticks cimport FAR, earlier, later

cdef enum:
    REACH = 48  # neighbours that an operation may pass


@cython.final
cdef class Justifier:
    def __init__(self, Graph graph, Scoring scoring):
        self.graph = graph
        self.scoring = scoring
        self.no_limit = np.full(graph.operations, FAR, np.int64)
        self.latest_completion = np.zeros(graph.shop.jobs, np.int64)

    cpdef void justify(self) noexcept nogil:
        """Leaves the graph with a new plan, timed and in order of time."""
        limit_completions(self)
        shift_right(self.graph, self.no_limit, self.latest_completion, REACH)
        if self.scoring.needs_earliness:
            raise_holds(self.graph)
        shift_left(self.graph, self.graph.hold, REACH)
        self.graph.sort_by(self.graph.start)
        self.graph.follow_order()


cdef void limit_completions(Justifier self) noexcept nogil:
    cdef int job
    cdef Time makespan = 0, free_until
    for job in range(self.graph.shop.jobs):
        makespan = later(makespan, completion(self.graph, job))
    for job in range(self.graph.shop.jobs):
        self.latest_completion[job] = completion(self.graph, job)
        if not self.scoring.needs_flow:
            free_until = earlier(makespan, self.graph.shop.job_due[job])
            self.latest_completion[job] = later(free_until, completion(self.graph, job))


cdef void raise_holds(Graph graph) noexcept nogil:
    """No job is to fall back out of its window, nor lose the way that it has made towards it."""
    cdef int job, last
    cdef Time for_window
    for job in range(graph.shop.jobs):
        last = last_operation(graph, job)
        if in_zone(graph, last):
            for_window = start_to_end_at(graph, last, graph.shop.job_awaited[job])
            graph.hold[last] = later(graph.hold[last], earlier(graph.start[last], for_window))
