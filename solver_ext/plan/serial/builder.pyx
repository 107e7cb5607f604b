"""Builds a plan's schedule run by run, and takes it down again to any position."""

import numpy as np

from shopsched.solver_ext.plan.serial.runs import rigid_options, runs_of
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.shop.measures import Costs
from shopsched.solver_ext.shop.shop import Placement, Staffing
from shopsched.solver_ext.tools.arrays import spread

cimport cython

from shopsched.solver_ext.engine.crews cimport Period
from shopsched.solver_ext.engine.state cimport Entry, Setup, free_before
from shopsched.solver_ext.engine.stock cimport time_short
from shopsched.solver_ext.objectives.scoring cimport DISTURBED, OVERRUN, add_job, clear_measures
from shopsched.solver_ext.plan.serial.placing cimport place_operation
from shopsched.solver_ext.plan.serial.ties cimport place_tied
from shopsched.solver_ext.shop.slots cimport finish_time, latest_start_for
from shopsched.solver_ext.tools.rising cimport (
    Rising,
    begin_rising,
    leave_out,
    put_before,
    weight_left_out,
)
from shopsched.solver_ext.tools.ticks cimport FAR, NONE


@cython.final
cdef class Builder:
    def __init__(self, shop, ShopView view, runs=None):
        """`runs` stand in for the shop's own, as a mirrored shop borrows its original's."""
        self.shop, self.engine, self.runs = view, Engine(shop, view), runs or runs_of(shop, view)
        self.run_view, self.run_count = self.runs.view, self.runs.view.operations
        self.run_first, self.run_operation = self.runs.first, self.runs.operations
        self.run_of = self.runs.of_operation
        self.order, self.short_at = np.zeros(self.run_count, np.int32), self.run_count
        self.placed_before = np.zeros(self.run_count + 1, np.int32)
        self.option = np.zeros(view.operations, np.int32)
        self.pick = np.full_like(self.engine.workers[:view.operations], NONE)
        self.hold, self.patience = np.zeros((2, view.operations), np.int64)
        self.rising = np.zeros(2 * view.operations + 2)
        self.least_start, self.least_end = np.zeros((2, view.operations), np.int64)
        self.tie, self.is_rigid = self.runs.ties(shop), rigid_options(shop)
        self.cursor = np.zeros(view.operations, np.int32)
        self.freedom = np.zeros(view.operations, np.uint8)
        self.excess, self.tolerance = np.zeros((2, len(shop.arc_to)), np.int64)
        self.kept = KeptTools(shop, self.engine) if shop.keeps_tools else None
        self.stalls = np.zeros(len(shop.kept_holder), np.uint8)
        self.stalled_at = np.zeros_like(shop.kept_floor)

    def load(self, plan, bint any_machine=False):
        """In a plan that names no people, an option stands for any on its machine."""
        self.go_to(0)
        np.asarray(self.order)[:] = self.runs.in_order(plan.order)
        np.asarray(self.option)[:], np.asarray(self.hold)[:] = plan.option, plan.hold
        np.asarray(self.pick)[:] = plan.pick if plan.pick.size else NONE
        if any_machine or not plan.pick.size:
            is_kept = self.shop.keeps_plan & (np.asarray(self.shop.planned_option) == plan.option)
            np.asarray(self.freedom)[:] = ~is_kept * (ANY_MACHINE if any_machine else SAME_MACHINE)
        with nogil:
            self.patience[:] = 0
            self.go_to(self.run_count)

    def loosened(self, plan, const Time[::1] least_hold):
        """The same schedule, with only those holds above the least that make a difference."""
        cdef int leader
        cdef Time hold, start
        self.load(plan)
        with nogil:
            self.go_to(0)
            while self.built < self.run_count:
                leader = self.run_operation[self.run_first[self.order[self.built]]]
                hold, start = self.hold[leader], self.engine.start[leader]
                self.hold[leader] = min(hold, least_hold[leader])
                self.place_next()
                if self.engine.start[leader] != start:
                    self.go_to(self.built - 1)
                    self.hold[leader] = hold
                    self.place_next()
        return self.plan()

    def plan(self):
        order = self.runs.spelt_out(np.asarray(self.order))
        return Plan(order, np.array(self.option), np.array(self.hold), np.array(self.pick))

    def measures(self, Scoring scoring):
        cdef Measures measures
        self.count(scoring, &measures)
        return Costs(*measures.of)

    def placement(self):
        cdef Engine engine = self.engine
        cdef Time[:, ::1] setups = np.full((2, engine.setup.shape[0]), -FAR, np.int64)
        cdef int machine, place
        cdef Period period
        setters = np.array(engine.setters)
        for machine in range(self.shop.machines * self.shop.has_setups):
            for place in range(engine.queue_first[machine], engine.queue_stop[machine]):
                period = _setup_period(engine, machine, place)
                setups[0, engine.entries[place].node] = period.start
                setups[1, engine.entries[place].node] = period.end
        setup_start, setup_end = np.asarray(setups)
        setters[setup_start == -FAR] = NONE
        staffing = Staffing(np.array(engine.workers), setters, setup_start, setup_end)
        if self.shop.has_handovers:
            staffing = staffing._replace(reliefs=_reliefs(engine))
        return Placement(*map(np.array, (self.option, engine.start, engine.end)), staffing)

    cdef void place_next(self) noexcept nogil:
        cdef int run = self.order[self.built], first = self.run_first[run]
        cdef int operation = self.run_operation[first]
        cdef bint keeps_tools = self.kept is not None and self.kept.involves(operation)
        if self.run_first[run + 1] == first + 1 and not keeps_tools:
            self.least_end[operation] = self.shop.operation_earliest_end[operation]
            place_operation(self, operation, False)
            self.freedom[operation] = AS_PLANNED
        else:
            place_tied(self, first, self.run_first[run + 1])
            if _end_freedom(self, run):  # a choice made on one try could have changed those before
                self.engine.rewind(self.placed_before[self.built])
                place_tied(self, first, self.run_first[run + 1])
        self.built += 1
        self.placed_before[self.built] = self.engine.placed

    cdef void go_to(self, int position) noexcept nogil:
        if position < self.built:
            self.built = position
            self.engine.rewind(self.placed_before[position])
            if position <= self.short_at:
                self.short_at = self.run_count
        while self.built < position:
            self.place_next()

    cdef void copy(self, Builder other) noexcept nogil:
        """It can then go on from where the other stands, but not go back before that."""
        self.engine.copy(other.engine)
        self.built, self.placed_before[other.built] = other.built, other.engine.placed
        self.order[:], self.option[:], self.hold[:] = other.order, other.option, other.hold
        self.pick[:, :], self.short_at = other.pick, other.short_at
        self.work_price, self.setup_price = other.work_price, other.setup_price

    cdef void count(self, Scoring scoring, Measures* measures) noexcept nogil:
        """The whole plan must be built."""
        cdef int job
        clear_measures(self.shop, measures)
        add_totals(measures, self.engine.totals, 1)
        if self.shop.has_short_bookings:
            measures.of[<int>OVERRUN] += time_short(self.shop, self.engine.usage)
        for job in range(self.shop.jobs):
            add_job(scoring, measures, job, job_end(self, job))
        if scoring.needs_disturbed:
            measures.of[<int>DISTURBED] = self.disturbed()

    cdef double disturbed(self) noexcept nogil:
        cdef int machine, place, node
        cdef double weight, total = 0
        cdef Rising rising
        for machine in range(self.shop.machines):
            rising = begin_rising(self.rising)
            for place in reversed(
                range(self.engine.queue_first[machine], self.engine.queue_stop[machine])
            ):
                node = self.engine.entries[place].node
                if node < self.shop.operations and self.shop.planned_option[node] != NONE:
                    weight = self.shop.planned_weight[node]
                    if _is_as_planned(self, node):
                        put_before(&rising, self.shop.planned_start[node], weight)
                    else:
                        leave_out(&rising, weight)
            total += weight_left_out(&rising)
        for node in range(self.shop.operations if self.engine.room.shape[0] else 0):
            if self.engine.booked[node] != NONE and self.shop.planned_option[node] != NONE:
                if self.engine.start[node] != self.shop.planned_start[node]:
                    total += self.shop.planned_weight[node]
        return total


