"""Annealing of the order in which jobs enter a line whose stages have several machines.

At each later stage the jobs are served as they come, each by the machine that is done soonest.
So one move takes a job forward at every stage, for which tabu search needs many. Towards the end
of a cooling, jobs are also nudged forward or back in single queues.
"""

import numpy as np

from shopsched.solver_ext.plan.values import Plan

cimport cython
from libc.math cimport exp, log
from libc.stdint cimport uint64_t

from shopsched.solver_ext.shop.gaps cimport gap_between
from shopsched.solver_ext.shop.slots cimport setup_time
from shopsched.solver_ext.shop.view cimport Arc, Plain, Ruled, Rules, ShopView
from shopsched.solver_ext.tools.cooling cimport cooled, tolerated
from shopsched.solver_ext.tools.rng cimport coin, happens, random_below, random_fraction
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, Time, later
from shopsched.solver_ext.tools.time_slice cimport TimeSlice, begin_slice, take_step


cdef double NUDGES = 0.7  # the share of the steps, by the end of a cooling


cdef struct Arrival:
    Time time
    Time turn  # the time with its nudge: the least is served first
    int job


@cython.final
cdef class StageAnnealer:
    cdef ShopView shop
    cdef const int[:, ::1] step  # for each stage and job, its operation there or NONE
    cdef double hot, cold, reach
    cdef uint64_t rng
    cdef int[::1] jobs, tried_jobs, best_jobs
    cdef Time[:, ::1] nudge, best_nudge  # for each stage and job, on its turn at the next stage
    cdef Time makespan
    cdef readonly Time best_makespan

    # Of the last dispatch.
    cdef int[::1] order, option, family
    cdef Arrival[::1] queue
    cdef Time[::1] free

    def __init__(self, ShopView shop, const int[:, ::1] step, hot, cold, reach):
        """A nudge is at most `reach`."""
        self.shop, self.step, self.hot, self.cold, self.reach = shop, step, hot, cold, reach
        self.jobs, self.tried_jobs, self.best_jobs = np.zeros((3, shop.jobs), np.int32)
        self.nudge, self.best_nudge = np.zeros((2, step.shape[0], shop.jobs), np.int64)
        self.order, self.option = np.zeros((2, shop.operations), np.int32)
        self.queue = np.zeros(shop.jobs, np.dtype("i8,i8,i4", align=True))
        self.free, self.family = np.array(shop.machine_ready), np.array(shop.machine_family)

    def restart(self, const int[::1] jobs, uint64_t seed):
        self.jobs[:], self.best_jobs[:], self.rng = jobs, jobs, seed
        self.nudge[:, :], self.best_nudge[:, :] = 0, 0
        self.makespan = self.best_makespan = self.dispatch(self.jobs, self.nudge)

    def run(self, allowance, double begin, double end, Time enough):
        """Go through the cooling from the fraction `begin` to `end`. Returns the steps taken."""
        cdef double done = (begin + end) / 2, limit
        cdef double temperature = cooled(self.hot, self.cold, done)
        cdef TimeSlice time_slice = begin_slice(
            allowance.steps, allowance.seconds, self.shop.operations
        )
        with nogil:
            while self.best_makespan > enough and take_step(&time_slice):
                limit = self.makespan + tolerated(&self.rng, temperature)
                if self.step.shape[0] > 1 and happens(&self.rng, NUDGES * done):
                    self.try_nudge(limit)
                else:
                    self.try_order(limit)
        return time_slice.steps

    def best_plan(self):
        self.dispatch(self.best_jobs, self.best_nudge)
        hold = np.zeros(self.shop.operations, np.int64)
        return Plan(np.array(self.order), np.array(self.option), hold)

    cdef void try_order(self, double limit) noexcept nogil:
        """The first and the last jobs matter most: while they run, other stages stand idle."""
        cdef int jobs = self.shop.jobs, one = random_below(&self.rng, jobs), job, step
        cdef int other = min(jobs, <int>exp(log(jobs + 1) * random_fraction(&self.rng))) - 1
        if coin(&self.rng):
            other = other if coin(&self.rng) else jobs - 1 - other
        else:
            other = (one + 1 + other) % jobs
        if coin(&self.rng):
            one, other = other, one
        self.tried_jobs[:] = self.jobs
        job, step = self.jobs[one], 1 if other > one else -1
        if coin(&self.rng):
            self.tried_jobs[one] = self.jobs[other]
        else:
            while one != other:
                self.tried_jobs[one] = self.jobs[one + step]
                one += step
        self.tried_jobs[other] = job
        if self.accepts(self.tried_jobs, limit):
            self.jobs[:] = self.tried_jobs

    cdef void try_nudge(self, double limit) noexcept nogil:
        """A new one has to gain, or idle ones would pile up and spoil later orders."""
        cdef int stage = random_below(&self.rng, self.step.shape[0] - 1)
        cdef Time* nudge = &self.nudge[stage, random_below(&self.rng, self.shop.jobs)]
        cdef Time old = nudge[0]
        nudge[0] = 0 if old else <Time>(self.reach * (2 * random_fraction(&self.rng) - 1))
        if not self.accepts(self.jobs, limit if old else self.makespan - 1):
            nudge[0] = old

    cdef bint accepts(self, const int[::1] jobs, double limit) noexcept nogil:
        cdef Time makespan = self.dispatch(jobs, self.nudge)
        if makespan > limit:
            return False
        self.makespan = makespan
        if makespan < self.best_makespan:
            self.best_makespan, self.best_jobs[:] = makespan, jobs
            self.best_nudge[:, :] = self.nudge
        return True

    cdef Time dispatch(self, const int[::1] jobs, const Time[:, ::1] nudge) noexcept nogil:
        cdef int place, machine
        for place in range(self.shop.jobs):
            self.queue[place] = Arrival(0, 0, jobs[place])
        for machine in range(self.shop.machines):
            self.free[machine] = self.shop.machine_ready[machine]
            self.family[machine] = self.shop.machine_family[machine]
        if self.shop.is_plain:
            return _through_the_stages(self, nudge, <Plain*>NULL)
        return _through_the_stages(self, nudge, <Ruled*>NULL)


