"""Fills a generation's places, on one thread and without the GIL.

Every place draws from a seed of its own, so it does not matter which thread fills it.
"""

import numpy as np

from shopsched.solver_ext.kernels.scratch import scratch

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t, uint64_t

from shopsched.solver_ext.kernels.chance cimport random_bits
from shopsched.solver_ext.kernels.decoder cimport ChromosomeDecoder
from shopsched.solver_ext.kernels.operators cimport Operators


@cython.final
cdef class Breeder:
    cdef ChromosomeDecoder decoder
    cdef Operators operators
    cdef volatile bint halted
    cdef uint64_t[::1] position_marks, fingerprints  # see `_is_twin`

    # The batch at hand.
    cdef int[:, ::1] genes
    cdef double[::1] costs
    cdef int64_t allowance
    cdef double record
    cdef readonly int64_t decodings
    cdef readonly list records

    def __init__(self, ChromosomeDecoder decoder):
        self.decoder = decoder
        self.operators = Operators(decoder.shop.jobs, decoder.shop.operations)
        self.position_marks = np.empty(decoder.shop.operations, np.uint64)
        cdef uint64_t chance = 0
        for position in range(decoder.shop.operations):
            self.position_marks[position] = random_bits(&chance)

    def begin(self, int64_t allowance, double record):
        """Start a batch of at most `allowance` decodings. Past that, places are left unfilled.

        `records` gets (decodings so far, cost, placement) for each schedule that costs less than
        `record` and than all before it.
        """
        self.allowance, self.record, self.decodings, self.records = allowance, record, 0, []

    def halt(self):
        """End this batch and all later ones. Any thread may call it."""
        self.halted = True
        self.decoder.hurry()

    def populate(self, population, const uint8_t[::1] shuffled, const uint64_t[::1] seeds):
        """Decode each chromosome, some after shuffling them."""
        cdef int place
        self.genes, self.costs = population
        with nogil:
            for place in range(seeds.shape[0]):
                if not self._may_go_on():
                    break
                self.operators.chance = seeds[place]
                self._load(place)
                if shuffled[place]:
                    self.operators.shuffle(self.decoder.genes)
                self._store(place, self._evaluate())

    def breed(self, population, matings, offspring):
        """Fill two places of `offspring` for each mating in `population`."""
        cdef const int[:, ::1] genes = population.genes
        cdef const double[::1] costs = population.costs
        cdef const int64_t[:, ::1] parents = matings.parents
        cdef const int64_t[::1] crossings = matings.crossings
        cdef const uint8_t[:, ::1] mutates = matings.mutates
        cdef const uint64_t[::1] seeds = matings.seeds
        cdef int pair, side
        self.genes, self.costs = offspring
        self.fingerprints = scratch(2 * matings.crossings.max(), np.uint64)
        with nogil:
            for pair in range(seeds.shape[0]):
                self.operators.chance = seeds[pair]
                if crossings[pair]:
                    self._cross(
                        genes[parents[pair, 0]], genes[parents[pair, 1]], crossings[pair], 2 * pair
                    )
                for side in range(2):
                    if not crossings[pair]:
                        self.genes[2 * pair + side, :] = genes[parents[pair, side]]
                        self.costs[2 * pair + side] = costs[parents[pair, side]]
                    if mutates[pair, side] and self._may_go_on():
                        self._mutate(2 * pair + side)

    cdef void _cross(
        self, const int[::1] mother, const int[::1] father, int64_t crossings, int place
    ) noexcept nogil:
        cdef int64_t child
        self.costs[place] = self.costs[place + 1] = INFINITY
        for child in range(2 * crossings):
            if not self._may_go_on():
                return
            if child % 2 == 0:
                self.operators.split_jobs()
                self.operators.cross(mother, father, self.decoder.genes)
            else:
                self.operators.cross(father, mother, self.decoder.genes)
            if self._is_twin(child) and child > 1:
                self.decodings += 1  # its result is known, and cannot change the best two
            else:
                self._keep_if_among_best_two(place, self._evaluate())

    cdef bint _is_twin(self, int64_t child) noexcept nogil:
        """Whether the pair has had this child before, to judge by a 64-bit fingerprint.

        Once the parents are alike, most children are twins: about half of all in a run.
        """
        cdef uint64_t fingerprint = 0
        cdef int64_t position, sibling
        for position in range(self.position_marks.shape[0]):
            fingerprint += self.position_marks[position] * self.decoder.genes[position]
        self.fingerprints[child] = fingerprint
        for sibling in range(child):
            if self.fingerprints[sibling] == fingerprint:
                return True
        return False

    cdef void _keep_if_among_best_two(self, int place, double cost) noexcept nogil:
        """The best goes to `place`, and to the next the best that costs more, or else a tie."""
        cdef double best = self.costs[place], second = self.costs[place + 1]
        cdef int position
        if cost < best:
            for position in range(self.genes.shape[1]):
                self.genes[place + 1, position] = self.genes[place, position]
            self.costs[place + 1] = best
            self._store(place, cost)
        elif second == INFINITY or (cost > best and (cost < second or second == best)):
            self._store(place + 1, cost)

    cdef void _mutate(self, int place) noexcept nogil:
        self._load(place)
        self.operators.mutate(self.decoder.genes)
        self._store(place, self._evaluate())

    cdef inline bint _may_go_on(self) noexcept nogil:
        return self.decodings < self.allowance and not self.halted

    cdef double _evaluate(self) noexcept nogil:
        cdef double cost = self.decoder.evaluate()
        self.decodings += 1
        if cost < self.record:
            self.record = cost
            with gil:
                self.records.append((self.decodings, cost, self.decoder.placement()))
        return cost

    cdef void _load(self, int place) noexcept nogil:
        cdef int position
        for position in range(self.genes.shape[1]):
            self.decoder.genes[position] = self.genes[place, position]

    cdef void _store(self, int place, double cost) noexcept nogil:
        """Most children are dropped, so only those that are stored get rewritten."""
        cdef int position
        self.decoder.rewrite()
        self.costs[place] = cost
        for position in range(self.genes.shape[1]):
            self.genes[place, position] = self.decoder.genes[position]
