"""Changes to the builder's plan: a run's place in the list, or an operation's option or hold."""

import numpy as np

cimport cython
from libc.math cimport exp, log

from shopsched.solver_ext.plan.serial.builder cimport ANY_MACHINE, SAME_MACHINE
from shopsched.solver_ext.search.serial.current cimport leader
from shopsched.solver_ext.shop.gaps cimport gap_between, ready_on
from shopsched.solver_ext.shop.slots cimport block_at, latest_start_for
from shopsched.solver_ext.shop.view cimport Arc
from shopsched.solver_ext.tools.rng cimport coin, happens, random_below, random_fraction
from shopsched.solver_ext.tools.ticks cimport NONE, later

cdef enum:
    LOOK_AROUND = 400  # positions, for work on the same machine


@cython.final
cdef class Mover:
    def __init__(self, Current current, Scoring scoring, shares):
        self.current, self.builder, self.shop = current, current.builder, current.builder.shop
        self.scoring, self.shares = scoring, shares._asdict()
        self.typical_duration = max(1, round(np.mean(self.shop.option_duration)))
        self.marked = np.zeros(self.builder.run_count, np.uint8)
        self.carried = np.zeros(self.builder.run_count, np.int32)

    cdef bint move(self, int place) noexcept nogil:
        """A random move of the run at this position. After False, `span` must be restored too."""
        cdef int run = self.builder.order[place], first = self.builder.run_first[run]
        cdef int size = self.builder.run_first[run + 1] - first
        cdef int operation = self.builder.run_operation[first + random_below(&self.rng, size)]
        cdef int options = self.shop.option_first[operation + 1] - self.shop.option_first[operation]
        cdef int machine = _machine(self, operation)
        self.span = Span(place, place)
        if self.scoring.needs_disturbed and happens(&self.rng, self.shares.restore):
            return _restore(self, place, operation)
        if options > 1 and happens(&self.rng, self.shares.option):
            _change_option(self, operation, options)
            return coin(&self.rng) or _shift_at_random(self, place) or True
        if self.shop.has_skills and happens(&self.rng, self.shares.people):
            return _change_people(self, operation)
        if self.shop.machine_batch_size[machine] and happens(&self.rng, self.shares.load):
            return _join_load(self, place, operation)
        if happens(&self.rng, self.shares.hold):
            return _change_hold(self, operation)
        if self.shop.has_setups and happens(&self.rng, self.shares.campaign):
            return _join_campaign(self, place, operation)
        if size > 1 and happens(&self.rng, self.shares.swap):
            return _swap(self, place)
        return _shift_at_random(self, place)

    cdef bint pull(self, int place) noexcept nogil:
        """The run goes well forward, with all that it waits for, and takes its quickest options."""
        cdef int target = max(0, place - _distance(self, self.shares.far_reach)), step
        self.span = Span(place, place)
        for step in range(target, target + _shift(self, place, target)):
            if coin(&self.rng):
                _set_free(self, _leader_at(self, step))
        return True


cdef inline int _machine(Mover self, int operation) noexcept nogil:
    return self.shop.option_machine[self.builder.option[operation]]


cdef inline int _leader_at(Mover self, int place) noexcept nogil:
    return leader(self.builder, self.builder.order[place])


cdef inline int _member_on(Mover self, int place, int machine) noexcept nogil:
    """The first operation on the machine of the run at this position, or NONE."""
    cdef int run = self.builder.order[place], member
    for member in range(self.builder.run_first[run], self.builder.run_first[run + 1]):
        if _machine(self, self.builder.run_operation[member]) == machine:
            return self.builder.run_operation[member]
    return NONE


cdef inline int _distance(Mover self, double reach) noexcept nogil:
    """From 1 up to `reach`, each order of magnitude as likely."""
    return <int>exp(log(1 + reach) * random_fraction(&self.rng))


cdef bint _shift_at_random(Mover self, int place) noexcept nogil:
    cdef int step = -1 if happens(&self.rng, self.shares.earlier) else 1, target = NONE
    if happens(&self.rng, self.shares.rival):
        target = _on_machine(self, place, _leader_at(self, place), step, NONE)
    if target == NONE:
        target = place + step * _distance(
            self, self.shares.far_reach if happens(&self.rng, 0.2) else self.shares.reach
        )
    return _shift(self, place, max(0, min(self.builder.run_count - 1, target))) > 0


