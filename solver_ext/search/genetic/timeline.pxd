cimport cython

from shopsched.solver_ext.search.genetic.gaps cimport MachineGaps
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.sorting cimport TimeSorter
from shopsched.solver_ext.tools.ticks cimport Time


@cython.final
cdef class Timeline:
    cdef ShopView shop
    cdef const int[::1] given_option  # per operation; NONE for the one that finishes first

    cdef MachineGaps machines
    cdef TimeSorter sorter
    cdef int[::1] next_operation

    # What `place` found.
    cdef int[::1] option
    cdef Time[::1] start, end  # `end` has the sentinels' ready times too
    cdef Time makespan

    cdef void place(self, const int[::1] chromosome) noexcept nogil
    cdef void place_reversed(self, Timeline other) noexcept nogil
    cdef void write_by_start(self, int[::1] chromosome) noexcept nogil
