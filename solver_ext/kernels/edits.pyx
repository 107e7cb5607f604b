"""Edits of the machine sequences. They read the times as they were before the edit."""

from shopsched.solver_ext.kernels.graph cimport Graph, is_operation, last_operation, machine_of
from shopsched.solver_ext.kernels.shop cimport NONE, later

cdef enum:
    NEARBY = 64  # how far to look along `order` for an operation on another machine
    FAMILY_REACH = 24  # how far to look along a machine for the same family


cdef bint advance(Ledger ledger, int operation, int places) noexcept nogil:
    """The operation overtakes up to so many on its machine."""
    cdef int after = ledger.graph.machine_prev[operation]
    if not is_operation(ledger.graph, after):
        return False
    while places > 0 and is_operation(ledger.graph, after):
        after = ledger.graph.machine_prev[after]
        places -= 1
    return ledger.move(operation, ledger.graph.option[operation], after)


cdef bint postpone(Ledger ledger, int operation, int places) noexcept nogil:
    """The operation lets up to so many on its machine pass."""
    cdef int after = operation
    while places > 0 and is_operation(ledger.graph, ledger.graph.machine_next[after]):
        after = ledger.graph.machine_next[after]
        places -= 1
    return ledger.move(operation, ledger.graph.option[operation], after)


cdef bint place_at(Ledger ledger, int operation, int option, Time time) noexcept nogil:
    """The operation goes behind all that start before `time` on the option's machine."""
    cdef int after = last_before(ledger.graph, operation, option, time)
    if after == ledger.graph.machine_prev[operation]:
        return True
    return ledger.move(operation, option, after)


cdef bint pull_job(Ledger ledger, int operation, Time start) noexcept nogil:
    """Aim the operation at an earlier start, and the steps before it as far as that takes."""
    cdef int first = operation, step
    while is_operation(ledger.graph, ledger.graph.job_prev[first]) and (
        ledger.graph.end[first - 1] + ledger.graph.shop.lag[first - 1] > start
    ):
        first -= 1
        start -= ledger.graph.duration[first] + ledger.graph.shop.lag[first]
    if not is_operation(ledger.graph, ledger.graph.job_prev[first]):
        start = later(start, ledger.graph.end[ledger.graph.job_prev[first]])
    for step in range(first, operation + 1):
        if not place_at(ledger, step, ledger.graph.option[step], start):
            return False
        start += ledger.graph.duration[step] + ledger.graph.shop.lag[step]
    return True


cdef bint push_job(Ledger ledger, int operation, Time start) noexcept nogil:
    """Aim the operation at a later start, and the steps after it as far as that takes."""
    cdef int last = operation, step
    cdef Time onward = start + ledger.graph.duration[last] + ledger.graph.shop.lag[last]
    while is_operation(ledger.graph, ledger.graph.job_next[last]) and (
        ledger.graph.start[last + 1] < onward
    ):
        last += 1
        onward += ledger.graph.duration[last] + ledger.graph.shop.lag[last]
    for step in range(last, operation - 1, -1):
        onward -= ledger.graph.duration[step] + ledger.graph.shop.lag[step]
        if not place_at(ledger, step, ledger.graph.option[step], onward):
            return False
    return True


cdef bint slide_job(Ledger ledger, int job, Time shift) noexcept nogil:
    """Aim every step of the job at its start plus `shift`."""
    cdef int first = ledger.graph.shop.operation_first[job]
    cdef int last = last_operation(ledger.graph, job), index, step
    for index in range(last - first + 1):
        step = first + index if shift < 0 else last - index
        if not place_at(ledger, step, ledger.graph.option[step], ledger.graph.start[step] + shift):
            return False
    return True


cdef bint trade_machines(Ledger ledger, int operation, int option) noexcept nogil:
    """The operation changes places with the one that runs at its time on the option's machine."""
    cdef Time middle = (ledger.graph.start[operation] + ledger.graph.end[operation]) // 2
    cdef int other = last_before(ledger.graph, operation, option, middle)
    cdef int vacancy = ledger.graph.machine_prev[operation], other_option
    if not is_operation(ledger.graph, other):
        return False
    other_option = option_on(ledger.graph, other, machine_of(ledger.graph, operation))
    return (
        other_option != NONE
        and ledger.move(operation, option, other)
        and ledger.move(other, other_option, vacancy)
    )


cdef bint join_family(Ledger ledger, int operation, int option, bint backwards) noexcept nogil:
    """The operation joins the nearest other batch of its family on the option's machine."""
    cdef int family = ledger.graph.shop.option_family[option], node, _
    if option == ledger.graph.option[operation]:
        node = neighbour(ledger.graph, batch_edge(ledger.graph, operation, backwards), backwards)
    else:
        node = last_before(ledger.graph, operation, option, ledger.graph.start[operation])
        if not backwards:
            node = ledger.graph.machine_next[node]
    for _ in range(FAMILY_REACH):
        if ledger.graph.family[node] == family and backwards:
            return ledger.move(operation, option, node)
        if not is_operation(ledger.graph, node):
            break
        if ledger.graph.family[node] == family:
            return ledger.move(operation, option, ledger.graph.machine_prev[node])
        node = neighbour(ledger.graph, node, backwards)
    return False


cdef bint swap_batches(Ledger ledger, int operation, bint backwards) noexcept nogil:
    """The operation's batch changes places with the batch next to it."""
    cdef int edge = batch_edge(ledger.graph, operation, backwards)
    cdef int other = neighbour(ledger.graph, edge, backwards), node, last, after, following
    if not is_operation(ledger.graph, other):
        return False
    node = edge if backwards else other
    last = batch_edge(ledger.graph, node, False)
    after = ledger.graph.machine_prev[
        batch_edge(ledger.graph, other if backwards else operation, True)
    ]
    while True:
        following = ledger.graph.machine_next[node]
        if not ledger.move(node, ledger.graph.option[node], after):
            return False
        if node == last:
            return True
        after, node = node, following


cdef inline int neighbour(Graph graph, int node, bint backwards) noexcept nogil:
    return graph.machine_prev[node] if backwards else graph.machine_next[node]


cdef int batch_edge(Graph graph, int operation, bint backwards) noexcept nogil:
    """The first or last operation of the unbroken run of this one's family, within reach."""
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