cdef int _shift(Mover self, int place, int target) noexcept nogil:
    """The run passes all up to `target`, but carries along those that arcs join it to.

    Returns how many it moved, or 0 if it passed none.
    """
    cdef int step = 1 if target > place else -1, count = 1, kept = place, index, run
    self.span = Span(min(self.span.low, place, target), max(self.span.high, place, target))
    self.carried[0] = self.builder.order[place]
    self.marked[self.carried[0]] = True
    while place != target:
        place += step
        run = self.builder.order[place]
        if _joins_marked(self, run, step):
            self.marked[run], self.carried[count] = True, run
            count += 1
        else:
            self.builder.order[kept] = run
            kept += step
    for index in range(count):
        self.marked[self.carried[index]] = False
        self.builder.order[kept + step * index] = self.carried[index]
        if self.drops_holds:
            self.builder.hold[leader(self.builder, self.carried[index])] = 0
    return count if count <= self.span.high - self.span.low else 0


cdef inline bint _joins_marked(Mover self, int run, int step) noexcept nogil:
    cdef int arc
    if step > 0:
        for arc in range(
            self.builder.run_view.arc_in_first[run], self.builder.run_view.arc_in_first[run + 1]
        ):
            if self.marked[self.builder.run_view.arc_in[arc].other]:
                return True
    else:
        for arc in range(
            self.builder.run_view.arc_out_first[run], self.builder.run_view.arc_out_first[run + 1]
        ):
            if self.marked[self.builder.run_view.arc_out[arc].other]:
                return True
    return False


cdef bint _swap(Mover self, int place) noexcept nogil:
    cdef int other = min(self.builder.run_count - 1, place + _distance(self, self.shares.reach))
    if other <= place + 1 or _shift(self, other, place) != 1:
        return other > place and (other > place + 1 or _shift(self, other, place) > 0)
    _shift(self, place + 1, other)
    return True


cdef int _on_machine(Mover self, int place, int operation, int step, int family) noexcept nogil:
    """The nearest position that way of work on the operation's machine; with a family, the nearest
    of that family beyond work of another."""
    cdef int machine = _machine(self, operation), other, _
    cdef bint has_passed = family == NONE or self.shop.machine_batch_size[machine]
    for _ in range(LOOK_AROUND):
        place += step
        if not 0 <= place < self.builder.run_count:
            break
        other = _member_on(self, place, machine)
        if other == NONE:
            continue
        if family != NONE and self.shop.option_family[self.builder.option[other]] != family:
            has_passed = True
        elif has_passed and (
            family == NONE or self.current.start[other] != self.current.start[operation]
        ):
            return place
    return NONE


cdef bint _join_campaign(Mover self, int place, int operation) noexcept nogil:
    cdef int step = 1 if coin(&self.rng) else -1
    cdef int family = self.shop.option_family[self.builder.option[operation]]
    cdef int target = _on_machine(self, place, operation, step, family)
    return target != NONE and _shift(self, place, target - step) > 0


cdef bint _join_load(Mover self, int place, int operation) noexcept nogil:
    """It opens an earlier load of its family, which then waits for it; or waits for a later one."""
    cdef int step = 1 if coin(&self.rng) else -1, machine = _machine(self, operation), other
    cdef int family = self.shop.option_family[self.builder.option[operation]]
    cdef int target = _on_machine(self, place, operation, step, family), opener = target
    cdef int first = self.shop.load_first[machine], stop = self.shop.load_first[machine + 1]
    if first < stop and coin(&self.rng):
        other = first + random_below(&self.rng, stop - first)
        self.builder.hold[operation] = self.shop.load_start[other]
        return self.shop.load_family[other] == family
    if target == NONE:
        return False
    other = _member_on(self, target, machine)
    if step > 0 and self.builder.run_count < self.shop.operations and coin(&self.rng):
        # Going behind it would take along the steps that are tied to this one.
        self.builder.hold[operation] = _arrival(self, other)
        return self.builder.hold[operation] > self.current.start[operation]
    while step < 0 and opener != NONE and (
        self.current.start[_member_on(self, opener, machine)] == self.current.start[other]
    ):
        target, opener = opener, _on_machine(self, opener, operation, step, NONE)
    cdef Time hold = self.current.start[other] if step > 0 and coin(&self.rng) else 0
    cdef bint has_moved = _shift(self, place, target) > 0
    self.builder.hold[operation] = hold
    return has_moved


