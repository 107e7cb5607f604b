"""Each step takes a few jobs out of the timetable, and inserts each again at its best place."""

import numpy as np

cimport cython

from shopsched.solver_ext.search.no_wait.timetable cimport UNBOUNDED, Timetable
from shopsched.solver_ext.search.reinsertion cimport Reinsertion
from shopsched.solver_ext.tools.rng cimport random_below


@cython.final
cdef class RigidAnnealer(Reinsertion):
    cdef object rigid
    cdef Timetable table
    cdef int[::1] best_start
    cdef int[:, ::1] accepted  # the timetable's distances

    def __init__(self, rigid, int fewest, int most):
        self.rigid, self.table = rigid, Timetable(rigid)
        Reinsertion.__init__(self, self.table.jobs, fewest, most, self.table.jobs ** 2)
        self.best_start = np.zeros(self.jobs, np.int32)
        self.accepted = np.array(self.table.distance)

    def best_times(self):
        """Each operation's option and start."""
        start = np.asarray(self.best_start)[self.rigid.job] + self.rigid.offset
        return np.arange(len(start), dtype=np.int32), start

    cdef void step(self, int count, double limit) noexcept nogil:
        cdef int slot, other, staying = self.table.jobs - count
        for slot in range(self.table.jobs - 1, staying - 1, -1):
            other = random_below(&self.rng, slot + 1)
            self.order[slot], self.order[other] = self.order[other], self.order[slot]
        self.table.job[:], self.table.placed = self.order, staying
        self.table.find_paths()
        for slot in range(staying, self.table.jobs):
            if not self.table.insert(self.order[slot], <int>min(limit, UNBOUNDED // 2)):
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
