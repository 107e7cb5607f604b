"""The machines' sequences of some of the jobs, and the longest paths that they make.

This is the alternative graph of Mascis and Pacciarelli. Its only cycles are rings of jobs that
trade places. Times are floats, which are exact here, since processors compare those in bulk.
"""

import numpy as np

from shopsched.solver_ext.tools.arrays import firsts

cimport cython
from libc.math cimport INFINITY

from shopsched.solver_ext.tools.ticks cimport NONE


@cython.final
cdef class Sequences:
    def __init__(self, shop, routes, bint with_distances):
        self.jobs, self.operations = shop.jobs, shop.operations
        self.operation_first, self.operation_job = shop.operation_first, shop.operation_job
        self.option_first, self.option_machine = shop.option_first, shop.option_machine
        self.option_duration = shop.option_duration.astype(np.float32)
        self.option_ready, self.gap, self.option_blocks = routes
        self.queue_first = firsts(np.bincount(shop.option_machine, minlength=shop.machines))
        self.queue = np.zeros_like(shop.option_machine)
        self.queue_size = np.zeros(shop.machines, np.int32)
        self.option, self.before, self.rank = np.full((3, shop.operations), NONE, np.int32)
        self.order = np.zeros(2 * shop.operations, np.int32)
        self.cursor, self.stack, self.depth = np.zeros((3, shop.jobs), np.int32)
        self.head, self.tail = np.zeros((2, shop.operations), np.float32)
        self.distance = np.zeros((shop.operations * with_distances,) * 2, np.float32)

    cdef void remove(self, int job) noexcept nogil:
        cdef int operation, machine, place, stop
        for operation in range(self.operation_first[job], self.operation_first[job + 1]):
            if self.option[operation] == NONE:
                continue
            machine, self.option[operation] = self.option_machine[self.option[operation]], NONE
            self.queue_size[machine] -= 1
            place = self.queue_first[machine]
            stop = place + self.queue_size[machine]
            while self.queue[place] != operation:
                place += 1
            for place in range(place, stop):
                self.queue[place] = self.queue[place + 1]

    cdef void insert(self, int operation, int option, int position) noexcept nogil:
        cdef int machine = self.option_machine[option], first = self.queue_first[machine], place
        for place in range(first + self.queue_size[machine], first + position, -1):
            self.queue[place] = self.queue[place - 1]
        self.queue[first + position], self.option[operation] = operation, option
        self.queue_size[machine] += 1

    cdef void copy(self, Sequences other) noexcept nogil:
        self.queue[:], self.queue_size[:] = other.queue, other.queue_size
        self.option[:] = other.option

    cdef void time(self) noexcept nogil:
        """Heads and the makespan."""
        cdef int index, operation, option
        cdef float head
        cdef Exit freed
        _link(self)
        _sort(self)
        self.head[:], self.makespan = 0, 0
        for index in range(self.ordered):
            operation = self.order[index]
            option, head = self.option[operation], self.option_ready[self.option[operation]]
            if not _is_first(self, operation):
                head = max(head, self.head[operation - 1] + _span(self, operation - 1))
            if self.before[operation] != NONE:
                freed = _exit_before(self, operation)
                head = max(head, self.head[freed.operation] + freed.after)
            self.head[operation] = head
            self.makespan = max(self.makespan, head + self.option_duration[option])

    cdef void find_distances(self) noexcept nogil:
        """And tails. A ring lies together in the order, so a row ends with its own ring."""
        cdef int index, operation, rank, column, known = 0
        cdef float* row
        cdef Exit freed
        self.tail[:] = 0
        for index in range(self.ordered - 1, -1, -1):
            operation = self.order[index]
            self.tail[operation] = max(
                self.tail[operation], self.option_duration[self.option[operation]]
            )
            if not _is_first(self, operation):
                self.tail[operation - 1] = max(
                    self.tail[operation - 1], self.tail[operation] + _span(self, operation - 1)
                )
            if self.before[operation] != NONE:
                freed = _exit_before(self, operation)
                self.tail[freed.operation] = max(
                    self.tail[freed.operation], self.tail[operation] + freed.after
                )
        for rank in range(self.ranked):
            row = &self.distance[rank, 0]
            for column in range(self.ranked):
                row[column] = -INFINITY
            row[rank] = 0
        for index in range(self.ordered):
            operation = self.order[index]
            rank = self.rank[operation]
            known = max(known, rank + 1)
            if not _is_first(self, operation):
                _extend(self, rank, self.rank[operation - 1], _span(self, operation - 1), known)
            if self.before[operation] != NONE:
                freed = _exit_before(self, operation)
                _extend(self, rank, self.rank[freed.operation], freed.after, known)


cdef inline void _extend(Sequences self, int to, int by, float length, int known) noexcept nogil:
    cdef float* row = &self.distance[to, 0]
    cdef const float* source = &self.distance[by, 0]
    cdef int column
    cdef float way
    for column in range(known):
        way = source[column] + length
        row[column] = way if way > row[column] else row[column]


cdef inline bint _is_first(Sequences self, int operation) noexcept nogil:
    return operation == self.operation_first[self.operation_job[operation]]


cdef inline float _span(Sequences self, int operation) noexcept nogil:
    return self.option_duration[self.option[operation]] + self.gap[operation]


cdef inline Exit _exit_before(Sequences self, int operation) noexcept nogil:
    return exit_of(self, self.before[operation], self.option[self.before[operation]])


cdef void _link(Sequences self) noexcept nogil:
    cdef int machine, place, previous
    for machine in range(self.queue_size.shape[0]):
        previous = NONE
        for place in range(
            self.queue_first[machine], self.queue_first[machine] + self.queue_size[machine]
        ):
            self.before[self.queue[place]], previous = previous, self.queue[place]


cdef void _sort(Sequences self) noexcept nogil:
    """Each job advances as far as it can, and pushes on the one that it waits for.

    The members of a ring stand in the order twice, so that what one waits for reaches them all.
    """
    cdef int job, size, top, other, awaited, member, stop, _
    self.ordered = self.ranked = 0
    for job in range(self.jobs):
        self.cursor[job], self.depth[job] = self.operation_first[job], NONE
    for job in range(self.jobs):
        while self.cursor[job] < self.operation_first[job + 1] and (
            self.option[self.cursor[job]] != NONE
        ):
            self.stack[0], self.depth[job], size = job, 0, 1
            while size:
                top = other = self.stack[size - 1]
                if self.before[self.cursor[top]] != NONE:
                    awaited = _exit_before(self, self.cursor[top]).operation
                    if awaited >= self.cursor[self.operation_job[awaited]]:
                        other = self.operation_job[awaited]
                if self.depth[other] == NONE:
                    self.stack[size], self.depth[other] = other, size
                    size += 1
                    continue
                for _ in range(1 + (other != top)):
                    for member in range(size - 1, self.depth[other] - 1, -1):
                        self.order[self.ordered] = self.cursor[self.stack[member]]
                        self.ordered += 1
                stop, size = size, self.depth[other]
                for member in range(stop - 1, size - 1, -1):
                    top = self.stack[member]
                    self.rank[self.cursor[top]], self.depth[top] = self.ranked, NONE
                    self.ranked += 1
                    self.cursor[top] += 1
