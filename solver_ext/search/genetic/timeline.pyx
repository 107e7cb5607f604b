"""One pass over a chromosome: each operation in turn takes the earliest slot that is open to it."""

import numpy as np

from shopsched.solver_ext.tools.scratch import scratch

cimport cython

from shopsched.solver_ext.search.genetic.gaps cimport Fit, append, first_fit, insert
from shopsched.solver_ext.shop.view cimport Plain, Ruled, Rules
from shopsched.solver_ext.tools.sorting cimport Gene
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, later


@cython.final
cdef class Timeline:
    """With `backwards`, routes and `after` links are read from their ends."""

    def __init__(self, ShopView shop, given_option, *, bint fills_gaps, bint backwards=False):
        self.shop = shop
        self.given_option = given_option
        self.step = -1 if backwards else 1
        firsts = np.asarray(shop.operation_first)
        self.first_operation, self.last_operation = (firsts, firsts[1:] - 1)[:: self.step]
        self.awaited_first = shop.follower_first if backwards else shop.after_first
        self.awaited_job = shop.follower_job if backwards else shop.after_job

        self.machines = MachineGaps(shop, fills_gaps)
        self.sorter = TimeSorter(shop.operations)
        self.job_free = scratch(shop.jobs, np.int64)
        self.next_operation = scratch(shop.jobs, np.int32)
        self.option = scratch(shop.operations, np.int32)
        np.asarray(self.option)[:] = np.arange(shop.operations)  # right for good, if not flexible
        self.start, self.end = scratch((2, shop.operations), np.int64)

    cdef void place(self, const int[::1] chromosome) noexcept nogil:
        """No job's gene may come before the last gene of a job that it waits for."""
        cdef int step = self.step, position, job, operation
        for job in range(self.shop.jobs):
            self.next_operation[job] = self.first_operation[job]
        for position in range(self.shop.operations):
            job = chromosome[position]
            operation = self.next_operation[job]
            self.next_operation[job] = operation + step
            self.sorter.genes[0, position].job = job
            self.sorter.genes[0, position].operation = operation
        _place_in_order(self)

    cdef void place_reversed(self, Timeline other) noexcept nogil:
        """Take the operations last start first, from a timeline that runs the other way."""
        self.sorter.take_reversed(other.sorter, other.makespan)
        _place_in_order(self)

    cdef void write_by_start(self, int[::1] chromosome) noexcept nogil:
        self.sorter.write_by_start(chromosome, self.makespan)


cdef void _place_in_order(Timeline line) noexcept nogil:
    cdef int job
    line.machines.clear()
    for job in range(line.shop.jobs):
        line.job_free[job] = line.shop.job_ready[job]
    if line.shop.is_plain:
        _place_all(<Plain*>NULL, line, line.sorter, line.machines)
    else:
        _place_all(<Ruled*>NULL, line, line.sorter, line.machines)
    line.makespan = 0
    for job in range(line.shop.jobs):
        line.makespan = later(line.makespan, line.end[line.last_operation[job]])


cdef void _place_all(Rules* rules, Timeline line, TimeSorter sorter, MachineGaps machines) noexcept nogil:
    cdef int position, job, operation, option, machine
    cdef bint flexible = line.shop.is_flexible
    cdef Time ready
    cdef Gene* gene
    cdef Fit fit
    for position in range(sorter.size):
        gene = &sorter.genes[0, position]
        job = gene.job
        option = operation = gene.operation
        ready = line.job_free[job]
        if Rules is Ruled and operation == line.first_operation[job]:
            ready = later(ready, _awaited_until(line, job))
        if flexible:
            option = line.option[operation] = _choose_option(rules, line, operation, ready)

        machine = machines.shop.option_machine[option]
        fit = first_fit(rules, machines, operation, option, ready)
        if fit.gap == NONE:
            append(rules, machines, machine, fit.slot, machines.shop.option_family[option])
        else:
            insert(rules, machines, machine, fit, machines.shop.option_family[option])

        gene.time = line.start[operation] = fit.slot.start
        line.job_free[job] = line.end[operation] = fit.slot.end
        if Rules is Ruled:
            line.job_free[job] += line.shop.lag[operation]


cdef inline Time _awaited_until(Timeline line, int job) noexcept nogil:
    cdef Time ready = 0
    cdef int link
    for link in range(line.awaited_first[job], line.awaited_first[job + 1]):
        ready = later(ready, line.job_free[line.awaited_job[link]])
    return ready


cdef int _choose_option(Rules* rules, Timeline line, int operation, Time ready) noexcept nogil:
    """The given option, or else the one that finishes first; of several, the first listed."""
    cdef int best = line.shop.option_first[operation], option
    cdef int stop = line.shop.option_first[operation + 1]
    cdef Time best_end = 2 * FAR, end
    if line.given_option[operation] != NONE:
        return line.given_option[operation]
    if stop - best > 1:
        for option in range(best, stop):
            end = first_fit(rules, line.machines, operation, option, ready).slot.end
            if end < best_end:
                best, best_end = option, end
    return best
