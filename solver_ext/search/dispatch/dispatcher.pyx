"""Dispatching by a priority rule."""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from shopsched.solver_ext.search.dispatch.simulation cimport (
    SHORTLIST,
    Simulation,
    is_barred,
    is_open,
    next_setup,
    next_slot,
    queued,
    shortlisted,
)
from shopsched.solver_ext.tools.ticks cimport FAR, Time

cdef double LAST_RESORT = 1e300
cdef int LOOKS = 1_000_000  # the shortlist times the operations, so that a first plan comes soon


@cython.final
cdef class Dispatcher(Simulation):
    cdef const double[::1] rank, urgent_at
    cdef double slack_rate, wait_rate, setup_rate
    cdef Time[::1] queued_work

    def dispatch(self, rule, prices=None, last_chance=None):
        """The plan that a `Rule` gives. With an engine it takes a `WastePrices` too."""
        self.rank, self.urgent_at, self.last_chance = rule.rank, rule.urgent_at, last_chance
        self.slack_rate, self.wait_rate = rule.slack_rate, rule.wait_rate
        self.queued_work = np.zeros(self.shop.machines, np.int64)
        if self.has_engine:
            self.builder.work_price, self.builder.setup_price, self.setup_rate = prices
            self.engine_picks_option, self.foresight = True, rule.foresight
            self.shortlist = max(7, min(<int>SHORTLIST, LOOKS // self.shop.operations))
        self.begin(rule.notice)
        with nogil:
            self.run_until(FAR)
        return self.plan()

    cdef void enqueue(self, int operation) noexcept nogil:
        """With no engine to pick, it joins only the machine that would finish it first, counting
        the work that waits there."""
        cdef int option, chosen = self.shop.option_first[operation]
        cdef int stop = self.shop.option_first[operation + 1]
        cdef Time end, soonest = FAR
        if self.has_engine:
            for option in range(chosen, stop):
                if option == chosen or self.queue_of[option] != self.queue_of[option - 1]:
                    self.join(option)
            return
        for option in range(chosen, stop if stop > chosen + 1 else 0):
            end = next_slot(self, option).end + self.queued_work[self.queue_of[option]]
            end += self.shop.option_onward[option]
            if end < soonest:
                soonest, chosen = end, option
        self.queued_work[self.queue_of[chosen]] += self.shop.option_duration[chosen]
        self.join(chosen)

    cdef double rank_of(self, int option) noexcept nogil:
        return self.rank[self.operation_of[option]]

    cdef void note(self, int operation, bint was_barred) noexcept nogil:
        cdef int option = self.option[operation]
        self.queued_work[self.shop.option_machine[option]] -= self.shop.option_duration[option]

    cdef int favourite(self, int queue, double* bid) noexcept nogil:
        cdef int index, option, operation, best = 0
        cdef double score, least = INFINITY
        if not (self.slack_rate or self.wait_rate or self.shop.has_forbidden or self.has_engine):
            return 0
        for index in range(shortlisted(self, queue)):
            option = queued(self, queue, index)
            operation = self.operation_of[option]
            score = self.rank[operation]
            score += self.slack_rate * max(0, self.urgent_at[operation] - self.now)
            if is_barred(self, option):
                score = LAST_RESORT
            if score < least and is_open(self, option):
                if self.wait_rate:
                    score += self.wait_rate * max(0, next_slot(self, option).start - self.now)
                if self.setup_rate:
                    score += self.setup_rate * next_setup(self, option)
                if score < least:
                    least, best = score, index
        bid[0] = -least
        return best
