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
    def __init__(self, ShopView shop, given_option, *, bint fills_gaps):
        self.shop = shop
        self.given_option = given_option
        self.machines = MachineGaps(shop, fills_gaps)
        self.sorter = TimeSorter(shop.operations)
        self.next_operation = scratch(shop.jobs, np.int32)
        self.option = scratch(shop.operations, np.int32)
        np.asarray(self.option)[:] = np.arange(shop.operations)  # right for good, if not flexible
        self.start, self.end = scratch(shop.operations, np.int64), scratch(shop.nodes, np.int64)
        self.end[:] = shop.node_ready

    cdef void place(self, const int[::1] chromosome) noexcept nogil:
        """No job's gene may come before the last gene of a job that it waits for."""
        cdef int position, job, operation
        for job in range(self.shop.jobs):
            self.next_operation[job] = self.shop.operation_first[job]
        for position in range(self.shop.operations):
            job = chromosome[position]
            operation = self.next_operation[job]
            self.next_operation[job] = operation + 1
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
    if line.shop.is_plain:
        _place_all(<Plain*>NULL, line, line.sorter, line.machines)
    else:
        _place_all(<Ruled*>NULL, line, line.sorter, line.machines)
    line.makespan = 0
    for job in range(line.shop.jobs):
        line.makespan = later(line.makespan, line.end[line.shop.last_operation[job]])


cdef void _place_all(
    Rules* rules, Timeline line, TimeSorter sorter, MachineGaps machines
) noexcept nogil:
    cdef int position, operation, option, machine
    cdef bint flexible = line.shop.is_flexible
    cdef Time ready
    cdef Gene* gene
    cdef Fit fit
    for position in range(sorter.size):
        gene = &sorter.genes[0, position]
        option = operation = gene.operation
        if Rules is Plain:
            ready = line.end[line.shop.route_prev[operation]]
        else:
            ready = _ready_time(line, operation)
        if flexible:
            option = line.option[operation] = _choose_option(rules, line, operation, ready)

        machine = machines.shop.option_machine[option]
        fit = first_fit(rules, machines, operation, option, ready)
        if fit.gap == NONE:
            append(rules, machines, machine, fit.slot, machines.shop.option_family[option])
        else:
            insert(rules, machines, machine, fit, machines.shop.option_family[option])

        gene.time = line.start[operation] = fit.slot.start
        line.end[operation] = fit.slot.end


cdef inline Time _ready_time(Timeline line, int operation) noexcept nogil:
    cdef Time ready = line.shop.operation_ready[operation]
    cdef int arc
    for arc in range(line.shop.arc_in_first[operation], line.shop.arc_in_first[operation + 1]):
        ready = later(ready, line.end[line.shop.arc_in[arc].other] + line.shop.arc_in[arc].gap)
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
