cimport cython

from shopsched.solver_ext.objectives.scoring cimport Measures, Scoring
from shopsched.solver_ext.plan.serial.builder cimport Builder
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport Time


cdef struct Tally:
    # What the pieces before a position come to. Only complete jobs count in the measures.
    Measures measures
    int runs, shortages


cdef struct Tail:
    # Of a machine's queue.
    Time free
    int machine, family


@cython.final
cdef class Timer:
    cdef ShopView shop
    cdef Builder builder
    cdef Scoring scoring
    cdef bint appends, has_waits
    cdef const int[::1] run_first, piece_job

    cdef int placed
    cdef int[::1] piece  # by position
    cdef Tally[::1] tally  # likewise
    cdef int[::1] pieces_left  # by job
    cdef Tail[::1] tail, old_tail  # by machine, and by run as they were placed

    cdef bint place(self, int piece) noexcept nogil
    cdef void rewind(self, int position) noexcept nogil
