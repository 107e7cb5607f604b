"""One pass over a chromosome: each operation in turn takes the earliest slot that is open to it."""

import numpy as np

from shopsched.solver_ext.kernels.scratch import scratch

cimport cython

from shopsched.solver_ext.kernels.lanes cimport Fit, append, first_fit, insert
from shopsched.solver_ext.kernels.lineup cimport Gene
from shopsched.solver_ext.kernels.shop cimport FAR, NONE, Plain, Ruled, Rules, later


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

        self.lanes = Lanes(shop, fills_gaps)
        self.lineup = Lineup(shop.operations)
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
            self.lineup.genes[0, position].job = job
            self.lineup.genes[0, position].operation = operation
        _place_lineup(self)

    cdef void place_reversed(self, Timeline other) noexcept nogil:
        """Take the operations last start first, from a timeline that runs the other way."""
        self.lineup.take_reversed(other.lineup, other.makespan)
        _place_lineup(self)

    cdef void write_by_start(self, int[::1] chromosome) noexcept nogil:
        self.lineup.write_by_start(chromosome, self.makespan)


cdef void _place_lineup(Timeline line) noexcept nogil:
    cdef int job
    line.lanes.clear()
    for job in range(line.shop.jobs):
        line.job_free[job] = line.shop.job_ready[job]
    if line.shop.is_plain:
        _place_all(<Plain*>NULL, line, line.lineup, line.lanes)
    else:
        _place_all(<Ruled*>NULL, line, line.lineup, line.lanes)
    line.makespan = 0
    for job in range(line.shop.jobs):
        line.makespan = later(line.makespan, line.end[line.last_operation[job]])


cdef void _place_all(Rules* rules, Timeline line, Lineup lineup, Lanes lanes) noexcept nogil:
    cdef int position, job, operation, option, machine
    cdef bint flexible = line.shop.is_flexible
    cdef Time ready
    cdef Gene* gene
    cdef Fit fit
    for position in range(lineup.size):
        gene = &lineup.genes[0, position]
        job = gene.job
        option = operation = gene.operation
        ready = line.job_free[job]
        if Rules is Ruled and operation == line.first_operation[job]:
            ready = later(ready, _awaited_until(line, job))
        if flexible:
            option = line.option[operation] = _choose_option(rules, line, operation, ready)

        machine = lanes.shop.option_machine[option]
        fit = first_fit(rules, lanes, operation, option, ready)
        if fit.gap == NONE:
            append(rules, lanes, machine, fit.slot, lanes.shop.option_family[option])
        else:
            insert(rules, lanes, machine, fit, lanes.shop.option_family[option])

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
            end = first_fit(rules, line.lanes, operation, option, ready).slot.end
            if end < best_end:
                best, best_end = option, end
    return best
