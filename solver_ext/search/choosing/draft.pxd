cimport cython
from libc.stdint cimport uint8_t

from shopsched.solver_ext.plan.serial.builder cimport Builder
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport Time


cdef enum:
    ABSENT = -2  # the key of a piece that is not in the list


@cython.final
cdef class Draft:
    cdef ShopView shop
    cdef Builder builder  # it holds the options, holds and people
    cdef bint has_details  # whether any of those can change

    # Of the `Menu`, of the `Pieces`, and the ways back.
    cdef const int[::1] variant_first, variant_choice, variant_job, need_first, need_choice
    cdef const int[::1] group_first, member_first, member_operation, seat_option_first, seat_option
    cdef const double[::1] variant_price, seat_price
    cdef const int[::1] piece_first, piece_job, before_first, before, after_first, after
    cdef const int[::1] job_variant

    # A piece's key is its position. A move gives it one between two positions.
    cdef int[::1] variant, seat, order
    cdef double[::1] key
    cdef int count
    cdef double price

    # The same as it was before the move.
    cdef int[::1] kept_variant, kept_seat, kept_order, kept_option
    cdef double[::1] kept_key
    cdef Time[::1] kept_hold
    cdef int[:, ::1] kept_pick
    cdef int kept_count
    cdef double kept_price

    cdef int[::1] touched, moved  # variants, and pieces
    cdef uint8_t[::1] is_touched
    cdef int touched_count, first_change

    cdef void touch(self, int variant) noexcept nogil
    cdef void take(self, int variant) noexcept nogil
    cdef void take_seat(self, int group, int seat) noexcept nogil
    cdef bint lay_out(self) noexcept nogil
    cdef void close_gaps(self) noexcept nogil
    cdef void accept(self) noexcept nogil
    cdef void reject(self) noexcept nogil
