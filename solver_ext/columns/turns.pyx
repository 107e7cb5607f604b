"""Orders of work in which nothing is drawn before it has been made. Times play no part in that."""

import numpy as np

from shopsched.solver_ext.tools.arrays import firsts

cimport cython
from libc.stdint cimport int64_t

from shopsched.solver_ext.tools.heap cimport Heaps
from shopsched.solver_ext.tools.ticks cimport NONE


@cython.final
cdef class Turns:
    """`flows` are of an item, a material and an amount, each item's in the order in which they
    happen. A draw is negative. `supplied` is all that comes of each material from elsewhere."""

    cdef const int[::1] arcs_in, follower_first, follower, entry_first, material
    cdef const int64_t[::1] supplied, need, net  # an item needs so much, and adds so much in all

    def __init__(self, int count, before, after, flows, supplied):
        self.arcs_in = np.bincount(after, minlength=count).astype(np.int32)
        self.follower_first = firsts(np.bincount(before, minlength=count))
        self.follower = after[np.argsort(before, kind="stable")].astype(np.int32)
        self.supplied, entries = np.array(supplied, np.int64), {}
        for item, material, amount in flows:
            need, net = entries.get((item, material), (0, 0))
            entries[item, material] = max(need, -net - amount), net + amount
        rows = np.array(sorted([key + entries[key] for key in entries]), np.int64).reshape(-1, 4)
        self.entry_first = firsts(np.bincount(rows[:, 0], minlength=count))
        self.material = rows[:, 1].astype(np.int32)
        self.need, self.net = rows[:, 2].copy(), rows[:, 3].copy()

    def by(self, const double[::1] key):
        """The items by rising key, as far as arcs and stock allow. At a dead end it stops short.

        With the order comes the material that each item then lacks, or NONE.
        """
        cdef int count = key.shape[0], taken = 0, item, index, material, other
        cdef Heaps available = Heaps([count])
        cdef int[::1] awaited = np.array(self.arcs_in), order = np.empty(count, np.int32)
        cdef int[::1] lacks = np.full(count, NONE, np.int32), next_waiting = np.array(lacks)
        cdef int[::1] first_waiting = np.full(self.supplied.shape[0], NONE, np.int32)
        cdef int64_t[::1] stock = np.array(self.supplied)
        with nogil:
            for item in range(count):
                if awaited[item] == 0:
                    available.push(0, key[item], item)
            while available.size[0]:
                item = available.take(0, 0)
                material = lacks[item] = self.lacking(item, stock)
                if material != NONE:
                    next_waiting[item], first_waiting[material] = first_waiting[material], item
                    continue
                order[taken] = item
                taken += 1
                for index in range(self.entry_first[item], self.entry_first[item + 1]):
                    material = self.material[index]
                    stock[material] += self.net[index]
                    while self.net[index] > 0 and first_waiting[material] != NONE:
                        other = first_waiting[material]
                        first_waiting[material] = next_waiting[other]
                        available.push(0, key[other], other)
                for index in range(self.follower_first[item], self.follower_first[item + 1]):
                    other = self.follower[index]
                    awaited[other] -= 1
                    if awaited[other] == 0:
                        available.push(0, key[other], other)
        return np.asarray(order)[:taken], np.asarray(lacks)

    cdef int lacking(self, int item, const int64_t[::1] stock) noexcept nogil:
        cdef int index
        for index in range(self.entry_first[item], self.entry_first[item + 1]):
            if self.need[index] and self.need[index] > stock[self.material[index]]:
                return self.material[index]
        return NONE
