"""Edits to a graph that are timed exactly, priced, and then kept or taken back.

Make any number of `move` and `hold` calls, `settle` them, and then `commit` or `undo`.
"""

import numpy as np

from shopsched.solver_ext.kernels.values import Costs

cimport cython
from libc.math cimport INFINITY

from shopsched.solver_ext.kernels.graph cimport completion, current_slot, is_operation
from shopsched.solver_ext.kernels.scoring cimport (
    CHANGES,
    COMPLETION,
    MAKESPAN,
    MAX_TARDINESS,
    MEASURES,
    SETUP,
    add_to_maxima,
    add_to_sums,
    guide_value,
    ticks_late,
)
from shopsched.solver_ext.kernels.shop cimport NONE, Plain, Ruled, Rules, Slot

cdef extern from *:
    int lowest_bit "__builtin_ctzll"(uint64_t word) nogil

cdef enum:
    MAX_DECISIONS = 1024  # in one edit
    CHUNK = 16  # operations that a sweep times before it looks at the cost

DECISION = np.dtype("i4,i4,i4,i8", align=True)
TIMING = np.dtype("i4,i4,i8,i8,i8", align=True)


@cython.final
cdef class Ledger:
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


cdef inline bint is_changed(Graph graph, int operation) noexcept nogil:
    cdef int planned = graph.shop.planned_option[operation]
    return planned != NONE and (
        planned != graph.option[operation]
        or graph.shop.planned_start[operation] != graph.start[operation]
    )


cdef inline bint note_decision(Ledger ledger, int operation) noexcept nogil:
    if ledger.decision_count == MAX_DECISIONS:
        return False
    ledger.decisions[ledger.decision_count] = Decision(
        operation,
        ledger.graph.option[operation],
        ledger.graph.machine_prev[operation],
        ledger.graph.hold[operation],
    )
    ledger.decision_count += 1
    return True


cdef inline void widen(Ledger ledger, Span span) noexcept nogil:
    ledger.span = Span(min(ledger.span.low, span.low), max(ledger.span.high, span.high))


cdef inline void forget_edits(Ledger ledger) noexcept nogil:
    ledger.decision_count = ledger.timing_count = ledger.swept = 0
    ledger.span = Span(ledger.graph.operations, -1)
    ledger.maxima_stale = False


cdef void recount_maxima(Ledger ledger) noexcept nogil:
    cdef int job
    ledger.measures.of[<int>MAKESPAN] = max(0, ledger.graph.shop.makespan_floor)
    ledger.measures.of[<int>MAX_TARDINESS] = ledger.graph.shop.max_tardiness_floor
    for job in range(ledger.graph.shop.jobs):
        add_to_maxima(ledger.graph.shop, &ledger.measures, job, completion(ledger.graph, job))
    ledger.maxima_stale = False


cdef inline int mark(Ledger ledger, int node, uint64_t dirty) noexcept nogil:
    """Sentinels land in the first word, which nobody reads. Returns the node's position."""
    cdef int place = ledger.graph.position[node]
    ledger.dirty[(place + 64) >> 6] |= dirty << (place & 63)
    return place


cdef int mark_edited(Ledger ledger) noexcept nogil:
    """Mark each operation whose own decision or machine predecessor is new. Returns the last."""
    cdef int index, last = 0
    cdef Decision decision
    for index in range(ledger.decision_count):
        decision = ledger.decisions[index]
        last = max(last, mark(ledger, decision.operation, 1))
        last = max(last, mark(ledger, ledger.graph.machine_next[decision.operation], 1))
        last = max(last, mark(ledger, ledger.graph.machine_next[decision.after], 1))
    return last


cdef int mark_followers(Ledger ledger, int job) noexcept nogil:
    cdef int link, first, last = 0
    for link in range(
        ledger.graph.shop.follower_first[job], ledger.graph.shop.follower_first[job + 1]
    ):
        first = ledger.graph.shop.operation_first[ledger.graph.shop.follower_job[link]]
        last = max(last, mark(ledger, first, 1))
    return last


