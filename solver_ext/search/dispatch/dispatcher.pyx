"""First plans: simulate the shop floor, letting each free machine pick from its queue by a rule."""

import numpy as np

from shopsched.solver_ext.plan.values import Plan

cimport cython

from shopsched.solver_ext.shop.slots cimport Slot, always_works, earliest_slot, stretch_at
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.heap cimport Heaps
from shopsched.solver_ext.tools.ticks cimport FAR, Time, later

cdef enum:
    SHORTLIST = 127  # a rule that depends on the time looks at the top of a long queue only


@cython.final
cdef class Dispatcher:
    cdef ShopView shop
    cdef Heaps events  # an operation arrives; or, numbered after them, a machine chooses
    cdef Heaps queues
    cdef const double[::1] rank, urgent_at
    cdef const Time[::1] hold
    cdef double slack_rate, wait_rate
    cdef Time notice
    cdef int dispatched
    cdef int[::1] order, option, family, awaited
    cdef Time[::1] ready, free_at, queued_work
    cdef unsigned char[::1] will_choose

    def __init__(self, ShopView shop):
        self.shop = shop
        self.events = Heaps([shop.operations + shop.machines])
        self.queues = Heaps(np.bincount(shop.option_machine, minlength=shop.machines))
        self.queued_work = np.zeros(shop.machines, np.int64)
        self.will_choose = np.zeros(shop.machines, np.uint8)

    def dispatch(self, rule, hold):
        """The plan that a `Rule` gives."""
        self.rank = rule.rank
        self.urgent_at = rule.urgent_at
        self.slack_rate = rule.slack_rate
        self.wait_rate = rule.wait_rate
        self.notice = rule.notice
        self.hold = hold
        order, option = np.empty((2, self.shop.operations), np.int32)
        self.order, self.option = order, option
        self.ready = np.maximum(hold, self.shop.operation_ready)
        self.free_at = np.array(self.shop.machine_ready)
        self.family = np.array(self.shop.machine_family)
        self.awaited = np.diff(self.shop.arc_in_first)
        with nogil:
            self.simulate()
        return Plan(order, option, hold)

    cdef void simulate(self) noexcept nogil:
        cdef int operation, event
        cdef Time now
        self.dispatched = 0
        for operation in range(self.shop.operations):
            self.awaited[operation] += 1
            self.let_start(operation, 0)
        while self.events.size[0]:
            now = <Time>self.events.key[0]
            event = self.events.take(0, 0)
            if event < self.shop.operations:
                self.enqueue(event)
            else:
                self.choose(event - self.shop.operations, now)

    cdef inline void let_start(self, int operation, Time ready) noexcept nogil:
        """One of the things for which the operation waits is over at `ready`."""
        self.ready[operation] = later(self.ready[operation], ready)
        self.awaited[operation] -= 1
        if self.awaited[operation] == 0:
            self.events.push(0, self.ready[operation] - self.notice, operation)

    cdef void enqueue(self, int operation) noexcept nogil:
        """Join the machine that would finish it first, counting the work that waits there."""
        cdef int option, machine, chosen = self.shop.option_first[operation]
        cdef Time end, soonest = FAR
        if self.shop.option_first[operation + 1] > chosen + 1:
            for option in range(chosen, self.shop.option_first[operation + 1]):
                machine = self.shop.option_machine[option]
                end = self.slot(operation, option).end + self.queued_work[machine]
                if end < soonest:
                    soonest, chosen = end, option
        machine = self.shop.option_machine[chosen]
        self.option[operation] = chosen
        self.queued_work[machine] += self.shop.option_duration[chosen]
        self.queues.push(machine, self.rank[operation], operation)
        if not self.will_choose[machine]:
            self.plan_choice(machine, later(self.free_at[machine], self.ready[operation]))

    cdef void plan_choice(self, int machine, Time time) noexcept nogil:
        if not always_works(self.shop, machine):
            time = later(time, self.shop.stretch_start[stretch_at(self.shop, machine, time)])
        self.will_choose[machine] = True
        self.events.push(0, time, self.shop.operations + machine)

    cdef void choose(self, int machine, Time now) noexcept nogil:
        self.will_choose[machine] = False
        if self.queues.size[machine]:
            self.run(self.queues.take(machine, self.favourite(machine, now)), machine)
            self.plan_choice(machine, self.free_at[machine])

    cdef int favourite(self, int machine, Time now) noexcept nogil:
        cdef int index, operation, best = 0
        cdef double score, least = 0
        if self.slack_rate == 0 and self.wait_rate == 0:
            return 0
        for index in range(min(self.queues.size[machine], <int>SHORTLIST)):
            operation = self.queues.item[self.queues.base[machine] + index]
            score = self.rank[operation] + self.slack_rate * max(0, self.urgent_at[operation] - now)
            if self.wait_rate and (index == 0 or score < least):
                score += self.wait_rate * max(
                    0, self.slot(operation, self.option[operation]).start - now
                )
            if index == 0 or score < least:
                least, best = score, index
        return best

    cdef void run(self, int operation, int machine) noexcept nogil:
        cdef int option = self.option[operation], arc
        cdef Time end = self.slot(operation, option).end
        self.order[self.dispatched] = operation
        self.dispatched += 1
        self.free_at[machine] = end
        self.family[machine] = self.shop.option_family[option]
        self.queued_work[machine] -= self.shop.option_duration[option]
        for arc in range(
            self.shop.arc_out_first[operation], self.shop.arc_out_first[operation + 1]
        ):
            self.let_start(self.shop.arc_out[arc].other, end + self.shop.arc_out[arc].gap)

    cdef inline Slot slot(self, int operation, int option) noexcept nogil:
        cdef int machine = self.shop.option_machine[option]
        cdef Time start
        if self.shop.is_plain:
            start = later(self.ready[operation], self.free_at[machine])
            return Slot(start, start + self.shop.option_duration[option], 0)
        return earliest_slot(
            self.shop, operation, option, self.ready[operation],
            self.free_at[machine], self.family[machine],
        )
