"""Simulated annealing on the list. It sweeps from first to last, so that little is placed twice."""

import numpy as np

from shopsched.solver_ext.plan.values import Plan

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from shopsched.solver_ext.engine.state cimport Totals
from shopsched.solver_ext.objectives.scoring cimport (
    FORBIDDEN,
    MAKESPAN,
    OVERDUE,
    OVERRUN,
    OVERSTEP,
    Measures,
    Scoring,
    add_to_sums,
    cost_value,
    guide_value,
)
from shopsched.solver_ext.plan.graph cimport Span
from shopsched.solver_ext.plan.serial.builder cimport (
    ANY_MACHINE,
    AS_PLANNED,
    SAME_MACHINE,
    Builder,
    Freedom,
    add_totals,
)
from shopsched.solver_ext.search.serial.current cimport Current, leader
from shopsched.solver_ext.search.serial.moves cimport Mover
from shopsched.solver_ext.search.serial.reordering cimport ListSorter
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.cooling cimport quenched, share_done, tolerated
from shopsched.solver_ext.tools.rng cimport coin, happens, random_below, random_bits
from shopsched.solver_ext.tools.ticks cimport NONE, Time
from shopsched.solver_ext.tools.time_slice cimport TimeSlice, begin_slice, take_step


cdef struct Pace:
    # See `Pace` in settings.py.
    int justify_every, thorough_every, least_seen
    double drift_memory, drift_weight, missing_share, critical_share, quench
    bint adapts
    double packing