cdef inline void book_completion(Ledger ledger, int job, Time was, Time end) noexcept nogil:
    add_to_sums(ledger.scoring, &ledger.measures, job, was, end)
    if not ledger.scoring.needs_maxima:
        return
    if end > was:
        add_to_maxima(ledger.graph.shop, &ledger.measures, job, end)
    elif was == ledger.measures.of[<int>MAKESPAN] or (
        0
        < ledger.graph.shop.job_tardiness_weight[job] * ticks_late(ledger.graph.shop, job, was)
        == ledger.measures.of[<int>MAX_TARDINESS]
    ):
        ledger.maxima_stale = True


cdef inline Time retime(Ledger ledger, int operation, Rules* rules) noexcept nogil:
    """Time one operation anew, and return the end that it had."""
    cdef Slot slot = current_slot(ledger.graph, operation, rules)
    cdef Timing* timing = &ledger.timings[ledger.timing_count]
    ledger.timing_count += 1
    timing.operation = operation
    timing.start = ledger.graph.start[operation]
    timing.end = ledger.graph.end[operation]
    ledger.graph.start[operation] = slot.start
    ledger.graph.end[operation] = slot.end
    if Rules is Ruled:
        timing.setup = ledger.graph.setup[operation]
        timing.changed = ledger.changed[operation]
        ledger.graph.setup[operation] = slot.setup
        ledger.measures.of[<int>SETUP] += slot.setup - timing.setup
        if ledger.scoring.needs_changes:
            ledger.changed[operation] = is_changed(ledger.graph, operation)
            ledger.measures.of[<int>CHANGES] += ledger.changed[operation] - timing.changed
    return timing.end


cdef bint propagate(Ledger ledger, double give_up, Rules* rules) noexcept nogil:
    """Time anew the operations that follow one whose end has changed, in order."""
    cdef int last_dirty = mark_edited(ledger)
    cdef int word = (ledger.span.low >> 6) + 1, place, operation, onward, reach
    cdef Time was, end
    while word <= (last_dirty >> 6) + 1:
        if ledger.dirty[word] == 0:
            word += 1
            continue
        place = (word - 1) * 64 + lowest_bit(ledger.dirty[word])
        ledger.dirty[word] &= ledger.dirty[word] - 1
        operation = ledger.graph.order[place]
        was = retime(ledger, operation, rules)
        end = ledger.graph.end[operation]
        onward = ledger.graph.job_next[operation]
        reach = max(
            mark(ledger, onward, end != was),
            mark(ledger, ledger.graph.machine_next[operation], end != was),
        )
        if not is_operation(ledger.graph, onward) and end != was:
            book_completion(ledger, onward - ledger.graph.operations, was, end)
            if Rules is Ruled:
                reach = max(reach, mark_followers(ledger, onward - ledger.graph.operations))
            if end > was and place > ledger.span.high and value(ledger) > give_up:
                while word <= (max(last_dirty, reach) >> 6) + 1:
                    ledger.dirty[word] = 0
                    word += 1
                return False
        last_dirty = max(last_dirty, reach)
    return True


cdef bint sweep(Ledger ledger, double give_up) noexcept nogil:
    """As `propagate`, for a plain shop on few machines. There a change reaches so many of the
    operations after it that timing them all, with no branch, is quicker than picking them out."""
    cdef int low = ledger.span.low, index, place, operation, count
    cdef int closing[<int>CHUNK]  # the positions of operations that end a job
    while low < ledger.graph.operations:
        ledger.swept = min(low + CHUNK, ledger.graph.operations)
        count = 0
        for place in range(low, ledger.swept):
            operation = ledger.graph.order[place]
            ledger.old_end[place] = ledger.graph.end[operation]
            ledger.graph.end[operation] = current_slot(ledger.graph, operation, <Plain*>NULL).end
            closing[count] = place
            count += not is_operation(ledger.graph, ledger.graph.job_next[operation])
        for index in range(count):
            operation = ledger.graph.order[closing[index]]
            book_completion(
                ledger, ledger.graph.shop.operation_job[operation],
                ledger.old_end[closing[index]], ledger.graph.end[operation],
            )
        low = ledger.swept
        if count and low > ledger.span.high and value(ledger) > give_up:
            return False
    return True


cdef inline double value(Ledger ledger) noexcept nogil:
    if ledger.maxima_stale:
        recount_maxima(ledger)
    return guide_value(ledger.scoring, &ledger.measures)
