cimport cython

from shopsched.solver_ext.objectives.scoring cimport Measures
from shopsched.solver_ext.search.genetic.timeline cimport Timeline
from shopsched.solver_ext.shop.view cimport ShopView


@cython.final
cdef class ChromosomeDecoder:
    cdef ShopView shop
    cdef Timeline forward, backward  # no backward one unless it decodes full-actively
    cdef int[::1] genes  # the chromosome at hand
    cdef Measures weights

    # For `_hold_back_waiting_jobs`: per job, and `unseen` is its first operation not yet written.
    cdef bint links_jobs
    cdef int[::1] arcs_from_others, awaited, held, unseen

    cdef double evaluate(self) noexcept nogil
    cdef void rewrite(self) noexcept nogil
    cdef void hurry(self) noexcept
    cpdef placement(self)
