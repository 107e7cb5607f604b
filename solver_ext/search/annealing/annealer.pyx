"""Simulated annealing with exact evaluation: the search for every objective and every rule."""

import numpy as np

from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.annealing.shares import shares_for

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from shopsched.solver_ext.objectives.scoring cimport Scoring, cost_value, guide_value
from shopsched.solver_ext.plan.graph cimport Graph, Span
from shopsched.solver_ext.plan.transaction cimport Transaction
from shopsched.solver_ext.search.annealing.justification cimport Justifier
from shopsched.solver_ext.search.annealing.proposals cimport Proposer, Shares
from shopsched.solver_ext.tools.cooling cimport quenched, share_done, tolerated
from shopsched.solver_ext.tools.rng cimport random_bits
from shopsched.solver_ext.tools.ticks cimport Time
from shopsched.solver_ext.tools.time_slice cimport TimeSlice, begin_slice, take_step

cdef enum:
    PROPOSALS_PER_STEP = 16  # a step ends with the first that can be made
    STEPS_PER_TEMPERATURE = 64
    # What takes a pass over the plan is done once in so many steps, plus one for every so many
    # operations. So a step costs no more on a longer horizon.
    OPERATIONS_PER_STEP = 20
    THOROUGH_EVERY = 16  # such a step times its move to the end, so that no good move is ever lost
    SORTED_EVERY = 100  # moves that are taken

cdef double QUENCH = 0.15  # the last part of a cooling


