"""One generation's work. A thread takes the next item whenever it is free, so none waits long.

Results are collected in the order of the items, and so do not depend on who took which.
"""

import numpy as np

cimport cython

from shopsched.solver_ext.tools.ticks cimport NONE

cdef extern from *:
    int fetch_and_add "__sync_fetch_and_add"(int* counter, int amount) noexcept nogil


@cython.final
cdef class Worklist:
    """Item i needs `decodings[i]`. The list is cut off where they add up to `allowance`.

    Only a schedule that costs less than `record` is worth a note.
    """

    def __init__(self, const int64_t[::1] decodings, int64_t allowance, double record):
        self.record, self.records = record, {}
        self.allowed = np.empty(decodings.shape[0], np.int64)
        self.spent = np.full(decodings.shape[0], NONE, np.int64)
        while self.size < decodings.shape[0] and allowance > 0:
            self.allowed[self.size] = min(decodings[self.size], allowance)
            allowance -= decodings[self.size]
            self.size += 1

    def collect(self):
        """What is new, up to the first unfinished item: the decodings, and the records among them.

        A record is (decodings so far, cost, placement). Each thread notes its own, so one need
        not beat all before it.
        """
        cdef int64_t decodings = 0
        records = []
        while self.collected < self.size and self.spent[self.collected] != NONE:
            for within_item, cost, placement in self.records.pop(self.collected, ()):
                records.append((decodings + within_item, cost, placement))
            decodings += self.spent[self.collected]
            self.collected += 1
        return decodings, records

    cdef int take(self) noexcept nogil:
        """The next item, which its taker must finish, or NONE."""
        cdef int item = fetch_and_add(&self.taken, 1)
        return item if item < self.size else NONE

    cdef void note(self, int item, int64_t decodings, double cost, placement) noexcept:
        self.records.setdefault(item, []).append((decodings, cost, placement))

    cdef void finish(self, int item, int64_t decodings) noexcept nogil:
        self.spent[item] = decodings
