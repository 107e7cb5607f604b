"""Fills a generation's places, on one thread and without the GIL.

Every place draws from a seed of its own, so it does not matter which thread fills it.
"""

import numpy as np

from shopsched.solver_ext.tools.scratch import scratch

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t, uint64_t

from shopsched.solver_ext.search.genetic.decoder cimport ChromosomeDecoder
from shopsched.solver_ext.search.genetic.operators cimport Operators
from shopsched.solver_ext.search.genetic.worklist cimport Worklist
from shopsched.solver_ext.tools.rng cimport random_bits
from shopsched.solver_ext.tools.ticks cimport NONE


@cython.final
cdef class Breeder:
    cdef ChromosomeDecoder decoder
    cdef Operators operators
    cdef volatile bint halted
    cdef uint64_t[::1] position_marks, fingerprints  # see `_is_twin`

    cdef Worklist worklist
    cdef double record  # the least cost that this thread knows of

    # The item at hand: a place of the first generation, or a pair of parents.
    cdef int item
    cdef int64_t decodings, allowance

    # The two that a pair leaves. They are kept apart until they are settled, since the places
    # next to theirs are being filled by other threads.
    cdef int[:, ::1] kept
    cdef double[::1] kept_cost

    def __init__(self, ChromosomeDecoder decoder, int most_crossings):
        self.decoder = decoder
        self.operators = Operators(decoder.shop.jobs, decoder.shop.operations)
        self.kept = scratch((2, decoder.shop.operations), np.int32)
        self.kept_cost = scratch(2, np.float64)
        self.fingerprints = scratch(2 * most_crossings, np.uint64)
        self.position_marks = np.empty(decoder.shop.operations, np.uint64)
        cdef uint64_t rng = 0
        for position in range(decoder.shop.operations):
            self.position_marks[position] = random_bits(&rng)

    def halt(self):
        """End the work at hand and all later work. Any thread may call it."""
        self.halted = True
        self.decoder.hurry()

    def populate(
        self,
        Worklist places,
        const int[::1] chromosome,
        const uint8_t[::1] shuffled,
        const uint64_t[::1] seeds,
        population,
    ):
        """Fill each place that it takes with `chromosome`, as it is or shuffled."""
        cdef int[:, ::1] genes = population.genes
        cdef double[::1] costs = population.costs
        self.worklist, self.record = places, places.record
        with nogil:
            while self._take_item():
                self.operators.rng = seeds[self.item]
                self.decoder.genes[:] = chromosome
                if shuffled[self.item]:
                    self.operators.shuffle(self.decoder.genes)
                costs[self.item] = self._evaluate()
                self.decoder.rewrite()
                genes[self.item, :] = self.decoder.genes
                places.finish(self.item, self.decodings)

    def breed(self, Worklist pairs, population, matings, offspring):
        """Fill two places of `offspring` for each mating in `population` that it takes."""
        cdef const int[:, ::1] genes = population.genes
        cdef const double[::1] costs = population.costs
        cdef const int64_t[:, ::1] parents = matings.parents
        cdef const int64_t[::1] crossings = matings.crossings
        cdef const uint8_t[:, ::1] mutates = matings.mutates
        cdef const uint64_t[::1] seeds = matings.seeds
        cdef int[:, ::1] offspring_genes = offspring.genes
        cdef double[::1] offspring_costs = offspring.costs
        cdef int pair, side
        self.worklist, self.record = pairs, pairs.record
        with nogil:
            while self._take_item():
                pair = self.item
                self.operators.rng = seeds[pair]
                if crossings[pair]:
                    self._cross(genes[parents[pair, 0]], genes[parents[pair, 1]], crossings[pair])
                for side in range(2):
                    if not crossings[pair]:
                        self.kept[side, :] = genes[parents[pair, side]]
                        self.kept_cost[side] = costs[parents[pair, side]]
                    if mutates[pair, side] and self._may_go_on():
                        self._mutate(side)
                    offspring_genes[2 * pair + side, :] = self.kept[side]
                    offspring_costs[2 * pair + side] = self.kept_cost[side]
                pairs.finish(pair, self.decodings)

    cdef bint _take_item(self) noexcept nogil:
        self.item = NONE if self.halted else self.worklist.take()
        if self.item == NONE:
            return False
        self.decodings, self.allowance = 0, self.worklist.allowed[self.item]
        return True

    cdef void _cross(
        self, const int[::1] mother, const int[::1] father, int64_t crossings
    ) noexcept nogil:
        cdef int64_t child
        self.kept_cost[0] = self.kept_cost[1] = INFINITY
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
                self._keep_if_among_best_two(self._evaluate())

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

    cdef void _keep_if_among_best_two(self, double cost) noexcept nogil:
        """First comes the best, and then the best that costs more, or else a tie."""
        cdef double best = self.kept_cost[0], second = self.kept_cost[1]
        cdef int position
        if cost < best:
            for position in range(self.kept.shape[1]):
                self.kept[1, position] = self.kept[0, position]
            self.kept_cost[1] = best
            self._keep(0, cost)
        elif second == INFINITY or (cost > best and (cost < second or second == best)):
            self._keep(1, cost)

    cdef void _mutate(self, int side) noexcept nogil:
        self.decoder.genes[:] = self.kept[side]
        self.operators.mutate(self.decoder.genes)
        self._keep(side, self._evaluate())

    cdef inline bint _may_go_on(self) noexcept nogil:
        return self.decodings < self.allowance and not self.halted

    cdef double _evaluate(self) noexcept nogil:
        cdef double cost = self.decoder.evaluate()
        self.decodings += 1
        if cost < self.record:
            self.record = cost
            with gil:
                self.worklist.note(self.item, self.decodings, cost, self.decoder.placement())
        return cost

    cdef void _keep(self, int side, double cost) noexcept nogil:
        """Most children are dropped, so only those that are kept get rewritten."""
        cdef int position
        self.decoder.rewrite()
        self.kept_cost[side] = cost
        for position in range(self.kept.shape[1]):
            self.kept[side, position] = self.decoder.genes[position]
