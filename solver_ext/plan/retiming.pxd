# Timing a transaction's edits, and booking what they change in its measures.

from libc.stdint cimport uint64_t

from shopsched.solver_ext.objectives.scoring cimport (
    CHANGES,
    MAKESPAN,
    MAX_TARDINESS,
    SETUP,
    add_to_maxima,
    add_to_sums,
    guide_value,
    ticks_late,
)
from shopsched.solver_ext.plan.graph cimport Graph, completion, current_slot, is_operation
from shopsched.solver_ext.plan.transaction cimport Decision, Timing, Transaction
from shopsched.solver_ext.shop.view cimport Plain, Ruled, Rules, Slot
from shopsched.solver_ext.tools.ticks cimport NONE, Time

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


cdef inline void recount_maxima(Transaction transaction) noexcept nogil:
    cdef int job
    transaction.measures.of[<int>MAKESPAN] = max(0, transaction.graph.shop.makespan_floor)
    transaction.measures.of[<int>MAX_TARDINESS] = transaction.graph.shop.max_tardiness_floor
    for job in range(transaction.graph.shop.jobs):
        add_to_maxima(transaction.graph.shop, &transaction.measures, job, completion(transaction.graph, job))
    transaction.maxima_stale = False


cdef inline int mark(Transaction transaction, int node, uint64_t dirty) noexcept nogil:
    """Sentinels land in the first word, which nobody reads. Returns the node's position."""
    cdef int place = transaction.graph.position[node]
    transaction.dirty[(place + 64) >> 6] |= dirty << (place & 63)
    return place


cdef inline int mark_edited(Transaction transaction) noexcept nogil:
    """Mark each operation whose own decision or machine predecessor is new. Returns the last."""
    cdef int index, last = 0
    cdef Decision decision
    for index in range(transaction.decision_count):
        decision = transaction.decisions[index]
        last = max(last, mark(transaction, decision.operation, 1))
        last = max(last, mark(transaction, transaction.graph.machine_next[decision.operation], 1))
        last = max(last, mark(transaction, transaction.graph.machine_next[decision.after], 1))
    return last


cdef inline int mark_followers(Transaction transaction, int job) noexcept nogil:
    cdef int link, first, last = 0
    for link in range(
        transaction.graph.shop.follower_first[job], transaction.graph.shop.follower_first[job + 1]
    ):
        first = transaction.graph.shop.operation_first[transaction.graph.shop.follower_job[link]]
        last = max(last, mark(transaction, first, 1))
    return last


cdef inline void book_completion(Transaction transaction, int job, Time was, Time end) noexcept nogil:
    add_to_sums(transaction.scoring, &transaction.measures, job, was, end)
    if not transaction.scoring.needs_maxima:
        return
    if end > was:
        add_to_maxima(transaction.graph.shop, &transaction.measures, job, end)
    elif was == transaction.measures.of[<int>MAKESPAN] or (
        0
        < transaction.graph.shop.job_tardiness_weight[job] * ticks_late(transaction.graph.shop, job, was)
        == transaction.measures.of[<int>MAX_TARDINESS]
    ):
        transaction.maxima_stale = True


cdef inline Time retime(Transaction transaction, int operation, Rules* rules) noexcept nogil:
    """Time one operation anew, and return the end that it had."""
    cdef Slot slot = current_slot(transaction.graph, operation, rules)
    cdef Timing* timing = &transaction.timings[transaction.timing_count]
    transaction.timing_count += 1
    timing.operation = operation
    timing.start = transaction.graph.start[operation]
    timing.end = transaction.graph.end[operation]
    transaction.graph.start[operation] = slot.start
    transaction.graph.end[operation] = slot.end
    if Rules is Ruled:
        timing.setup = transaction.graph.setup[operation]
        timing.changed = transaction.changed[operation]
        transaction.graph.setup[operation] = slot.setup
        transaction.measures.of[<int>SETUP] += slot.setup - timing.setup
        if transaction.scoring.needs_changes:
            transaction.changed[operation] = is_changed(transaction.graph, operation)
            transaction.measures.of[<int>CHANGES] += transaction.changed[operation] - timing.changed
    return timing.end


cdef inline bint propagate(Transaction transaction, double give_up, Rules* rules) noexcept nogil:
    """Time anew the operations that follow one whose end has changed, in order."""
    cdef int last_dirty = mark_edited(transaction)
    cdef int word = (transaction.span.low >> 6) + 1, place, operation, onward, reach
    cdef Time was, end
    while word <= (last_dirty >> 6) + 1:
        if transaction.dirty[word] == 0:
            word += 1
            continue
        place = (word - 1) * 64 + lowest_bit(transaction.dirty[word])
        transaction.dirty[word] &= transaction.dirty[word] - 1
        operation = transaction.graph.order[place]
        was = retime(transaction, operation, rules)
        end = transaction.graph.end[operation]
        onward = transaction.graph.job_next[operation]
        reach = max(
            mark(transaction, onward, end != was),
            mark(transaction, transaction.graph.machine_next[operation], end != was),
        )
        if not is_operation(transaction.graph, onward) and end != was:
            book_completion(transaction, onward - transaction.graph.operations, was, end)
            if Rules is Ruled:
                reach = max(reach, mark_followers(transaction, onward - transaction.graph.operations))
            if end > was and place > transaction.span.high and value(transaction) > give_up:
                while word <= (max(last_dirty, reach) >> 6) + 1:
                    transaction.dirty[word] = 0
                    word += 1
                return False
        last_dirty = max(last_dirty, reach)
    return True


cdef inline bint sweep(Transaction transaction, double give_up) noexcept nogil:
    """As `propagate`, for a plain shop on few machines. There a change reaches so many of the
    operations after it that timing them all, with no branch, is quicker than picking them out."""
    cdef int low = transaction.span.low, index, place, operation, count
    cdef int closing[<int>CHUNK]  # the positions of operations that end a job
    while low < transaction.graph.operations:
        transaction.swept = min(low + CHUNK, transaction.graph.operations)
        count = 0
        for place in range(low, transaction.swept):
            operation = transaction.graph.order[place]
            transaction.old_end[place] = transaction.graph.end[operation]
            transaction.graph.end[operation] = current_slot(transaction.graph, operation, <Plain*>NULL).end
            closing[count] = place
            count += not is_operation(transaction.graph, transaction.graph.job_next[operation])
        for index in range(count):
            operation = transaction.graph.order[closing[index]]
            book_completion(
                transaction, transaction.graph.shop.operation_job[operation],
                transaction.old_end[closing[index]], transaction.graph.end[operation],
            )
        low = transaction.swept
        if count and low > transaction.span.high and value(transaction) > give_up:
            return False
    return True


cdef inline double value(Transaction transaction) noexcept nogil:
    if transaction.maxima_stale:
        recount_maxima(transaction)
    return guide_value(transaction.scoring, &transaction.measures)
