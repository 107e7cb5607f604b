# Heads and tails in a shop whose every rule is a length on an arc: see `Shop.has_fixed_lengths`.
#
# An operation's `end` is the longest path up to its end, and its `tail` the longest from its start
# on. Its `setup` lies on the machine's arc into it. Holds are ignored.

from shopsched.solver_ext.plan.graph cimport Graph, is_operation, machine_of
from shopsched.solver_ext.shop.gaps cimport gap_between, ready_on
from shopsched.solver_ext.shop.slots cimport setup_time
from shopsched.solver_ext.shop.view cimport Arc, Plain, Rules
from shopsched.solver_ext.tools.ticks cimport Time, later


cdef inline Time head_on(Graph graph, int operation, int option) noexcept nogil:
    """As `job_head`, if the operation took that option."""
    cdef Time head = ready_on(graph.shop, operation, option), gap
    cdef int index
    cdef Arc arc
    for index in range(graph.shop.arc_in_first[operation], graph.shop.arc_in_first[operation + 1]):
        arc = graph.shop.arc_in[index]
        gap = gap_between(graph.shop, arc, graph.option[arc.other], option)
        head = later(head, graph.end[arc.other] + gap)
    return head


cdef inline Time tail_on(Graph graph, int operation, int option) noexcept nogil:
    """Likewise as `job_tail`."""
    cdef Time tail = graph.tail[graph.route_next[operation]], gap
    cdef int index
    cdef Arc arc
    for index in range(
        graph.shop.arc_out_first[operation], graph.shop.arc_out_first[operation + 1]
    ):
        arc = graph.shop.arc_out[index]
        gap = gap_between(graph.shop, arc, option, graph.option[arc.other])
        tail = later(tail, gap + graph.tail[arc.other])
    return tail


cdef inline Time job_head(Graph graph, int operation, Rules* rules) noexcept nogil:
    """When the operation could start on a free machine."""
    cdef int before = graph.route_prev[operation]
    if Rules is Plain:
        return graph.end[before]
    else:
        if graph.shop.has_forks or graph.shop.has_transport:
            return head_on(graph, operation, graph.option[operation])
        return later(
            graph.shop.operation_ready[operation], graph.end[before] + graph.shop.route_gap[before]
        )


cdef inline Time job_tail(Graph graph, int operation, Rules* rules) noexcept nogil:
    """The longest path from its end on that does not begin with its machine's arc."""
    if Rules is Plain:
        return graph.tail[graph.route_next[operation]]
    else:
        if graph.shop.has_forks or graph.shop.has_transport:
            return tail_on(graph, operation, graph.option[operation])
        return graph.tail[graph.route_next[operation]] + graph.shop.route_gap[operation]


cdef inline Time setup_of(Graph graph, int node, Rules* rules) noexcept nogil:
    if Rules is Plain:
        return 0
    else:
        return graph.setup[node]


cdef inline Time setup_before(
    Graph graph, int machine, int family, int node, Rules* rules
) noexcept nogil:
    """The setup that the node would have behind work of this family."""
    if Rules is not Plain:
        if graph.shop.has_setups and is_operation(graph, node):
            return setup_time(graph.shop, machine, family, graph.family[node])
    return 0


cdef inline Time setup_behind(
    Graph graph, int machine, int node, int family, Rules* rules
) noexcept nogil:
    """The setup that work of this family would have behind the node."""
    if Rules is not Plain:
        if graph.shop.has_setups:
            return setup_time(graph.shop, machine, graph.family[node], family)
    return 0


cdef inline Time setup_between(Graph graph, int operation, int node, Rules* rules) noexcept nogil:
    if Rules is Plain:
        return 0
    else:
        return setup_before(
            graph, machine_of(graph, operation), graph.family[operation], node, rules
        )


cdef inline Time setup_into(Graph graph, int node, int operation, Rules* rules) noexcept nogil:
    if Rules is Plain:
        return 0
    else:
        return setup_behind(
            graph, machine_of(graph, operation), node, graph.family[operation], rules
        )


cdef inline Time setup_in_place(Graph graph, int first, int last, Rules* rules) noexcept nogil:
    """The setup time that the machine would save at either end of a run if that went away."""
    cdef int before = graph.machine_prev[first], after = graph.machine_next[last]
    return (
        setup_of(graph, first, rules)
        + setup_of(graph, after, rules)
        - setup_before(graph, machine_of(graph, first), graph.family[before], after, rules)
    )


cdef inline void refresh_setup(Graph graph, int node, Rules* rules) noexcept nogil:
    """For a node that has a new one before it on its machine."""
    if Rules is not Plain:
        if is_operation(graph, node):
            graph.setup[node] = setup_into(graph, graph.machine_prev[node], node, rules)


cdef inline void refresh_end(Graph graph, int operation, Rules* rules) noexcept nogil:
    graph.end[operation] = graph.duration[operation] + later(
        job_head(graph, operation, rules),
        graph.end[graph.machine_prev[operation]] + setup_of(graph, operation, rules),
    )


cdef inline Time machine_tail(Graph graph, int node, Rules* rules) noexcept nogil:
    """The longest path from its end on that begins with its machine's arc."""
    cdef int following = graph.machine_next[node]
    return setup_of(graph, following, rules) + graph.tail[following]


cdef inline void refresh_ends(Graph graph, int low, Rules* rules) noexcept nogil:
    """From position `low` to the end of the zone."""
    cdef int place
    for place in range(low, graph.zone.high + 1):
        refresh_end(graph, graph.order[place], rules)


cdef inline void refresh_tails(Graph graph, int low, int high, Rules* rules) noexcept nogil:
    """From position `high` down to `low`."""
    cdef int place, operation
    for place in range(high, low - 1, -1):
        operation = graph.order[place]
        graph.tail[operation] = graph.duration[operation] + later(
            job_tail(graph, operation, rules), machine_tail(graph, operation, rules)
        )
