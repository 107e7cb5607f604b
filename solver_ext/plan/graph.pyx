"""Loading a plan into the graph, and moving one operation while keeping the order topological."""

import numpy as np

from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.shop.shop import Placement

cimport cython

from shopsched.solver_ext.shop.view cimport Ruled
from shopsched.solver_ext.tools.ticks cimport NONE


@cython.final
cdef class Graph:
    def __init__(self, ShopView shop):
        cdef int nodes = shop.nodes
        self.shop = shop
        self.operations, self.first_machine_node = shop.operations, shop.first_machine_node
        self.route_prev, self.route_next = shop.route_prev, shop.route_next
        self.machine_prev, self.machine_next = np.zeros((2, nodes), np.int32)
        self.position, self.family = np.full((2, nodes), NONE, np.int32)
        self.order, self.option, self.carried = np.zeros((3, shop.operations), np.int32)
        self.start, self.end, self.tail = np.zeros((3, nodes), np.int64)
        self.duration, self.setup = np.zeros((2, nodes), np.int64)
        self.hold = np.zeros(shop.operations, np.int64)
        self.marked = np.zeros(nodes, np.uint8)
        self.sorter = TimeSorter(shop.operations)
        self.end[:] = shop.node_ready
        np.asarray(self.family)[self.first_machine_node:] = shop.machine_family

    def load(self, plan):
        """Take over a plan and work out its times."""
        self.zone = Span(0, self.operations - 1)
        np.asarray(self.order)[:] = plan.order
        np.asarray(self.option)[:] = plan.option
        np.asarray(self.hold)[:] = plan.hold
        with nogil:
            self.follow_order()

    def plan(self):
        return Plan(np.array(self.order), np.array(self.option), np.array(self.hold))

    def placement(self):
        return Placement(
            np.array(self.option),
            np.array(self.start[:self.operations]),
            np.array(self.end[:self.operations]),
        )

    cdef void relink(self, int operation, int option, int after) noexcept nogil:
        """Put the operation right behind the node `after`, leaving `order` to the caller."""
        self.machine_next[self.machine_prev[operation]] = self.machine_next[operation]
        self.machine_prev[self.machine_next[operation]] = self.machine_prev[operation]
        link_behind(self, operation, option, after)

    cdef bint move(self, int operation, int option, int after, Span* changed) noexcept nogil:
        """As `relink`, and repair `order` within `changed`. A move that closes a cycle is refused.

        Only heads from `changed.low` on and tails up to `changed.high` can be out of date.
        """
        cdef int old_option = self.option[operation], old_after = self.machine_prev[operation]
        cdef int place = self.position[operation], before
        cdef bint acyclic = True
        if after == operation:  # another option on the same machine
            after = old_after
        self.relink(operation, option, after)
        before = self.machine_next[operation]
        changed[0] = Span(place, place)
        if is_operation(self, after) and self.position[after] > place:
            changed.high = self.position[after]
            acyclic = carry_forward(self, changed[0])
        elif is_operation(self, before) and self.position[before] < place:
            changed.low = self.position[before]
            acyclic = carry_backward(self, changed[0])
        if not acyclic:
            self.relink(operation, old_option, old_after)
        return acyclic

    cdef void sort_by(self, const Time[::1] time) noexcept nogil:
        """Sort the zone by `start` or by `end`. Ties stay as they are, so it stays topological."""
        cdef int low = self.zone.low, index, row
        cdef Time latest = 0
        self.sorter.size = self.zone.high + 1 - low
        for index in range(self.sorter.size):
            self.sorter.genes[0, index].operation = self.order[low + index]
            self.sorter.genes[0, index].time = time[self.order[low + index]]
            latest = later(latest, time[self.order[low + index]])
        row = self.sorter.sort(latest)
        for index in range(self.sorter.size):
            put(self, self.sorter.genes[row, index].operation, low + index)

    cdef void follow_order(self) noexcept nogil:
        """Take the machine sequences from `order`, and work out all times."""
        link_machines(self)
        recompute_times(self)


cdef inline void put(Graph graph, int operation, int place) noexcept nogil:
    graph.order[place] = operation
    graph.position[operation] = place


