"""A schedule in which every machine takes the jobs in one and the same order.

Taillard (1990) finds a job's best place in it in one pass for tails and one for heads. Here jobs
may also skip machines, return to them, and have releases, lags and setups.
"""

import numpy as np

cimport cython

from shopsched.solver_ext.shop.slots cimport setup_time
from shopsched.solver_ext.shop.view cimport Plain, Ruled, Rules
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, later

_STEP = np.dtype("i8,i8,i8,i8,i4,i4,i4", align=True)
_CUT = np.dtype("i8,i8,i4,i4", align=True)


@cython.final
cdef class JobOrder:
    def __init__(self, ShopView shop, const int[::1] routes, const int[::1] option):
        """`routes` lists the operations job by job, in order. Each keeps its `option`."""
        cdef int index, operation, chosen
        self.shop = shop
        self.steps = np.zeros(shop.operations, _STEP)
        self.cuts = np.zeros(shop.machines, _CUT)
        self.jobs = np.arange(shop.jobs, dtype=np.int32)
        for index in range(shop.operations):
            operation = routes[index]
            chosen = option[operation]
            self.steps[index] = Step(
                ready=shop.operation_ready[operation],
                lag=shop.route_gap[shop.route_prev[operation]],
                duration=shop.option_duration[chosen],
                machine_tail=0,
                machine=shop.option_machine[chosen],
                family=shop.option_family[chosen],
                next_family=NONE,
            )

    def load(self, jobs, int placed):
        np.asarray(self.jobs)[:] = jobs
        self.placed = placed

    def order(self):
        return np.array(self.jobs)

    cdef void take_out(self, int place) noexcept nogil:
        """The job becomes the first of those that wait."""
        cdef int job = self.jobs[place], index
        self.placed -= 1
        for index in range(place, self.placed):
            self.jobs[index] = self.jobs[index + 1]
        self.jobs[self.placed] = job

    cpdef Time insert_next(self) noexcept nogil:
        """Put the first waiting job where the longest path through it is shortest.

        Returns the makespan, or more where the job saves setup time.
        """
        if self.shop.is_plain:
            return insert_next(self, <Plain*>NULL)
        return insert_next(self, <Ruled*>NULL)

    cpdef Time makespan(self) noexcept nogil:
        cdef int place
        cdef Time makespan = 0
        cut_at_the_start(self, <Ruled*>NULL)
        for place in range(self.placed):
            makespan = later(makespan, pass_job(self, self.jobs[place], <Ruled*>NULL))
        return makespan


cdef Time insert_next(JobOrder order, Rules* rules) noexcept nogil:
    cdef int job = order.jobs[order.placed], place, best_place = 0
    cdef Time shortest = FAR, least_delay = FAR, without_it = 0, length, delay = 0
    cut_at_the_start(order, rules)
    for place in range(order.placed + 1):
        length = path_through(order, job, shortest, &delay, rules)
        if length < shortest or (length == shortest and delay < least_delay):
            shortest, least_delay, best_place = length, delay, place
        if place < order.placed:
            without_it = later(without_it, pass_job(order, order.jobs[place], rules))
    for place in range(order.placed, best_place, -1):
        order.jobs[place] = order.jobs[place - 1]
    order.jobs[best_place] = job
    order.placed += 1
    return later(shortest, without_it)


cdef inline void cut_at_the_start(JobOrder order, Rules* rules) noexcept nogil:
    """Work out all tails, from the last job to the first."""
    cdef int machine, place, job, index
    cdef Time tail
    cdef Step* step
    cdef Cut* cut
    for machine in range(order.shop.machines):
        order.cuts[machine] = Cut(
            order.shop.machine_ready[machine], 0, order.shop.machine_family[machine], NONE
        )
    for place in range(order.placed - 1, -1, -1):
        job, tail = order.jobs[place], 0
        for index in range(
            order.shop.operation_first[job + 1] - 1, order.shop.operation_first[job] - 1, -1
        ):
            step = &order.steps[index]
            cut = &order.cuts[step.machine]
            step.machine_tail = cut.tail
            tail = step.duration + later(tail, tail_behind(order, step, cut, rules))
            cut.tail = tail
            if Rules is not Plain:
                step.next_family, cut.next_family = cut.next_family, step.family
                tail += step.lag


cdef inline Time pass_job(JobOrder order, int job, Rules* rules) noexcept nogil:
    """Move the cut behind the job, which is the next in the order. Returns its completion."""
    cdef int index
    cdef Time end = order.steps[order.shop.operation_first[job]].ready
    cdef Step* step
    cdef Cut* cut
    for index in range(order.shop.operation_first[job], order.shop.operation_first[job + 1]):
        step = &order.steps[index]
        cut = &order.cuts[step.machine]
        end = end_at(order, step, cut, end, rules)
        cut.free, cut.tail = end, step.machine_tail
        if Rules is not Plain:
            cut.family, cut.next_family = step.family, step.next_family
    return end


cdef inline Time path_through(
    JobOrder order, int job, Time limit, Time* delay, Rules* rules
) noexcept nogil:
    """The longest path through the job if it ran at the cut; any length over `limit` is as good.

    `delay` is by how much it would hold up the machines, in all.
    """
    cdef int index
    cdef Time end = order.steps[order.shop.operation_first[job]].ready, longest = 0, total = 0
    cdef Step* step
    cdef Cut* cut
    for index in range(order.shop.operation_first[job], order.shop.operation_first[job + 1]):
        step = &order.steps[index]
        cut = &order.cuts[step.machine]
        end = end_at(order, step, cut, end, rules)
        longest = later(longest, end + tail_behind(order, step, cut, rules))
        if longest > limit:
            break
        total += end - cut.free
    delay[0] = total
    return longest


cdef inline Time end_at(
    JobOrder order, Step* step, Cut* cut, Time job_free, Rules* rules
) noexcept nogil:
    cdef Time machine_free = cut.free
    if Rules is not Plain:
        job_free = later(step.ready, job_free + step.lag)
        machine_free += setup_time(order.shop, step.machine, cut.family, step.family)
    return later(job_free, machine_free) + step.duration


cdef inline Time tail_behind(JobOrder order, Step* step, Cut* cut, Rules* rules) noexcept nogil:
    if Rules is not Plain:
        if cut.next_family != NONE:
            return cut.tail + setup_time(order.shop, step.machine, step.family, cut.next_family)
    return cut.tail
