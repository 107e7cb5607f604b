"""Counts the operations that have left their planned option, or their place in a queue."""

import numpy as np

cimport cython

from shopsched.solver_ext.plan.graph cimport is_operation
from shopsched.solver_ext.tools.rising cimport extend_rising
from shopsched.solver_ext.tools.ticks cimport NONE


@cython.final
cdef class Disturbance:
    def __init__(self, Graph graph):
        self.graph = graph
        self.count, self.committed, self.touched = np.zeros((3, graph.shop.machines), np.int32)
        self.count[:] = NONE
        self.least_end = np.zeros(graph.operations, np.int64)

    cdef int recount(self, int machine) noexcept nogil:
        """What the machine's count has gained since the last commit; 0 if it was asked before."""
        cdef int operation, planned, old = 0, in_order = 0
        if self.count[machine] != NONE:
            return 0
        operation = self.graph.machine_next[self.graph.first_machine_node + machine]
        while is_operation(self.graph, operation):
            planned = self.graph.shop.planned_option[operation]
            old += planned != NONE
            if planned == self.graph.option[operation]:
                in_order = extend_rising(
                    self.least_end, 0, in_order, self.graph.shop.planned_start[operation]
                )
            operation = self.graph.machine_next[operation]
        self.count[machine] = old - in_order
        self.touched[self.touched_count] = machine
        self.touched_count += 1
        return self.count[machine] - self.committed[machine]

    cdef void close(self, bint keep) noexcept nogil:
        cdef int index
        for index in range(self.touched_count):
            if keep:
                self.committed[self.touched[index]] = self.count[self.touched[index]]
            self.count[self.touched[index]] = NONE
        self.touched_count = 0
