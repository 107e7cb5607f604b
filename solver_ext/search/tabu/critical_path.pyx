"""One of the longest paths through the graph's zone, picked at random."""

import numpy as np

cimport cython

from shopsched.solver_ext.plan.graph cimport in_zone, is_operation
from shopsched.solver_ext.search.tabu.longest_paths cimport machine_tail
from shopsched.solver_ext.shop.gaps cimport gap_between, ready_on
from shopsched.solver_ext.shop.view cimport Arc, Plain, Ruled, Rules
from shopsched.solver_ext.tools.rng cimport random_below, random_bits
from shopsched.solver_ext.tools.ticks cimport NONE, Time


@cython.final
cdef class CriticalPath:
    def __init__(self, Graph graph):
        self.graph = graph
        self.operations = np.zeros(graph.operations, np.int32)
        waits = np.diff(graph.shop.arc_in_first) > 0
        has_ready_time = np.asarray(graph.shop.operation_ready) > 0
        is_far = np.asarray(graph.shop.option_ready) > 0
        has_ready_time |= np.logical_or.reduceat(is_far, graph.shop.option_first[:graph.operations])
        self.entries = np.flatnonzero(has_ready_time | ~waits).astype(np.int32)

    cdef void trace(self, uint64_t* rng) noexcept nogil:
        """The graph's tails must be up to date."""
        if self.graph.shop.is_plain:
            _trace(self, rng, <Plain*>NULL)
        else:
            _trace(self, rng, <Ruled*>NULL)


cdef inline void _trace(CriticalPath path, uint64_t* rng, Rules* rules) noexcept nogil:
    cdef bint is_whole = path.graph.zone.high + 1 - path.graph.zone.low == path.graph.operations
    cdef int operation = _first_operation(path, rng, rules) if is_whole else _first_in_zone(path)
    cdef int length = 0
    cdef uint64_t coins = random_bits(rng)
    while in_zone(path.graph, operation):
        path.operations[length] = operation
        operation = _next_node(path.graph, operation, coins >> (length & 63) & 1, rules)
        length += 1
    path.length = length


cdef inline int _next_node(Graph graph, int operation, Time coin, Rules* rules) noexcept nogil:
    """The coin, 0 or 1, settles ties."""
    cdef int chosen = graph.machine_next[operation], index
    cdef Time longest = machine_tail(graph, operation, rules), length
    cdef Arc arc
    if Rules is Plain:
        index = graph.route_next[operation]
        chosen = index if graph.tail[index] + coin > longest else chosen
    else:
        for index in range(
            graph.shop.arc_out_first[operation], graph.shop.arc_out_first[operation + 1]
        ):
            arc = graph.shop.arc_out[index]
            length = gap_between(graph.shop, arc, graph.option[operation], graph.option[arc.other])
            length += graph.tail[arc.other]
            if length + coin > longest:
                chosen, longest = arc.other, length
    return chosen


cdef inline int _first_in_zone(CriticalPath path) noexcept nogil:
    """As `_first_operation`. Paths that pass the zone by do not count."""
    cdef int place, operation, chosen = NONE
    cdef Time length, longest = -1
    for place in range(path.graph.zone.low, path.graph.zone.high + 1):
        operation = path.graph.order[place]
        length = path.graph.end[operation] - path.graph.duration[operation]
        length += path.graph.tail[operation]
        if length > longest:
            chosen, longest = operation, length
    path.makespan = longest
    return chosen


cdef inline int _first_operation(CriticalPath path, uint64_t* rng, Rules* rules) noexcept nogil:
    """Work out the makespan, and pick an operation with which a critical path begins."""
    cdef int entries = path.entries.shape[0], index, sentinel, first, chosen = NONE, ties = 0
    cdef Time length
    path.makespan = -1
    for index in range(entries + path.graph.shop.machines):
        if index < entries:
            first = path.entries[index]
            length = ready_on(path.graph.shop, first, path.graph.option[first])
            length += path.graph.tail[first]
        else:
            sentinel = path.graph.first_machine_node + index - entries
            first = path.graph.machine_next[sentinel]
            length = path.graph.end[sentinel] + machine_tail(path.graph, sentinel, rules)
        if length < path.makespan or not is_operation(path.graph, first):
            continue
        ties = ties + 1 if length == path.makespan else 1
        path.makespan = length
        if ties == 1 or random_below(rng, ties) == 0:
            chosen = first
    return chosen
