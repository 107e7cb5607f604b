cimport cython
from libc.stdint cimport uint64_t

from shopsched.solver_ext.search.choosing.draft cimport Draft
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport Time


@cython.final
cdef class Moves:
    cdef ShopView shop
    cdef Draft draft
    cdef uint64_t random
    cdef double reordering  # the share of the moves that change no choice
    cdef bint passes  # in a line: whether a job may overtake another halfway
    cdef const int[::1] open_choices  # those with several variants or seats
    cdef const int[::1] skip  # by choice: that variant, or NONE
    cdef const int[::1] dependent_first, dependent  # by choice: the variants that need it
    cdef const int[::1] variant_kind, seat_first, seat_place, operation_group, operation_piece
    cdef const Time[::1] window_hold
    cdef Time[::1] start  # by position in the kept list

    cdef bint propose(self) noexcept nogil
