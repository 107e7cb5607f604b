cimport cython

from shopsched.solver_ext.plan.graph cimport Graph


@cython.final
cdef class Disturbance:
    cdef Graph graph
    cdef double[::1] count, committed  # per machine
    cdef int[::1] touched  # the machines that have been counted anew since the last commit
    cdef int touched_count
    cdef double[::1] room

    cdef double recount(self, int machine) noexcept nogil
    cdef void close(self, bint keep) noexcept nogil
