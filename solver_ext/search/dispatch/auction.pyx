"""Dispatching by prices: work waits at all its machines, and a free one takes the best bid."""

import numpy as np

from shopsched.solver_ext.tools.arrays import owners

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from shopsched.solver_ext.search.dispatch.cost_to_go cimport (
    CostToGo,
    cost_of_ending,
    cost_of_starting,
    value_at,
)
from shopsched.solver_ext.search.dispatch.dispatcher cimport SHORTLIST, Floor, is_barred, next_slot
from shopsched.solver_ext.shop.slots cimport working_time
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.rng cimport random_bits, random_fraction
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, Time, later

cdef enum:
    RERANKED_PER_CHOICE = 16  # entries of a queue that is longer than the shortlist

cdef double LAST_RESORT = -1e300


cdef struct Bidding:  # see the Python class of this name
    double patience, waste, idleness, earliness, company, least_price, length, typical_span
    Time notice


@cython.final
cdef class Auction(Floor):
    cdef CostToGo costs
    cdef Bidding bidding
    cdef const double[::1] times, points  # the grid's clock, which is linear between these
    cdef const double[::1] pace  # points for a tick of each machine's working time
    cdef const int[::1] operation_of  # the queues hold options
    cdef double[::1] gains, family_gain
    cdef int[::1] reranked, credit
    cdef double paid  # for what has been dispatched
    cdef double whim  # how far a gain may be off, as a share of it
    cdef uint64_t seed  # of those errors

    def __init__(self, ShopView shop, hold, grid, CostToGo costs):
        Floor.__init__(self, shop, hold)
        self.costs, self.times, self.points, self.pace = costs, grid.times, grid.points, grid.pace
        self.operation_of = owners(np.asarray(shop.option_first))
        self.gains = np.zeros(SHORTLIST)
        self.family_gain = np.zeros(np.max(shop.option_family) + 2)  # from NONE on
        self.reranked = np.zeros(shop.option_machine.shape[0], np.int32)
        self.credit = np.zeros(shop.machines, np.int32)

    def open(self, bidding):
        """Go to the start. All bids are by a `Bidding`, and the costs to go as last solved."""
        self.bidding, self.paid = bidding._asdict(), 0
        self.credit[:] = 0
        self.begin(bidding.notice)

    def follow(self, Auction other, Time until, double whim=0, uint64_t seed=0):
        """Go on up to a time from where an auction stands, which may be this one."""
        with nogil:
            self.go_on(other, until, whim, seed)

    def outlooks(self, Auction other, Time until, double whim, uint64_t seed, int count):
        """What the plan is going to cost after following another auction by each of some seeds."""
        cdef double[::1] outlooks = np.empty(count)
        cdef int index
        with nogil:
            for index in range(count):
                self.go_on(other, until, whim, seed + index)
                outlooks[index] = self.paid + (self.still_to_pay(until) if until < FAR else 0)
        return outlooks.base.tolist()

    cdef void go_on(self, Auction other, Time until, double whim, uint64_t seed) noexcept nogil:
        if other is not self:
            self.copy(other)
            self.credit[:], self.bidding, self.paid = other.credit, other.bidding, other.paid
        self.whim, self.seed = whim, random_bits(&seed)
        self.run_until(until)

    cdef double still_to_pay(self, Time now) noexcept nogil:
        """By the prices, and but for a sum that is the same for all floors at this time.

        The costs to go include rent, so the time that the machines have left counts against them.
        """
        cdef double total = 0, point = self.point_of(now), share, start
        cdef int operation, machine, arcs
        for operation in range(self.shop.operations):
            arcs = self.shop.arc_in_first[operation + 1] - self.shop.arc_in_first[operation]
            if self.option[operation] != NONE or self.awaited[operation] == arcs > 0:
                continue
            if arcs or self.ready[operation] - self.notice < now:
                share = 1 - self.awaited[operation] / <double>max(1, arcs)  # see `arc_share`
                start = point
                if self.ready[operation] > now:
                    start = self.point_of(self.ready[operation])
                total += share * value_at(&self.costs.table[operation, 0], self.costs.points, start)
        for machine in range(self.shop.machines):
            start = self.point_of(later(now, self.free_at[machine]))
            total += value_at(&self.costs.rent[machine, 0], self.costs.points, start)
        return total

    cdef void enqueue(self, int operation) noexcept nogil:
        cdef int option, machine
        cdef double point = self.point_of(self.ready[operation])
        for option in range(
            self.shop.option_first[operation], self.shop.option_first[operation + 1]
        ):
            machine = self.shop.option_machine[option]
            self.queues.push(machine, -self.gain(option, point), option)
            self.wake(machine, self.ready[operation])

    cdef void choose(self, int machine, Time now) noexcept nogil:
        cdef double point = self.point_of(now)
        cdef int option
        self.credit[machine] += RERANKED_PER_CHOICE
        if SHORTLIST < self.queues.size[machine] <= self.credit[machine]:
            self.rerank(machine, point)
        self.drop_taken(machine)
        if self.queues.size[machine]:
            option = self.queues.take(machine, self.best_bid(machine, now, point))
            self.take(self.operation_of[option], option)

    cdef inline void take(self, int operation, int option) noexcept nogil:
        self.paid += self.costs.fine * is_barred(self, option) * self.costs.points
        self.run(operation, option)
        self.paid += cost_of_ending(
            self.costs, operation, option, self.point_of(self.end[operation])
        )

    cdef inline int queued(self, int machine, int index) noexcept nogil:
        return self.queues.item[self.queues.base[machine] + index]

    cdef inline bint is_taken(self, int option) noexcept nogil:
        return self.option[self.operation_of[option]] != NONE

    cdef void drop_taken(self, int machine) noexcept nogil:
        """Clear the shortlist of what other machines have run."""
        cdef int index = 0
        while self.shop.is_flexible and index < min(self.queues.size[machine], <int>SHORTLIST):
            if self.is_taken(self.queued(machine, index)):
                self.queues.take(machine, index)
                index = 0  # the heap has moved its entries
            else:
                index += 1

    cdef void rerank(self, int machine, double point) noexcept nogil:
        cdef int index, option, count = self.queues.size[machine]
        for index in range(count):
            self.reranked[index] = self.queued(machine, index)
        self.queues.size[machine] = self.credit[machine] = 0
        for index in range(count):
            option = self.reranked[index]
            if not self.is_taken(option):
                self.queues.push(machine, -self.gain(option, point), option)

    cdef inline double gain(self, int option, double point) noexcept nogil:
        """Of starting now rather than having to wait. Negative where a later time is cheaper."""
        cdef int operation = self.operation_of[option]
        cdef double gain = value_at(
            &self.costs.table[operation, 0], self.costs.points, point + self.bidding.patience
        ) - cost_of_starting(self.costs, operation, option, point)
        cdef uint64_t key = self.seed + option
        gain *= 1 + self.whim * (2 * random_fraction(&key) - 1)
        return gain if gain > 0 else self.bidding.earliness * gain

    cdef int best_bid(self, int machine, Time now, double point) noexcept nogil:
        cdef int count = min(self.queues.size[machine], <int>SHORTLIST), index, option, best = 0
        cdef const float* rent = &self.costs.rent[machine, <int>min(point, self.costs.points - 2)]
        cdef double price = self.pace[machine] * (rent[1] - rent[0] + self.bidding.least_price)
        cdef double highest = -INFINITY, bid, size, company
        cdef double* family_gain = &self.family_gain[1]
        for index in range(count):
            option = self.queued(machine, index)
            self.gains[index] = self.gain(option, point)
            family_gain[self.shop.option_family[option]] += max(0, self.gains[index])
        for index in range(count):
            option, bid = self.queued(machine, index), self.gains[index]
            company = family_gain[self.shop.option_family[option]] - max(0, bid)
            bid += self.bidding.company * company
            size = self.bidding.typical_span
            size += self.bidding.length * (self.costs.span[option] - size)
            if bid / size > highest:
                bid = (bid - price * self.waste(option, machine, now)) / size
                if is_barred(self, option):
                    bid = LAST_RESORT
                if bid > highest:
                    highest, best = bid, index
        for index in range(count):
            family_gain[self.shop.option_family[self.queued(machine, index)]] = 0
        return best

    cdef inline double waste(self, int option, int machine, Time now) noexcept nogil:
        """The working time that the machine would lose before it, weighted."""
        cdef int operation = self.operation_of[option]
        cdef Time start = next_slot(self, operation, option).start
        cdef Time idle = working_time(self.shop, machine, now, self.ready[operation], FAR)
        cdef Time lost = working_time(self.shop, machine, now, start, FAR)
        return self.bidding.waste * lost + self.bidding.idleness * idle

    cdef double point_of(self, Time time) noexcept nogil:
        cdef int low = 0, high = self.times.shape[0] - 1, middle
        while high - low > 1:
            middle = (low + high) >> 1
            if self.times[middle] <= time:
                low = middle
            else:
                high = middle
        return self.points[low] + (self.points[high] - self.points[low]) * (
            (later(0, time) - self.times[low]) / (self.times[high] - self.times[low])
        )
