"""Each step takes a few jobs out, and inserts each again where the longest path through it is
shortest (after Gröflin and Klinkert). That place is found by branch and bound along its route."""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from shopsched.solver_ext.search.blocking.sequences cimport Exit, Sequences, exit_of
from shopsched.solver_ext.search.reinsertion cimport Reinsertion
from shopsched.solver_ext.tools.rng cimport random_below
from shopsched.solver_ext.tools.ticks cimport NONE, Time


cdef struct Choice:
    # For one operation of the job that is being inserted.
    int option, position
    int awaited, follower  # ranks: what frees the machine for it, and the work behind it; or NONE
    float start, leaves, tail  # the last is the follower's


_CHOICE = np.dtype("i4,i4,i4,i4,f4,f4,f4")


@cython.final
cdef class BlockingAnnealer(Reinsertion):
    cdef Sequences plan, accepted, best
    cdef const float[::1] rest  # the least time from each operation's end to its job's
    cdef Choice[::1] tried, chosen
    cdef int branches, branches_left, first, stop
    cdef float bound, longest_ring

    def __init__(self, shop, routes, rest, int fewest, int most, int branches):
        """A step tries so many branches for each job that it inserts."""
        Reinsertion.__init__(self, shop.jobs, fewest, most, shop.operations ** 2)
        self.plan, self.rest, self.branches = Sequences(shop, routes, True), rest, branches
        self.accepted, self.best = Sequences(shop, routes, False), Sequences(shop, routes, False)
        self.tried, self.chosen = np.zeros((2, shop.operations), _CHOICE)
        # With lags, or steps of no time, a cycle of length 0 need not be a trade of places.
        may_trade = shop.option_duration.all() and not shop.arc_gap.any()
        self.longest_ring = 0 if may_trade else -INFINITY

    def best_times(self):
        """Each operation's option and start."""
        self.best.time()
        return np.array(self.best.option), np.array(self.best.head).astype(np.int64)

    cdef void step(self, int count, double limit) noexcept nogil:
        cdef int slot, other
        for slot in range(count):
            other = slot + random_below(&self.rng, self.plan.jobs - slot)
            self.order[slot], self.order[other] = self.order[other], self.order[slot]
            self.plan.remove(self.order[slot])
        self.plan.time()
        for slot in range(count):
            if not self.insert(self.order[slot], limit):
                self.plan.copy(self.accepted)
                return
        self.accepted.copy(self.plan)
        self.makespan = <Time>self.plan.makespan
        if self.makespan < self.best_makespan:
            self.best_makespan = self.makespan
            self.best.copy(self.plan)

    cdef bint insert(self, int job, float limit) noexcept nogil:
        """False if no place was found that keeps the makespan below the limit."""
        cdef int operation, option
        self.plan.find_distances()
        self.first, self.stop = self.plan.operation_first[job], self.plan.operation_first[job + 1]
        self.bound, self.branches_left = limit, self.branches
        self.branch(self.first, 0)
        if self.bound == limit < INFINITY:
            return False
        for operation in range(self.first, self.stop if self.bound == limit else 0):
            option = self.chosen[operation].option = self.plan.option_first[operation]
            self.chosen[operation].position = self.plan.queue_size[self.plan.option_machine[option]]
        for operation in range(self.stop - 1, self.first - 1, -1):  # so that positions still hold
            self.plan.insert(
                operation, self.chosen[operation].option, self.chosen[operation].position
            )
        self.plan.time()
        return self.plan.makespan < limit

    cdef void branch(self, int operation, float longest) noexcept nogil:
        cdef int option, places, place, offset, options, first
        if operation == self.stop:
            self.bound = longest
            for operation in range(self.first, self.stop):
                self.chosen[operation] = self.tried[operation]
            return
        first = self.plan.option_first[operation]
        options = self.plan.option_first[operation + 1] - first
        offset = random_below(&self.rng, options) if options > 1 else 0
        for option in range(offset, offset + options):
            option = first + option % options
            places = self.plan.queue_size[self.plan.option_machine[option]] + 1
            if operation == self.first:  # the branches may run out, so begin anywhere
                offset = random_below(&self.rng, places)
                for place in range(offset, offset + places):
                    self.try_place(operation, option, place % places, longest)
                continue
            for place in range(self.first_place(operation, option), places):
                if not self.try_place(operation, option, place, longest):
                    break

    cdef inline int first_place(self, int operation, int option) noexcept nogil:
        """Behind all that an earlier step of the job waits for."""
        cdef int machine = self.plan.option_machine[option], low = 0, middle
        cdef int high = self.plan.queue_size[machine]
        cdef const int* queue = &self.plan.queue[self.plan.queue_first[machine]]
        while low < high:
            middle = (low + high) >> 1
            if self.is_awaited(self.plan.rank[queue[middle]], operation):
                low = middle + 1
            else:
                high = middle
        return low

    cdef inline bint is_awaited(self, int rank, int stop) noexcept nogil:
        cdef int step
        for step in range(stop - 1, self.first - 1, -1):
            if self.tried[step].awaited != NONE and (
                self.plan.distance[self.tried[step].awaited, rank] > -INFINITY
            ):
                return True
        return False

    cdef bint try_place(self, int operation, int option, int place, float longest) noexcept nogil:
        """False if no later place on that machine will do either."""
        cdef int machine = self.plan.option_machine[option], step
        cdef const int* queue = &self.plan.queue[self.plan.queue_first[machine]]
        cdef Choice* own = &self.tried[operation]
        cdef Choice* last = own - 1 if operation > self.first else NULL
        cdef bint is_blocked = last and self.plan.option_blocks[last.option]
        cdef float work = self.plan.option_duration[option], way
        cdef Exit freed
        if self.branches_left <= 0 or longest >= self.bound:
            return False
        self.branches_left -= 1
        own[0] = Choice(option, place, NONE, NONE, self.plan.option_ready[option], 0, 0)
        if last:
            way = self.plan.option_duration[last.option] + self.plan.gap[operation - 1]
            own.start = max(own.start, last.start + way)
        if place:
            freed = exit_of(self.plan, queue[place - 1], self.plan.option[queue[place - 1]])
            own.awaited = self.plan.rank[freed.operation]
            own.start = max(own.start, self.plan.head[freed.operation] + freed.after)
            for step in range(self.first, operation):  # the work that the job has delayed
                if self.tried[step].follower == NONE:
                    continue
                way = self.plan.distance[own.awaited, self.tried[step].follower] + freed.after
                if not (is_blocked and step == operation - 1):
                    own.start = max(own.start, self.tried[step].leaves + way)
                elif way > self.longest_ring:
                    return False
        if is_blocked:
            last.leaves = own.start - self.plan.gap[operation - 1]
            longest = max(longest, last.leaves + last.tail)
        own.leaves = own.start + work
        longest = max(longest, own.leaves + self.rest[operation])
        if longest >= self.bound:
            return False
        if place < self.plan.queue_size[machine]:
            own.follower, own.tail = self.plan.rank[queue[place]], self.plan.tail[queue[place]]
            if place and self.plan.distance[own.awaited, own.follower] > -INFINITY:
                return True  # those two trade places
        if own.leaves + own.tail < self.bound:
            self.branch(operation + 1, max(longest, own.leaves + own.tail))
        return True
