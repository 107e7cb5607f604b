cimport cython
from libc.stdint cimport int64_t

cdef enum:
    PAIR_SLOTS = 8192  # pairs are hashed; a collision only forbids a move for a few steps


@cython.final
cdef class TabuList:
    cdef int64_t step
    cdef int64_t[::1] pair_free_at, option_free_at  # steps

    cdef clear(self)


cdef inline int pair_slot(int first, int second) noexcept nogil:
    return ((<unsigned int>first * 2654435761U >> 16) + second) & (PAIR_SLOTS - 1)


cdef inline void forbid_order(TabuList tabu, int first, int second, int steps) noexcept nogil:
    """For so many steps, `first` may not be put before `second`."""
    tabu.pair_free_at[pair_slot(first, second)] = tabu.step + steps


cdef inline bint order_is_tabu(TabuList tabu, int first, int second) noexcept nogil:
    return tabu.pair_free_at[pair_slot(first, second)] > tabu.step


cdef inline void forbid_option(TabuList tabu, int option, int steps) noexcept nogil:
    tabu.option_free_at[option] = tabu.step + steps


cdef inline bint option_is_tabu(TabuList tabu, int option) noexcept nogil:
    return tabu.option_free_at[option] > tabu.step
