"""Typed views of a shop's arrays. They are read-only, so threads share one."""

import numpy as np

from shopsched.solver_ext.tools.arrays import firsts

cimport cython

from shopsched.solver_ext.shop.slots cimport is_forbidden
from shopsched.solver_ext.tools.ticks cimport NONE

_ARC = np.dtype("i8,i4,i4", align=True)


@cython.final
cdef class ShopView:
    def __init__(self, shop):
        for name in _TAKEN_OVER:
            setattr(self, name, getattr(shop, name))
        self.arc_in_first, self.arc_in = _arcs_by(shop, shop.arc_to, shop.arc_from)
        self.arc_out_first, self.arc_out = _arcs_by(shop, shop.arc_from, shop.arc_to)
        self.in_arc_order = _in_arc_order(self)
        self.final_operation = final = shop.final_operations
        self.final_first = final.searchsorted(shop.operation_first).astype(np.int32)
        self.job_ended_by = ended = np.full(shop.operations, NONE, np.int32)
        ended[final] = shop.operation_job[final]
        _link_routes(self, shop)
        self.forbidden_among_blocks = _forbidden_among_blocks(self)
        self.bucket_first, self.bucket_shift, self.bucket_stretch = _stretch_index(shop)


_TAKEN_OVER = [name for name in dir(ShopView) if not name.startswith("_")]


def _arcs_by(shop, near, far):
    order = np.lexsort((far, near))
    arcs = np.zeros(len(order), _ARC)
    arcs["f0"], arcs["f1"], arcs["f2"] = shop.arc_gap[order], far[order], order
    return firsts(np.bincount(near, minlength=shop.operations)), arcs


cdef _in_arc_order(ShopView shop):
    cdef int[::1] awaited = np.diff(shop.arc_in_first)
    cdef int[::1] order = np.argsort(np.asarray(awaited) > 0, kind="stable").astype(np.int32)
    cdef int listed = shop.operations - np.count_nonzero(awaited), place, arc, follower
    for place in range(shop.operations):
        for arc in range(shop.arc_out_first[order[place]], shop.arc_out_first[order[place] + 1]):
            follower = shop.arc_out[arc].other
            awaited[follower] -= 1
            if awaited[follower] == 0:
                order[listed] = follower
                listed += 1
    return order


cdef _link_routes(ShopView view, shop):
    crosses = shop.operation_job[shop.arc_from] != shop.operation_job[shop.arc_to]
    arcs = np.argsort(crosses, kind="stable")
    for end in (shop.arc_to, shop.arc_from):  # each operation keeps its first arc in, and out
        arcs = arcs[np.sort(np.unique(end[arcs], return_index=True)[1])]
    view.first_machine_node = 2 * view.operations - len(arcs)
    view.nodes = view.first_machine_node + view.machines
    before, after = np.full((2, view.nodes), NONE, np.int32)
    gap, ready = np.zeros((2, view.nodes), np.int64)
    before[shop.arc_to[arcs]], after[shop.arc_from[arcs]] = shop.arc_from[arcs], shop.arc_to[arcs]
    gap[shop.arc_from[arcs]] = shop.arc_gap[arcs]
    heads = np.flatnonzero(before[:view.operations] == NONE)
    before[heads] = np.arange(view.operations, view.first_machine_node)
    after[before[heads]] = heads
    ready[view.operations:] = np.append(shop.operation_ready[heads], shop.machine_ready)
    _close_rings(before, after, view.operations, view.first_machine_node)
    view.route_prev, view.route_next, view.route_gap, view.node_ready = before, after, gap, ready


cdef _close_rings(int[::1] before, int[::1] after, int first_sentinel, int stop):
    cdef int sentinel, last
    for sentinel in range(first_sentinel, stop):
        last = sentinel
        while after[last] != NONE:
            last = after[last]
        after[last], before[sentinel] = sentinel, last


cdef int _forbidden_among_blocks(ShopView shop):
    """With no free work between them."""
    cdef int machine, block, family, count = 0
    for machine in range(shop.machines):
        family = shop.machine_family[machine]
        for block in range(shop.block_first[machine], shop.block_first[machine + 1]):
            count += is_forbidden(shop, machine, family, shop.block_family[block])
            family = shop.block_family[block]
    return count


def _stretch_index(shop):
    """Two to four buckets a stretch, so that a look-up seldom has to search."""
    sizes = np.zeros(len(shop.stretch_first), np.int32)
    shifts = np.zeros(len(sizes) - 1, np.int32)
    buckets = [np.empty(0, np.int32)]
    for calendar in range(len(shifts)):
        first, stop = shop.stretch_first[calendar], shop.stretch_first[calendar + 1]
        span = max(0, int(shop.stretch_start[stop - 1]))
        shift = (span // (4 * int(stop - first))).bit_length()
        beginnings = np.arange((span >> shift) + 2, dtype=np.int64) << shift
        buckets.append(first + np.searchsorted(shop.stretch_end[first:stop], beginnings, "right"))
        sizes[calendar + 1] = len(beginnings)
        shifts[calendar] = shift
    return np.cumsum(sizes, dtype=np.int32), shifts, np.concatenate(buckets, dtype=np.int32)
