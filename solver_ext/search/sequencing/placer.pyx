"""Places run after run, on machines that it picks by the ends of their queues.

The engine would pick any gap for a step's first lot, and leave no room there for the others.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from shopsched.solver_ext.shop.gaps cimport gap_between, ready_on
from shopsched.solver_ext.shop.slots cimport is_forbidden, setup_time
from shopsched.solver_ext.shop.view cimport Arc
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, earlier, later

_TAIL = np.dtype("i8,i4,i4")


@cython.final
cdef class Placer:
    def __init__(self, shop, Builder builder, first_lot, least_hold):
        self.builder, self.shop, self.least_hold = builder, builder.shop, least_hold
        self.first_lot, self.lots = first_lot, np.bincount(first_lot).astype(np.int32)
        tails = zip(shop.machine_ready, range(shop.machines), shop.machine_family, strict=True)
        self.tail, self.old_tail = np.array(list(tails), _TAIL), np.zeros(shop.operations, _TAIL)
        np.asarray(builder.option)[:] = shop.option_first[:shop.operations]
        self.expected_end = np.zeros(shop.operations, np.int64)

    cdef void place(self, int run, Time since, double setup_price, bint spreads) noexcept nogil:
        """Unless it `spreads` them, a step's lots follow the first."""
        cdef int first = self.builder.run_first[run], stop = self.builder.run_first[run + 1]
        cdef int placed = self.builder.engine.placed - first, member, operation
        cdef Tail* tail
        for member in range(first, stop):
            operation = self.builder.run_operation[member]
            self.builder.hold[operation] = later(self.least_hold[operation], since)
            self.builder.pick[operation, 0] = NONE
            _choose(self, operation, setup_price, spreads)
            tail = &self.tail[self.shop.option_machine[self.builder.option[operation]]]
            self.old_tail[placed + member] = tail[0]
            tail.end = self.expected_end[operation]
            tail.family = self.shop.option_family[self.builder.option[operation]]
        self.builder.order[self.builder.built] = run
        self.builder.place_next()
        if stop > first + 1:
            _start_just_in_time(self.builder, first, stop)
        for member in range(stop - 1, first - 1, -1):
            self.tail[self.old_tail[placed + member].machine] = self.old_tail[placed + member]
        for member in range(first, stop):
            operation = self.builder.run_operation[member]
            tail = &self.tail[self.shop.option_machine[self.builder.option[operation]]]
            self.old_tail[placed + member] = tail[0]
            self.expected_end[operation] = self.builder.engine.end[operation]
            if self.expected_end[operation] > tail.end:
                tail.end = self.expected_end[operation]
                tail.family = self.shop.option_family[self.builder.option[operation]]

    cdef void rewind(self, int runs) noexcept nogil:
        cdef int placed
        for placed in reversed(range(self.builder.placed_before[runs], self.builder.engine.placed)):
            self.tail[self.old_tail[placed].machine] = self.old_tail[placed]
        self.builder.go_to(runs)


cdef void _choose(Placer self, int operation, double setup_price, bint spreads) noexcept nogil:
    cdef int first = self.shop.option_first[operation], stop = self.shop.option_first[operation + 1]
    cdef int leader = self.first_lot[operation], lots = 1 if spreads else self.lots[leader]
    cdef int option, family
    cdef double cost, least = INFINITY
    cdef Time setup, start, work
    cdef Tail tail
    if leader != operation and not spreads:
        first += self.builder.option[leader] - self.shop.option_first[leader]
        stop = first + 1
    for option in range(first, stop):
        tail, family = self.tail[self.shop.option_machine[option]], self.shop.option_family[option]
        setup = setup_time(self.shop, tail.machine, tail.family, family)
        start = later(_ready(self, operation, option), tail.end + setup)
        work = self.shop.option_duration[option]
        # Of machines that are all free in time, the one that would stand idle least is best.
        cost = start + 2 * lots * work + setup_price * setup + 0.1 * (start - tail.end)
        if self.shop.has_forbidden and is_forbidden(self.shop, tail.machine, tail.family, family):
            cost += FAR
        if cost < least:
            least, self.builder.option[operation] = cost, option
            self.expected_end[operation] = start + work


cdef inline Time _ready(Placer self, int operation, int option) noexcept nogil:
    cdef Time ready = later(self.builder.hold[operation], ready_on(self.shop, operation, option))
    cdef int index
    cdef Arc arc
    for index in range(self.shop.arc_in_first[operation], self.shop.arc_in_first[operation + 1]):
        arc = self.shop.arc_in[index]
        ready = later(ready, self.expected_end[arc.other] + gap_between(
            self.shop, arc, self.builder.option[arc.other], option
        ))
    return ready


cdef void _start_just_in_time(Builder builder, int first, int stop) noexcept nogil:
    """A batch that is cooked early would keep a tank from other work, and gain nothing."""
    cdef int leader = builder.run_operation[first], last = builder.run_operation[stop - 1], index
    cdef Time slack = FAR, hold = builder.hold[leader], end = builder.engine.end[last]
    cdef Time overstep = builder.engine.totals.overstep + builder.engine.totals.overrun
    cdef Arc arc
    for index in range(builder.shop.arc_out_first[leader], builder.shop.arc_out_first[leader + 1]):
        arc = builder.shop.arc_out[index]
        if builder.run_of[arc.other] == builder.run_of[leader]:
            slack = earlier(
                slack, builder.engine.start[arc.other] - arc.gap - builder.engine.end[leader]
            )
    if not 0 < slack < FAR:
        return
    _place_again(builder, leader, builder.engine.start[leader] + slack)
    if builder.engine.end[last] > end or (
        builder.engine.totals.overstep + builder.engine.totals.overrun > overstep
    ):
        _place_again(builder, leader, hold)


cdef inline void _place_again(Builder builder, int leader, Time hold) noexcept nogil:
    builder.hold[leader], builder.pick[leader, 0] = hold, NONE
    builder.go_to(builder.built - 1)
    builder.place_next()
