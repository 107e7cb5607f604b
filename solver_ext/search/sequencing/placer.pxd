cimport cython

from shopsched.solver_ext.plan.serial.builder cimport Builder
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport Time


cdef struct Tail:
    # The last free work on a machine.
    Time end
    int machine, family


@cython.final
cdef class Placer:
    cdef Builder builder
    cdef ShopView shop
    cdef const int[::1] first_lot, lots
    cdef const Time[::1] least_hold
    cdef Tail[::1] tail
    cdef Tail[::1] old_tail  # by the engine's placings
    cdef Time[::1] expected_end

    cdef void place(self, int run, Time since, double setup_price, bint spreads) noexcept nogil
    cdef void rewind(self, int runs) noexcept nogil
