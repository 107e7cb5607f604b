cimport cython

cdef enum:
    UNBOUNDED = 268435456  # as in rigid_jobs.py


@cython.final
cdef class Timetable:
    cdef int jobs
    cdef const int[::1] release, length, window_first, least, most
    cdef int[:, ::1] distance  # by job: the least from one's start to another's, by their window

    # The jobs that are in it, by slot.
    cdef int placed
    cdef int[::1] job
    cdef int[:, ::1] path  # [a, b]: the longest to the start of a from that of b
    cdef int[::1] head, tail  # up to its start, and from there

    # For the job that is being inserted, by slot.
    cdef int[::1] window, best_window, into, out_of

    cdef void find_paths(self) noexcept nogil
    cdef bint insert(self, int job, int limit) noexcept nogil
    cdef int makespan(self) noexcept nogil
