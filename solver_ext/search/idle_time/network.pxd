# Times that cost the least, where each node's cost is convex and links keep nodes apart.
#
# That is the dual of a minimum-cost flow. Picture the flow on a link as the force with which its
# tail pushes its head. The times are the best exactly if only links with no slack carry force, and
# the pressure on each node lies between the slopes of its cost to either side.

cimport cython
from libc.stdint cimport int64_t

from shopsched.solver_ext.tools.heap cimport Heaps
from shopsched.solver_ext.tools.ticks cimport Time

ctypedef int64_t Force  # whole numbers, so that forces cancel exactly

cdef enum:
    OUT, IN  # a node's links; pushing later follows those out, and pushing earlier those in


cdef struct Curve:
    Time low, opens, due, high  # the cost is endless outside `low` to `high`
    Force early, on_time, late  # its slopes before `opens`, up to `due`, and after


cdef struct Node:
    Time time
    Force pressure  # towards later: the flow in, less the flow out
    int next  # in its ring, whose link into a node has that node's number
    int option


cdef struct Link:
    int ends[2]  # by OUT its head, by IN its tail
    Time length
    Force flow


cdef struct Label:  # of a search for the shortest path
    Time distance
    int64_t search
    int via


@cython.final
cdef class Network:
    cdef Curve[::1] curves
    cdef Node[::1] nodes
    cdef Link[::1] links
    cdef int[:, ::1] link_first, link_at  # by side and node, the links that are in no ring

    cdef Label[::1] labels
    cdef int[::1] reached, waiting
    cdef Heaps heap
    cdef int64_t searches, visits

    # All that has changed since the last `commit`, as it was then.
    cdef Node[::1] old_nodes
    cdef Link[::1] old_links
    cdef int[::1] changed_nodes, changed_links
    cdef int node_changes, link_changes
    cdef char[::1] node_is_changed, link_is_changed

    cdef Node* node(self, int node) noexcept nogil
    cdef Link* link(self, int link) noexcept nogil
    cdef void reconcile(self, int link) noexcept nogil
    cdef void balance(self, int node) noexcept nogil
    cdef double added_cost(self) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void roll_back(self) noexcept nogil


cdef inline Time slack(Network network, int link) noexcept nogil:
    cdef Link* it = &network.links[link]
    return network.nodes[it.ends[<int>OUT]].time - network.nodes[it.ends[<int>IN]].time - it.length


cdef inline void add_flow(Network network, int link, Force flow) noexcept nogil:
    cdef Link* it = network.link(link)
    it.flow += flow
    network.node(it.ends[<int>OUT]).pressure += flow
    network.node(it.ends[<int>IN]).pressure -= flow
