"""Successive shortest paths, from whatever state the last change has left."""

import numpy as np

from shopsched.solver_ext.tools.arrays import firsts

cimport cython
from libc.stdlib cimport llabs

from shopsched.solver_ext.tools.ticks cimport FAR, NONE, earlier, later

CURVE = np.dtype(
    [(name, "i8") for name in ("low", "opens", "due", "high", "early", "on_time", "late")]
)
NODE = np.dtype([("time", "i8"), ("pressure", "i8"), ("next", "i4"), ("option", "i4")])
LINK = np.dtype([("ends", "i4", 2), ("length", "i8"), ("flow", "i8")])
_LABEL = np.dtype("i8,i8,i4", align=True)

ALL_SLOPES = 1 << 44  # what the slopes of all curves together may come to
cdef Force _IRRESISTIBLE = 4 * ALL_SLOPES


@cython.final
cdef class Network:
    def __init__(self, curves, nodes, links):
        """Takes over the arrays. The times must keep every link, and nothing may flow yet."""
        count = len(nodes)
        self.curves, self.nodes, self.links = curves, nodes, links
        near = links["ends"][count:, ::-1].T
        self.link_first = np.array([firsts(np.bincount(ends, minlength=count)) for ends in near])
        self.link_at = np.ascontiguousarray(count + np.argsort(near, kind="stable"), np.int32)
        self.labels = np.zeros(count, _LABEL)
        self.reached, self.changed_nodes = np.zeros((2, count), np.int32)
        self.waiting = np.zeros(count, np.int32)
        self.heap = Heaps([2 * len(links) + count])
        self.old_nodes, self.old_links = np.zeros_like(nodes), np.zeros_like(links)
        self.changed_links = np.zeros(len(links), np.int32)
        self.node_is_changed = np.zeros(count, np.int8)
        self.link_is_changed = np.zeros(len(links), np.int8)

    def optimize(self, int64_t most_visits):
        """Returns whether it got to the end. If not, the times are still valid and no dearer."""
        cdef int node
        with nogil:
            for node in range(self.nodes.shape[0]):
                if self.visits <= most_visits:
                    self.balance(node)
            self.commit()
        return self.visits <= most_visits

    def times(self):
        return np.array([self.nodes[node].time for node in range(self.nodes.shape[0])], np.int64)

    cdef Node* node(self, int node) noexcept nogil:
        """To be changed."""
        if not self.node_is_changed[node]:
            self.node_is_changed[node], self.old_nodes[node] = True, self.nodes[node]
            self.changed_nodes[self.node_changes] = node
            self.node_changes += 1
        return &self.nodes[node]

    cdef Link* link(self, int link) noexcept nogil:
        """To be changed."""
        if not self.link_is_changed[link]:
            self.link_is_changed[link], self.old_links[link] = True, self.links[link]
            self.changed_links[self.link_changes] = link
            self.link_changes += 1
        return &self.links[link]

    cdef void reconcile(self, int link) noexcept nogil:
        """After its slack was changed from outside. An overlap pushes its two ends apart."""
        cdef Time room = slack(self, link)
        if room < 0:
            add_flow(self, link, _IRRESISTIBLE - self.links[link].flow)
        elif room > 0 and self.links[link].flow:
            add_flow(self, link, -self.links[link].flow)

    cdef void balance(self, int node) noexcept nogil:
        """Move it, and all that it pushes, until it is at rest. That unsettles no other node."""
        while _spare(self, node, OUT, 0) < 0:
            _push(self, node, OUT)
        while _spare(self, node, IN, 0) < 0:
            _push(self, node, IN)

    cdef double added_cost(self) noexcept nogil:
        cdef int index, node
        cdef Time was, time
        cdef Curve* curve
        cdef double total = 0
        for index in range(self.node_changes):
            node = self.changed_nodes[index]
            was, time, curve = self.old_nodes[node].time, self.nodes[node].time, &self.curves[node]
            total += (
                <double>curve.on_time * (time - was)
                + <double>(curve.early - curve.on_time)
                * (earlier(time, curve.opens) - earlier(was, curve.opens))
                + <double>(curve.late - curve.on_time)
                * (later(time, curve.due) - later(was, curve.due))
            )
        return total

    cdef void commit(self) noexcept nogil:
        cdef int index
        for index in range(self.node_changes):
            self.node_is_changed[self.changed_nodes[index]] = False
        for index in range(self.link_changes):
            self.link_is_changed[self.changed_links[index]] = False
        self.node_changes = self.link_changes = 0

    cdef void roll_back(self) noexcept nogil:
        cdef int index
        for index in range(self.node_changes):
            self.nodes[self.changed_nodes[index]] = self.old_nodes[self.changed_nodes[index]]
        for index in range(self.link_changes):
            self.links[self.changed_links[index]] = self.old_links[self.changed_links[index]]
        self.commit()


cdef inline Force _spare(Network network, int node, int side, Time shift) noexcept nogil:
    """How much more pressure towards that side the node withstands, once shifted so far to it."""
    cdef Curve* curve = &network.curves[node]
    cdef Time time = network.nodes[node].time + (1 - 2 * side) * shift - side
    if time >= curve.high or time < curve.low:
        return FAR
    cdef Force slope = (
        curve.late if time >= curve.due else curve.on_time if time >= curve.opens else curve.early
    )
    return (slope - network.nodes[node].pressure) * (1 - 2 * side)


