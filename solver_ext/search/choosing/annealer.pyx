"""Simulated annealing of a decision together with its list."""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from shopsched.solver_ext.engine.stock cimport time_short
from shopsched.solver_ext.objectives.scoring cimport (
    OVERRUN,
    Measures,
    Scoring,
    cost_value,
    guide_value,
)
from shopsched.solver_ext.plan.serial.builder cimport Builder
from shopsched.solver_ext.search.choosing.draft cimport Draft
from shopsched.solver_ext.search.choosing.moves cimport Moves
from shopsched.solver_ext.search.choosing.timer cimport Tally, Timer
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.cooling cimport cooled, tolerated
from shopsched.solver_ext.tools.rng cimport coin
from shopsched.solver_ext.tools.ticks cimport NONE, Time
from shopsched.solver_ext.tools.time_slice cimport TimeSlice, begin_slice, take_step


@cython.final
cdef class ChoiceAnnealer:
    cdef Builder builder
    cdef Scoring scoring
    cdef Timer timer
    cdef Draft draft
    cdef Moves moves
    cdef const int[::1] leader  # the first operation of each piece
    cdef double shortage_price, hot, cold, value
    cdef readonly double best_cost
    cdef int best_count
    cdef int[::1] best_variant, best_seat, best_order, best_option
    cdef Time[::1] best_hold
    cdef int[:, ::1] best_pick

    def __init__(self, shop, ShopView view, runs, menu, pieces, goal, settings):
        self.builder, self.scoring = Builder(shop, view, runs), Scoring(view)
        self.builder.work_price = self.builder.setup_price = 0.5
        self.scoring.aim(goal)
        self.timer = Timer(shop, self.builder, self.scoring, pieces, settings.appends)
        self.draft = Draft(shop, self.builder, menu, pieces)
        piece = np.searchsorted(pieces.run_first, runs.of_operation, "right").astype(np.int32) - 1
        self.moves = Moves(shop, self.draft, menu, piece, settings)
        self.leader = runs.leader[np.delete(pieces.run_first, -1)]
        self.shortage_price = settings.shortage_price

    def restart(self, start, double hot, double cold, seed):
        self.hot, self.cold, self.moves.random = hot, cold, seed
        self._load(start)
        self.best_variant, self.best_seat = np.array(self.draft.variant), np.array(self.draft.seat)
        self.best_order, self.best_option = np.array(self.draft.order), self.builder.option.copy()
        self.best_hold, self.best_pick = self.builder.hold.copy(), self.builder.pick.copy()
        self.best_cost = INFINITY
        _keep_if_best(self)

    def run(self, allowance, double begin, double end, double enough):
        cdef TimeSlice time_slice = begin_slice(
            allowance.steps, allowance.seconds, self.builder.shop.operations
        )
        cdef double temperature = cooled(self.hot, self.cold, (begin + end) / 2)
        with nogil:
            while self.best_cost > enough and take_step(&time_slice):
                _step(self, self.value + tolerated(&self.moves.random, temperature))
        return time_slice.steps

    def best(self, start):
        """The best list in the form of `start`, and its times. The search has to be restarted."""
        best = start._replace(
            variant=np.array(self.best_variant),
            seat=np.array(self.best_seat),
            order=np.array(self.best_order)[:self.best_count],
            option=np.array(self.best_option),
            hold=np.array(self.best_hold),
            pick=np.array(self.best_pick),
            freedom=np.zeros_like(start.freedom),
        )
        self._load(best)
        return best, self.builder.placement()

    def _load(self, start):
        self.timer.rewind(0)
        np.asarray(self.builder.option)[:] = start.option
        np.asarray(self.builder.hold)[:] = start.hold
        np.asarray(self.builder.pick)[:] = start.pick
        np.asarray(self.builder.freedom)[:] = start.freedom
        self.draft.load(start.variant, start.seat, start.order)
        with nogil:
            self.value = _timed(self, INFINITY, False)
            _note_starts(self, 0)
        self.draft.keep_details()


