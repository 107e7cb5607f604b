"""What the tabu search may not undo yet: the order of two operations, or a change of machine."""

import numpy as np

cimport cython


@cython.final
cdef class TabuList:
    def __init__(self, int options):
        self.pair_free_at = np.zeros(PAIR_SLOTS, np.int64)
        self.option_free_at = np.zeros(options, np.int64)

    cdef clear(self):
        self.step = 0
        self.pair_free_at[:] = 0
        self.option_free_at[:] = 0
