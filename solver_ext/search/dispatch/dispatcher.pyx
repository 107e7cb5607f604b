"""First plans: simulate the shop floor, letting each free machine pick from its queue by a rule."""

import numpy as np

from shopsched.solver_ext.plan.values import Plan

cimport cython

from shopsched.solver_ext.shop.slots cimport always_works, finish_time, stretch_at
from shopsched.solver_ext.shop.view cimport Arc
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, earlier

cdef double LAST_RESORT = 1e300


cdef class Floor:
    """The simulation. A subclass says which queues an operation joins, and which is taken."""

    def __init__(self, ShopView shop, hold):
        self.shop, self.hold = shop, hold
        self.events = Heaps([shop.operations + shop.machines])
        self.queues = Heaps(np.bincount(shop.option_machine, minlength=shop.machines))
        self.will_choose = np.zeros(shop.machines, np.uint8)
        self.order, self.option, self.awaited = np.zeros((3, shop.operations), np.int32)
        self.ready, self.end = np.zeros((2, shop.operations), np.int64)
        self.free_at = np.zeros(shop.machines, np.int64)
        self.family = np.zeros(shop.machines, np.int32)

    def plan(self):
        """Once all is dispatched."""
        return Plan(np.array(self.order), np.array(self.option), self.hold.base)

    cdef void begin(self, Time notice) noexcept nogil:
        """An operation joins the queues `notice` ticks before it arrives."""
        cdef int operation
        cdef const int* arc_first = &self.shop.arc_in_first[0]
        self.dispatched, self.notice = 0, notice
        self.events.size[:], self.queues.size[:] = 0, 0
        self.option[:], self.will_choose[:] = NONE, False
        self.free_at[:], self.family[:] = self.shop.machine_ready, self.shop.machine_family
        for operation in range(self.shop.operations):
            self.ready[operation] = self.shop.operation_ready[operation]
            self.awaited[operation] = arc_first[operation + 1] - arc_first[operation] + 1
            let_start(self, operation, self.hold[operation])

    cdef void run_until(self, Time until) noexcept nogil:
        cdef int event
        cdef Time now
        while self.events.size[0] and (until == FAR or self.events.key[0] < until):
            now = <Time>self.events.key[0]
            event = self.events.take(0, 0)
            if event < self.shop.operations:
                self.enqueue(event)
            else:
                self.will_choose[event - self.shop.operations] = False
                self.choose(event - self.shop.operations, now)

    cdef void copy(self, Floor other) noexcept nogil:
        """Stand where another simulation of the same shop stands."""
        self.dispatched, self.notice = other.dispatched, other.notice
        self.events.copy(other.events)
        self.queues.copy(other.queues)
        self.order[:], self.option[:], self.awaited[:] = other.order, other.option, other.awaited
        self.ready[:], self.end[:] = other.ready, other.end
        self.free_at[:], self.family[:] = other.free_at, other.family
        self.will_choose[:] = other.will_choose

    cdef void enqueue(self, int operation) noexcept nogil:
        pass

    cdef void choose(self, int machine, Time now) noexcept nogil:
        pass

    cdef void wake(self, int machine, Time time) noexcept nogil:
        """The machine is to choose as soon as it can from `time` on, unless it will anyway."""
        if self.will_choose[machine]:
            return
        time = later(time, self.free_at[machine])
        if not always_works(self.shop, machine):
            time = later(time, self.shop.stretch_start[stretch_at(self.shop, machine, time)])
        self.will_choose[machine] = True
        self.events.push(0, time, self.shop.operations + machine)

    cdef void run(self, int operation, int option) noexcept nogil:
        cdef int machine = self.shop.option_machine[option], index
        cdef Slot slot = next_slot(self, operation, option)
        cdef Time done
        cdef Arc arc
        self.order[self.dispatched] = operation
        self.dispatched += 1
        self.option[operation] = option
        self.end[operation] = self.free_at[machine] = slot.end
        self.family[machine] = self.shop.option_family[option]
        for index in range(
            self.shop.arc_out_first[operation], self.shop.arc_out_first[operation + 1]
        ):
            arc, done = self.shop.arc_out[index], slot.end
            if self.shop.has_overlaps and self.shop.arc_overlaps[arc.number]:
                done = finish_time(
                    self.shop, machine, slot.start, self.shop.option_handover[option]
                )
            let_start(self, arc.other, done + arc.gap)
        self.wake(machine, slot.end)


cdef inline void let_start(Floor floor, int operation, Time ready) noexcept nogil:
    """One of the things for which the operation waits is over at `ready`."""
    cdef int option
    floor.ready[operation] = later(floor.ready[operation], ready)
    floor.awaited[operation] -= 1
    if floor.awaited[operation]:
        return
    if floor.shop.has_overlaps:
        ready = FAR
        for option in range(
            floor.shop.option_first[operation], floor.shop.option_first[operation + 1]
        ):
            ready = earlier(ready, lots_ready(floor, option))
        floor.ready[operation] = later(floor.ready[operation], ready)
    floor.events.push(0, floor.ready[operation] - floor.notice, operation)


@cython.final
cdef class Dispatcher(Floor):
    cdef const double[::1] rank, urgent_at
    cdef double slack_rate, wait_rate
    cdef Time[::1] queued_work

    def dispatch(self, rule):
        """The plan that a `Rule` gives."""
        self.rank, self.urgent_at = rule.rank, rule.urgent_at
        self.slack_rate, self.wait_rate = rule.slack_rate, rule.wait_rate
        self.queued_work = np.zeros(self.shop.machines, np.int64)
        self.begin(rule.notice)
        with nogil:
            self.run_until(FAR)
        return self.plan()

    cdef void enqueue(self, int operation) noexcept nogil:
        """Join the machine that would finish it first, counting the work that waits there."""
        cdef int option, machine, chosen = self.shop.option_first[operation]
        cdef Time end, soonest = FAR
        if self.shop.option_first[operation + 1] > chosen + 1:
            for option in range(chosen, self.shop.option_first[operation + 1]):
                machine = self.shop.option_machine[option]
                end = next_slot(self, operation, option).end + self.queued_work[machine]
                if end < soonest:
                    soonest, chosen = end, option
        machine = self.shop.option_machine[chosen]
        self.option[operation] = chosen
        self.queued_work[machine] += self.shop.option_duration[chosen]
        self.queues.push(machine, self.rank[operation], operation)
        self.wake(machine, self.ready[operation])

    cdef void choose(self, int machine, Time now) noexcept nogil:
        cdef int operation
        if self.queues.size[machine]:
            operation = self.queues.take(machine, self.favourite(machine, now))
            self.queued_work[machine] -= self.shop.option_duration[self.option[operation]]
            self.run(operation, self.option[operation])

    cdef int favourite(self, int machine, Time now) noexcept nogil:
        cdef int index, operation, best = 0
        cdef double score, least = 0
        if self.slack_rate == 0 and self.wait_rate == 0 and not self.shop.has_forbidden:
            return 0
        for index in range(min(self.queues.size[machine], <int>SHORTLIST)):
            operation = self.queues.item[self.queues.base[machine] + index]
            score = self.rank[operation] + self.slack_rate * max(0, self.urgent_at[operation] - now)
            if is_barred(self, self.option[operation]):
                score = LAST_RESORT
            if self.wait_rate and (index == 0 or score < least):
                score += self.wait_rate * max(
                    0, next_slot(self, operation, self.option[operation]).start - now
                )
            if index == 0 or score < least:
                least, best = score, index
        return best
