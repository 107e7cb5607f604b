"""Routes are forced into a span of time, and operations may meanwhile clash on their machines.

A step shifts all operations of one route at once, to where they clash least. A pair that keeps
clashing weighs ever more, as in Morris's breakout method. Only the order of the result is used.
"""

import numpy as np

from shopsched.solver_ext.tools.arrays import firsts

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from shopsched.solver_ext.shop.view cimport Arc, ShopView
from shopsched.solver_ext.tools.rng cimport random_below, random_bits, random_fraction
from shopsched.solver_ext.tools.time_slice cimport TimeSlice, begin_slice, take_step

cdef enum:
    SHIFTS = 32  # that each operation may take in a step; they are a stride apart
    STAY = 16  # the one that leaves it where it is
    NOISES = 4096
    PAIRS = 16  # weights for each operation; pairs that share one by chance do little harm

cdef double OUT_OF_BOUNDS = 1e3  # weighs against a clash


cdef struct Entry:
    double middle, half  # of an operation's time on its machine
    int operation


_ENTRY = np.dtype("f8,f8,i4", align=True)


@cython.final
cdef class Repairer:
    cdef ShopView shop
    cdef uint64_t rng
    cdef const int[::1] machine, queue_first
    cdef Entry[::1] queue  # each machine's work, by its middle
    cdef int[::1] place  # of each operation in `queue`
    cdef const double[::1] longest_half  # on each machine
    cdef const int[::1] leaders  # the first operation of each route
    cdef float[::1] surcharge  # on the weight of a clash, by `pair`
    cdef const double[::1] noise
    cdef double least_stride, most_stride, span
    cdef int unweighed  # operations that were shifted since the weights last changed
    cdef double rise, memory

    # Of the route in hand: for each step and shift, the best shift that is no later.
    cdef uint8_t[:, ::1] best_shift
    cdef int[::1] leeway  # strides by which each step may close up on the one before it

    def __init__(self, ShopView shop, option, middle, settings, uint64_t seed):
        machine = self.machine = np.asarray(shop.option_machine)[option]
        half = np.asarray(shop.option_duration)[option] / 2
        order, typical = np.lexsort((middle, machine)), max(1.0, 2 * half.mean())
        self.shop, self.rng = shop, seed
        self.queue = np.rec.fromarrays([middle[order], half[order], order], _ENTRY)
        self.queue_first = firsts(np.bincount(machine, minlength=shop.machines))
        self.place = np.argsort(order).astype(np.int32)
        self.longest_half = longest = np.zeros(shop.machines)
        np.maximum.at(longest, machine, half)
        is_leader = np.asarray(shop.route_prev[:shop.operations]) >= shop.operations
        self.leaders = np.flatnonzero(is_leader).astype(np.int32)
        self.surcharge = np.zeros(1 << (PAIRS * len(order)).bit_length(), np.float32)
        self.noise = settings.noise * typical * np.random.default_rng(seed).random(NOISES + SHIFTS)
        self.least_stride = settings.least_stride * typical
        self.most_stride = settings.most_stride * typical
        self.memory = settings.memory
        self.best_shift = np.zeros((shop.operations, SHIFTS), np.uint8)
        self.leeway = np.zeros(shop.operations, np.int32)

    def run(self, allowance, double span, double rise):
        """For one time slice. A clash that lasts gains `rise` in weight again and again."""
        cdef TimeSlice time_slice = begin_slice(allowance.steps, allowance.seconds, 0)
        time_slice.clock_mask = 0
        self.span, self.rise = span, rise
        with nogil:
            while take_step(&time_slice):
                self.shift_route(self.leaders[random_below(&self.rng, self.leaders.shape[0])])
                if self.unweighed >= self.shop.operations:
                    self.reweigh()
        return time_slice.steps

    def middles(self):
        return np.asarray(self.queue)["f0"][self.place]

    cdef void shift_route(self, int operation) noexcept nogil:
        """By dynamic programming: `least[k]` is the cost so far with a shift of at most k."""
        cdef double cost[SHIFTS]
        cdef double least[SHIFTS]
        cdef double stride = self.least_stride * (
            (self.most_stride / self.least_stride) ** random_fraction(&self.rng)
        )
        cdef int steps = 0, shift, draw, best, leeway, last = operation
        for shift in range(SHIFTS):
            least[shift] = 0
        while operation < self.shop.operations:
            leeway = self.leeway[steps] = self.leeway_of(operation, stride) if steps else 0
            draw = random_bits(&self.rng) % NOISES
            for shift in range(SHIFTS):
                cost[shift] = least[min(shift + leeway, SHIFTS - 1)] + self.noise[draw + shift]
            self.add_clashes(operation, stride, cost)
            self.add_bounds(operation, stride, cost)
            best = 0
            for shift in range(SHIFTS):
                best = shift if cost[shift] < cost[best] else best
                least[shift], self.best_shift[steps, shift] = cost[best], best
            last, operation, steps = operation, self.shop.route_next[operation], steps + 1
        self.unweighed += steps
        shift = SHIFTS - 1
        while steps:
            steps -= 1
            shift = self.best_shift[steps, shift]
            self.move(last, (shift - STAY) * stride)
            last, shift = self.shop.route_prev[last], min(shift + self.leeway[steps], SHIFTS - 1)

    cdef inline int leeway_of(self, int operation, double stride) noexcept nogil:
        cdef int before = self.shop.route_prev[operation]
        cdef double wait = self.start(operation) - self.end(before) - self.shop.route_gap[before]
        return <int>min(max(0.0, wait / stride), <double>SHIFTS)

    cdef void add_clashes(self, int operation, double stride, double* cost) noexcept nogil:
        """A clash costs the time by which either would have to give way."""
        cdef int machine = self.machine[operation], own = self.place[operation], other = own, shift
        cdef double middle = self.queue[own].middle, half = self.queue[own].half
        cdef double reach = half + self.longest_half[machine] + STAY * stride
        cdef double centre, width, weight, rate = 1 / stride
        while other > self.queue_first[machine] and self.queue[other - 1].middle > middle - reach:
            other -= 1
        for other in range(other, self.queue_first[machine + 1]):
            if self.queue[other].middle > middle + reach:
                break
            centre = STAY + (self.queue[other].middle - middle) * rate
            width = (half + self.queue[other].half) * rate
            if other == own or centre + width <= 0 or centre - width >= SHIFTS - 1:
                continue
            weight = stride * (1 + self.surcharge[self.pair(own, other)])
            for shift in range(
                <int>max(0.0, centre - width + 1), <int>min(centre + width + 1, <double>SHIFTS)
            ):
                cost[shift] += weight * (width - abs(shift - centre))

    cdef void add_bounds(self, int operation, double stride, double* cost) noexcept nogil:
        """The span, and the arcs that are no part of its route."""
        cdef double earliest = self.shop.operation_ready[operation], latest = self.span
        cdef int index, shift
        cdef Arc arc
        if self.shop.has_forks:
            for index in range(
                self.shop.arc_in_first[operation], self.shop.arc_in_first[operation + 1]
            ):
                arc = self.shop.arc_in[index]
                if arc.other != self.shop.route_prev[operation]:
                    earliest = max(earliest, self.end(arc.other) + arc.gap)
            for index in range(
                self.shop.arc_out_first[operation], self.shop.arc_out_first[operation + 1]
            ):
                arc = self.shop.arc_out[index]
                if arc.other != self.shop.route_next[operation]:
                    latest = min(latest, self.start(arc.other) - arc.gap)
        earliest += STAY * stride - self.start(operation)
        latest += STAY * stride - self.end(operation)
        if earliest > 0 or latest < SHIFTS * stride:
            for shift in range(SHIFTS):
                cost[shift] += OUT_OF_BOUNDS * (
                    max(0.0, earliest - shift * stride) + max(0.0, shift * stride - latest)
                )

    cdef void move(self, int operation, double time) noexcept nogil:
        cdef int machine = self.machine[operation], place = self.place[operation]
        cdef int way = 1 if time > 0 else -1
        cdef Entry entry = self.queue[place]
        entry.middle += time
        while self.queue_first[machine] <= place + way < self.queue_first[machine + 1] and (
            way * (entry.middle - self.queue[place + way].middle) > 0
        ):
            self.queue[place] = self.queue[place + way]
            self.place[self.queue[place].operation] = place
            place += way
        self.queue[place], self.place[operation] = entry, place

    cdef void reweigh(self) noexcept nogil:
        cdef int machine, own, other, index
        cdef float memory = self.memory
        cdef double end
        self.unweighed = 0
        for machine in range(self.shop.machines):
            for own in range(self.queue_first[machine], self.queue_first[machine + 1]):
                end = self.queue[own].middle + self.queue[own].half
                for other in range(own + 1, self.queue_first[machine + 1]):
                    if self.queue[other].middle - self.longest_half[machine] >= end:
                        break
                    if self.queue[other].middle - self.queue[other].half < end:
                        self.surcharge[self.pair(own, other)] += self.rise
        for index in range(self.surcharge.shape[0]):
            # The floor keeps out the tiny numbers on which processors are slow.
            self.surcharge[index] = memory * self.surcharge[index] + <float>1e-9

    cdef inline uint32_t pair(self, int place, int other) noexcept nogil:
        cdef uint32_t one = self.queue[place].operation, two = self.queue[other].operation
        return (min(one, two) * 0x9E3779B1U + max(one, two)) & (self.surcharge.shape[0] - 1)

    cdef inline double start(self, int operation) noexcept nogil:
        return self.queue[self.place[operation]].middle - self.queue[self.place[operation]].half

    cdef inline double end(self, int operation) noexcept nogil:
        return self.queue[self.place[operation]].middle + self.queue[self.place[operation]].half
