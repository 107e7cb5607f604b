cimport cython

from shopsched.solver_ext.engine.state cimport Totals
from shopsched.solver_ext.plan.serial.builder cimport Builder
from shopsched.solver_ext.tools.ticks cimport Time


@cython.final
cdef class Current:
    cdef Builder builder
    cdef int[::1] order, position  # of the runs
    cdef int[::1] option
    cdef int[:, ::1] pick
    cdef Time[::1] hold, start, end
    cdef Totals[::1] totals, tried_totals  # by position, with that run placed

    cdef void keep(self, int low, int stop) noexcept nogil
    cdef void restore(self, int low, int stop) noexcept nogil


cdef inline int leader(Builder builder, int run) noexcept nogil:
    return builder.run_operation[builder.run_first[run]]
