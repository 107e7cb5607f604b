# The one graph on which every objective and every rule is searched.
#
# Its nodes and routes are those of `ShopView`. A machine's sequence is a ring as a route is. A
# sentinel's `end` is the ready time, and its `tail` is 0.
#
# Invariant: `order` lists the operations so that every arc points forward, and `position` is its
# inverse (NONE for sentinels). `move` leaves it to its caller to bring the times up to date.

cimport cython
from libc.stdint cimport uint8_t

from shopsched.solver_ext.engine.lots cimport lots_ready_by_machines
from shopsched.solver_ext.shop.gaps cimport gap_between, ready_on
from shopsched.solver_ext.shop.slots cimport Slot, earliest_slot, finish_time
from shopsched.solver_ext.shop.view cimport Arc, Plain, Rules, ShopView
from shopsched.solver_ext.tools.sorting cimport TimeSorter
from shopsched.solver_ext.tools.ticks cimport Time, later


cdef struct Span:
    int low, high  # positions in `order`, both included


@cython.final
cdef class Graph:
    cdef ShopView shop
    cdef int operations, first_machine_node
    cdef const int[::1] route_prev, route_next
    cdef int[::1] machine_prev, machine_next
    cdef int[::1] order, position, option, family
    cdef Time[::1] duration, hold, start, end, tail, setup
    cdef uint8_t[::1] marked
    cdef int[::1] carried
    cdef TimeSorter sorter
    cdef Span zone  # sorting and shifting leave the rest of `order` alone; `load` makes it all

    cdef void relink(self, int operation, int option, int after) noexcept nogil
    cdef bint move(self, int operation, int option, int after, Span* changed) noexcept nogil
    cdef void sort_by(self, const Time[::1] time) noexcept nogil
    cdef void follow_order(self) noexcept nogil


cdef inline bint is_operation(Graph graph, int node) noexcept nogil:
    return node < graph.operations


cdef inline bint in_zone(Graph graph, int node) noexcept nogil:
    return graph.zone.low <= graph.position[node] <= graph.zone.high


cdef inline int machine_of(Graph graph, int operation) noexcept nogil:
    return graph.shop.option_machine[graph.option[operation]]


cdef inline int last_operation(Graph graph, int job) noexcept nogil:
    """The one of the job's operations that ends last."""
    cdef int last = graph.shop.last_operation[job], final
    if graph.shop.has_loose_ends:
        for final in range(graph.shop.final_first[job], graph.shop.final_first[job + 1]):
            if graph.end[graph.shop.final_operation[final]] > graph.end[last]:
                last = graph.shop.final_operation[final]
    return last


cdef inline Time completion(Graph graph, int job) noexcept nogil:
    return later(graph.shop.job_floor[job], graph.end[last_operation(graph, job)])


cdef inline Time arc_ready(Graph graph, int operation, int arc) noexcept nogil:
    """When one of its arcs in lets the operation start."""
    cdef Arc into = graph.shop.arc_in[arc]
    cdef Time gap = gap_between(graph.shop, into, graph.option[into.other], graph.option[operation])
    cdef Time handover
    if graph.shop.has_overlaps and graph.shop.arc_overlaps[into.number]:
        handover = graph.shop.option_handover[graph.option[into.other]]
        return gap + finish_time(
            graph.shop, machine_of(graph, into.other), graph.start[into.other], handover
        )
    return graph.end[into.other] + gap


cdef inline Time ready_time(Graph graph, int operation, Rules* rules) noexcept nogil:
    """When the operation could start on a free machine."""
    cdef int arc
    cdef Time ready
    if Rules is Plain:
        ready = graph.end[graph.route_prev[operation]]
    else:
        ready = ready_on(graph.shop, operation, graph.option[operation])
        for arc in range(
            graph.shop.arc_in_first[operation], graph.shop.arc_in_first[operation + 1]
        ):
            ready = later(ready, arc_ready(graph, operation, arc))
        if graph.shop.has_overlaps:
            ready = later(ready, lots_ready_by_machines(
                graph.shop, graph.option[operation], &graph.option[0], &graph.end[0]
            ))
    return ready


cdef inline Slot current_slot(Graph graph, int operation, Rules* rules) noexcept nogil:
    """When the operation runs, given the times of the nodes before it."""
    cdef int before = graph.machine_prev[operation]
    cdef Time ready = later(ready_time(graph, operation, rules), graph.hold[operation])
    if Rules is Plain:
        ready = later(ready, graph.end[before])
        return Slot(ready, ready + graph.duration[operation], 0)
    else:
        return earliest_slot(
            graph.shop, operation, graph.option[operation], ready,
            graph.end[before], graph.family[before],
        )
