cimport cython

from shopsched.solver_ext.plan.graph cimport Graph
from shopsched.solver_ext.tools.ticks cimport Time


@cython.final
cdef class Disturbance:
    cdef Graph graph
    cdef int[::1] count, committed  # per machine
    cdef int[::1] touched  # the machines that have been counted anew since the last commit
    cdef int touched_count
    cdef Time[::1] least_end

    cdef int recount(self, int machine) noexcept nogil
    cdef void close(self, bint keep) noexcept nogil
