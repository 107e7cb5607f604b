"""Walks along the arcs alone, as if no operation had to share a machine."""

import numpy as np

from shopsched.solver_ext.shop.view cimport Arc, ShopView
from shopsched.solver_ext.tools.heap cimport Heaps


def order_by(ShopView shop, const double[::1] key):
    """The operations by rising key, as far as the arcs allow."""
    cdef Heaps available = Heaps([shop.operations])
    cdef int[::1] order = np.empty(shop.operations, np.int32)
    cdef int[::1] awaited = np.diff(shop.arc_in_first)
    cdef int place, operation, arc, follower
    with nogil:
        for operation in range(shop.operations):
            if awaited[operation] == 0:
                available.push(0, key[operation], operation)
        for place in range(shop.operations):
            order[place] = operation = available.take(0, 0)
            for arc in range(shop.arc_out_first[operation], shop.arc_out_first[operation + 1]):
                follower = shop.arc_out[arc].other
                awaited[follower] -= 1
                if awaited[follower] == 0:
                    available.push(0, key[follower], follower)
    return np.asarray(order)


def longest_paths(ShopView shop, const double[::1] length, double gap_weight, bint across_jobs):
    """From each operation on, itself included."""
    cdef double[::1] path = np.array(length)
    cdef int place, operation, index
    cdef Arc arc
    with nogil:
        for place in range(shop.operations - 1, -1, -1):
            operation = shop.in_arc_order[place]
            for index in range(shop.arc_out_first[operation], shop.arc_out_first[operation + 1]):
                arc = shop.arc_out[index]
                if across_jobs or shop.operation_job[arc.other] == shop.operation_job[operation]:
                    path[operation] = max(
                        path[operation], length[operation] + gap_weight * arc.gap + path[arc.other]
                    )
    return np.asarray(path)


def latest_starts(ShopView shop, const double[::1] latest_end, const double[::1] length):
    """From which each operation, and all that waits for it, ends in time."""
    cdef double[::1] start = np.array(latest_end)
    cdef int place, operation, index
    cdef Arc arc
    with nogil:
        for place in range(shop.operations - 1, -1, -1):
            operation = shop.in_arc_order[place]
            for index in range(shop.arc_out_first[operation], shop.arc_out_first[operation + 1]):
                arc = shop.arc_out[index]
                start[operation] = min(start[operation], start[arc.other] - arc.gap)
            start[operation] -= length[operation]
    return np.asarray(start)
