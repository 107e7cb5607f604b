# Timing a transaction's edits, and booking what they change in its measures.

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from shopsched.solver_ext.objectives.scoring cimport (
    CHARGES,
    FORBIDDEN,
    MAKESPAN,
    MAX_TARDINESS,
    OVERRUN,
    SETUP,
    Measures,
    add_to_maxima,
    add_to_soft_max,
    add_to_sums,
    charge,
    clear_maxima,
    guide_value,
    ticks_late,
)
from shopsched.solver_ext.plan.graph cimport Graph, completion, current_slot, machine_of
from shopsched.solver_ext.plan.overruns cimport overrun
from shopsched.solver_ext.plan.transaction cimport Decision, Share, Timing, Transaction
from shopsched.solver_ext.shop.slots cimport Slot, block_at, is_forbidden
from shopsched.solver_ext.shop.view cimport Plain, Ruled, Rules
from shopsched.solver_ext.tools.ticks cimport NONE, Time

cdef extern from *:
    int lowest_bit "__builtin_ctzll"(uint64_t word) nogil

cdef enum:
    CHUNK = 16  # operations that a sweep times before it looks at the cost


cdef inline int forbidden_changes(Graph graph, int operation) noexcept nogil:
    """What it adds to their number, counted as `Slot.setup` is."""
    cdef int machine = machine_of(graph, operation), before = graph.machine_prev[operation]
    cdef int block = block_at(graph.shop, machine, graph.end[operation]), count, following
    cdef int family = graph.family[before], own = graph.family[operation]
    if block > graph.shop.block_first[machine]:
        if graph.shop.block_start[block - 1] >= graph.end[before]:
            family = graph.shop.block_family[block - 1]
    count = is_forbidden(graph.shop, machine, family, own)
    if block < graph.shop.block_first[machine + 1]:
        following = graph.shop.block_family[block]
        count += is_forbidden(graph.shop, machine, own, following)
        count -= is_forbidden(graph.shop, machine, family, following)
    return count


cdef inline Share share_of(Graph graph, int operation) noexcept nogil:
    cdef int option = graph.option[operation]
    cdef Time missed = 0
    if graph.shop.can_overrun:
        missed = overrun(graph.shop, operation, option, graph.start[operation], &graph.end[0])
    return Share(
        charge(graph.shop, option, graph.duration[operation] + graph.setup[operation]),
        missed,
        forbidden_changes(graph, operation) if graph.shop.has_forbidden else 0,
    )


cdef inline void add_share(Measures* measures, Share share, int sign) noexcept nogil:
    measures.of[<int>CHARGES] += sign * share.charge
    measures.of[<int>OVERRUN] += sign * share.overrun
    measures.of[<int>FORBIDDEN] += sign * share.forbidden


cdef inline void recount_maxima(Transaction edit) noexcept nogil:
    cdef int job
    cdef Time end
    clear_maxima(edit.graph.shop, &edit.measures)
    for job in range(edit.graph.shop.jobs):
        end = completion(edit.graph, job)
        add_to_maxima(edit.graph.shop, &edit.measures, job, end)
        add_to_soft_max(edit.scoring, &edit.measures, job, -INFINITY, end)
    edit.maxima_stale = False


cdef inline int mark(Transaction edit, int node, uint64_t dirty) noexcept nogil:
    """Sentinels land in the first word, which nobody reads. Returns the node's position."""
    cdef int place = edit.graph.position[node]
    edit.dirty[(place + 64) >> 6] |= dirty << (place & 63)
    return place


cdef inline int mark_edited(Transaction edit) noexcept nogil:
    """Mark each operation whose own decision or machine predecessor is new. Returns the last."""
    cdef int index, last = 0
    cdef Decision decision
    for index in range(edit.decision_count):
        decision = edit.decisions[index]
        last = max(last, mark(edit, decision.operation, 1))
        last = max(last, mark(edit, edit.graph.machine_next[decision.operation], 1))
        last = max(last, mark(edit, edit.graph.machine_next[decision.after], 1))
    return last


cdef inline int mark_followers(
    Transaction edit, int operation, bint moved, Rules* rules
) noexcept nogil:
    cdef int arc, last = mark(edit, edit.graph.machine_next[operation], moved)
    if Rules is Ruled and edit.graph.shop.has_forks:
        for arc in range(
            edit.graph.shop.arc_out_first[operation], edit.graph.shop.arc_out_first[operation + 1]
        ):
            last = max(last, mark(edit, edit.graph.shop.arc_out[arc].other, moved))
    return max(last, mark(edit, edit.graph.route_next[operation], moved))


