"""Dispatching by prices: work waits in the queues of all its options, and the best bid wins."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from shopsched.solver_ext.engine.usage cimport Level, level_at
from shopsched.solver_ext.search.dispatch.cost_to_go cimport (
    CostToGo,
    cost_of_ending,
    cost_of_starting,
    value_at,
)
from shopsched.solver_ext.search.dispatch.simulation cimport (
    SHORTLIST,
    Simulation,
    arrival,
    is_barred,
    is_open,
    is_taken,
    next_setup,
    next_slot,
    queued,
    shortlisted,
)
from shopsched.solver_ext.shop.slots cimport working_time
from shopsched.solver_ext.tools.rng cimport random_bits, random_fraction
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, Time, later

cdef enum:
    RERANKED_PER_CHOICE = 16  # entries of a queue that is longer than the shortlist

cdef double LAST_RESORT = -1e300


cdef struct Bidding:  # see the Python class of this name
    double patience, waste, idleness, earliness, company, least_price, length, typical_span
    double setting, team_price
    Time notice


@cython.final
cdef class Auction(Simulation):
    cdef CostToGo costs
    cdef Bidding bidding
    cdef const double[::1] times, points  # the grid's clock, which is linear between these
    cdef const double[::1] pace  # points for a tick of each option's work
    cdef const int[::1] machines  # those that have a price
    cdef double[::1] gains, family_gain
    cdef int[::1] reranked, credit
    cdef double paid  # for what has been dispatched
    cdef double noise  # how far a gain may be off, as a share of it
    cdef uint64_t seed  # of those errors

    def __init__(self, queues, hold, grid, capacities, CostToGo costs):
        Simulation.__init__(self, queues, hold)
        shop, self.costs, self.times, self.points = queues.shop, costs, grid.times, grid.points
        self.pace, self.machines = capacities.pace, capacities.machines
        if self.has_engine:
            self.builder.work_price = self.builder.setup_price = 1
        self.gains = np.zeros(SHORTLIST)
        self.family_gain = np.zeros(np.max(shop.option_family) + 2)  # from NONE on
        self.reranked = np.zeros(shop.option_machine.shape[0], np.int32)
        self.credit = np.zeros(len(queues.sizes), np.int32)

    def open(self, bidding, last_chance):
        """Go to the start. All bids are by a `Bidding`, and the costs to go as last solved."""
        self.bidding, self.paid = bidding._asdict(), 0
        self.credit[:], self.last_chance = 0, last_chance
        self.begin(bidding.notice)

    def follow(self, Auction other, Time until, double noise=0, uint64_t seed=0):
        """Go on up to a time from where an auction stands, which may be this one."""
        self.last_chance = other.last_chance
        with nogil:
            self.go_on(other, until, noise, seed)

    def outlooks(self, Auction other, Time until, double noise, uint64_t seed, int count):
        """What the plan is going to cost after following another auction by each of some seeds."""
        cdef double[::1] outlooks = np.empty(count)
        cdef int index
        self.last_chance = other.last_chance
        with nogil:
            for index in range(count):
                self.go_on(other, until, noise, seed + index)
                outlooks[index] = self.paid + self.penalties()
                outlooks[index] += self.still_to_pay(until) if until < FAR else 0
        return outlooks.base.tolist()

    cdef void go_on(self, Auction other, Time until, double noise, uint64_t seed) noexcept nogil:
        cdef int queue
        if other is not self:
            self.copy(other)
            self.credit[:], self.bidding, self.paid = other.credit, other.bidding, other.paid
        self.noise, self.seed = noise, random_bits(&seed)
        for queue in range(self.bids.shape[0]):
            self.bids[queue].expires = 0
        self.run_until(until)

    cdef double still_to_pay(self, Time now) noexcept nogil:
        """By the prices, and but for a sum that is the same for all nodes at this time.

        The costs to go pay for time, so what the machines have left counts against them.
        """
        cdef double total = 0, point = self.point_of(now), share, start
        cdef int operation, machine, resource, arcs
        for operation in range(self.shop.operations):
            arcs = self.arcs_awaited[operation]
            if self.option[operation] != NONE or self.awaited[operation] == arcs > 0:
                continue
            if self.leader_of[operation] != operation:
                continue
            if arcs or self.ready[operation] - self.notice < now:
                share = 1 - self.awaited[operation] / <double>max(1, arcs)  # see `arc_share`
                start = point
                if self.ready[operation] > now:
                    start = self.point_of(self.ready[operation])
                total += share * value_at(&self.costs.table[operation, 0], self.costs.points, start)
        for machine in range(self.machines.shape[0]):
            start = self.point_of(later(now, self.free_at[self.machines[machine]]))
            total += value_at(&self.costs.unit_price_sum[machine, 0], self.costs.points, start)
        for resource in range(self.shop.resource_rate.shape[0]):
            total += self.price_ahead(resource, now)
        return total

    cdef double price_ahead(self, int resource, Time now) noexcept nogil:
        """For what is taken of it from now on."""
        cdef int capacity = self.machines.shape[0] + resource
        cdef const float* price_sum = &self.costs.unit_price_sum[capacity, 0]
        cdef Level* level = &self.builder.engine.usage.levels[
            level_at(self.builder.engine.usage, resource, now)
        ]
        cdef double since = value_at(price_sum, self.costs.points, self.point_of(now))
        cdef double total = 0, until
        while level[1].time < FAR:
            until = value_at(price_sum, self.costs.points, self.point_of(level[1].time))
            total, since = total + 1e-6 * level.used * (until - since), until
            level += 1
        return total

    cdef inline double penalties(self) noexcept nogil:
        """For what only the engine sees."""
        if not self.has_engine:
            return 0
        return self.costs.penalty * (
            self.builder.engine.totals.forbidden * self.costs.points
            + self.builder.engine.totals.overrun * self.costs.gap_pace
        )

    cdef void enqueue(self, int operation) noexcept nogil:
        cdef int option
        for option in range(
            self.shop.option_first[operation], self.shop.option_first[operation + 1]
        ):
            self.join(option)

    cdef double rank_of(self, int option) noexcept nogil:
        return -self.gain(option, self.point_of(arrival(self, option)))

    cdef void note(self, int operation, bint was_barred) noexcept nogil:
        self.paid += self.costs.penalty * was_barred * self.costs.points + cost_of_ending(
            self.costs, operation, self.option[operation], self.point_of(self.end[operation])
        )

    cdef void rerank(self, int queue, double point) noexcept nogil:
        cdef int index, option, count = self.queues.size[queue]
        for index in range(count):
            self.reranked[index] = queued(self, queue, index)
        self.queues.size[queue] = self.credit[queue] = 0
        for index in range(count):
            option = self.reranked[index]
            if not is_taken(self, option):
                self.queues.push(queue, -self.gain(option, point), option)

    cdef inline double gain(self, int option, double point) noexcept nogil:
        """Of starting now rather than having to wait. Negative where a later time is cheaper."""
        cdef int operation = self.operation_of[option]
        cdef double gain = value_at(
            &self.costs.table[operation, 0], self.costs.points, point + self.bidding.patience
        ) - cost_of_starting(self.costs, operation, option, point)
        cdef uint64_t key = self.seed + option
        gain *= 1 + self.noise * (2 * random_fraction(&key) - 1)
        return gain if gain > 0 else self.bidding.earliness * gain

    cdef void tidy(self, int queue) noexcept nogil:
        self.credit[queue] += RERANKED_PER_CHOICE
        if SHORTLIST < self.queues.size[queue] <= self.credit[queue]:
            self.rerank(queue, self.point_of(self.now))

    cdef int favourite(self, int queue, double* highest) noexcept nogil:
        cdef int count = shortlisted(self, queue), index, option, best = 0
        cdef double point = self.point_of(self.now), bid, size, company, price
        cdef double* family_gain = &self.family_gain[1]
        highest[0] = -INFINITY
        for index in range(count):
            option = queued(self, queue, index)
            self.gains[index] = self.gain(option, point)
            family_gain[self.shop.option_family[option]] += max(0, self.gains[index])
        for index in range(count):
            option, bid = queued(self, queue, index), self.gains[index]
            company = family_gain[self.shop.option_family[option]] - max(0, bid)
            bid += (self.bidding.company + 1 - self.costs.share[option]) * company
            size = self.bidding.typical_span
            size += self.bidding.length * (self.costs.span[option] - size)
            if self.has_engine:
                size *= 1 + self.bidding.team_price * (
                    self.price(option, point) / self.bidding.least_price
                )
            if bid / size > highest[0] and is_open(self, option):
                price = self.pace[option] * (self.price(option, point) + self.bidding.least_price)
                bid = (bid - price * self.waste(option)) / size
                if is_barred(self, option):
                    bid = LAST_RESORT
                if bid > highest[0]:
                    highest[0], best = bid, index
        for index in range(count):
            family_gain[self.shop.option_family[queued(self, queue, index)]] = 0
        return best

    cdef inline double price(self, int option, double point) noexcept nogil:
        cdef int step = <int>min(max(0, point), self.costs.points - 2)
        cdef const float* price_sum = &self.costs.price_sum[self.costs.team[option], step]
        return price_sum[1] - price_sum[0]

    cdef inline double waste(self, int option) noexcept nogil:
        """The working time that its team would lose before it, weighted."""
        cdef int machine = self.shop.option_machine[option]
        cdef Time ready = arrival(self, option)
        cdef Time idle = working_time(self.shop, machine, self.now, ready, FAR)
        cdef Time start = next_slot(self, option).start
        cdef double waste = self.bidding.idleness * idle
        waste += self.bidding.waste * working_time(self.shop, machine, self.now, start, FAR)
        if self.has_engine and self.shop.setup_demand[machine] != NONE:
            waste += self.bidding.setting * next_setup(self, option)
        return waste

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
