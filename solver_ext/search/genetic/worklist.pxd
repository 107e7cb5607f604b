cimport cython
from libc.stdint cimport int64_t


@cython.final
cdef class Worklist:
    cdef int size, taken, collected  # numbers of items
    cdef double record
    cdef int64_t[::1] allowed, spent  # decodings, per item; `spent` is NONE until it is finished
    cdef dict records  # by item

    cdef int take(self) noexcept nogil
    cdef void note(self, int item, int64_t decodings, double cost, placement) noexcept
    cdef void finish(self, int item, int64_t decodings) noexcept nogil