@cython.final
cdef class Annealer:
    cdef Graph graph
    cdef Scoring scoring
    cdef readonly Transaction edit
    cdef Proposer proposer
    cdef Justifier justifier
    cdef uint64_t rng
    cdef double hot, cold
    cdef readonly double value  # of the current plan, by the guide
    cdef readonly double mean_value  # over the last time slice
    cdef readonly double best_cost
    cdef int[::1] best_order, best_option
    cdef Time[::1] best_hold
    cdef Span unsaved  # outside these positions the best plan equals the current one
    cdef int commits_until_sort, steps_until_justified, steps_until_thorough

    def __init__(self, Graph graph):
        self.graph = graph
        self.scoring = Scoring(graph.shop)
        self.edit = Transaction(graph, self.scoring)
        self.proposer = Proposer(self.edit)
        self.justifier = Justifier(graph, self.scoring)
        self.best_order, self.best_option = np.zeros((2, graph.operations), np.int32)
        self.best_hold = np.zeros(graph.operations, np.int64)

    def restart(self, plan, goal, double hot, double cold, uint64_t seed, zone=None):
        """Forget everything and go on from `plan`. Its cost is infinite above a ceiling.

        With a `zone`, a range of places in the order of starts, only the work there is rearranged.
        """
        self.graph.load(plan)
        self.scoring.aim(goal)
        self.hot, self.cold, self.rng = hot, cold, seed
        self.proposer.shares = shares_for(self.graph.shop, goal.guide)._asdict()
        with nogil:
            self.graph.sort_by(self.graph.start)
        if zone is not None:
            self.graph.zone = Span(zone.start, zone.stop - 1)
        with nogil:
            self.proposer.restart(random_bits(&self.rng))
            self.steps_until_justified = self.justification_interval()
            self.steps_until_thorough = THOROUGH_EVERY
            self.refresh()
            self.keep_as_best()

    def value_of(self, plan):
        """By the guide. The search must be restarted afterwards."""
        self.graph.load(plan)
        self.refresh()
        return self.value

    def run(self, allowance, double begin, double end, double enough):
        """Go through the cooling from the fraction `begin` to `end`, in one time slice.

        Stops early at a cost of `enough`. Returns the steps taken.
        """
        cdef double seconds = allowance.seconds, temperature = self.temperature(begin), done
        cdef double total = self.value
        cdef bint timed = allowance.timed
        cdef TimeSlice time_slice = begin_slice(allowance.steps, seconds, self.graph.operations)
        with nogil:
            while self.best_cost > enough and take_step(&time_slice):
                if time_slice.steps % STEPS_PER_TEMPERATURE == 0:
                    done = share_done(&time_slice, seconds, timed)
                    temperature = self.temperature(begin + done * (end - begin))
                self.step(temperature)
                self.justify_when_due()
                total += self.value
        self.mean_value = total / (time_slice.steps + 1)
        return time_slice.steps

    def current_plan(self):
        return self.graph.plan()

    def best_plan(self):
        return Plan(np.array(self.best_order), np.array(self.best_option), np.array(self.best_hold))

    cdef inline int interval(self, int least) noexcept nogil:
        return least + (self.graph.zone.high - self.graph.zone.low) // OPERATIONS_PER_STEP

    cdef inline int justification_interval(self) noexcept nogil:
        cdef int size = self.graph.zone.high - self.graph.zone.low
        cdef Shares* shares = &self.proposer.shares
        return <int>(shares.justified_every + shares.justified_by_size * size)

    cpdef double temperature(self, double done) noexcept nogil:
        return quenched(self.hot, self.cold, done, QUENCH)

    cdef bint propose(self) noexcept nogil:
        cdef int _
        for _ in range(PROPOSALS_PER_STEP):
            if self.proposer.propose() and self.edit.decision_count and self.stays_in_zone():
                return True
            if self.edit.decision_count:
                self.edit.undo()
        return False

    cdef inline bint stays_in_zone(self) noexcept nogil:
        cdef Span zone = self.graph.zone
        return zone.low <= self.edit.span.low and self.edit.span.high <= zone.high

    cdef void step(self, double temperature) noexcept nogil:
        # Drawing the threshold first lets the transaction give up on a bad move half way.
        cdef double limit = self.value + tolerated(&self.rng, temperature)
        cdef double value
        if not self.propose():
            return
        self.steps_until_thorough -= 1
        value = self.edit.settle(limit if self.steps_until_thorough else INFINITY)
        if self.steps_until_thorough == 0:
            self.steps_until_thorough = self.interval(THOROUGH_EVERY)
        if value > limit:
            self.edit.undo()
            return
        self.unsaved.low = min(self.unsaved.low, self.edit.span.low)
        self.unsaved.high = max(self.unsaved.high, self.edit.span.high)
        self.edit.commit()
        self.value = value
        if self.cost() < self.best_cost:
            self.keep_as_best()
        self.commits_until_sort -= 1
        if self.commits_until_sort == 0:
            self.graph.sort_by(self.graph.start)  # which keeps the spans of moves short
            self.refresh()

    cdef inline void justify_when_due(self) noexcept nogil:
        self.steps_until_justified -= 1
        if self.steps_until_justified > 0:
            return
        self.steps_until_justified = self.justification_interval()
        if self.scoring.needs_disturbed:  # it would move nearly everything
            return
        self.justifier.justify()
        self.refresh()
        self.proposer.critical.forget()
        if self.cost() < self.best_cost:
            self.keep_as_best()

    cdef void refresh(self) noexcept nogil:
        """Take up a new order, and clear the rounding that sums of weights gather."""
        self.edit.reset()
        self.value = guide_value(self.scoring, &self.edit.measures)
        self.unsaved = Span(0, self.graph.operations - 1)
        self.commits_until_sort = self.interval(SORTED_EVERY)

    cdef inline double cost(self) noexcept nogil:
        return cost_value(self.scoring, &self.edit.measures)

    cdef void keep_as_best(self) noexcept nogil:
        cdef int place, operation
        self.best_cost = self.cost()
        for place in range(self.unsaved.low, self.unsaved.high + 1):
            operation = self.best_order[place] = self.graph.order[place]
            self.best_option[operation] = self.graph.option[operation]
            self.best_hold[operation] = self.graph.hold[operation]
        self.unsaved = Span(self.graph.operations, -1)