cdef void link_machines(Graph graph) noexcept nogil:
    cdef int sentinel, place, operation
    for sentinel in range(graph.first_machine_node, graph.first_machine_node + graph.shop.machines):
        graph.machine_prev[sentinel] = graph.machine_next[sentinel] = sentinel
    for place in range(graph.operations):
        operation = graph.order[place]
        graph.position[operation] = place
        sentinel = graph.first_machine_node + machine_of(graph, operation)
        link_behind(graph, operation, graph.option[operation], graph.machine_prev[sentinel])


cdef void recompute_times(Graph graph) noexcept nogil:
    cdef int place, operation
    cdef Slot slot
    for place in range(graph.operations):
        operation = graph.order[place]
        if graph.shop.is_plain:
            slot = current_slot(graph, operation, <Plain*>NULL)
        else:
            slot = current_slot(graph, operation, <Ruled*>NULL)
        graph.start[operation] = slot.start
        graph.end[operation] = slot.end
        graph.setup[operation] = slot.setup


cdef inline void link_behind(Graph graph, int operation, int option, int after) noexcept nogil:
    cdef int before = graph.machine_next[after]
    graph.machine_prev[operation] = after
    graph.machine_next[operation] = before
    graph.machine_next[after] = graph.machine_prev[before] = operation
    graph.option[operation] = option
    graph.duration[operation] = graph.shop.option_duration[option]
    graph.family[operation] = graph.shop.option_family[option]


cdef bint carry_forward(Graph graph, Span span) noexcept nogil:
    """Move the span's first operation, and all in it that wait for that one, behind the rest."""
    cdef int place, operation, index, count = 1, kept = span.low
    cdef uint8_t waits = False
    graph.carried[0] = graph.order[span.low]
    graph.marked[graph.carried[0]] = True
    for place in range(span.low + 1, span.high + 1):
        operation = graph.order[place]
        waits = (
            graph.marked[graph.route_prev[operation]] | graph.marked[graph.machine_prev[operation]]
        )
        if graph.shop.has_forks:
            waits |= any_marked(graph, graph.shop.arc_in_first, graph.shop.arc_in, operation)
        # Written both ways and counted one way: a branch here would be mispredicted half the time.
        graph.marked[operation] = waits
        graph.carried[count] = operation
        graph.order[kept] = operation
        count += waits
        kept += 1 - waits
    if waits:
        restore_order(graph, span, kept - span.low, span.low, count)
        return False
    for place in range(span.low, kept):
        graph.position[graph.order[place]] = place
    for index in range(count):
        graph.marked[graph.carried[index]] = False
        put(graph, graph.carried[index], kept + index)
    return True


cdef bint carry_backward(Graph graph, Span span) noexcept nogil:
    """Move the span's last operation, and all in it for which that one waits, before the rest."""
    cdef int place, operation, index, count = 1, kept = span.high
    cdef uint8_t awaited = False
    graph.carried[0] = graph.order[span.high]
    graph.marked[graph.carried[0]] = True
    for place in range(span.high - 1, span.low - 1, -1):
        operation = graph.order[place]
        awaited = (
            graph.marked[graph.route_next[operation]] | graph.marked[graph.machine_next[operation]]
        )
        if graph.shop.has_forks:
            awaited |= any_marked(graph, graph.shop.arc_out_first, graph.shop.arc_out, operation)
        graph.marked[operation] = awaited
        graph.carried[count] = operation
        graph.order[kept] = operation
        count += awaited
        kept -= 1 - awaited
    if awaited:
        restore_order(graph, span, span.high - kept, kept + 1, count)
        return False
    for place in range(kept + 1, span.high + 1):
        graph.position[graph.order[place]] = place
    for index in range(count):
        graph.marked[graph.carried[index]] = False
        put(graph, graph.carried[index], kept - index)
    return True


cdef void restore_order(
    Graph graph, Span span, int kept, int first_kept, int carried
) noexcept nogil:
    """Undo an unfinished carry. `position` is still as it was."""
    cdef int index, operation
    for index in range(kept):
        graph.carried[carried + index] = graph.order[first_kept + index]
    for index in range(span.high - span.low + 1):
        operation = graph.carried[index]
        graph.marked[operation] = False
        graph.order[graph.position[operation]] = operation


cdef inline bint any_marked(
    Graph graph, const int[::1] first, const Arc[::1] arcs, int operation
) noexcept nogil:
    cdef int arc
    for arc in range(first[operation], first[operation + 1]):
        if graph.marked[arcs[arc].other]:
            return True
    return False
