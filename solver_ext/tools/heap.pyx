"""Priority queues of fixed capacity. Equal keys come out in the order of their items."""

import numpy as np

cimport cython
from libc.string cimport memcpy


@cython.final
cdef class Heaps:
    def __init__(self, capacities):
        ends = np.cumsum(capacities, dtype=np.int32)
        self.base = ends - np.asarray(capacities, np.int32)
        self.size = np.zeros(len(ends), np.int32)
        self.key = np.zeros(ends.max(initial=0))
        self.item = np.zeros(ends.max(initial=0), np.int32)

    cdef void push(self, int heap, double key, int item) noexcept nogil:
        self.size[heap] += 1
        sift_up(self, self.base[heap], self.size[heap] - 1, key, item)

    cdef int take(self, int heap, int index) noexcept nogil:
        """Remove the entry at `index`, where 0 is the least, and return its item."""
        cdef int base = self.base[heap], last = self.size[heap] - 1, child
        cdef int taken = self.item[base + index]
        self.size[heap] = last
        # The hole sinks to a leaf, and the last entry rises from there.
        while 2 * index + 1 < last:
            child = base + 2 * index + 1
            child += 2 * index + 2 < last and precedes(
                self.key[child + 1], self.item[child + 1], self.key[child], self.item[child]
            )
            self.key[base + index] = self.key[child]
            self.item[base + index] = self.item[child]
            index = child - base
        if index < last:
            sift_up(self, base, index, self.key[base + last], self.item[base + last])
        return taken

    cdef void copy(self, Heaps other) noexcept nogil:
        """Of heaps with the same capacities."""
        cdef int heap, base, size
        for heap in range(self.size.shape[0]):
            base, size = self.base[heap], other.size[heap]
            self.size[heap] = size
            if size:
                memcpy(&self.key[base], &other.key[base], size * sizeof(double))
                memcpy(&self.item[base], &other.item[base], size * sizeof(int))


cdef inline bint precedes(double key, int item, double other_key, int other_item) noexcept nogil:
    return (key < other_key) | ((key == other_key) & (item < other_item))


cdef inline void sift_up(Heaps heaps, int base, int index, double key, int item) noexcept nogil:
    cdef int parent
    while index > 0:
        parent = base + (index - 1) // 2
        if not precedes(key, item, heaps.key[parent], heaps.item[parent]):
            break
        heaps.key[base + index] = heaps.key[parent]
        heaps.item[base + index] = heaps.item[parent]
        index = parent - base
    heaps.key[base + index] = key
    heaps.item[base + index] = item
