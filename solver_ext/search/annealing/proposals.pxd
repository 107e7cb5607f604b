cimport cython
from libc.stdint cimport uint64_t

from shopsched.solver_ext.plan.graph cimport Graph
from shopsched.solver_ext.plan.transaction cimport Transaction
from shopsched.solver_ext.search.annealing.critical_job cimport CriticalJob
from shopsched.solver_ext.search.annealing.holds cimport HoldLowering
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport Time


@cython.final
cdef class Proposer:
    cdef Transaction edit
    cdef Graph graph
    cdef ShopView shop
    cdef CriticalJob critical
    cdef HoldLowering lowering
    cdef uint64_t rng
    cdef Time typical_duration
    cdef double wander_share

    cdef void restart(self, uint64_t seed) noexcept nogil
    cdef bint propose(self) noexcept nogil
