"""The annealing that the kernels of `job_insertion.py` share."""

import numpy as np

from libc.math cimport INFINITY

from shopsched.solver_ext.tools.cooling cimport tolerated
from shopsched.solver_ext.tools.rng cimport random_below
from shopsched.solver_ext.tools.ticks cimport FAR
from shopsched.solver_ext.tools.time_slice cimport TimeSlice, begin_slice, take_step


cdef class Reinsertion:
    def __init__(self, int jobs, int fewest, int most, int effort):
        """A step takes out from `fewest` to `most` jobs."""
        self.jobs, self.fewest, self.most = jobs, min(fewest, jobs), min(most, jobs)
        self.order, self.effort = np.zeros(jobs, np.int32), effort

    def restart(self, uint64_t seed):
        """Begin by inserting all jobs, in a random order."""
        self.rng, self.best_makespan = seed, FAR
        np.asarray(self.order)[:] = np.arange(self.jobs)
        with nogil:
            self.step(self.jobs, INFINITY)

    def run(self, allowance, double temperature, Time enough):
        """Search on for one time slice, or to a makespan of `enough`. Returns the steps."""
        cdef TimeSlice time_slice = begin_slice(allowance.steps, allowance.seconds, self.effort)
        cdef int count
        with nogil:
            while self.best_makespan > enough and take_step(&time_slice):
                count = self.fewest + random_below(&self.rng, 1 + self.most - self.fewest)
                self.step(count, self.makespan + 1 + <Time>tolerated(&self.rng, temperature))
        return time_slice.steps

    cdef void step(self, int count, double limit) noexcept nogil:
        """Each kind has its own: it moves so many jobs, if the makespan stays below the limit."""
