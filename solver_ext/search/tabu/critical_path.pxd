cimport cython
from libc.stdint cimport uint64_t

from shopsched.solver_ext.plan.graph cimport Graph
from shopsched.solver_ext.tools.ticks cimport Time


@cython.final
cdef class CriticalPath:
    cdef Graph graph
    cdef int[::1] entries  # the operations whose ready time may begin a longest path
    cdef int[::1] operations  # in order of time
    cdef int length
    cdef Time makespan

    cdef void trace(self, uint64_t* rng) noexcept nogil
