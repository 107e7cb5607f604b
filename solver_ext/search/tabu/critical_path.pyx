"""One of the longest paths through a plain shop's graph, picked at random."""

import numpy as np

cimport cython

from shopsched.solver_ext.plan.graph cimport is_operation
from shopsched.solver_ext.tools.rng cimport random_below, random_bits
from shopsched.solver_ext.tools.ticks cimport NONE


@cython.final
cdef class CriticalPath:
    def __init__(self, Graph graph):
        self.graph = graph
        self.operations = np.zeros(graph.operations, np.int32)

    cdef void trace(self, uint64_t* rng) noexcept nogil:
        """The graph's tails must be up to date."""
        cdef int operation = _first_operation(self, rng), in_job, on_machine, length = 0
        cdef uint64_t coins = random_bits(rng)
        while is_operation(self.graph, operation):
            self.operations[length] = operation
            in_job = self.graph.route_next[operation]
            on_machine = self.graph.machine_next[operation]
            # A coin settles ties.
            operation = (
                in_job
                if self.graph.tail[in_job] + <Time>(coins >> (length & 63) & 1)
                > self.graph.tail[on_machine]
                else on_machine
            )
            length += 1
        self.length = length


cdef int _first_operation(CriticalPath path, uint64_t* rng) noexcept nogil:
    """Work out the makespan, and pick an operation with which a critical path begins."""
    cdef int sentinel, first, chosen = NONE, ties = 0
    cdef Time length
    path.makespan = -1
    for sentinel in range(path.graph.operations, path.graph.shop.nodes):
        if sentinel < path.graph.first_machine_node:
            first = path.graph.route_next[sentinel]
        else:
            first = path.graph.machine_next[sentinel]
        length = path.graph.end[sentinel] + path.graph.tail[first]
        if length < path.makespan or first == sentinel:
            continue
        ties = ties + 1 if length == path.makespan else 1
        path.makespan = length
        if ties == 1 or random_below(rng, ties) == 0:
            chosen = first
    return chosen
