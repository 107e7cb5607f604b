"""The operations in the order in which a pass places them, and then in order of time."""

import numpy as np

from shopsched.solver_ext.tools.scratch import scratch

cimport cython

_GENE = np.dtype("i8,i4,i4", align=True)

cdef enum:
    WIDEST_DIGIT = 11  # bits


@cython.final
cdef class TimeSorter:
    """A lineup can be sorted only once after it is filled. Times lie from 0 up to `latest`."""

    def __init__(self, int operations):
        self.size = operations
        self.genes = scratch((2, operations), _GENE)
        self.buckets = scratch(1 << WIDEST_DIGIT, np.int32)

    cdef int sort(self, Time latest) noexcept nogil:
        """A radix sort, which hardly branches and keeps ties in order. Returns the sorted row."""
        cdef int bits = _bit_length(latest)
        cdef int widest = min(WIDEST_DIGIT, _bit_length(self.size) + 1)
        cdef int digits = (bits + widest - 1) // widest, digit
        cdef int width = (bits + digits - 1) // max(1, digits)
        for digit in range(digits):
            _sort_by_digit(self, digit & 1, digit * width, 1 << width)
        return digits & 1

    cdef void take_reversed(self, TimeSorter other, Time latest) noexcept nogil:
        """Line up the other's operations, last start first."""
        cdef int size = self.size, row = other.sort(latest), position
        for position in range(size):
            self.genes[0, size - 1 - position] = other.genes[row, position]

    cdef void write_by_start(self, int[::1] chromosome, Time latest) noexcept nogil:
        cdef int row = self.sort(latest), position
        for position in range(self.size):
            chromosome[position] = self.genes[row, position].job


cdef inline void _sort_by_digit(TimeSorter sorter, int row, int shift, int base) noexcept nogil:
    cdef int size = sorter.size, position, value, total = 0
    for value in range(base):
        sorter.buckets[value] = 0
    for position in range(size):
        sorter.buckets[(sorter.genes[row, position].time >> shift) & (base - 1)] += 1
    for value in range(base):
        sorter.buckets[value], total = total, total + sorter.buckets[value]
    for position in range(size):
        value = (sorter.genes[row, position].time >> shift) & (base - 1)
        sorter.genes[1 - row, sorter.buckets[value]] = sorter.genes[row, position]
        sorter.buckets[value] += 1


cdef inline int _bit_length(Time value) noexcept nogil:
    cdef int bits = 0
    while value >> bits:
        bits += 1
    return bits
