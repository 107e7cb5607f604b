"""Edits to a graph that are timed exactly, priced, and then kept or taken back.

Make any number of `move` and `hold` calls, `settle` them, and then `commit` or `undo`.
"""

import numpy as np

from shopsched.solver_ext.plan.values import Costs

cimport cython
from libc.math cimport INFINITY

from shopsched.solver_ext.objectives.scoring cimport (
    CHANGES,
    COMPLETION,
    MEASURES,
    SETUP,
    add_to_sums,
)
from shopsched.solver_ext.plan.graph cimport completion
from shopsched.solver_ext.plan.retiming cimport is_changed, propagate, recount_maxima, sweep, value
from shopsched.solver_ext.shop.view cimport Plain, Ruled

cdef enum:
    MAX_DECISIONS = 1024  # in one edit

DECISION = np.dtype("i4,i4,i4,i8", align=True)
TIMING = np.dtype("i4,i4,i8,i8,i8", align=True)


@cython.final
cdef class Transaction:
    def __init__(self, Graph graph, Scoring scoring):
        self.graph = graph
        self.scoring = scoring
        self.changed = np.zeros(graph.operations, np.uint8)
        self.decisions = np.zeros(MAX_DECISIONS, DECISION)
        self.timings = np.zeros(graph.operations, TIMING)
        self.old_end = np.zeros(graph.operations, np.int64)
        self.committed_order = np.zeros(graph.operations, np.int32)
        self.dirty = np.zeros(graph.operations // 64 + 2, np.uint64)

    def recount(self):
        """All measures of the graph as it stands, worked out afresh."""
        self.reset()
        return Costs(*self.measures.of)

    def tally(self):
        """The measures as the edits have kept them up: those that the goal uses are exact."""
        return Costs(*self.measures.of)

    cdef void reset(self) noexcept nogil:
        """Start from the graph as it is, times included."""
        cdef int measure, job, operation
        cdef Time on_time
        for measure in range(<int>MEASURES):
            self.measures.of[measure] = 0
        for job in range(self.graph.shop.jobs):
            on_time = min(max(0, self.graph.shop.job_opens[job]), self.graph.shop.job_due[job])
            self.measures.of[<int>COMPLETION] += on_time
            add_to_sums(self.scoring, &self.measures, job, on_time, completion(self.graph, job))
        recount_maxima(self)
        for operation in range(self.graph.operations):
            self.changed[operation] = is_changed(self.graph, operation)
            self.measures.of[<int>CHANGES] += self.changed[operation]
            self.measures.of[<int>SETUP] += self.graph.setup[operation]
        self.span = Span(0, self.graph.operations - 1)
        self.commit()

    cdef bint move(self, int operation, int option, int after) noexcept nogil:
        """Put the operation behind `after`. False, and no change, if that cannot be done."""
        cdef Span span
        if after == operation or not note_decision(self, operation):
            return False
        if not self.graph.move(operation, option, after, &span):
            self.decision_count -= 1
            return False
        widen(self, span)
        return True

    cdef void hold(self, int operation, Time time) noexcept nogil:
        if time != self.graph.hold[operation] and note_decision(self, operation):
            self.graph.hold[operation] = time
            widen(self, Span(self.graph.position[operation], self.graph.position[operation]))

    cdef double settle(self, double give_up) noexcept nogil:
        """Time the edits, and return the guide's value.

        If the jobs timed so far take that above `give_up`, the rest are not timed and the value is
        infinite. They might have made up for it, but seldom do.
        """
        cdef bint finished
        if not self.graph.shop.is_plain or self.scoring.needs_changes:
            finished = propagate(self, give_up, <Ruled*>NULL)
        elif self.graph.shop.machines > 32 or self.graph.operations > 20_000:
            finished = propagate(self, give_up, <Plain*>NULL)
        else:
            finished = sweep(self, give_up)
        return value(self) if finished else INFINITY

    cdef void commit(self) noexcept nogil:
        cdef int place, operation
        for place in range(self.span.low, self.swept):
            operation = self.graph.order[place]
            self.graph.start[operation] = self.graph.end[operation] - self.graph.duration[operation]
        for place in range(self.span.low, self.span.high + 1):
            self.committed_order[place] = self.graph.order[place]
        self.committed_measures = self.measures
        forget_edits(self)

    cdef void undo(self) noexcept nogil:
        cdef int index, place
        cdef Decision decision
        cdef Timing timing
        for place in range(self.span.low, self.swept):
            self.graph.end[self.graph.order[place]] = self.old_end[place]
        for index in range(self.timing_count):
            timing = self.timings[index]
            self.graph.start[timing.operation] = timing.start
            self.graph.end[timing.operation] = timing.end
        if not self.graph.shop.is_plain or self.scoring.needs_changes:
            for index in range(self.timing_count):
                timing = self.timings[index]
                self.graph.setup[timing.operation] = timing.setup
                self.changed[timing.operation] = timing.changed
        for index in range(self.decision_count - 1, -1, -1):
            decision = self.decisions[index]
            self.graph.relink(decision.operation, decision.option, decision.after)
            self.graph.hold[decision.operation] = decision.hold
        for place in range(self.span.low, self.span.high + 1):
            self.graph.order[place] = self.committed_order[place]
            self.graph.position[self.committed_order[place]] = place
        self.measures = self.committed_measures
        forget_edits(self)


cdef inline bint note_decision(Transaction transaction, int operation) noexcept nogil:
    if transaction.decision_count == MAX_DECISIONS:
        return False
    transaction.decisions[transaction.decision_count] = Decision(
        operation,
        transaction.graph.option[operation],
        transaction.graph.machine_prev[operation],
        transaction.graph.hold[operation],
    )
    transaction.decision_count += 1
    return True


cdef inline void widen(Transaction transaction, Span span) noexcept nogil:
    transaction.span = Span(min(transaction.span.low, span.low), max(transaction.span.high, span.high))


cdef inline void forget_edits(Transaction transaction) noexcept nogil:
    transaction.decision_count = transaction.timing_count = transaction.swept = 0
    transaction.span = Span(transaction.graph.operations, -1)
    transaction.maxima_stale = False
