"""How far each operation can shift on its machine, and yet take as long as it does now."""

import numpy as np

from shopsched.solver_ext.plan.graph cimport Graph, is_operation, machine_of
from shopsched.solver_ext.shop.slots cimport (
    always_works,
    block_at,
    finish_time,
    latest_start_for,
    setup_time,
    stretch_at,
)
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport FAR, Time, earlier, later


def leeway(Graph graph):
    """For each operation, its earliest and latest end within the same shifts and bookings; what
    goes before it (`operations + machine` for nothing); and the least time between their ends."""
    cdef ShopView shop = graph.shop
    cdef Time[::1] low, high, distance
    cdef int[::1] ahead = np.empty(shop.operations, np.int32)
    cdef int operation, machine, before, block, family
    cdef Time start, end, setup
    low, high, distance = np.empty((3, shop.operations), np.int64)
    for operation in range(shop.operations):
        machine, before = machine_of(graph, operation), graph.machine_prev[operation]
        start, end, family = graph.start[operation], graph.end[operation], graph.family[operation]
        low[operation], high[operation] = end - start, FAR
        if not always_works(shop, machine):
            _keep_to_stretch(shop, machine, start, end - start, &low[operation], &high[operation])
            _keep_to_stretch(shop, machine, end - 1, 1, &low[operation], &high[operation])

        setup = setup_time(shop, machine, graph.family[before], family)
        block = block_at(shop, machine, start)
        if block > block_at(shop, machine, graph.end[before]):
            setup = setup_time(shop, machine, shop.block_family[block - 1], family)
            start = finish_time(shop, machine, shop.block_end[block - 1], setup)
            low[operation] = later(low[operation], start + end - graph.start[operation])
            start, setup = graph.start[operation], 0
        if block < shop.block_first[machine + 1]:
            high[operation] = earlier(high[operation], _before_block(shop, machine, family, block))
        ahead[operation] = before if is_operation(graph, before) else shop.operations + machine
        distance[operation] = end - latest_start_for(shop, machine, start, setup)
    return np.asarray(low), np.asarray(high), np.asarray(ahead), np.asarray(distance)


cdef void _keep_to_stretch(
    ShopView shop, int machine, Time tick, Time to_end, Time* low, Time* high
) noexcept:
    cdef int stretch = stretch_at(shop, machine, tick)
    low[0] = later(low[0], shop.stretch_start[stretch] + to_end)
    high[0] = earlier(high[0], shop.stretch_end[stretch] - 1 + to_end)


cdef Time _before_block(ShopView shop, int machine, int family, int block) noexcept:
    cdef Time setup = setup_time(shop, machine, family, shop.block_family[block])
    return latest_start_for(shop, machine, shop.block_start[block], setup)
