cimport cython

from shopsched.solver_ext.tools.ticks cimport Time


cdef struct Gene:
    Time time  # by which it is sorted
    int job, operation


@cython.final
cdef class TimeSorter:
    cdef int size
    cdef Gene[:, ::1] genes  # they are placed from row 0; sorting goes to and fro between the two
    cdef int[::1] buckets

    cdef int sort(self, Time latest) noexcept nogil
    cdef void take_reversed(self, TimeSorter other, Time latest) noexcept nogil
    cdef void write_by_start(self, int[::1] chromosome, Time latest) noexcept nogil