cdef inline bint _end_freedom(Builder builder, int run) noexcept nogil:
    cdef int member
    cdef bint had_any = False
    for member in range(builder.run_first[run], builder.run_first[run + 1]):
        had_any |= builder.freedom[builder.run_operation[member]]
        builder.freedom[builder.run_operation[member]] = AS_PLANNED
    return had_any


cdef bint _is_as_planned(Builder builder, int operation) noexcept nogil:
    cdef int first = builder.shop.planned_use_first[operation], need, use, resource
    cdef int stop = builder.shop.planned_use_first[operation + 1]
    for need in range(builder.pick.shape[1] if stop > first else 0):
        resource = builder.pick[operation, need]
        if resource != NONE and builder.shop.resource_is_station[resource]:
            continue
        for use in range(first, stop):
            if resource == NONE or builder.shop.planned_use_resource[use] == resource:
                break
        else:
            return False
    return builder.shop.planned_option[operation] == builder.option[operation]


cdef _reliefs(Engine engine):
    first, count = np.asarray(engine.relief_first), np.asarray(engine.relief_count)
    operation, index = spread(first, first + count)
    found = engine.reliefs.base[index]
    return np.column_stack((operation, found["time"], found["need"], found["resource"]))


cdef Period _setup_period(Engine engine, int machine, int place) noexcept:
    cdef Entry entry = engine.entries[place]
    cdef Setup setup = engine.setup[entry.node]
    cdef Time start
    if setup.work == 0 or setup.period.start > -FAR or engine.shop.setup_demand[machine] != NONE:
        return setup.period
    start = free_before(engine, machine, place)
    if finish_time(engine.shop, machine, start, setup.work) > entry.start:
        return setup.period
    start = latest_start_for(engine.shop, machine, entry.start, setup.work)
    return Period(start, finish_time(engine.shop, machine, start, setup.work))
