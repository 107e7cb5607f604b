cimport cython
from libc.stdint cimport uint64_t

from shopsched.solver_ext.plan.graph cimport Graph
from shopsched.solver_ext.plan.transaction cimport Transaction


@cython.final
cdef class CriticalJob:
    cdef Transaction edit
    cdef Graph graph
    cdef double[::1] pressure_sum  # running, over the jobs
    cdef int draws_left, uses_left

    cdef int job  # NONE while no job costs anything
    cdef int[::1] path  # the zone's part of the chain that decides its completion, backwards
    cdef int path_length

    cdef void forget(self) noexcept nogil
    cdef void update(self, uint64_t* rng) noexcept nogil
