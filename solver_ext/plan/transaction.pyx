"""Edits to a graph that are timed exactly, priced, and then kept or taken back.

Make any number of `move` and `hold` calls, `settle` them, and then `commit` or `undo`.
"""

import numpy as np

from shopsched.solver_ext.shop.measures import Costs

cimport cython
from libc.math cimport INFINITY

from shopsched.solver_ext.objectives.scoring cimport DISTURBED, SETUP, add_job, clear_measures
from shopsched.solver_ext.plan.graph cimport completion, machine_of
from shopsched.solver_ext.plan.retiming cimport add_share, propagate, share_of, sweep, value
from shopsched.solver_ext.shop.view cimport Plain, Ruled

cdef enum:
    MAX_DECISIONS = 1024  # in one edit
    SWEPT_MACHINES = 32  # up to these sizes a plain shop is timed by `sweep`
    SWEPT_OPERATIONS = 1500

DECISION = np.dtype("i4,i4,i4,i8", align=True)
TIMING = np.dtype("i4,i8,i8,i8", align=True)
SHARE = np.dtype("f8,i8,i4", align=True)


@cython.final
cdef class Transaction:
    def __init__(self, Graph graph, Scoring scoring):
        self.graph = graph
        self.scoring = scoring
        self.disturbance = Disturbance(graph)
        self.share, self.old_shares = np.zeros((2, graph.operations), SHARE)
        self.decisions = np.zeros(MAX_DECISIONS, DECISION)
        self.timings = np.zeros(graph.operations, TIMING)
        self.old_end = np.zeros(graph.operations, np.int64)
        self.committed_order = np.zeros(graph.operations, np.int32)
        self.dirty = np.zeros(graph.operations // 64 + 2, np.uint64)

    def recount(self):
        """The measures that the goal uses, worked out afresh for the graph as it stands."""
        self.reset()
        return Costs(*self.measures.of)

    def tally(self):
        """The measures as the edits have kept them up: those that the goal uses are exact."""
        return Costs(*self.measures.of)

    cdef void reset(self) noexcept nogil:
        """Start from the graph as it is, times included."""
        cdef int job, operation, machine
        clear_measures(self.graph.shop, &self.measures)
        for job in range(self.graph.shop.jobs):
            add_job(self.scoring, &self.measures, job, completion(self.graph, job))
        for operation in range(self.graph.operations):
            self.measures.of[<int>SETUP] += self.graph.setup[operation]
            if self.scoring.needs_shares:
                self.share[operation] = share_of(self.graph, operation)
                add_share(&self.measures, self.share[operation], 1)
        for machine in range(self.graph.shop.machines * self.scoring.needs_disturbed):
            self.disturbance.committed[machine] = 0
            self.measures.of[<int>DISTURBED] += self.disturbance.recount(machine)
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
        if self.scoring.needs_disturbed:
            count_disturbed(self)
        if not self.graph.shop.is_plain or self.scoring.needs_shares:
            finished = propagate(self, give_up, <Ruled*>NULL)
        elif self.graph.shop.machines > SWEPT_MACHINES or self.graph.operations > SWEPT_OPERATIONS:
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
        forget_edits(self, True)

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
            self.graph.setup[timing.operation] = timing.setup
        for index in range(self.timing_count * self.scoring.needs_shares):
            self.share[self.timings[index].operation] = self.old_shares[index]
        for index in range(self.decision_count - 1, -1, -1):
            decision = self.decisions[index]
            self.graph.relink(decision.operation, decision.option, decision.after)
            self.graph.hold[decision.operation] = decision.hold
        for place in range(self.span.low, self.span.high + 1):
            self.graph.order[place] = self.committed_order[place]
            self.graph.position[self.committed_order[place]] = place
        self.measures = self.committed_measures
        forget_edits(self, False)


cdef inline bint note_decision(Transaction edit, int operation) noexcept nogil:
    if edit.decision_count == MAX_DECISIONS:
        return False
    edit.decisions[edit.decision_count] = Decision(
        operation,
        edit.graph.option[operation],
        edit.graph.machine_prev[operation],
        edit.graph.hold[operation],
    )
    edit.decision_count += 1
    return True


cdef void count_disturbed(Transaction edit) noexcept nogil:
    cdef int index
    cdef double gained = 0
    cdef Decision decision
    for index in range(edit.decision_count):
        decision = edit.decisions[index]
        gained += edit.disturbance.recount(edit.graph.shop.option_machine[decision.option])
        gained += edit.disturbance.recount(machine_of(edit.graph, decision.operation))
    edit.measures.of[<int>DISTURBED] += gained


cdef inline void widen(Transaction edit, Span span) noexcept nogil:
    edit.span = Span(min(edit.span.low, span.low), max(edit.span.high, span.high))


cdef inline void forget_edits(Transaction edit, bint kept) noexcept nogil:
    if edit.disturbance.touched_count:
        edit.disturbance.close(kept)
    edit.decision_count = edit.timing_count = edit.swept = 0
    edit.span = Span(edit.graph.operations, -1)
    edit.maxima_stale = False