cdef inline Time _arrival(Mover self, int operation) noexcept nogil:
    cdef int option = self.current.option[operation], arc
    cdef Time time = ready_on(self.shop, operation, option), gap
    cdef Arc into
    for arc in range(self.shop.arc_in_first[operation], self.shop.arc_in_first[operation + 1]):
        into = self.shop.arc_in[arc]
        gap = gap_between(self.shop, into, self.current.option[into.other], option)
        time = later(time, self.current.end[into.other] + gap)
    return time


cdef inline void _set_free(Mover self, int operation) noexcept nogil:
    self.builder.freedom[operation], self.builder.patience[operation] = ANY_MACHINE, 0


cdef void _change_option(Mover self, int operation, int options) noexcept nogil:
    cdef int option = self.shop.option_first[operation] + random_below(&self.rng, options - 1)
    self.builder.option[operation] = option + (option >= self.builder.option[operation])
    if coin(&self.rng):
        self.builder.pick[operation, 0] = NONE
    if happens(&self.rng, self.shares.free_option):
        self.builder.freedom[operation], self.builder.patience[operation] = SAME_MACHINE, 0
        if coin(&self.rng):
            _set_free(self, operation)


cdef bint _change_people(Mover self, int operation) noexcept nogil:
    cdef int demand = self.shop.option_demand[self.builder.option[operation]]
    cdef int need, group, first, size
    if demand == NONE:
        return False
    need = random_below(&self.rng, self.shop.need_first[demand + 1] - self.shop.need_first[demand])
    group = self.shop.need_group[self.shop.need_first[demand] + need]
    first = self.shop.member_first[group]
    size = self.shop.member_first[group + 1] - first
    self.builder.pick[operation, need] = self.shop.member_resource[
        first + random_below(&self.rng, size)
    ]
    return self.builder.pick[operation, need] != self.current.pick[operation, need]


cdef bint _change_hold(Mover self, int operation) noexcept nogil:
    """Idle time pays before a due window, a booking or a break."""
    cdef int job = self.shop.job_ended_by[operation], machine = _machine(self, operation), block
    cdef Time hold = 0, work = self.shop.option_duration[self.builder.option[operation]]
    cdef Time nudge = <Time>(self.typical_duration * exp(6 * random_fraction(&self.rng) - 4)) + 1
    cdef int kind = random_below(&self.rng, 5)
    if kind == 0 and job != NONE and self.scoring.needs_earliness:
        hold = latest_start_for(self.shop, machine, self.shop.job_opens[job], work)
        hold += coin(&self.rng)
    elif kind == 1:
        block = block_at(self.shop, machine, self.current.end[operation])
        hold = self.shop.block_end[block] if block < self.shop.block_first[machine + 1] else 0
    elif kind == 2:
        hold = max(0, min(self.current.hold[operation], self.current.start[operation] - nudge))
    elif kind == 3 and self.current.start[operation] + nudge < self.shop.horizon:
        hold = self.current.start[operation] + nudge
    self.builder.hold[operation] = hold
    return hold != self.current.hold[operation]


cdef bint _restore(Mover self, int place, int operation) noexcept nogil:
    """It goes back to its planned option and people, and past a neighbour that it was not after."""
    cdef int step = 1 if coin(&self.rng) else -1, target, other
    if self.shop.planned_option[operation] == NONE:
        return False
    self.builder.option[operation] = self.shop.planned_option[operation]
    self.builder.pick[operation, 0] = NONE
    target = _on_machine(self, place, operation, step, NONE)
    if target != NONE:
        other = _member_on(self, target, _machine(self, operation))
        if step * (self.shop.planned_start[operation] - self.shop.planned_start[other]) > 0:
            _shift(self, place, target)
    return True