cdef inline Time _through_the_stages(
    StageAnnealer self, const Time[:, ::1] nudge, Rules* rules
) noexcept nogil:
    cdef int stage, place, operation, placed = 0
    cdef Arrival arrival
    for stage in range(self.step.shape[0]):
        for place in range(self.shop.jobs):
            arrival = self.queue[place]
            operation = self.step[stage, arrival.job]
            if operation != NONE:
                arrival.time = _serve(self, operation, arrival.time, rules)
                self.order[placed] = operation
                placed += 1
            arrival.turn = arrival.time + nudge[stage, arrival.job]
            while place and self.queue[place - 1].turn > arrival.turn:  # an insertion sort
                self.queue[place] = self.queue[place - 1]
                place = place - 1
            self.queue[place] = arrival
    return self.queue[self.shop.jobs - 1].time


cdef inline Time _serve(
    StageAnnealer self, int operation, Time ready, Rules* rules
) noexcept nogil:
    """Returns when its job can go on."""
    cdef int option, machine, best = NONE
    cdef Time free, end, soonest = FAR
    cdef Time sent = ready
    ready = later(ready, self.shop.operation_ready[operation])
    for option in range(self.shop.option_first[operation], self.shop.option_first[operation + 1]):
        machine = self.shop.option_machine[option]
        free = self.free[machine]
        if Rules is Ruled:
            free += setup_time(
                self.shop, machine, self.family[machine], self.shop.option_family[option]
            )
            if self.shop.has_transport:
                free = later(free, _arrival(self, operation, option, sent))
        end = later(ready, free) + self.shop.option_duration[option]
        best = option if end < soonest else best
        soonest = min(soonest, end)
    machine, self.option[operation] = self.shop.option_machine[best], best
    self.free[machine] = soonest
    if Rules is Ruled:
        self.family[machine] = self.shop.option_family[best]
        soonest += self.shop.route_gap[operation]
    return soonest


cdef inline Time _arrival(StageAnnealer self, int operation, int option, Time sent) noexcept nogil:
    """`sent` counts only the least transport from the stage before."""
    cdef Arc arc
    if self.shop.arc_in_first[operation] < self.shop.arc_in_first[operation + 1]:
        arc = self.shop.arc_in[self.shop.arc_in_first[operation]]
        sent += gap_between(self.shop, arc, self.option[arc.other], option) - arc.gap
    return later(sent, self.shop.option_ready[option])
