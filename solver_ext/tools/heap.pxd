# Binary min-heaps that live in slices of one array: a heap is the `size` entries from `base` on.

cimport cython


@cython.final
cdef class Heaps:
    cdef double[::1] key
    cdef int[::1] item
    cdef int[::1] base, size

    cdef void push(self, int heap, double key, int item) noexcept nogil
    cdef int take(self, int heap, int index) noexcept nogil
    cdef void copy(self, Heaps other) noexcept nogil
