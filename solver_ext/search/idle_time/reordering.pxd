# Changes to the machines' sequences in a shop's network. Each leaves the operations at times that
# are near the mark, so that balancing has little to do. See `network_of` for the nodes.

from shopsched.solver_ext.search.idle_time.network cimport IN, OUT, Link, Network, add_flow
from shopsched.solver_ext.shop.slots cimport setup_time
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport FAR, Time


cdef inline int neighbour(Network network, int node, int side) noexcept nogil:
    """On its machine: the next by OUT, and the one before by IN."""
    return network.nodes[node].next if side == OUT else network.links[node].ends[<int>IN]


cdef inline Time duration_of(ShopView shop, Network network, int operation) noexcept nogil:
    return shop.option_duration[network.nodes[operation].option]


cdef inline Time twice_middle(ShopView shop, Network network, int operation) noexcept nogil:
    return 2 * network.nodes[operation].time - duration_of(shop, network, operation)


cdef inline void connect(ShopView shop, Network network, int before, int node) noexcept nogil:
    cdef int option = network.nodes[node].option, machine = shop.option_machine[option], family
    cdef Link* link = network.link(node)
    add_flow(network, node, -link.flow)
    network.node(before).next = node
    link.ends[<int>IN] = before
    link.length = shop.option_duration[option] if node < shop.operations else -FAR
    if shop.has_setups and node < shop.operations:
        if before < shop.operations:
            family = shop.option_family[network.nodes[before].option]
        else:
            family = shop.machine_family[machine]
        link.length += setup_time(shop, machine, family, shop.option_family[option])


cdef inline void put_behind(ShopView shop, Network network, int node, int before) noexcept nogil:
    connect(shop, network, neighbour(network, node, IN), neighbour(network, node, OUT))
    connect(shop, network, node, neighbour(network, before, OUT))
    connect(shop, network, before, node)


cdef inline void pass_neighbour(
    ShopView shop, Network network, int operation, int side
) noexcept nogil:
    cdef int other = neighbour(network, operation, side)
    if side == OUT:
        put_behind(shop, network, operation, other)
    else:
        put_behind(shop, network, other, operation)


cdef inline void swap(ShopView shop, Network network, int ahead, int behind) noexcept nogil:
    """The two take up the same stretch of time as before."""
    cdef Time start = network.nodes[ahead].time - duration_of(shop, network, ahead)
    put_behind(shop, network, ahead, behind)
    network.node(ahead).time = network.nodes[behind].time
    network.node(behind).time = start + duration_of(shop, network, behind)


cdef inline void take_route_along(
    ShopView shop, Network network, int operation, int side
) noexcept nogil:
    """The steps that it now runs into make way, and pass whatever they have half gone by."""
    cdef int sign = 1 - 2 * side, step, other
    cdef Time time
    while True:
        step = shop.route_next[operation] if side == OUT else shop.route_prev[operation]
        if step >= shop.operations:
            return
        time = network.nodes[operation].time
        if side == OUT:
            time += shop.route_gap[operation] + duration_of(shop, network, step)
        else:
            time -= shop.route_gap[step] + duration_of(shop, network, operation)
        if sign * (time - network.nodes[step].time) <= 0:
            return
        network.node(step).time = time
        other = neighbour(network, step, side)
        while other < shop.operations and (
            sign * (twice_middle(shop, network, step) - twice_middle(shop, network, other)) > 0
        ):
            pass_neighbour(shop, network, step, side)
            other = neighbour(network, step, side)
        operation = step


cdef inline void change_machine(
    ShopView shop, Network network, int operation, int option
) noexcept nogil:
    """To another than its own. It keeps its end."""
    cdef int before = shop.operations + shop.option_machine[option], index
    cdef Time longer = shop.option_duration[option] - duration_of(shop, network, operation)
    network.node(operation).option = option
    for index in range(
        network.link_first[<int>IN, operation], network.link_first[<int>IN, operation + 1]
    ):
        network.link(network.link_at[<int>IN, index]).length += longer
    while network.nodes[before].next < shop.operations and (
        twice_middle(shop, network, network.nodes[before].next)
        < twice_middle(shop, network, operation)
    ):
        before = network.nodes[before].next
    put_behind(shop, network, operation, before)
