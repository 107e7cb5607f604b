"""First plans: simulate the shop floor, letting each free machine pick from its queue by a rule."""

import numpy as np

from shopsched.solver_ext.plan.values import Plan

cimport cython

from shopsched.solver_ext.shop.view cimport ShopView, Slot, always_works, earliest_slot, stretch_at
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
        self.events = Heaps([shop.jobs + shop.machines])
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
        self.ready = np.array(hold)
        self.free_at = np.array(self.shop.machine_ready)
        self.family = np.array(self.shop.machine_family)
        self.awaited = np.diff(self.shop.after_first)
        with nogil:
            self.simulate()
        return Plan(order, option, hold)

    cdef void simulate(self) noexcept nogil:
        cdef int job, event
        cdef Time now
        self.dispatched = 0
        for job in range(self.shop.jobs):
            self.awaited[job] += 1
            self.let_start(job, self.shop.job_ready[job])
        while self.events.size[0]:
            now = <Time>self.events.key[0]
            event = self.events.take(0, 0)
            if event < self.shop.operations:
                self.enqueue(event)
            else:
                self.choose(event - self.shop.operations, now)

    cdef void let_start(self, int job, Time ready) noexcept nogil:
        """One of the things for which the job waits is over at `ready`."""
        cdef int first = self.shop.operation_first[job]
        self.ready[first] = later(self.ready[first], ready)
        self.awaited[job] -= 1
        if self.awaited[job] == 0:
            self.events.push(0, self.ready[first] - self.notice, first)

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
        cdef int option = self.option[operation], job = self.shop.operation_job[operation], link
        cdef Time end = self.slot(operation, option).end
        cdef Time onward = end + self.shop.lag[operation]
        self.order[self.dispatched] = operation
        self.dispatched += 1
        self.free_at[machine] = end
        self.family[machine] = self.shop.option_family[option]
        self.queued_work[machine] -= self.shop.option_duration[option]
        if operation + 1 < self.shop.operation_first[job + 1]:
            self.ready[operation + 1] = later(self.ready[operation + 1], onward)
            self.events.push(0, self.ready[operation + 1] - self.notice, operation + 1)
        else:
            for link in range(self.shop.follower_first[job], self.shop.follower_first[job + 1]):
                self.let_start(self.shop.follower_job[link], onward)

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


def order_by(ShopView shop, const double[::1] key):
    """The operations by rising key, as far as routes and `after` allow."""
    cdef Heaps available = Heaps([shop.jobs])
    cdef int[::1] order = np.empty(shop.operations, np.int32)
    cdef int[::1] awaited = np.diff(shop.after_first)
    cdef int job, place, operation, link, follower
    with nogil:
        for job in range(shop.jobs):
            if awaited[job] == 0:
                available.push(0, key[shop.operation_first[job]], shop.operation_first[job])
        for place in range(shop.operations):
            order[place] = operation = available.take(0, 0)
            job = shop.operation_job[operation]
            if operation + 1 < shop.operation_first[job + 1]:
                available.push(0, key[operation + 1], operation + 1)
                continue
            for link in range(shop.follower_first[job], shop.follower_first[job + 1]):
                follower = shop.follower_job[link]
                awaited[follower] -= 1
                if awaited[follower] == 0:
                    operation = shop.operation_first[follower]
                    available.push(0, key[operation], operation)
    return np.asarray(order)
