"""Anneals a window of the list of jobs, which moves on from the first to the last.

Only the window is timed. A price on the time at which it leaves each busy machine free stands in
for all that lies beyond it.
"""

import numpy as np

from shopsched.solver_ext.shop.measures import Costs

cimport cython
from libc.math cimport INFINITY, log
from libc.stdint cimport uint64_t

from shopsched.solver_ext.objectives.scoring cimport (
    MAKESPAN,
    Measures,
    Scoring,
    add_job,
    add_to_sums,
    clear_measures,
    guide_value,
)
from shopsched.solver_ext.plan.serial.builder cimport Builder, add_totals, job_end
from shopsched.solver_ext.search.sequencing.placer cimport Placer
from shopsched.solver_ext.tools.cooling cimport tolerated
from shopsched.solver_ext.tools.rng cimport coin, happens, random_below, random_fraction
from shopsched.solver_ext.tools.ticks cimport NONE, Time, earlier
from shopsched.solver_ext.tools.time_slice cimport (
    TimeSlice,
    begin_slice,
    monotonic_seconds,
    take_step,
)

ENTRY = np.dtype([("piece", "i4"), ("spreads", "i4"), ("setup_price", "f8")])
_MEASURES = np.dtype([("of", "f8", len(Costs._fields))])


cdef struct Entry:
    # Of the list: a piece, and how it picks its machines.
    int piece
    int spreads
    double setup_price


cdef struct Moves:
    # See `Moves` in policy.py.
    int hindsight
    double swap, repick, spread, setup_price, foresight


