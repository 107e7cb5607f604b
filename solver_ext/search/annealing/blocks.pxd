cimport cython
from libc.stdint cimport uint8_t, uint64_t

from shopsched.solver_ext.plan.graph cimport Graph
from shopsched.solver_ext.plan.transaction cimport Transaction

cdef enum:
    REACH = 60  # operations on either side


@cython.final
cdef class BlockSwapper:
    cdef Transaction edit
    cdef Graph graph
    cdef int machine
    cdef int[::1] window  # a part of the machine's sequence, with the nodes before and after it
    cdef int[::1] cuts  # the places in it at which a block may begin
    cdef int cut_count
    cdef uint8_t[::1] is_passed  # for each job

    cdef bint swap_near(self, int operation, int draws, bint whole, uint64_t* rng) noexcept nogil
