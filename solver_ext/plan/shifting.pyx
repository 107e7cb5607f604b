"""Moving single operations into gaps, earlier or later, while all others keep their times.

A pass never adds setup time. It leaves the graph's `order` out of date: what counts afterwards is
its placement. An operation passes at most `reach` neighbours, which keeps a pass linear.
"""

from shopsched.solver_ext.plan.graph cimport in_zone, is_operation, machine_of, ready_time
from shopsched.solver_ext.shop.gaps cimport gap_between
from shopsched.solver_ext.shop.slots cimport (
    Slot,
    earliest_slot,
    is_forbidden,
    latest_start_for,
    setup_time,
)
from shopsched.solver_ext.shop.view cimport Arc, Ruled
from shopsched.solver_ext.tools.ticks cimport NONE, earlier, later


cpdef void shift_left(Graph graph, const Time[::1] not_before, int reach) noexcept nogil:
    """From first to last, each operation takes its earliest gap from `not_before` on."""
    cdef int place, operation
    graph.sort_by(graph.start)
    for place in range(graph.zone.low, graph.zone.high + 1):
        operation = graph.order[place]
        take_earliest_gap(graph, operation, not_before[operation], reach)


cpdef void shift_right(
    Graph graph, const Time[::1] not_after, const Time[::1] latest_completion, int reach
) noexcept nogil:
    """From last to first, each operation takes its latest gap up to a start of `not_after`."""
    cdef int place, operation, job
    cdef Time due
    graph.sort_by(graph.end)
    for place in range(graph.zone.high, graph.zone.low - 1, -1):
        operation = graph.order[place]
        due = latest_end(graph, operation)
        if graph.shop.job_ended_by[operation] != NONE:
            job = graph.shop.job_ended_by[operation]
            due = earlier(due, earlier(latest_completion[job], graph.shop.job_deadline[job]))
        take_latest_gap(graph, operation, earlier(not_after[operation], due), due, reach)


cdef void take_earliest_gap(Graph graph, int operation, Time ready, int reach) noexcept nogil:
    cdef int after = graph.machine_prev[operation]
    ready = later(ready, ready_time(graph, operation, <Ruled*>NULL))
    if ready >= graph.start[operation]:
        return
    while reach > 0 and in_zone(graph, after) and graph.start[after] > ready:
        after = graph.machine_prev[after]
        reach -= 1
    while after != operation and not try_gap(graph, operation, after, ready):
        after = graph.machine_next[after]


cdef void take_latest_gap(
    Graph graph, int operation, Time limit, Time due, int reach
) noexcept nogil:
    cdef int node = operation, after
    cdef Time start
    if limit <= graph.start[operation]:
        return
    while (
        reach > 0
        and in_zone(graph, graph.machine_next[node])
        and graph.end[graph.machine_next[node]] <= limit
    ):
        node = graph.machine_next[node]
        reach -= 1
    while True:
        after = graph.machine_prev[operation] if node == operation else node
        start = latest_start(graph, operation, after, limit, due)
        if start > graph.start[operation] and try_gap(graph, operation, after, start):
            return
        if node == operation:
            return
        node = graph.machine_prev[node]


cdef inline Time latest_start(
    Graph graph, int operation, int after, Time limit, Time due
) noexcept nogil:
    """The latest start in the gap behind `after`, or -1. Where breaks and the next setup do not
    explain it, it bisects the forward timing, so that no rule is written a second time."""
    cdef int before = successor(graph, operation, after), machine = machine_of(graph, operation)
    cdef Time low = later(graph.start[operation], graph.end[after]), high, middle, setup
    if is_operation(graph, before):
        due = earlier(due, graph.start[before])
    high = earlier(limit, due - graph.duration[operation])
    if high < low:
        return -1
    if graph.shop.is_plain:
        return high
    if is_operation(graph, before) and (
        graph.shop.block_first[machine] == graph.shop.block_first[machine + 1]
    ):
        setup = setup_time(graph.shop, machine, graph.family[operation], graph.family[before])
        due = earlier(due, latest_start_for(graph.shop, machine, graph.start[before], setup))
    high = earlier(high, latest_start_for(graph.shop, machine, due, graph.duration[operation]))
    if high < low or not fits(graph, operation, after, low, limit, due):
        return -1
    middle = high
    while low < high:
        if fits(graph, operation, after, middle, limit, due):
            low = middle
        else:
            high = middle - 1
        middle = (low + high + 1) >> 1
    return low


