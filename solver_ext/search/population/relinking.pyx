"""The distance between two plans, and the path from one to the other."""

import numpy as np

from shopsched.solver_ext.plan.values import Plan

cimport cython
from libc.stdint cimport int64_t, uint64_t

from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.rng cimport happens, random_below
from shopsched.solver_ext.tools.ticks cimport Time


@cython.final
cdef class Relinker:
    """Its calls are short and many, so they keep the GIL rather than queue for it again."""

    cdef ShopView shop
    cdef int[::1] rank  # each operation's position in the other plan
    cdef int[::1] seen, seen_first, seen_stop  # for each machine, a sorted list of ranks
    cdef int[::1] pending
    cdef const unsigned char[::1] every_machine

    def __init__(self, ShopView shop):
        capacity = np.bincount(shop.option_machine, minlength=shop.machines)
        self.shop, self.every_machine = shop, np.ones(shop.machines, np.uint8)
        self.rank, self.pending = np.zeros((2, shop.operations + 1), np.int32)
        self.seen = np.zeros(capacity.sum(), np.int32)
        self.seen_first = (np.cumsum(capacity) - capacity).astype(np.int32)
        self.seen_stop = np.zeros(shop.machines, np.int32)

    def distance(self, first, second, counts):
        """The operations on different machines, plus the pairs in different orders on a machine
        that `counts`."""
        self.rank_by(second.order)
        return self.differences(first.order, first.option, second.option, counts)

    def relink(self, source, target, double share, uint64_t seed):
        """A random plan on a shortest path from `source` to `target`, `share` of the way along."""
        plan = Plan(source.order.copy(), source.option.copy(), source.hold.copy())
        cdef int[::1] order = plan.order, option = plan.option
        cdef Time[::1] hold = plan.hold
        cdef const int[::1] target_option = target.option
        cdef const Time[::1] target_hold = target.hold
        cdef int operation
        for operation in range(self.shop.operations):
            if happens(&seed, share):
                option[operation] = target_option[operation]
                hold[operation] = target_hold[operation]
        self.rank_by(target.order)
        pairs = self.differences(order, option, option, self.every_machine)
        self.turn_pairs(order, option, round(share * pairs), seed)
        return plan

    cdef void rank_by(self, const int[::1] order) noexcept nogil:
        cdef int place
        for place in range(self.shop.operations):
            self.rank[order[place]] = place

    cdef int64_t differences(
        self, const int[::1] order, const int[::1] option, const int[::1] other_option,
        const unsigned char[::1] counts,
    ) noexcept nogil:
        cdef int place, operation, machine, index
        cdef int64_t total = 0
        for machine in range(self.shop.machines):
            self.seen_stop[machine] = self.seen_first[machine]
        for place in range(self.shop.operations):
            operation = order[place]
            if option[operation] != other_option[operation]:
                total += 1
                continue
            # An insertion sort: each entry that gives way is one pair.
            machine = self.shop.option_machine[option[operation]]
            index = self.seen_stop[machine]
            self.seen_stop[machine] += 1
            while index > self.seen_first[machine] and self.seen[index - 1] > self.rank[operation]:
                self.seen[index] = self.seen[index - 1]
                index -= 1
                total += counts[machine]
            self.seen[index] = self.rank[operation]
        return total

    cdef void turn_pairs(
        self, int[::1] order, const int[::1] option, int64_t pairs, uint64_t rng
    ) noexcept nogil:
        """Swap random neighbours that `rank` has the other way round, until so many pairs on one
        machine are turned. No arc that both plans have can be turned by that."""
        cdef int count = 0, index, place, ahead, behind
        # Invariant: `pending` lists, once each, the places whose operation outranks the next.
        for place in range(self.shop.operations - 1):
            self.pending[count] = place
            count += self.rank[order[place]] > self.rank[order[place + 1]]
        while pairs > 0:
            index = random_below(&rng, count)
            place = self.pending[index]
            count -= 1
            self.pending[index] = self.pending[count]
            ahead, behind = order[place], order[place + 1]
            order[place], order[place + 1] = behind, ahead
            pairs -= (
                self.shop.option_machine[option[ahead]] == self.shop.option_machine[option[behind]]
            )
            if place > 0:
                self.pending[count] = place - 1
                count += self.ranks_between(order[place - 1], behind, ahead)
            if place + 2 < self.shop.operations:
                self.pending[count] = place + 1
                count += self.ranks_between(order[place + 2], behind, ahead)

    cdef inline bint ranks_between(self, int operation, int low, int high) noexcept nogil:
        return (self.rank[low] < self.rank[operation]) & (self.rank[operation] < self.rank[high])
