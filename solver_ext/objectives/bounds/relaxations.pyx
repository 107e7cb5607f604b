"""Easier problems than the shop, each solved exactly. The lower bounds are made of them."""

import numpy as np

cimport cython

from shopsched.solver_ext.shop.gaps cimport gap_between
from shopsched.solver_ext.shop.slots cimport Slot, block_at, finish_time, slot_in_working_time
from shopsched.solver_ext.shop.view cimport Arc, ShopView
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, Time, earlier, later


def times_alone(ShopView shop):
    """When each operation could start, end and pass its first lot on, if no job had to share a
    machine or wait for a setup."""
    cdef Time[::1] head, end, handover
    head, end, handover = times = np.empty((3, shop.operations), np.int64)
    cdef Time[::1] option_end = np.empty(shop.option_machine.shape[0], np.int64)
    cdef int operation, index, option, machine, lot
    cdef Time ready, arrives, rest
    cdef Arc arc
    cdef Slot slot
    for operation in shop.in_arc_order:
        ready = shop.operation_ready[operation]
        for index in range(shop.arc_in_first[operation], shop.arc_in_first[operation + 1]):
            arc = shop.arc_in[index]
            arrives = handover[arc.other] if shop.arc_overlaps[arc.number] else end[arc.other]
            ready = later(ready, arrives + arc.gap)
        head[operation] = end[operation] = handover[operation] = FAR
        for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
            machine = shop.option_machine[option]
            arrives = _arrival(shop, operation, option, option_end) if shop.has_transport else 0
            slot = _slot_without_setups(shop, operation, option, later(ready, arrives))
            for lot in range(shop.lot_first[option], shop.lot_first[option + 1]):
                arrives = 0 if shop.lot_from[lot] == NONE else end[shop.lot_from[lot]]
                arrives += shop.lot_gap[lot]
                rest = shop.option_duration[option] - shop.lot_work[lot]
                slot.end = later(slot.end, finish_time(shop, machine, arrives, rest))
            option_end[option] = slot.end
            head[operation] = earlier(head[operation], slot.start)
            end[operation] = earlier(end[operation], slot.end)
            arrives = slot.end
            if shop.option_handover[option] < shop.option_duration[option]:
                arrives = finish_time(shop, machine, slot.start, shop.option_handover[option])
            handover[operation] = earlier(handover[operation], arrives)
    return tuple(times)


cdef Time _arrival(ShopView shop, int operation, int option, const Time[::1] option_end) noexcept:
    """From each step before, by whichever of its options gets the part there first."""
    cdef Time ready = shop.option_ready[option], soonest
    cdef int index, origin
    cdef Arc arc
    for index in range(shop.arc_in_first[operation], shop.arc_in_first[operation + 1]):
        arc, soonest = shop.arc_in[index], FAR
        if shop.arc_transport[arc.number] == FAR or shop.arc_overlaps[arc.number]:
            continue
        for origin in range(shop.option_first[arc.other], shop.option_first[arc.other + 1]):
            soonest = earlier(soonest, option_end[origin] + gap_between(shop, arc, origin, option))
        ready = later(ready, soonest)
    return ready


cdef Slot _slot_without_setups(ShopView shop, int operation, int option, Time ready) noexcept:
    # No setup is certain, not even next to fixed work: a detour through a third family may be free.
    cdef int machine = shop.option_machine[option]
    cdef int block = max(shop.block_first[machine], block_at(shop, machine, ready) - 1)
    cdef Time machine_free = shop.machine_ready[machine]
    cdef Slot slot
    while True:
        slot = slot_in_working_time(shop, operation, option, ready, machine_free, NONE)
        if block == shop.block_first[machine + 1] or slot.end <= shop.block_start[block]:
            return slot
        machine_free = shop.block_end[block]
        block += 1


def tails(ShopView shop, *, bint across_jobs):
    """The least time from each operation's end to the end of all that must follow it."""
    cdef Time[::1] tail = np.zeros(shop.operations, np.int64)
    cdef int place, operation, index
    cdef Arc arc
    for place in reversed(range(shop.operations)):
        operation = shop.in_arc_order[place]
        for index in range(shop.arc_out_first[operation], shop.arc_out_first[operation + 1]):
            arc = shop.arc_out[index]
            if across_jobs or shop.operation_job[arc.other] == shop.operation_job[operation]:
                tail[operation] = later(
                    tail[operation], _end_to_end(shop, operation, arc) + tail[arc.other]
                )
    return np.asarray(tail)


