cimport cython

from shopsched.solver_ext.search.genetic.gaps cimport MachineGaps
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.sorting cimport TimeSorter
from shopsched.solver_ext.tools.ticks cimport Time


@cython.final
cdef class Timeline:
    cdef ShopView shop
    cdef int step
    cdef const int[::1] first_operation, last_operation, awaited_first, awaited_job
    cdef const int[::1] given_option  # per operation; NONE for the one that finishes first

    cdef MachineGaps machines
    cdef TimeSorter sorter
    cdef Time[::1] job_free
    cdef int[::1] next_operation

    # What `place` found.
    cdef int[::1] option
    cdef Time[::1] start, end
    cdef Time makespan

    cdef void place(self, const int[::1] chromosome) noexcept nogil
    cdef void place_reversed(self, Timeline other) noexcept nogil
    cdef void write_by_start(self, int[::1] chromosome) noexcept nogil
