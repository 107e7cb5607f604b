# The one graph on which every objective and every rule is searched.
#
# Nodes are the operations, then a sentinel for each job, then one for each machine. Routes and
# machine sequences are rings through their sentinel, whose `end` is the ready time and whose
# `tail` is the time that must follow the ring's last operation. So no loop has to test for "first".
#
# Invariant: `order` lists the operations so that every arc points forward, and `position` is its
# inverse (NONE for sentinels). `move` leaves it to its caller to bring the times up to date.

cimport cython
from libc.stdint cimport uint8_t

from shopsched.solver_ext.shop.view cimport Plain, Rules, ShopView, Slot, earliest_slot
from shopsched.solver_ext.tools.sorting cimport TimeSorter
from shopsched.solver_ext.tools.ticks cimport Time, later


cdef struct Span:
    int low, high  # positions in `order`, both included


@cython.final
cdef class Graph:
    cdef ShopView shop
    cdef int operations, first_machine_node
    cdef bint has_links
    cdef int[::1] job_prev, job_next, machine_prev, machine_next
    cdef int[::1] order, position, option, family
    cdef Time[::1] duration, hold, start, end, tail, setup
    cdef uint8_t[::1] marked
    cdef int[::1] carried
    cdef TimeSorter sorter

    cdef void relink(self, int operation, int option, int after) noexcept nogil
    cdef bint move(self, int operation, int option, int after, Span* changed) noexcept nogil
    cdef void sort_by(self, const Time[::1] time) noexcept nogil
    cdef void follow_order(self) noexcept nogil


cdef inline bint is_operation(Graph graph, int node) noexcept nogil:
    return node < graph.operations


cdef inline int machine_of(Graph graph, int operation) noexcept nogil:
    return graph.shop.option_machine[graph.option[operation]]


cdef inline int last_operation(Graph graph, int job) noexcept nogil:
    return graph.job_prev[graph.operations + job]


cdef inline Time completion(Graph graph, int job) noexcept nogil:
    return graph.end[last_operation(graph, job)]


cdef inline Time job_ready(Graph graph, int operation, Rules* rules) noexcept nogil:
    """When the operation's job lets it start."""
    cdef int before = graph.job_prev[operation], job, link
    cdef Time ready = graph.end[before]
    if Rules is not Plain:
        if is_operation(graph, before):
            return ready + graph.shop.lag[before]
        job = before - graph.operations
        for link in range(graph.shop.after_first[job], graph.shop.after_first[job + 1]):
            before = last_operation(graph, graph.shop.after_job[link])
            ready = later(ready, graph.end[before] + graph.shop.lag[before])
    return ready


cdef inline Slot current_slot(Graph graph, int operation, Rules* rules) noexcept nogil:
    """When the operation runs, given the times of the nodes before it."""
    cdef int before = graph.machine_prev[operation]
    cdef Time ready = later(job_ready(graph, operation, rules), graph.hold[operation])
    if Rules is Plain:
        ready = later(ready, graph.end[before])
        return Slot(ready, ready + graph.duration[operation], 0)
    else:
        return earliest_slot(
            graph.shop, operation, graph.option[operation], ready,
            graph.end[before], graph.family[before],
        )


cdef inline void recompute_heads(Graph graph, int low) noexcept nogil:
    """Bring `end` up to date from position `low` on, in a plain shop and ignoring holds."""
    cdef int place, operation
    for place in range(low, graph.operations):
        operation = graph.order[place]
        graph.end[operation] = graph.duration[operation] + later(
            graph.end[graph.job_prev[operation]], graph.end[graph.machine_prev[operation]]
        )


cdef inline void recompute_tails(Graph graph, int high) noexcept nogil:
    """Likewise `tail`, the longest path from an operation's start on, up to position `high`."""
    cdef int place, operation
    for place in range(high, -1, -1):
        operation = graph.order[place]
        graph.tail[operation] = graph.duration[operation] + later(
            graph.tail[graph.job_next[operation]], graph.tail[graph.machine_next[operation]]
        )
