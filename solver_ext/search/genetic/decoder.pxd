cimport cython

from shopsched.solver_ext.search.genetic.timeline cimport Timeline
from shopsched.solver_ext.shop.view cimport ShopView


@cython.final
cdef class ChromosomeDecoder:
    cdef ShopView shop
    cdef Timeline forward, backward  # no backward one unless it decodes full-actively
    cdef int[::1] genes  # the chromosome at hand
    cdef int[::1] awaited, held, unseen  # per job, for `_hold_back_waiting_jobs`

    cdef double evaluate(self) noexcept nogil
    cdef void rewrite(self) noexcept nogil
    cdef void hurry(self) noexcept
    cpdef placement(self)
