from libc.stdint cimport uint64_t

from shopsched.solver_ext.tools.ticks cimport Time


cdef class Reinsertion:
    cdef int jobs, fewest, most
    cdef int effort  # of a step, as so many operations
    cdef int[::1] order  # of the jobs, which each step shuffles in part
    cdef uint64_t rng
    cdef Time makespan
    cdef readonly Time best_makespan

    cdef void step(self, int count, double limit) noexcept nogil
