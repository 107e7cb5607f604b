"""Anneals the order in which jobs help themselves to the supplies, with no regard to machines."""

import numpy as np

cimport cython
from libc.math cimport exp, log
from libc.stdint cimport int64_t, uint64_t

from shopsched.solver_ext.tools.cooling cimport tolerated
from shopsched.solver_ext.tools.rng cimport coin, random_below, random_fraction


@cython.final
cdef class Allotter:
    """See `Claims` and `Deliveries` in policy.py."""

    cdef const int[::1] claim_first, material, delivery_first
    cdef const int64_t[::1] amount, total, delivered
    cdef const double[::1] tail, completion, due, late_price, price, time
    cdef int64_t[::1] left  # of each delivery
    cdef double[::1] taken_at  # of each claim
    cdef int[::1] order

    def __init__(self, claims, deliveries):
        self.claim_first, self.material, self.amount, self.total, self.tail = claims[:5]
        self.completion, self.due, self.late_price, self.price = claims[5:]
        self.delivery_first, self.time, self.delivered = deliveries
        self.left, self.taken_at = np.array(self.delivered), np.array(self.tail)

    def anneal(self, order, int steps, double hot, uint64_t seed):
        """From an order of the jobs. Returns when each claim takes its material."""
        cdef int count = len(order), step, place, target
        cdef double cost, tried
        self.order = np.array(order, np.int32)
        with nogil:
            cost = self.cost()
            for step in range(steps):
                place = random_below(&seed, count)
                target = <int>exp(log(count) * random_fraction(&seed))
                target = max(0, min(count - 1, place + (target if coin(&seed) else -target)))
                self.move(place, target)
                tried = self.cost()
                if tried <= cost + tolerated(&seed, hot * (steps - step) / steps):
                    cost = tried
                else:
                    self.move(target, place)
            self.cost()
        return np.array(self.taken_at)

    cdef void move(self, int place, int target) noexcept nogil:
        cdef int job = self.order[place], step = 1 if target > place else -1
        while place != target:
            self.order[place] = self.order[place + step]
            place += step
        self.order[target] = job

    cdef double cost(self) noexcept nogil:
        """A job ends as soon as what is left lets it, and takes the latest that is in time."""
        cdef int place, job, claim
        cdef double cost = 0, end
        self.left[:] = self.delivered
        for place in range(self.order.shape[0]):
            job = self.order[place]
            end = self.completion[job]
            for claim in range(self.claim_first[job], self.claim_first[job + 1]):
                self.taken_at[claim] = self.there_at(claim)
                end = max(end, self.taken_at[claim] + self.tail[claim])
            for claim in range(self.claim_first[job], self.claim_first[job + 1]):
                self.taken_at[claim] = max(self.taken_at[claim], end - self.tail[claim])
                self.take(claim)
            cost += self.price[job] * end + self.late_price[job] * max(0, end - self.due[job])
        return cost

    cdef inline double there_at(self, int claim) noexcept nogil:
        cdef int delivery = self.delivery_first[self.material[claim]]
        cdef int last = self.delivery_first[self.material[claim] + 1] - 1
        cdef int64_t lacking = self.total[claim] - self.left[delivery]
        while lacking > 0 and delivery < last:
            delivery += 1
            lacking -= self.left[delivery]
        return self.time[delivery]

    cdef inline void take(self, int claim) noexcept nogil:
        cdef int first = self.delivery_first[self.material[claim]], delivery = first
        cdef int last = self.delivery_first[self.material[claim] + 1] - 1
        cdef int64_t lacking = self.amount[claim], part
        while delivery < last and self.time[delivery + 1] <= self.taken_at[claim]:
            delivery += 1
        while lacking and delivery >= first:
            part = min(lacking, self.left[delivery])
            self.left[delivery] -= part
            lacking -= part
            delivery -= 1
