"""Times a list of pieces, of which any may be missing, and takes it down again to any position.

The engine does that under every rule. Where work flows one way, it is ten times as quick to put
each operation at the end of its machine's queue.
"""

import numpy as np

from shopsched.solver_ext.shop.measures import Costs

cimport cython

from shopsched.solver_ext.objectives.scoring cimport (
    CHARGES,
    FORBIDDEN,
    OVERRUN,
    SETUP,
    add_job,
    charge,
    clear_measures,
)
from shopsched.solver_ext.plan.serial.builder cimport ANY_MACHINE, AS_PLANNED, add_totals, job_end
from shopsched.solver_ext.plan.serial.placing cimport ready_at
from shopsched.solver_ext.shop.slots cimport is_forbidden, setup_time
from shopsched.solver_ext.tools.ticks cimport FAR, later

_TALLY = np.dtype(
    [("measures", [("of", "f8", len(Costs._fields))]), ("runs", "i4"), ("shortages", "i4")]
)
_TAIL = np.dtype("i8,i4,i4")

cdef Time LONG_AGO = -FAR // 4  # the end of work that is missing, so that nothing waits for it


@cython.final
cdef class Timer:
    def __init__(self, shop, Builder builder, Scoring scoring, pieces, bint appends):
        self.shop, self.builder, self.scoring = builder.shop, builder, scoring
        self.run_first, self.piece_job, self.appends = pieces.run_first, pieces.job, appends
        job = shop.operation_job
        self.has_waits = (job[shop.arc_from] != job[shop.arc_to]).any()
        self.piece, self.pieces_left = np.zeros_like(pieces.job), np.diff(pieces.first)
        self.tally = np.zeros(len(pieces.job) + 1, _TALLY)
        clear_measures(self.shop, &self.tally[0].measures)
        add_totals(&self.tally[0].measures, builder.engine.totals, 1)
        self.old_tail, self.tail = np.zeros(shop.operations, _TAIL), np.zeros(shop.machines, _TAIL)
        for machine in range(self.shop.machines):
            self.tail[machine] = Tail(
                shop.machine_ready[machine], machine, shop.machine_family[machine]
            )
        builder.engine.end[:] = LONG_AGO
        builder.engine.handover[:] = LONG_AGO

    cdef bint place(self, int piece) noexcept nogil:
        """Whether that completes its job."""
        cdef Tally* tally = &self.tally[self.placed + 1]
        cdef int run, job = self.piece_job[piece]
        tally[0], self.piece[self.placed] = self.tally[self.placed], piece
        self.placed += 1
        for run in range(self.run_first[piece], self.run_first[piece + 1]):
            if self.appends:
                _append(self, self.builder.run_operation[run], tally)
            else:
                _put_in(self, run, tally)
            tally.runs += 1
        self.pieces_left[job] -= 1
        if not self.pieces_left[job]:
            add_job(self.scoring, &tally.measures, job, job_end(self.builder, job))
        return not self.pieces_left[job]

    cdef void rewind(self, int position) noexcept nogil:
        cdef int run
        if position >= self.placed:
            return
        if self.appends:
            for run in reversed(range(self.tally[position].runs, self.tally[self.placed].runs)):
                self.tail[self.old_tail[run].machine] = self.old_tail[run]
        else:
            self.builder.go_to(self.tally[position].runs)
        while self.placed > position:
            self.placed -= 1
            self.pieces_left[self.piece_job[self.piece[self.placed]]] += 1
            if self.has_waits:
                _forget(self, self.piece[self.placed])


cdef inline void _forget(Timer timer, int piece) noexcept nogil:
    cdef int member
    for member in range(
        timer.builder.run_first[timer.run_first[piece]],
        timer.builder.run_first[timer.run_first[piece + 1]],
    ):
        timer.builder.engine.end[timer.builder.run_operation[member]] = LONG_AGO


cdef inline void _put_in(Timer timer, int run, Tally* tally) noexcept nogil:
    add_totals(&tally.measures, timer.builder.engine.totals, -1)
    timer.builder.order[tally.runs] = run
    timer.builder.place_next()
    add_totals(&tally.measures, timer.builder.engine.totals, 1)
    tally.shortages += timer.builder.short_at < timer.builder.run_count
    timer.builder.short_at = timer.builder.run_count


cdef inline void _append(Timer timer, int operation, Tally* tally) noexcept nogil:
    cdef int option = timer.builder.option[operation]
    cdef Time ready = ready_at(timer.builder, operation, option), setup = 0, start, end
    cdef Tail* tail
    if timer.builder.freedom[operation] == ANY_MACHINE:
        timer.builder.option[operation] = _soonest(timer, operation, ready)
    option, timer.builder.freedom[operation] = timer.builder.option[operation], AS_PLANNED
    tail = &timer.tail[timer.shop.option_machine[option]]
    timer.old_tail[tally.runs] = tail[0]
    if timer.shop.has_setups:
        setup = setup_time(timer.shop, tail.machine, tail.family, timer.shop.option_family[option])
        tally.measures.of[<int>SETUP] += setup
        if timer.shop.has_forbidden:
            tally.measures.of[<int>FORBIDDEN] += is_forbidden(
                timer.shop, tail.machine, tail.family, timer.shop.option_family[option]
            )
        tail.family = timer.shop.option_family[option]
    start = later(ready, tail.free + setup)
    end = tail.free = start + timer.shop.option_duration[option]
    timer.builder.engine.start[operation], timer.builder.engine.end[operation] = start, end
    if timer.scoring.needs_shares:
        tally.measures.of[<int>CHARGES] += charge(timer.shop, option, end - start + setup)
        tally.measures.of[<int>OVERRUN] += later(0, end - timer.shop.option_latest_end[option])


cdef int _soonest(Timer timer, int operation, Time ready) noexcept nogil:
    cdef int option, best = timer.shop.option_first[operation]
    cdef Time end, least = FAR
    cdef Tail tail
    for option in range(best, timer.shop.option_first[operation + 1]):
        tail = timer.tail[timer.shop.option_machine[option]]
        end = setup_time(timer.shop, tail.machine, tail.family, timer.shop.option_family[option])
        end = later(ready, tail.free + end) + timer.shop.option_duration[option]
        if end < least:
            best, least = option, end
    return best
