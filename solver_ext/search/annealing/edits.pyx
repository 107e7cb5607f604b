"""Edits of the machine sequences. They read the times as they were before the edit."""

from shopsched.solver_ext.plan.graph cimport Graph, is_operation, machine_of
from shopsched.solver_ext.tools.ticks cimport NONE, later

cdef enum:
    NEARBY = 64  # how far to look along `order` for an operation on another machine
    FAMILY_REACH = 24  # how far to look along a machine for the same family


cdef bint advance(Transaction edit, int operation, int places) noexcept nogil:
    """The operation overtakes up to so many on its machine."""
    cdef int after = edit.graph.machine_prev[operation]
    if not is_operation(edit.graph, after):
        return False
    while places > 0 and is_operation(edit.graph, after):
        after = edit.graph.machine_prev[after]
        places -= 1
    return edit.move(operation, edit.graph.option[operation], after)


cdef bint postpone(Transaction edit, int operation, int places) noexcept nogil:
    """The operation lets up to so many on its machine pass."""
    cdef int after = operation
    while places > 0 and is_operation(edit.graph, edit.graph.machine_next[after]):
        after = edit.graph.machine_next[after]
        places -= 1
    return edit.move(operation, edit.graph.option[operation], after)


cdef bint place_at(Transaction edit, int operation, int option, Time time) noexcept nogil:
    """The operation goes behind all that start before `time` on the option's machine."""
    cdef int after = last_before(edit.graph, operation, option, time)
    if after == edit.graph.machine_prev[operation]:
        return True
    return edit.move(operation, option, after)


cdef bint pull_job(Transaction edit, int operation, Time start) noexcept nogil:
    """Aim the operation at an earlier start, and the steps before it as far as that takes."""
    cdef int step = operation, before = edit.graph.route_prev[step]
    while is_operation(edit.graph, before) and (
        edit.graph.end[before] + edit.graph.shop.route_gap[before] > start
    ):
        step, before = before, edit.graph.route_prev[before]
        start -= stride(edit.graph, step)
    if not is_operation(edit.graph, before):
        start = later(start, edit.graph.end[before])
    while place_at(edit, step, edit.graph.option[step], start):
        if step == operation:
            return True
        start += stride(edit.graph, step)
        step = edit.graph.route_next[step]
    return False


cdef bint push_job(Transaction edit, int operation, Time start) noexcept nogil:
    """Aim the operation at a later start, and the steps after it as far as that takes."""
    cdef int step = operation, after = edit.graph.route_next[step]
    while is_operation(edit.graph, after) and (
        edit.graph.start[after] < start + stride(edit.graph, step)
    ):
        start += stride(edit.graph, step)
        step, after = after, edit.graph.route_next[after]
    while place_at(edit, step, edit.graph.option[step], start):
        if step == operation:
            return True
        step = edit.graph.route_prev[step]
        start -= stride(edit.graph, step)
    return False


cdef bint slide_job(Transaction edit, int job, Time shift) noexcept nogil:
    """Aim every step of the job at its start plus `shift`."""
    cdef int first = edit.graph.shop.operation_first[job]
    cdef int last = edit.graph.shop.operation_first[job + 1] - 1, index, step
    for index in range(last - first + 1):
        step = first + index if shift < 0 else last - index
        if not place_at(edit, step, edit.graph.option[step], edit.graph.start[step] + shift):
            return False
    return True


cdef bint trade_machines(Transaction edit, int operation, int option) noexcept nogil:
    """The operation changes places with the one that runs at its time on the option's machine."""
    cdef Time middle = (edit.graph.start[operation] + edit.graph.end[operation]) // 2
    cdef int other = last_before(edit.graph, operation, option, middle)
    cdef int vacancy = edit.graph.machine_prev[operation], other_option
    if not is_operation(edit.graph, other):
        return False
    other_option = option_on(edit.graph, other, machine_of(edit.graph, operation))
    return (
        other_option != NONE
        and edit.move(operation, option, other)
        and edit.move(other, other_option, vacancy)
    )


cdef bint join_family(Transaction edit, int operation, int option, bint backwards) noexcept nogil:
    """The operation joins the nearest other campaign of its family on the option's machine."""
    cdef int family = edit.graph.shop.option_family[option], node, _
    if option == edit.graph.option[operation]:
        node = neighbour(edit.graph, campaign_edge(edit.graph, operation, backwards), backwards)
    else:
        node = last_before(edit.graph, operation, option, edit.graph.start[operation])
        if not backwards:
            node = edit.graph.machine_next[node]
    for _ in range(FAMILY_REACH):
        if edit.graph.family[node] == family and backwards:
            return edit.move(operation, option, node)
        if not is_operation(edit.graph, node):
            break
        if edit.graph.family[node] == family:
            return edit.move(operation, option, edit.graph.machine_prev[node])
        node = neighbour(edit.graph, node, backwards)
    return False


cdef bint restore(Transaction edit, int operation) noexcept nogil:
    """The operation goes back to its planned machine, behind those that were planned before it."""
    cdef int option = edit.graph.shop.planned_option[operation], after
    if option == NONE:
        return False
    after = edit.graph.first_machine_node + edit.graph.shop.option_machine[option]
    after = edit.graph.machine_prev[after]
    while is_operation(edit.graph, after) and not (
        edit.graph.shop.planned_option[after] == edit.graph.option[after]
        and edit.graph.shop.planned_start[after] < edit.graph.shop.planned_start[operation]
    ):
        after = edit.graph.machine_prev[after]
    return after != edit.graph.machine_prev[operation] and edit.move(operation, option, after)


cdef inline Time stride(Graph graph, int operation) noexcept nogil:
    """The least time from its start to that of the next step on its route."""
    return graph.duration[operation] + graph.shop.route_gap[operation]


cdef inline int neighbour(Graph graph, int node, bint backwards) noexcept nogil:
    return graph.machine_prev[node] if backwards else graph.machine_next[node]


cdef int campaign_edge(Graph graph, int operation, bint backwards) noexcept nogil:
    """The first or last operation of its campaign, the unbroken run of its family."""
    cdef int node, _
    for _ in range(FAMILY_REACH):
        node = neighbour(graph, operation, backwards)
        if not is_operation(graph, node) or graph.family[node] != graph.family[operation]:
            break
        operation = node
    return operation


cdef int option_on(Graph graph, int operation, int machine) noexcept nogil:
    cdef int option
    for option in range(graph.shop.option_first[operation], graph.shop.option_first[operation + 1]):
        if graph.shop.option_machine[option] == machine:
            return option
    return NONE


cdef int last_before(Graph graph, int operation, int option, Time time) noexcept nogil:
    """The last node on the option's machine, other than the operation, to start before `time`."""
    cdef int node = nearby_on(graph, operation, graph.shop.option_machine[option]), following
    while is_operation(graph, node) and (node == operation or graph.start[node] >= time):
        node = graph.machine_prev[node]
    following = graph.machine_next[node]
    while is_operation(graph, following) and (
        following == operation or graph.start[following] < time
    ):
        if following != operation:
            node = following
        following = graph.machine_next[following]
    return node


cdef inline int nearby_on(Graph graph, int operation, int machine) noexcept nogil:
    """A node on the machine that is close in time to the operation, or else its sentinel."""
    cdef int place = graph.position[operation]
    for place in range(place, max(-1, place - NEARBY - 4 * graph.shop.machines), -1):
        if machine_of(graph, graph.order[place]) == machine:
            return graph.order[place]
    return graph.first_machine_node + machine