cdef inline Time latest_end(Graph graph, int operation) noexcept nogil:
    """Where it overlaps the work that follows, `feeds_in_time` has the last word."""
    cdef int index
    cdef Arc arc
    cdef Time end = graph.shop.option_latest_end[graph.option[operation]], gap
    for index in range(
        graph.shop.arc_out_first[operation], graph.shop.arc_out_first[operation + 1]
    ):
        arc = graph.shop.arc_out[index]
        gap = gap_between(graph.shop, arc, graph.option[operation], graph.option[arc.other])
        if graph.shop.arc_overlaps[arc.number]:
            end = earlier(end, graph.end[arc.other] - gap)
        else:
            end = earlier(end, graph.start[arc.other] - gap)
    return end


cdef bint feeds_in_time(Graph graph, int operation, Slot slot) noexcept nogil:
    cdef Time start = graph.start[operation], end = graph.end[operation]
    cdef int arc, follower
    cdef bint in_time = True
    graph.start[operation], graph.end[operation] = slot.start, slot.end
    for arc in range(graph.shop.arc_out_first[operation], graph.shop.arc_out_first[operation + 1]):
        follower = graph.shop.arc_out[arc].other
        in_time &= ready_time(graph, follower, <Ruled*>NULL) <= graph.start[follower]
    graph.start[operation], graph.end[operation] = start, end
    return in_time


cdef inline int successor(Graph graph, int operation, int after) noexcept nogil:
    """What follows the gap behind `after`, were the operation not there."""
    cdef int before = graph.machine_next[after]
    return graph.machine_next[operation] if before == operation else before


cdef inline Slot slot_behind(Graph graph, int operation, int after, Time ready) noexcept nogil:
    return earliest_slot(
        graph.shop, operation, graph.option[operation], ready, graph.end[after], graph.family[after]
    )


cdef inline Slot kept_slot(Graph graph, int node, Time machine_free, int family) noexcept nogil:
    """The slot of a node that wants to stay where it is, behind a new neighbour."""
    if not is_operation(graph, node):
        return Slot(graph.start[node], graph.end[node], 0)
    return earliest_slot(
        graph.shop, node, graph.option[node], graph.start[node], machine_free, family
    )


cdef bint fits(
    Graph graph, int operation, int after, Time ready, Time limit, Time due
) noexcept nogil:
    cdef int before = successor(graph, operation, after)
    cdef Slot slot = slot_behind(graph, operation, after, ready)
    return (
        slot.start <= limit
        and slot.end <= due
        and kept_slot(graph, before, slot.end, graph.family[operation]).start == graph.start[before]
        and (not graph.shop.has_overlaps or feeds_in_time(graph, operation, slot))
    )


cdef inline bint try_gap(Graph graph, int operation, int after, Time ready) noexcept nogil:
    """Move the operation behind `after`, if that delays nothing and adds no setup time."""
    cdef int before = successor(graph, operation, after)
    cdef Time start = later(ready, graph.end[after])
    if is_operation(graph, before) and start + graph.duration[operation] > graph.start[before]:
        return False
    if not graph.shop.is_plain:
        return try_gap_by_the_rules(graph, operation, after, ready)
    if after != graph.machine_prev[operation]:
        graph.relink(operation, graph.option[operation], after)
    graph.start[operation], graph.end[operation] = start, start + graph.duration[operation]
    return True


cdef inline bint forbids(Graph graph, int node, int following) noexcept nogil:
    return graph.shop.has_forbidden and is_operation(graph, following) and is_forbidden(
        graph.shop, machine_of(graph, following), graph.family[node], graph.family[following]
    )


cdef bint try_gap_by_the_rules(Graph graph, int operation, int after, Time ready) noexcept nogil:
    cdef int before = successor(graph, operation, after)
    cdef int old_after = graph.machine_prev[operation], old_before = graph.machine_next[operation]
    cdef Slot slot, following, closed = Slot(0, 0, 0)
    cdef Time added
    slot = slot_behind(graph, operation, after, ready)
    following = kept_slot(graph, before, slot.end, graph.family[operation])
    added = slot.setup - graph.setup[operation] + following.setup - graph.setup[before]
    if after != old_after:
        closed = kept_slot(graph, old_before, graph.end[old_after], graph.family[old_after])
        if closed.start != graph.start[old_before] or (
            forbids(graph, after, operation)
            or forbids(graph, operation, before)
            or forbids(graph, old_after, old_before)
        ):
            return False
        added += closed.setup - graph.setup[old_before]
    if following.start != graph.start[before] or added > 0:
        return False
    if after != old_after:
        graph.setup[old_before] = closed.setup
        graph.relink(operation, graph.option[operation], after)
    graph.start[operation], graph.end[operation] = slot.start, slot.end
    graph.setup[operation], graph.setup[before] = slot.setup, following.setup
    return True
