cimport cython

from shopsched.solver_ext.kernels.shop cimport ShopView, Time


cdef struct Gap:
    # Idle time between two neighbours on a machine, with the setup between them.
    Time start, end
    Time setup
    int family_before, family_after


cdef struct Lane:
    # A machine. Its gaps lie in order from `first` up to `stop`, behind a sentinel that ends before
    # time 0. Most operations fit no gap, and need only the first two fields to see it.
    Time free  # the end of its last work
    Time reach  # the end of its last gap, or of the sentinel
    Time shortest  # a gap that holds less work than this is of no use, and is not kept
    int first, stop
    int family  # of its last work


cdef struct Gene:
    Time start
    int job, operation


@cython.final
cdef class Timeline:
    cdef ShopView shop
    cdef bint fills_gaps
    cdef volatile bint hurried
    cdef int step
    cdef const int[::1] first_operation, last_operation, awaited_first, awaited_job
    cdef const int[::1] given_option  # per operation; NONE for the one that finishes first

    cdef Gap[::1] gaps
    cdef Lane[::1] lanes
    cdef Time[::1] job_free
    cdef int[::1] next_operation
    cdef Gene[:, ::1] genes  # row 0 is placed from; sorting goes to and fro between the two
    cdef int[::1] buckets

    # What `place` found.
    cdef int[::1] option
    cdef Time[::1] start, end
    cdef Time makespan, setup

    cdef void place(self, const int[::1] chromosome) noexcept nogil
    cdef void place_reversed(self, Timeline other) noexcept nogil
    cdef void write_by_start(self, int[::1] chromosome) noexcept nogil
