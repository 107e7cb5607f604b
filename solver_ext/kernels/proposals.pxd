cimport cython
from libc.stdint cimport uint64_t

from shopsched.solver_ext.kernels.graph cimport Graph
from shopsched.solver_ext.kernels.ledger cimport Ledger
from shopsched.solver_ext.kernels.shop cimport ShopView, Time


@cython.final
cdef class Proposer:
    cdef Ledger ledger
    cdef Graph graph
    cdef ShopView shop
    cdef uint64_t chance
    cdef double[::1] knobs
    cdef int kind
    cdef Time typical_duration
    cdef double wander_share
    cdef bint minds_earliness

    # Jobs are drawn in proportion to what moving their completion would gain.
    cdef double[::1] pressure_sum
    cdef int draws_left

    # The drawn job, and the chain of operations that decides its completion, from the end back.
    cdef int job
    cdef int[::1] path
    cdef int path_length, uses_left

    cdef Time[::1] lead
    cdef int[::1] stack

    cdef void restart(self, uint64_t seed) noexcept nogil
    cdef bint propose(self) noexcept nogil
