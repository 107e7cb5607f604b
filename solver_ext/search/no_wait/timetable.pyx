"""Rigid jobs, with a window chosen for each two, and the optimal insertion of one more.

The insertion is that of Bürgy and Gröflin. The newcomer begins before all others, and moves behind
each only as far as cycles and the makespan to beat demand. So one sweep finds its best place.
"""

import numpy as np

cimport cython


@cython.final
cdef class Timetable:
    def __init__(self, rigid):
        self.jobs = jobs = len(rigid.length)
        self.release, self.length, self.window_first, self.least, self.most = rigid[2:]
        self.distance, self.path = np.zeros((2, jobs, jobs), np.int32)
        self.job, self.head, self.tail = np.zeros((3, jobs), np.int32)
        self.window, self.best_window, self.into, self.out_of = np.zeros((4, jobs), np.int32)

    cdef void find_paths(self) noexcept nogil:
        """For the first `placed` of `job`, by Floyd and Warshall."""
        cdef int one, other, middle, head, tail
        for one in range(self.placed):
            for other in range(self.placed):
                self.path[one, other] = self.distance[self.job[other], self.job[one]]
            self.path[one, one] = 0
        for middle in range(self.placed):
            for one in range(self.placed):
                if one != middle and self.path[one, middle] > -UNBOUNDED // 2:
                    _lengthen(
                        &self.path[one, 0], &self.path[middle, 0], self.path[one, middle],
                        self.placed,
                    )
        for one in range(self.placed):
            head = tail = 0
            for other in range(self.placed):
                head = max(head, self.release[self.job[other]] + self.path[one, other])
                tail = max(tail, self.path[other, one] + self.length[self.job[other]])
            self.head[one], self.tail[one] = head, tail

    cdef bint insert(self, int job, int limit) noexcept nogil:
        """False, and no change, if no place keeps the paths through it below `limit`."""
        cdef int slot, head = self.release[job], tail
        cdef bint found = False
        for slot in range(self.placed):
            self.window[slot] = self.window_first[self.job[slot] * self.jobs + job]
            self.into[slot] = -UNBOUNDED
        while _move_behind(self, &head, limit - self.length[job], limit):
            tail = self.length[job]
            for slot in range(self.placed):
                tail = max(tail, self.tail[slot] - self.most[self.window[slot]])
                self.best_window[slot] = self.window[slot]
            limit, found = head + tail, True
        if found:
            _append(self, job)
        return found

    cdef int makespan(self) noexcept nogil:
        cdef int slot, latest = 0
        for slot in range(self.placed):
            latest = max(latest, self.head[slot] + self.length[self.job[slot]])
        return latest


cdef inline void _lengthen(int* paths, const int* others, int step, int count) noexcept nogil:
    """Pointers, which let the compiler vectorise it. Both are rows of the same length."""
    cdef int slot
    for slot in range(count):
        paths[slot] = max(paths[slot], others[slot] + step)


cdef inline bint _move_behind(Timetable self, int* head, int too_late, int limit) noexcept nogil:
    """Take the first windows that close no cycle and no path of `limit`, if there are any."""
    cdef int slot = 0, settled = 0, needed, window
    while settled < self.placed and head[0] < too_late:
        needed = max(self.into[slot], head[0] + self.tail[slot] - limit + 1)
        window = self.window[slot]
        settled += 1
        if self.most[window] < needed:
            while self.most[window] < needed:
                window += 1
            self.window[slot], settled = window, 0
            head[0] = max(head[0], self.head[slot] + self.least[window])
            _lengthen(&self.into[0], &self.path[slot, 0], self.least[window], self.placed)
        slot = slot + 1 if slot + 1 < self.placed else 0
    return head[0] < too_late


cdef void _append(Timetable self, int job) noexcept nogil:
    cdef int new = self.placed, slot, other, least, out_of
    cdef int head = self.release[job], tail = self.length[job]
    for slot in range(new):
        self.path[new, slot] = -UNBOUNDED
        self.out_of[slot] = -self.most[self.best_window[slot]]
    for slot in range(new):
        least = self.distance[self.job[slot], job] = self.least[self.best_window[slot]]
        self.distance[job, self.job[slot]] = self.out_of[slot]
        head = max(head, self.head[slot] + least)
        tail = max(tail, self.tail[slot] + self.out_of[slot])
        _lengthen(&self.path[new, 0], &self.path[slot, 0], least, new)
    for slot in range(new):
        out_of = -UNBOUNDED
        for other in range(new):
            out_of = max(out_of, self.out_of[other] + self.path[slot, other])
        self.path[slot, new] = out_of
        self.head[slot] = max(self.head[slot], head + out_of)
        self.tail[slot] = max(self.tail[slot], self.path[new, slot] + tail)
        _lengthen(&self.path[slot, 0], &self.path[new, 0], out_of, new)
    self.job[new], self.head[new], self.tail[new], self.path[new, new] = job, head, tail, 0
    self.placed += 1
