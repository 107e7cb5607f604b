"""Edits of the machine sequences. They read the times as they were before the edit."""

from shopsched.solver_ext.plan.graph cimport Graph, is_operation, last_operation, machine_of
from shopsched.solver_ext.tools.ticks cimport NONE, later

cdef enum:
    NEARBY = 64  # how far to look along `order` for an operation on another machine
    FAMILY_REACH = 24  # how far to look along a machine for the same family


cdef bint advance(Transaction transaction, int operation, int places) noexcept nogil:
    """The operation overtakes up to so many on its machine."""
    cdef int after = transaction.graph.machine_prev[operation]
    if not is_operation(transaction.graph, after):
        return False
    while places > 0 and is_operation(transaction.graph, after):
        after = transaction.graph.machine_prev[after]
        places -= 1
    return transaction.move(operation, transaction.graph.option[operation], after)


cdef bint postpone(Transaction transaction, int operation, int places) noexcept nogil:
    """The operation lets up to so many on its machine pass."""
    cdef int after = operation
    while places > 0 and is_operation(transaction.graph, transaction.graph.machine_next[after]):
        after = transaction.graph.machine_next[after]
        places -= 1
    return transaction.move(operation, transaction.graph.option[operation], after)


cdef bint place_at(Transaction transaction, int operation, int option, Time time) noexcept nogil:
    """The operation goes behind all that start before `time` on the option's machine."""
    cdef int after = last_before(transaction.graph, operation, option, time)
    if after == transaction.graph.machine_prev[operation]:
        return True
    return transaction.move(operation, option, after)


cdef bint pull_job(Transaction transaction, int operation, Time start) noexcept nogil:
    """Aim the operation at an earlier start, and the steps before it as far as that takes."""
    cdef int first = operation, step
    while is_operation(transaction.graph, transaction.graph.job_prev[first]) and (
        transaction.graph.end[first - 1] + transaction.graph.shop.lag[first - 1] > start
    ):
        first -= 1
        start -= transaction.graph.duration[first] + transaction.graph.shop.lag[first]
    if not is_operation(transaction.graph, transaction.graph.job_prev[first]):
        start = later(start, transaction.graph.end[transaction.graph.job_prev[first]])
    for step in range(first, operation + 1):
        if not place_at(transaction, step, transaction.graph.option[step], start):
            return False
        start += transaction.graph.duration[step] + transaction.graph.shop.lag[step]
    return True


cdef bint push_job(Transaction transaction, int operation, Time start) noexcept nogil:
    """Aim the operation at a later start, and the steps after it as far as that takes."""
    cdef int last = operation, step
    cdef Time onward = start + transaction.graph.duration[last] + transaction.graph.shop.lag[last]
    while is_operation(transaction.graph, transaction.graph.job_next[last]) and (
        transaction.graph.start[last + 1] < onward
    ):
        last += 1
        onward += transaction.graph.duration[last] + transaction.graph.shop.lag[last]
    for step in range(last, operation - 1, -1):
        onward -= transaction.graph.duration[step] + transaction.graph.shop.lag[step]
        if not place_at(transaction, step, transaction.graph.option[step], onward):
            return False
    return True


cdef bint slide_job(Transaction transaction, int job, Time shift) noexcept nogil:
    """Aim every step of the job at its start plus `shift`."""
    cdef int first = transaction.graph.shop.operation_first[job]
    cdef int last = last_operation(transaction.graph, job), index, step
    for index in range(last - first + 1):
        step = first + index if shift < 0 else last - index
        if not place_at(transaction, step, transaction.graph.option[step], transaction.graph.start[step] + shift):
            return False
    return True


cdef bint trade_machines(Transaction transaction, int operation, int option) noexcept nogil:
    """The operation changes places with the one that runs at its time on the option's machine."""
    cdef Time middle = (transaction.graph.start[operation] + transaction.graph.end[operation]) // 2
    cdef int other = last_before(transaction.graph, operation, option, middle)
    cdef int vacancy = transaction.graph.machine_prev[operation], other_option
    if not is_operation(transaction.graph, other):
        return False
    other_option = option_on(transaction.graph, other, machine_of(transaction.graph, operation))
    return (
        other_option != NONE
        and transaction.move(operation, option, other)
        and transaction.move(other, other_option, vacancy)
    )


cdef bint join_family(Transaction transaction, int operation, int option, bint backwards) noexcept nogil:
    """The operation joins the nearest other batch of its family on the option's machine."""
    cdef int family = transaction.graph.shop.option_family[option], node, _
    if option == transaction.graph.option[operation]:
        node = neighbour(transaction.graph, campaign_edge(transaction.graph, operation, backwards), backwards)
    else:
        node = last_before(transaction.graph, operation, option, transaction.graph.start[operation])
        if not backwards:
            node = transaction.graph.machine_next[node]
    for _ in range(FAMILY_REACH):
        if transaction.graph.family[node] == family and backwards:
            return transaction.move(operation, option, node)
        if not is_operation(transaction.graph, node):
            break
        if transaction.graph.family[node] == family:
            return transaction.move(operation, option, transaction.graph.machine_prev[node])
        node = neighbour(transaction.graph, node, backwards)
    return False


cdef bint swap_campaigns(Transaction transaction, int operation, bint backwards) noexcept nogil:
    """The operation's batch changes places with the batch next to it."""
    cdef int edge = campaign_edge(transaction.graph, operation, backwards)
    cdef int other = neighbour(transaction.graph, edge, backwards), node, last, after, following
    if not is_operation(transaction.graph, other):
        return False
    node = edge if backwards else other
    last = campaign_edge(transaction.graph, node, False)
    after = transaction.graph.machine_prev[
        campaign_edge(transaction.graph, other if backwards else operation, True)
    ]
    while True:
        following = transaction.graph.machine_next[node]
        if not transaction.move(node, transaction.graph.option[node], after):
            return False
        if node == last:
            return True
        after, node = node, following


cdef inline int neighbour(Graph graph, int node, bint backwards) noexcept nogil:
    return graph.machine_prev[node] if backwards else graph.machine_next[node]


cdef int campaign_edge(Graph graph, int operation, bint backwards) noexcept nogil:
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
