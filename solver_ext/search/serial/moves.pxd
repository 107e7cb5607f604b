cimport cython
from libc.stdint cimport uint8_t, uint64_t

from shopsched.solver_ext.objectives.scoring cimport Scoring
from shopsched.solver_ext.plan.graph cimport Span
from shopsched.solver_ext.plan.serial.builder cimport Builder
from shopsched.solver_ext.search.serial.current cimport Current
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport Time


cdef struct Shares:
    # See `Shares` in settings.py.
    double option, free_option, people, campaign, load, hold, restore, swap, rival, earlier
    double reach, far_reach


@cython.final
cdef class Mover:
    cdef Builder builder
    cdef Current current
    cdef ShopView shop
    cdef Scoring scoring
    cdef Shares shares
    cdef uint64_t rng
    cdef Time typical_duration
    cdef bint drops_holds  # of the runs that it shifts
    cdef Span span  # the positions that the last move has changed
    cdef uint8_t[::1] marked
    cdef int[::1] carried

    cdef bint move(self, int place) noexcept nogil
    cdef bint pull(self, int place) noexcept nogil
