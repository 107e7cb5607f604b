"""The plan at which the annealer stands, while its builder tries another."""

import numpy as np

cimport cython

from shopsched.solver_ext.plan.serial.builder cimport AS_PLANNED

_TOTALS = np.dtype("i8,i8,i8,f8,i4", align=True)


@cython.final
cdef class Current:
    def __init__(self, Builder builder):
        self.builder = builder
        self.order, self.position = np.zeros((2, builder.run_count), np.int32)
        self.option, self.pick = np.array(builder.option), np.array(builder.pick)
        self.hold, self.start, self.end = np.zeros((3, builder.shop.operations), np.int64)
        self.totals, self.tried_totals = np.zeros((2, builder.run_count), _TOTALS)

    cdef void keep(self, int low, int stop) noexcept nogil:
        """Take over the runs at these positions, which the builder has placed."""
        cdef int place, run, member, operation, need
        for place in range(low, stop):
            run = self.order[place] = self.builder.order[place]
            self.position[run], self.totals[place] = place, self.tried_totals[place]
            for member in range(self.builder.run_first[run], self.builder.run_first[run + 1]):
                operation = self.builder.run_operation[member]
                self.option[operation] = self.builder.option[operation]
                self.hold[operation] = self.builder.hold[operation]
                self.start[operation] = self.builder.engine.start[operation]
                self.end[operation] = self.builder.engine.end[operation]
                for need in range(self.pick.shape[1]):
                    self.pick[operation, need] = self.builder.pick[operation, need]

    cdef void restore(self, int low, int stop) noexcept nogil:
        cdef int place, run, member, operation, need
        self.builder.go_to(min(low, self.builder.built))
        for place in range(low, stop):
            run = self.builder.order[place] = self.order[place]
            for member in range(self.builder.run_first[run], self.builder.run_first[run + 1]):
                operation = self.builder.run_operation[member]
                self.builder.option[operation] = self.option[operation]
                self.builder.hold[operation] = self.hold[operation]
                self.builder.freedom[operation] = AS_PLANNED
                for need in range(self.pick.shape[1]):
                    self.builder.pick[operation, need] = self.pick[operation, need]
