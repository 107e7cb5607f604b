# Timing a ledger's edits, and booking what they change in its measures.

from libc.stdint cimport uint64_t

from shopsched.solver_ext.kernels.graph cimport Graph, completion, current_slot, is_operation
from shopsched.solver_ext.kernels.ledger cimport Decision, Ledger, Timing
from shopsched.solver_ext.kernels.scoring cimport (
    CHANGES,
    MAKESPAN,
    MAX_TARDINESS,
    SETUP,
    add_to_maxima,
    add_to_sums,
    guide_value,
    ticks_late,
)
from shopsched.solver_ext.kernels.shop cimport NONE, Plain, Ruled, Rules, Slot, Time

cdef extern from *:
    int lowest_bit "__builtin_ctzll"(uint64_t word) nogil

cdef enum:
    CHUNK = 16  # operations that a sweep times before it looks at the cost


cdef inline bint is_changed(Graph graph, int operation) noexcept nogil:
    cdef int planned = graph.shop.planned_option[operation]
    return planned != NONE and (
        planned != graph.option[operation]
        or graph.shop.planned_start[operation] != graph.start[operation]
    )


cdef inline void recount_maxima(Ledger ledger) noexcept nogil:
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


cdef inline int mark_edited(Ledger ledger) noexcept nogil:
    """Mark each operation whose own decision or machine predecessor is new. Returns the last."""
    cdef int index, last = 0
    cdef Decision decision
    for index in range(ledger.decision_count):
        decision = ledger.decisions[index]
        last = max(last, mark(ledger, decision.operation, 1))
        last = max(last, mark(ledger, ledger.graph.machine_next[decision.operation], 1))
        last = max(last, mark(ledger, ledger.graph.machine_next[decision.after], 1))
    return last


cdef inline int mark_followers(Ledger ledger, int job) noexcept nogil:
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


cdef inline bint propagate(Ledger ledger, double give_up, Rules* rules) noexcept nogil:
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


cdef inline bint sweep(Ledger ledger, double give_up) noexcept nogil:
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
