"""Each step takes a few jobs out of the timetable, and inserts each again at its best place."""

import numpy as np

cimport cython
from libc.math cimport log
from libc.stdint cimport uint64_t

from shopsched.solver_ext.search.no_wait.timetable cimport UNBOUNDED, Timetable
from shopsched.solver_ext.tools.rng cimport random_below, random_fraction
from shopsched.solver_ext.tools.ticks cimport Time
from shopsched.solver_ext.tools.time_slice cimport TimeSlice, begin_slice, take_step


@cython.final
cdef class RigidAnnealer:
    cdef object rigid
    cdef Timetable table
    cdef int fewest, most, makespan
    cdef uint64_t rng
    cdef int[::1] order, best_start
    cdef int[:, ::1] accepted  # the timetable's distances
    cdef readonly int best_makespan

    def __init__(self, rigid, int fewest, int most):
        """A step takes out from `fewest` to `most` jobs."""
        self.rigid, self.table = rigid, Timetable(rigid)
        self.fewest, self.most = min(fewest, self.table.jobs), min(most, self.table.jobs)
        self.order, self.best_start = np.zeros((2, self.table.jobs), np.int32)
        self.accepted = np.array(self.table.distance)

    def restart(self, uint64_t seed):
        """Begin by inserting all jobs, in a random order."""
        self.rng, self.best_makespan = seed, UNBOUNDED
        np.asarray(self.order)[:] = np.arange(self.table.jobs)
        with nogil:
            self.step(self.table.jobs, UNBOUNDED // 2)

    def run(self, allowance, double temperature, Time enough):
        """Search on for one time slice, or to a makespan of `enough`. Returns the steps."""
        cdef TimeSlice time_slice = begin_slice(
            allowance.steps, allowance.seconds, self.table.jobs ** 2
        )
        cdef int count
        cdef double tolerance
        with nogil:
            while self.best_makespan > enough and take_step(&time_slice):
                count = self.fewest + random_below(&self.rng, 1 + self.most - self.fewest)
                tolerance = -temperature * log(1 - random_fraction(&self.rng))
                self.step(count, self.makespan + 1 + <int>min(tolerance, <double>self.makespan))
        return time_slice.steps

    def best_times(self):
        """Each operation's option and start."""
        start = np.asarray(self.best_start)[self.rigid.job] + self.rigid.offset
        return np.arange(len(start), dtype=np.int32), start

    cdef void step(self, int count, int limit) noexcept nogil:
        cdef int slot, other, staying = self.table.jobs - count
        for slot in range(self.table.jobs - 1, staying - 1, -1):
            other = random_below(&self.rng, slot + 1)
            self.order[slot], self.order[other] = self.order[other], self.order[slot]
        self.table.job[:], self.table.placed = self.order, staying
        self.table.find_paths()
        for slot in range(staying, self.table.jobs):
            if not self.table.insert(self.order[slot], limit):
                self.copy_distances(self.accepted, self.table.distance, staying, slot)
                return
        self.copy_distances(self.table.distance, self.accepted, staying, self.table.jobs)
        self.makespan = self.table.makespan()
        if self.makespan < self.best_makespan:
            self.best_makespan = self.makespan
            for slot in range(self.table.jobs):
                self.best_start[self.order[slot]] = self.table.head[slot]

    cdef void copy_distances(
        self, int[:, ::1] source, int[:, ::1] target, int low, int stop
    ) noexcept nogil:
        """Of the jobs in these slots."""
        cdef int slot, job, other
        for slot in range(low, stop):
            job = self.order[slot]
            for other in range(self.table.jobs):
                target[job, other], target[other, job] = source[job, other], source[other, job]