cdef inline void _step(ChoiceAnnealer search, double most) noexcept nogil:
    """The move is accepted if its value is at most that."""
    cdef double value
    cdef int first
    if search.moves.propose() and search.draft.lay_out():
        search.timer.rewind(search.draft.first_change)
        value = _timed(search, most, coin(&search.moves.random))
        if value <= most:
            first, search.value = search.draft.first_change, value
            search.draft.accept()
            _note_starts(search, first)
            _keep_if_best(search)
            return
        search.timer.rewind(search.draft.first_change)
    search.draft.reject()


cdef double _timed(ChoiceAnnealer search, double most, bint ejects) noexcept nogil:
    """The draft's value, or infinity as soon as the part that is timed exceeds `most`."""
    cdef int piece
    cdef Measures measures
    while search.timer.placed < search.draft.count:
        piece = search.draft.order[search.timer.placed]
        if search.timer.place(piece) and search.timer.placed > search.draft.first_change:
            if not (ejects and _eject(search, piece)) and _so_far(search) > most:
                return INFINITY
    _finish(search, &measures)
    return guide_value(search.scoring, &measures) + _prices(search)


cdef inline bint _eject(ChoiceAnnealer search, int piece) noexcept nogil:
    """A job that has just turned out dearer than its skip is taken out, so that a move can push
    one job in and another out."""
    cdef int variant = search.draft.job_variant[search.draft.piece_job[piece]], position
    cdef int choice = search.draft.variant_choice[variant], skip = search.moves.skip[choice]
    cdef Tally* tally = &search.timer.tally[search.timer.placed - 1]
    cdef const int* dependents = &search.moves.dependent_first[choice]
    cdef double own
    if skip == NONE or dependents[0] < dependents[1]:
        return False
    own = guide_value(search.scoring, &tally[1].measures)
    own -= guide_value(search.scoring, &tally[0].measures)
    if own + search.draft.variant_price[variant] <= search.draft.variant_price[skip]:
        return False
    search.draft.take(skip)
    position = search.draft.first_change
    while search.draft.piece_job[search.draft.order[position]] != search.draft.piece_job[piece]:
        position += 1
    search.timer.rewind(position)
    search.draft.close_gaps()
    return True


cdef inline double _prices(ChoiceAnnealer search) noexcept nogil:
    cdef int shortages = search.timer.tally[search.timer.placed].shortages
    return search.draft.price + search.shortage_price * shortages


cdef inline double _so_far(ChoiceAnnealer search) noexcept nogil:
    cdef Measures* measures = &search.timer.tally[search.timer.placed].measures
    return guide_value(search.scoring, measures) + _prices(search)


cdef inline void _finish(ChoiceAnnealer search, Measures* measures) noexcept nogil:
    measures[0] = search.timer.tally[search.timer.placed].measures
    if search.builder.shop.has_short_bookings:
        measures.of[<int>OVERRUN] += time_short(search.builder.shop, search.builder.engine.usage)


cdef inline void _note_starts(ChoiceAnnealer search, int first) noexcept nogil:
    cdef int position
    for position in range(first, search.draft.count):
        search.moves.start[position] = (
            search.builder.engine.start[search.leader[search.draft.order[position]]]
        )


cdef inline void _keep_if_best(ChoiceAnnealer search) noexcept nogil:
    cdef Measures measures
    cdef double cost
    _finish(search, &measures)
    cost = cost_value(search.scoring, &measures) + _prices(search)
    if cost < search.best_cost - 1e-9:
        search.best_cost, search.best_count = cost, search.draft.count
        search.best_variant[:], search.best_seat[:] = search.draft.variant, search.draft.seat
        search.best_order[:], search.best_option[:] = search.draft.order, search.builder.option
        search.best_hold[:], search.best_pick[:, :] = search.builder.hold, search.builder.pick
