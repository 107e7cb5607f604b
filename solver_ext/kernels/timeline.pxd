cimport cython

from shopsched.solver_ext.kernels.lanes cimport Lanes
from shopsched.solver_ext.kernels.lineup cimport Lineup
from shopsched.solver_ext.kernels.shop cimport ShopView, Time


@cython.final
cdef class Timeline:
    cdef ShopView shop
    cdef int step
    cdef const int[::1] first_operation, last_operation, awaited_first, awaited_job
    cdef const int[::1] given_option  # per operation; NONE for the one that finishes first

    cdef Lanes lanes
    cdef Lineup lineup
    cdef Time[::1] job_free
    cdef int[::1] next_operation

    # What `place` found.
    cdef int[::1] option
    cdef Time[::1] start, end
    cdef Time makespan

    cdef void place(self, const int[::1] chromosome) noexcept nogil
    cdef void place_reversed(self, Timeline other) noexcept nogil
    cdef void write_by_start(self, int[::1] chromosome) noexcept nogil