cdef Time _end_to_end(ShopView shop, int operation, Arc arc) noexcept:
    """The least time from an operation's end to the end of the one that an arc leads to."""
    cdef Time least = FAR, time, rest
    cdef int option, lot
    for option in range(shop.option_first[arc.other], shop.option_first[arc.other + 1]):
        time = 0 if shop.arc_overlaps[arc.number] else arc.gap + shop.option_duration[option]
        for lot in range(shop.lot_first[option], shop.lot_first[option + 1]):
            if shop.lot_from[lot] == operation:
                rest = shop.option_duration[option] - shop.lot_work[lot]
                time = later(time, shop.lot_gap[lot] + rest)
        least = earlier(least, time)
    return least


def preemptive_ends(const Time[::1] release, const Time[::1] work, const Time[::1] due=None):
    """When each task ends on one machine that may break off a task for a more urgent one.

    The earliest `due` goes first, which minimises the greatest lateness (Jackson). With none, the
    least remaining work does, which makes the k-th end as early as it can be, for every k.
    """
    cdef const Py_ssize_t[::1] arrivals = np.argsort(release)
    cdef Time[::1] left = np.array(work), end = np.empty(len(work), np.int64)
    cdef _Queue waiting = _Queue(left if due is None else due)
    cdef Py_ssize_t tasks = len(work), arrived, task
    cdef Time now, until, step
    for arrived in range(tasks):
        waiting.push(arrivals[arrived])
        now = release[arrivals[arrived]]
        until = release[arrivals[arrived + 1]] if arrived + 1 < tasks else 2 * FAR
        while waiting.size and now < until:
            task = waiting.first()
            step = earlier(left[task], until - now)
            left[task] -= step
            now += step
            if left[task] == 0:
                end[task] = now
                waiting.pop()
    return np.asarray(end)


def fewest_late(const Time[::1] work, const Time[::1] due):
    """The least number of tasks that end late on one machine, from time 0 (Moore and Hodgson)."""
    cdef const Py_ssize_t[::1] by_due = np.argsort(due)
    cdef _Queue longest = _Queue(np.negative(work))
    cdef Py_ssize_t task
    cdef Time now = 0
    for task in by_due:
        longest.push(task)
        now += work[task]
        if now > due[task]:
            now -= work[longest.first()]
            longest.pop()
    return len(work) - longest.size


def components(int nodes, const int[::1] left, const int[::1] right):
    """For each node, the least node that the edges (left[i], right[i]) connect it with."""
    cdef int[::1] parent = np.arange(nodes, dtype=np.int32)
    cdef int edge, node, one, other
    for edge in range(len(left)):
        one, other = _root(parent, left[edge]), _root(parent, right[edge])
        parent[max(one, other)] = min(one, other)
    for node in range(nodes):
        parent[node] = parent[parent[node]]  # a parent is never above its child, so it is done
    return np.asarray(parent)


cdef inline int _root(int[::1] parent, int node) noexcept:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@cython.final
cdef class _Queue:
    """A binary heap of tasks, least key first. Only the first task's key may change: downwards.

    Its keys are whole ticks, since a rounded key could make a bound untrue.
    """

    cdef const Time[::1] key
    cdef Py_ssize_t[::1] heap
    cdef Py_ssize_t size

    def __init__(self, key):
        self.key = key
        self.heap = np.empty(len(key), np.intp)

    cdef Py_ssize_t first(self) noexcept:
        return self.heap[0]

    cdef void push(self, Py_ssize_t task) noexcept:
        cdef Py_ssize_t hole = self.size
        self.size += 1
        while hole and self.key[task] < self.key[self.heap[(hole - 1) // 2]]:
            self.heap[hole] = self.heap[(hole - 1) // 2]
            hole = (hole - 1) // 2
        self.heap[hole] = task

    cdef void pop(self) noexcept:
        self.size -= 1
        cdef Py_ssize_t task = self.heap[self.size], hole = 0, child = 1
        while child < self.size:
            if child + 1 < self.size:
                child += self.key[self.heap[child + 1]] < self.key[self.heap[child]]
            if self.key[task] <= self.key[self.heap[child]]:
                break
            self.heap[hole] = self.heap[child]
            hole, child = child, 2 * child + 1
        self.heap[hole] = task