cdef inline void book_end(Transaction edit, int operation, Time was) noexcept nogil:
    """One of a job's final operations has a new end."""
    cdef int job = edit.graph.shop.job_ended_by[operation]
    cdef Time end = edit.graph.end[operation]
    if edit.graph.shop.has_loose_ends:
        edit.graph.end[operation] = was
        was = completion(edit.graph, job)
        edit.graph.end[operation] = end
        end = completion(edit.graph, job)
    add_to_sums(edit.scoring, &edit.measures, job, was, end)
    if not edit.scoring.needs_maxima:
        return
    if end > was:
        add_to_maxima(edit.graph.shop, &edit.measures, job, end)
    elif was == edit.measures.of[<int>MAKESPAN] or (
        0
        < edit.graph.shop.job_tardiness_weight[job] * ticks_late(edit.graph.shop, job, was)
        == edit.measures.of[<int>MAX_TARDINESS]
    ):
        edit.maxima_stale = True


cdef inline Time retime(Transaction edit, int operation, Rules* rules) noexcept nogil:
    """Time one operation anew, and return the end that it had."""
    cdef Slot slot = current_slot(edit.graph, operation, rules)
    cdef Timing* timing = &edit.timings[edit.timing_count]
    edit.timing_count += 1
    timing.operation = operation
    timing.start = edit.graph.start[operation]
    timing.end = edit.graph.end[operation]
    timing.setup = edit.graph.setup[operation]
    edit.graph.start[operation] = slot.start
    edit.graph.end[operation] = slot.end
    if Rules is Ruled:
        edit.graph.setup[operation] = slot.setup
        edit.measures.of[<int>SETUP] += slot.setup - timing.setup
        if edit.scoring.needs_shares:
            edit.old_shares[edit.timing_count - 1] = edit.share[operation]
            add_share(&edit.measures, edit.share[operation], -1)
            edit.share[operation] = share_of(edit.graph, operation)
            add_share(&edit.measures, edit.share[operation], 1)
    return timing.end


cdef inline bint propagate(Transaction edit, double give_up, Rules* rules) noexcept nogil:
    """Time anew the operations that follow one whose end has changed, in order."""
    cdef int last_dirty = mark_edited(edit)
    cdef int word = (edit.span.low >> 6) + 1, place, operation, reach
    cdef Time was, end
    cdef bint moved
    while word <= (last_dirty >> 6) + 1:
        if edit.dirty[word] == 0:
            word += 1
            continue
        place = (word - 1) * 64 + lowest_bit(edit.dirty[word])
        edit.dirty[word] &= edit.dirty[word] - 1
        operation = edit.graph.order[place]
        was = retime(edit, operation, rules)
        end = edit.graph.end[operation]
        moved = end != was
        if Rules is Ruled and (edit.graph.shop.has_overlaps or edit.graph.shop.has_transport):
            moved |= place <= edit.span.high  # from another option, its pieces arrive otherwise
        reach = mark_followers(edit, operation, moved, rules)
        if edit.graph.shop.job_ended_by[operation] != NONE and end != was:
            book_end(edit, operation, was)
            if end > was and place > edit.span.high and value(edit) > give_up:
                while word <= (max(last_dirty, reach) >> 6) + 1:
                    edit.dirty[word] = 0
                    word += 1
                return False
        last_dirty = max(last_dirty, reach)
    return True


cdef inline bint sweep(Transaction edit, double give_up) noexcept nogil:
    """As `propagate`, for a plain shop on few machines. There a change reaches so many of the
    operations after it that timing them all, with no branch, is quicker than picking them out."""
    cdef int low = edit.span.low, index, place, operation, count
    cdef int closing[<int>CHUNK]  # the positions of operations that end a job
    while low < edit.graph.operations:
        edit.swept = min(low + CHUNK, edit.graph.operations)
        count = 0
        for place in range(low, edit.swept):
            operation = edit.graph.order[place]
            edit.old_end[place] = edit.graph.end[operation]
            edit.graph.end[operation] = current_slot(edit.graph, operation, <Plain*>NULL).end
            closing[count] = place
            count += edit.graph.shop.job_ended_by[operation] != NONE
        for index in range(count):
            book_end(edit, edit.graph.order[closing[index]], edit.old_end[closing[index]])
        low = edit.swept
        if count and low > edit.span.high and value(edit) > give_up:
            return False
    return True


cdef inline double value(Transaction edit) noexcept nogil:
    if edit.maxima_stale:
        recount_maxima(edit)
    return guide_value(edit.scoring, &edit.measures)