@cython.final
cdef class Sequencer:
    cdef Builder builder
    cdef Placer placer
    cdef Scoring scoring
    cdef Moves moves
    cdef uint64_t rng
    cdef const int[::1] run_first, run, completes, before_first, before, priced
    cdef const double[::1] share  # of the price, for each machine that is `priced`
    cdef double temperature, value

    cdef int pieces, window, low, high, cursor
    cdef Entry[::1] entries, accepted
    cdef int[::1] position

    # By position, of the pieces before it. The builder holds the first `built`.
    cdef int built
    cdef int[::1] runs_before
    cdef Time[::1] last_start
    cdef Measures[::1] tally  # only of complete jobs
    cdef double[::1] price  # of a tick by which all from there on is delayed

    def __init__(self, shop, Builder builder, pieces, least_hold, goal, moves):
        self.builder, self.placer = builder, Placer(shop, builder, pieces.first_lot, least_hold)
        self.scoring, self.moves = Scoring(builder.shop), moves._asdict()
        self.scoring.aim(goal)
        self.moves.foresight *= max(1, shop.option_duration.mean())
        self.run_first, self.run, self.completes, self.before_first, self.before = pieces[:5]
        self.priced, self.share, self.pieces = pieces.priced, pieces.share, len(pieces.completes)
        self.position, self.runs_before = np.zeros((2, self.pieces + 1), np.int32)
        self.last_start = np.zeros(self.pieces + 1, np.int64)
        self.tally, self.price = np.zeros(self.pieces + 1, _MEASURES), np.zeros(self.pieces + 1)
        clear_measures(builder.shop, &self.tally[0])

    def restart(self, entries, int window, double temperature, uint64_t seed):
        self.window, self.temperature, self.rng = window, temperature, seed
        self.entries, self.accepted = entries.copy(), entries.copy()
        np.asarray(self.position)[entries["piece"]] = np.arange(self.pieces)
        with nogil:
            self.go_to(0)
            self.go_to(self.pieces)
            self.find_prices()
            self.low = self.high = self.cursor = 0

    def run_on(self, allowance, double begin, double end):
        """The window moves evenly between these fractions of the list. Returns the steps taken."""
        cdef double seconds = allowance.seconds, done
        cdef bint timed = allowance.timed
        cdef TimeSlice time_slice = begin_slice(allowance.steps, seconds, 10**6)
        cdef int reach = max(1, self.pieces - self.window // 2), low
        with nogil:
            while take_step(&time_slice):
                if timed:
                    done = 1 - (time_slice.deadline - monotonic_seconds()) / seconds
                else:
                    done = <double>time_slice.steps / time_slice.step_limit
                low = min(reach - 1, <int>((begin + done * (end - begin)) * reach))
                if low > self.low or not self.high:
                    self.low, self.high = low, min(self.pieces, low + self.window)
                    self.value = self.window_value()
                self.step()
        return time_slice.steps

    def result(self):
        """The entries, and their plan."""
        with nogil:
            self.go_to(self.pieces)
        return self.entries.base, self.builder.plan()

    cdef void step(self) noexcept nogil:
        """The first place that a move touches goes round the window, so that little is redone."""
        cdef int first, last, place
        cdef double value = INFINITY
        self.cursor = self.cursor + 1 if self.low <= self.cursor < self.high - 1 else self.low
        first = self.cursor
        last = first + random_below(&self.rng, self.high - first)
        self.go_to(min(first, self.built))
        self.rearrange(first, last)
        if self.keeps_arcs(first, last):
            value = self.window_value()
        if value <= self.value + tolerated(&self.rng, self.temperature):
            self.value = value
        else:
            self.go_to(min(first, self.built))
            for place in range(first, last + 1):
                self.entries[place] = self.accepted[place]
        for place in range(first, last + 1):
            self.accepted[place] = self.entries[place]
            self.position[self.entries[place].piece] = place

    cdef void rearrange(self, int first, int last) noexcept nogil:
        cdef int place, moved = first
        if happens(&self.rng, self.moves.swap):
            self.entries[first], self.entries[last] = self.accepted[last], self.accepted[first]
        elif coin(&self.rng):
            for place in range(first, last):
                self.entries[place] = self.accepted[place + 1]
            self.entries[last], moved = self.accepted[first], last
        else:
            for place in range(first, last):
                self.entries[place + 1] = self.accepted[place]
            self.entries[first] = self.accepted[last]
        if first == last or happens(&self.rng, self.moves.repick):
            self.entries[moved].spreads = happens(&self.rng, self.moves.spread)
            self.entries[moved].setup_price = (
                -self.moves.setup_price * log(1 - random_fraction(&self.rng))
            )
        for place in range(first, last + 1):
            self.position[self.entries[place].piece] = place

    cdef inline bint keeps_arcs(self, int first, int last) noexcept nogil:
        cdef int place, piece, arc
        for place in range(first, last + 1):
            piece = self.entries[place].piece
            for arc in range(self.before_first[piece], self.before_first[piece + 1]):
                if self.position[self.before[arc]] > place:
                    return False
        return True

    cdef double window_value(self) noexcept nogil:
        cdef Measures measures
        cdef double free_at = 0
        cdef int index
        self.go_to(self.high)
        if self.builder.short_at < self.builder.run_count:
            return INFINITY
        measures = self.tally[self.high]
        add_totals(&measures, self.builder.engine.totals, 1)
        measures.of[<int>MAKESPAN] *= self.high == self.pieces
        for index in range(self.priced.shape[0]):
            free_at += self.share[index] * self.placer.tail[self.priced[index]].end
        return guide_value(self.scoring, &measures) + self.price[self.high] * free_at

    cdef void go_to(self, int position) noexcept nogil:
        if position < self.built:
            self.built = position
            self.placer.rewind(self.runs_before[position])
        while self.built < position:
            self.place_next()

    cdef void place_next(self) noexcept nogil:
        cdef Entry entry = self.entries[self.built]
        cdef int first = self.run_first[entry.piece], job = self.completes[entry.piece], index
        cdef Time since = self.last_start[self.built]  # the engine looks no further back for gaps
        for index in range(max(0, self.built - self.moves.hindsight), self.built):
            since = earlier(since, self.last_start[index])
        for index in range(first, self.run_first[entry.piece + 1]):
            self.placer.place(self.run[index], since, entry.setup_price, entry.spreads)
        self.built += 1
        self.runs_before[self.built] = self.builder.built
        index = self.builder.run_operation[self.builder.run_first[self.run[first]]]
        self.last_start[self.built] = self.builder.engine.start[index]
        self.tally[self.built] = self.tally[self.built - 1]
        if job != NONE:
            add_job(self.scoring, &self.tally[self.built], job, job_end(self.builder, job))

    cdef void find_prices(self) noexcept nogil:
        """A job that is nearly late counts in part."""
        cdef int place, job
        cdef Measures delayed
        cdef Time end, delay = <Time>self.moves.foresight + 1
        cdef double value = guide_value(self.scoring, &self.tally[self.pieces])
        cdef double total = self.scoring.guide.of[<int>MAKESPAN]
        for place in range(self.pieces - 1, -1, -1):
            job = self.completes[self.entries[place].piece]
            if job != NONE:
                delayed, end = self.tally[self.pieces], job_end(self.builder, job)
                add_to_sums(self.scoring, &delayed, job, end, end + delay)
                total += max(0, guide_value(self.scoring, &delayed) - value) / delay
            self.price[place] = total
