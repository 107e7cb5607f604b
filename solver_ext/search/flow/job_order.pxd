cimport cython

from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport Time


cdef struct Step:
    Time ready, lag, duration  # the lag comes before it
    Time machine_tail  # the longest path from its end on that begins with its machine's next step
    int machine, family, next_family


cdef struct Cut:  # a machine, between the jobs before a place in the order and those after it
    Time free, tail
    int family, next_family


@cython.final
cdef class JobOrder:
    cdef ShopView shop
    cdef Step[::1] steps
    cdef Cut[::1] cuts
    cdef int[::1] jobs  # the first `placed` are in the order, and the others wait
    cdef int placed

    cdef void take_out(self, int place) noexcept nogil
    cpdef Time insert_next(self) noexcept nogil
    cpdef Time makespan(self) noexcept nogil
