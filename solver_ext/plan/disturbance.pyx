"""Weighs the operations that have left their planned option, or their place in a queue."""

import numpy as np

cimport cython

from shopsched.solver_ext.plan.graph cimport is_operation
from shopsched.solver_ext.tools.rising cimport (
    Rising,
    begin_rising,
    leave_out,
    put_before,
    weight_left_out,
)
from shopsched.solver_ext.tools.ticks cimport NONE


@cython.final
cdef class Disturbance:
    def __init__(self, Graph graph):
        self.graph = graph
        self.count, self.committed = np.zeros((2, graph.shop.machines))
        self.count[:], self.touched = NONE, np.zeros(graph.shop.machines, np.int32)
        self.room = np.zeros(2 * graph.operations + 2)

    cdef double recount(self, int machine) noexcept nogil:
        """What the machine's count has gained since the last commit; 0 if it was asked before."""
        cdef int operation, planned
        cdef Rising rising = begin_rising(self.room)
        if self.count[machine] != NONE:
            return 0
        operation = self.graph.machine_prev[self.graph.first_machine_node + machine]
        while is_operation(self.graph, operation):
            planned = self.graph.shop.planned_option[operation]
            if planned == self.graph.option[operation]:
                put_before(
                    &rising,
                    self.graph.shop.planned_start[operation],
                    self.graph.shop.planned_weight[operation],
                )
            elif planned != NONE:
                leave_out(&rising, self.graph.shop.planned_weight[operation])
            operation = self.graph.machine_prev[operation]
        self.count[machine] = weight_left_out(&rising)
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
