"""Iterated greedy (Ruiz and Stützle, 2007): take a few jobs out, put each back where it fits best,
and go on moving single jobs for as long as that gains. A step is one insertion."""

import numpy as np

cimport cython
from libc.stdint cimport uint64_t

from shopsched.solver_ext.search.flow.job_order cimport JobOrder
from shopsched.solver_ext.tools.cooling cimport tolerated
from shopsched.solver_ext.tools.rng cimport random_below
from shopsched.solver_ext.tools.ticks cimport FAR, Time
from shopsched.solver_ext.tools.time_slice cimport TimeSlice, begin_slice, take_step


@cython.final
cdef class IteratedGreedy:
    cdef JobOrder order
    cdef int taken_out, patience
    cdef double temperature
    cdef uint64_t rng
    cdef int[::1] turns  # the jobs, in the order in which they are moved
    cdef int turn, moves_left
    cdef int[::1] accepted, best
    cdef Time makespan, accepted_makespan
    cdef readonly Time best_makespan

    def __init__(self, JobOrder order, int taken_out, double temperature, int patience):
        self.order = order
        self.taken_out = min(taken_out, order.shop.jobs)
        self.temperature = temperature
        self.patience = min(patience, order.shop.jobs)
        self.turns, self.accepted, self.best = np.zeros((3, order.shop.jobs), np.int32)

    def restart(self, jobs, uint64_t seed):
        """Begin by inserting the jobs one by one, as Nawaz, Enscore and Ham do."""
        self.order.load(jobs, len(jobs))
        self.best_makespan = self.order.makespan()
        self.best[:] = self.order.jobs
        self.turns[:] = self.order.jobs
        self.order.placed = 0
        self.accepted_makespan = FAR
        self.rng, self.turn = seed, 0

    def run(self, allowance, Time enough):
        """Search on for one time slice, or to a makespan of `enough`. Returns the steps."""
        cdef TimeSlice time_slice = begin_slice(
            allowance.steps, allowance.seconds, self.order.shop.operations
        )
        with nogil:
            while self.best_makespan > enough and take_step(&time_slice):
                if self.order.placed < self.order.shop.jobs:
                    self.makespan = self.order.insert_next()
                    self.moves_left = self.patience
                else:
                    self.move_a_job()
                if self.order.placed == self.order.shop.jobs:
                    self.keep_if_best()
                    if self.moves_left == 0:
                        self.accept_or_return()
                        self.take_some_out()
        return time_slice.steps

    def best_order(self):
        return np.array(self.best)

    cdef void move_a_job(self) noexcept nogil:
        cdef int place = 0, job = self.next_job()
        cdef Time before = self.makespan
        while self.order.jobs[place] != job:
            place += 1
        self.order.take_out(place)
        self.makespan = self.order.insert_next()
        self.moves_left -= 1
        if self.makespan < before:
            self.moves_left = self.patience

    cdef int next_job(self) noexcept nogil:
        """Each comes once in a round, and each round is shuffled as it goes."""
        cdef int turn = self.turn
        cdef int other = turn + random_below(&self.rng, self.order.shop.jobs - turn)
        self.turns[turn], self.turns[other] = self.turns[other], self.turns[turn]
        self.turn = (turn + 1) % self.order.shop.jobs
        return self.turns[turn]

    cdef void keep_if_best(self) noexcept nogil:
        if self.makespan < self.best_makespan:
            self.makespan = self.order.makespan()  # with setups, an insertion only estimates it
        if self.makespan < self.best_makespan:
            self.best_makespan = self.makespan
            self.best[:] = self.order.jobs

    cdef void accept_or_return(self) noexcept nogil:
        if self.makespan - self.accepted_makespan <= tolerated(&self.rng, self.temperature):
            self.accepted_makespan = self.makespan
            self.accepted[:] = self.order.jobs
        else:
            self.order.jobs[:] = self.accepted

    cdef void take_some_out(self) noexcept nogil:
        cdef int _
        for _ in range(self.taken_out):
            self.order.take_out(random_below(&self.rng, self.order.placed))