cdef inline Time _play(Network network, int node, int side, Force extra) noexcept nogil:
    """How far the node gives way towards that side, under so much more pressure."""
    cdef Curve* curve = &network.curves[node]
    cdef Force pressure = network.nodes[node].pressure
    cdef Time stop
    if side == OUT:
        pressure += extra
        stop = FAR if pressure > curve.late else curve.due
        stop = stop if pressure > curve.on_time else curve.opens
        stop = stop if pressure > curve.early else -FAR
        return later(0, earlier(stop, curve.high) - network.nodes[node].time)
    pressure -= extra
    stop = -FAR if pressure < curve.early else curve.opens
    stop = stop if pressure < curve.on_time else curve.due
    stop = stop if pressure < curve.late else FAR
    return later(0, network.nodes[node].time - later(stop, curve.low))


cdef struct Search:
    int source, side, waiting
    Time distance  # how far the source has come
    Time limit  # where it would stop if nothing resisted


cdef void _push(Network network, int source, int side) noexcept nogil:
    """Move the source, and pass its pressure on to the nodes that resist, the nearest first.

    One search serves until a link lets go. Nodes get their times only then. In the heap, a node's
    complement stands for the distance at which it resists.
    """
    cdef Search search = Search(source, side, 1, 0, _play(network, source, side, 0))
    cdef int count = 0, node, index
    cdef Time distance
    network.searches += 1
    network.heap.size[0] = 0
    network.labels[source] = Label(0, network.searches, NONE)
    network.waiting[0] = source
    while search.distance < search.limit:
        if search.waiting:  # most links have no slack, and need no heap
            search.waiting -= 1
            node = network.waiting[search.waiting]
        elif network.heap.size[0] and network.heap.key[0] < search.limit:
            node = network.heap.take(0, 0)
            if node >= 0 and network.labels[node].search < 0:
                continue
            if node >= 0:
                search.distance = network.labels[node].distance
            else:
                search.distance = network.labels[~node].distance + _play(network, ~node, side, 1)
        else:
            search.distance = search.limit
            break
        if node >= 0:
            network.labels[node].search = -network.searches
            network.reached[count] = node
            count += 1
        if node != source and not _meet(network, &search, node if node >= 0 else ~node):
            break
        if node >= 0:
            _reach_neighbours(network, &search, node)
    network.visits += count
    for index in range(count):
        node = network.reached[index]
        distance = search.distance - network.labels[node].distance
        if distance:
            network.node(node).time += (1 - 2 * side) * distance


cdef inline bint _meet(Network network, Search* search, int node) noexcept nogil:
    """Let the node take what pressure it can here. Returns whether the search can go on."""
    cdef Time reached = network.labels[node].distance
    cdef Time resists = reached + _play(network, node, search.side, 1)
    if resists <= search.distance:
        if not _pass_on(network, search, node):
            return False
        search.limit = _play(network, search.source, search.side, 0)
        resists = reached + _play(network, node, search.side, 1)
    if resists < search.limit:
        network.heap.push(0, resists, ~node)
    return True


cdef inline void _reach_neighbours(Network network, Search* search, int node) noexcept nogil:
    cdef int side = search.side, index
    cdef int[2] ring
    ring[<int>OUT], ring[<int>IN] = network.nodes[node].next, node
    _pull_along(network, search, ring[1 - side])
    for index in range(network.link_first[1 - side, node], network.link_first[1 - side, node + 1]):
        _pull_along(network, search, network.link_at[1 - side, index])
    _push_ahead(network, search, ring[side])
    for index in range(network.link_first[side, node], network.link_first[side, node + 1]):
        _push_ahead(network, search, network.link_at[side, index])


cdef inline void _push_ahead(Network network, Search* search, int link) noexcept nogil:
    cdef Time room = slack(network, link)
    if room >= 0:
        _reach(network, search, network.links[link].ends[search.side], link, room)


cdef inline void _pull_along(Network network, Search* search, int link) noexcept nogil:
    """What pushes a node follows it, once their overlap is gone."""
    if network.links[link].flow:
        _reach(
            network, search, network.links[link].ends[1 - search.side], link, -slack(network, link)
        )


cdef inline void _reach(
    Network network, Search* search, int node, int link, Time room
) noexcept nogil:
    cdef Time distance = search.distance + room
    cdef Label* label = &network.labels[node]
    if distance >= search.limit or (
        llabs(label.search) == network.searches and label.distance <= distance
    ):
        return
    label[0] = Label(distance, network.searches, link)
    if room:
        network.heap.push(0, distance, node)
    else:
        network.waiting[search.waiting] = node
        search.waiting += 1


cdef inline bint _pass_on(Network network, Search* search, int stopper) noexcept nogil:
    """Returns whether the stopper took all that it could, so that the path still holds."""
    cdef int side = search.side, node = stopper, link
    cdef Force spare = _spare(
        network, stopper, side, search.distance - network.labels[stopper].distance
    )
    cdef Force most = -_spare(network, search.source, side, search.distance), amount
    cdef bint pushed
    while node != search.source:
        link = network.labels[node].via
        pushed = network.links[link].ends[side] == node
        most = most if pushed else min(most, network.links[link].flow)
        node = network.links[link].ends[1 - side if pushed else side]
    node, amount = stopper, min(most, spare)
    while node != search.source:
        link = network.labels[node].via
        pushed = network.links[link].ends[side] == node
        network.link(link).flow += amount if pushed else -amount
        node = network.links[link].ends[1 - side if pushed else side]
    network.node(stopper).pressure += (1 - 2 * side) * amount
    network.node(search.source).pressure -= (1 - 2 * side) * amount
    return spare < most