@cython.final
cdef class ListAnnealer:
    cdef Builder builder
    cdef ShopView shop
    cdef Current current
    cdef Scoring scoring
    cdef Mover mover
    cdef ListSorter sorter
    cdef Pace pace
    cdef Freedom delayed  # of the work that a move delays
    cdef uint64_t rng
    cdef double hot, cold
    cdef int cursor, steps_until_justified

    cdef Measures measures, tried
    cdef double value, looseness  # the latter is the weighted mean end, and a part of the former
    cdef const double[::1] weight  # of each operation; they add up to 1
    cdef double looseness_price
    cdef Time[::1] tail  # after each operation, by the last backward pass
    cdef double[::1] pressure  # by position: what it costs to delay all from there on by a tick

    cdef readonly double best_cost, mean_value
    cdef int[::1] best_order, best_option
    cdef int[:, ::1] best_pick
    cdef Time[::1] best_hold

    def __init__(self, Builder builder, Builder mirror, shares, pace, const double[::1] weight):
        self.builder, self.shop, self.pace = builder, builder.shop, pace._asdict()
        self.current, self.scoring = Current(builder), Scoring(builder.shop)
        self.mover = Mover(self.current, self.scoring, shares)
        self.sorter, self.weight = ListSorter(builder, mirror), weight
        self.delayed = SAME_MACHINE if self.pace.adapts else AS_PLANNED
        builder.work_price = builder.setup_price = 1
        self.tail, self.best_hold = np.zeros((2, self.shop.operations), np.int64)
        self.pressure = np.zeros(builder.run_count + 1)
        self.best_order, self.best_option = np.array(builder.order), np.array(builder.option)
        self.best_pick = np.array(builder.pick)

    def loosen(self):
        """From now on, work that a move delays may change machines, and moved work is not held."""
        self.delayed, self.mover.drops_holds = ANY_MACHINE, True

    def restart(self, plan, goal, double hot, double cold, uint64_t seed):
        """Forget everything and go on from `plan`. Its cost is infinite above a ceiling."""
        self.builder.load(plan)
        self.scoring.aim(goal)
        self.looseness_price = self.pace.packing * goal.guide.makespan
        self.hot, self.cold, self.rng = hot, cold, seed
        with nogil:
            self.mover.rng = random_bits(&self.rng)
            self.cursor = self.steps_until_justified = 0
            self.tail[:] = 0
            self.try_whole(INFINITY)
            self.keep_as_best()

    def run(self, allowance, double begin, double end, double enough):
        """Go through the cooling from the fraction `begin` to `end`. Returns the steps taken."""
        cdef double seconds = allowance.seconds, done, total = self.value
        cdef double temperature = self.temperature(begin)
        cdef bint timed = allowance.timed
        cdef TimeSlice time_slice = begin_slice(
            allowance.steps, seconds, 10 * self.shop.operations
        )
        with nogil:
            while self.best_cost > enough and take_step(&time_slice):
                if time_slice.steps % 16 == 0:
                    done = share_done(&time_slice, seconds, timed)
                    temperature = self.temperature(begin + done * (end - begin))
                self.step(self.value + tolerated(&self.rng, temperature))
                total += self.value
        self.mean_value = total / (time_slice.steps + 1)
        return time_slice.steps

    def current_plan(self):
        return self.builder.plan()

    def best_plan(self):
        return Plan(
            self.builder.runs.spelt_out(np.asarray(self.best_order)),
            np.array(self.best_option), np.array(self.best_hold), np.array(self.best_pick),
        )

    cdef double temperature(self, double done) noexcept nogil:
        return quenched(self.hot, self.cold, done, self.pace.quench)

    cdef void step(self, double limit) noexcept nogil:
        cdef int place = self.next_place()
        cdef bint moved
        self.steps_until_justified -= 1
        if self.steps_until_justified < 0:
            self.reorder(limit)
            return
        if place < 0:
            moved = self.mover.pull(-1 - place)
        else:
            moved = self.mover.move(place)
        if moved:
            self.try_span(self.mover.span, limit)
        else:
            self.current.restore(self.mover.span.low, self.mover.span.high + 1)

    cdef void reorder(self, double limit) noexcept nogil:
        cdef bint restaffs
        self.steps_until_justified = self.pace.justify_every
        if self.sorter.mirror is not None and not self.scoring.needs_disturbed:
            restaffs = self.pace.adapts and coin(&self.rng)
            self.sorter.justify(self.current, self.scoring, self.tail, restaffs)
        else:
            self.sorter.sort_by_start(self.current.start)
        self.try_whole(limit)

    cdef int next_place(self) noexcept nogil:
        """Where the next move is made; -1 less the position where a run that misses is pulled."""
        cdef int runs = self.builder.run_count, place, operation, _
        cdef double* of = self.measures.of
        cdef double missed = of[<int>OVERRUN] + of[<int>OVERDUE] + of[<int>FORBIDDEN]
        if missed + of[<int>OVERSTEP] > 0 and happens(&self.rng, self.pace.missing_share):
            place = random_below(&self.rng, runs)
            for _ in range(runs):
                place = (place + 1) % runs
                if self.misses(place):
                    if coin(&self.rng):
                        return -1 - place
                    return max(0, place - random_below(&self.rng, 4))
        self.cursor = (self.cursor + 1) % runs
        if happens(&self.rng, self.pace.critical_share):
            for _ in range(runs):
                operation = leader(self.builder, self.builder.order[self.cursor])
                if self.current.end[operation] + self.tail[operation] >= of[<int>MAKESPAN]:
                    break
                self.cursor = (self.cursor + 1) % runs
        return self.cursor

    cdef bint misses(self, int place) noexcept nogil:
        cdef int run = self.builder.order[place]
        cdef int last = self.builder.run_operation[self.builder.run_first[run + 1] - 1]
        cdef Totals before = self.current.totals[place - 1] if place else Totals(0, 0, 0, 0, 0)
        return (
            self.current.end[last] > self.shop.job_deadline[self.shop.operation_job[last]]
            or self.current.totals[place].overrun > before.overrun
            or self.current.totals[place].overstep > before.overstep
            or self.current.totals[place].forbidden > before.forbidden
        )

    cdef void try_whole(self, double limit) noexcept nogil:
        self.builder.go_to(0)
        while self.builder.built < self.builder.run_count:
            self.builder.place_next()
            self.current.tried_totals[self.builder.built - 1] = self.builder.engine.totals
        if self.builder.short_at < self.builder.run_count:
            self.current.restore(0, self.builder.run_count)
            return
        self.decide(0, limit)
        self.weigh()

    cdef void try_span(self, Span span, double limit) noexcept nogil:
        """It gives up where what has been placed, and the drift of the last few, cost too much."""
        cdef int place, run, member, operation, job
        cdef bint changed = False, thorough = random_below(&self.rng, self.pace.thorough_every) == 0
        cdef double drift = 0, looseness = self.looseness
        cdef Time end
        cdef Measures guess
        self.builder.go_to(span.low)
        self.tried = self.measures
        for place in range(span.low, self.builder.run_count):
            run = self.builder.order[place]
            if changed and self.delayed != AS_PLANNED:
                operation = leader(self.builder, run)
                if self.builder.freedom[operation] == AS_PLANNED:
                    self.builder.freedom[operation] = self.delayed
                    self.builder.patience[operation] = self.current.end[operation]
            self.builder.place_next()
            if self.builder.short_at <= place:
                self.current.restore(span.low, max(place, span.high) + 1)
                return
            self.current.tried_totals[place] = self.builder.engine.totals
            for member in range(self.builder.run_first[run], self.builder.run_first[run + 1]):
                operation = self.builder.run_operation[member]
                end, job = self.builder.engine.end[operation], self.shop.job_ended_by[operation]
                drift += self.pace.drift_memory * (end - self.current.end[operation] - drift)
                if end == self.current.end[operation]:
                    changed = changed or self.differs(operation)
                    continue
                changed = True
                looseness += self.weight[operation] * (end - self.current.end[operation])
                if job != NONE:
                    add_to_sums(self.scoring, &self.tried, job, self.current.end[operation], end)
                if place > span.high and end > self.current.end[operation]:
                    self.tried.of[<int>MAKESPAN] = max(
                        self.tried.of[<int>MAKESPAN], <double>(end + self.tail[operation])
                    )
            if place == span.high and not changed and self.is_settled(place):
                self.current.keep(span.low, place + 1)
                return
            if place >= span.high + self.pace.least_seen and place % 4 == 0 and not thorough:
                guess = self.tried
                add_totals(&guess, self.builder.engine.totals, 1)
                add_totals(&guess, self.current.totals[place], -1)
                if guide_value(self.scoring, &guess) + self.looseness_price * looseness + (
                    self.pace.drift_weight * drift * self.pressure[place + 1]
                ) > limit:
                    self.current.restore(span.low, place + 1)
                    return
        self.decide(span.low, limit)

    cdef inline bint differs(self, int operation) noexcept nogil:
        cdef int need
        for need in range(self.builder.pick.shape[1]):
            if self.builder.pick[operation, need] != self.current.pick[operation, need]:
                return True
        return self.builder.option[operation] != self.current.option[operation]

    cdef inline bint is_settled(self, int place) noexcept nogil:
        """With all times as they were, only a load's opener or a setup's place can differ."""
        return self.builder.engine.totals.charges == self.current.totals[place].charges

    cdef void decide(self, int low, double limit) noexcept nogil:
        cdef double value, looseness = 0
        cdef int operation
        self.builder.count(self.scoring, &self.tried)
        for operation in range(self.shop.operations if self.looseness_price else 0):
            looseness += self.weight[operation] * self.builder.engine.end[operation]
        value = guide_value(self.scoring, &self.tried) + self.looseness_price * looseness
        if cost_value(self.scoring, &self.tried) < self.best_cost:
            self.best_cost = cost_value(self.scoring, &self.tried)
            self.save()
        if value > limit:
            self.current.restore(low, self.builder.run_count)
        else:
            self.current.keep(low, self.builder.run_count)
            self.measures, self.value, self.looseness = self.tried, value, looseness

    cdef void weigh(self) noexcept nogil:
        cdef int place, run, last, job
        cdef Measures later_on
        cdef double value = guide_value(self.scoring, &self.measures)
        self.pressure[self.builder.run_count] = self.scoring.guide.of[<int>MAKESPAN]
        for place in range(self.builder.run_count - 1, -1, -1):
            run = self.builder.order[place]
            last = self.builder.run_operation[self.builder.run_first[run + 1] - 1]
            job, self.pressure[place] = self.shop.job_ended_by[last], self.pressure[place + 1]
            if job != NONE:
                later_on = self.measures
                add_to_sums(
                    self.scoring, &later_on, job, self.current.end[last], self.current.end[last] + 1
                )
                self.pressure[place] += max(0, guide_value(self.scoring, &later_on) - value)

    cdef void keep_as_best(self) noexcept nogil:
        self.best_cost = cost_value(self.scoring, &self.measures)
        self.save()

    cdef void save(self) noexcept nogil:
        self.best_order[:], self.best_option[:] = self.builder.order, self.builder.option
        self.best_hold[:] = self.builder.hold
        self.best_pick[:, :] = self.builder.pick
