"""New orders for the whole list: by start, or by the starts of a backward pass.

The latter is the double justification of project scheduling (Valls, Ballestín and Quintanilla).
"""

import numpy as np

cimport cython

from shopsched.solver_ext.plan.serial.builder cimport SAME_MACHINE
from shopsched.solver_ext.search.serial.current cimport leader
from shopsched.solver_ext.tools.ticks cimport NONE, earlier, later


@cython.final
cdef class ListSorter:
    """`mirror` is of the mirrored shop, with the same runs; None with no backward pass."""

    def __init__(self, Builder builder, Builder mirror):
        self.builder, self.mirror = builder, mirror
        self.sorter = TimeSorter(builder.run_count)
        self.key = np.zeros(builder.run_count, np.int64)

    cdef void sort_by_start(self, const Time[::1] start) noexcept nogil:
        cdef int run
        for run in range(self.builder.run_count):
            self.key[run] = start[leader(self.builder, run)]
        _sort(self, self.builder)

    cdef void justify(
        self, Current current, Scoring scoring, Time[::1] tail, bint restaffs
    ) noexcept nogil:
        """It also finds the time after each operation in the backward schedule.

        If it `restaffs`, work takes other people in both passes where they are free sooner.
        """
        cdef int operation, need, job
        cdef Time makespan = 0, latest
        for operation in range(self.builder.shop.operations):
            makespan = later(makespan, current.end[operation])
        for operation in range(self.builder.shop.operations):
            job, latest = self.builder.shop.job_ended_by[operation], makespan
            if job != NONE:
                latest = min(self.builder.shop.job_due[job], self.builder.shop.job_deadline[job])
                latest = 0 if scoring.needs_flow else earlier(makespan, latest)
            self.mirror.hold[operation] = makespan - later(latest, current.end[operation])
            self.mirror.option[operation] = current.option[operation]
            for need in range(current.pick.shape[1]):
                self.mirror.pick[operation, need] = current.pick[operation, need]
            if restaffs:
                self.mirror.freedom[operation] = self.builder.freedom[operation] = SAME_MACHINE
                self.mirror.patience[operation] = self.builder.patience[operation] = 0
        _turn_round(self, self.builder, current.end, self.mirror)
        self.mirror.go_to(0)
        self.mirror.go_to(self.mirror.run_count)
        tail[:] = self.mirror.engine.start
        if restaffs:
            self.builder.go_to(0)
            self.builder.option[:], self.builder.pick[:, :] = self.mirror.option, self.mirror.pick
        _turn_round(self, self.mirror, self.mirror.engine.end, self.builder)


cdef void _turn_round(
    ListSorter self, Builder source, const Time[::1] end, Builder target
) noexcept nogil:
    """The target takes the runs last end first."""
    cdef int place, run, member
    cdef Time latest = 0
    for place in range(source.run_count):
        run = target.order[source.run_count - 1 - place] = source.order[place]
        self.key[run] = 0
        for member in range(source.run_first[run], source.run_first[run + 1]):
            self.key[run] = later(self.key[run], end[source.run_operation[member]])
        latest = later(latest, self.key[run])
    for run in range(source.run_count):
        self.key[run] = latest - self.key[run]
    _sort(self, target)


cdef void _sort(ListSorter self, Builder builder) noexcept nogil:
    """By key, as far as the arcs allow. The order must follow them already."""
    cdef int place, run, arc, row
    cdef Time latest = 0
    for place in range(builder.run_count):
        run = builder.order[place]
        for arc in range(
            builder.run_view.arc_in_first[run], builder.run_view.arc_in_first[run + 1]
        ):
            self.key[run] = later(self.key[run], self.key[builder.run_view.arc_in[arc].other])
        self.sorter.genes[0, place].operation, self.sorter.genes[0, place].time = run, self.key[run]
        latest = later(latest, self.key[run])
    row = self.sorter.sort(latest)
    for place in range(builder.run_count):
        builder.order[place] = self.sorter.genes[row, place].operation
