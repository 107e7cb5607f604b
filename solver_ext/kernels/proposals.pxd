cimport cython
from libc.stdint cimport uint64_t

from shopsched.solver_ext.kernels.focus cimport Focus
from shopsched.solver_ext.kernels.graph cimport Graph
from shopsched.solver_ext.kernels.holds cimport Easer
from shopsched.solver_ext.kernels.ledger cimport Ledger
from shopsched.solver_ext.kernels.shop cimport ShopView, Time


@cython.final
cdef class Proposer:
    cdef Ledger ledger
    cdef Graph graph
    cdef ShopView shop
    cdef Focus focus
    cdef Easer easer
    cdef uint64_t chance
    cdef Time typical_duration
    cdef double wander_share

    cdef void restart(self, uint64_t seed) noexcept nogil
    cdef bint propose(self) noexcept nogil
