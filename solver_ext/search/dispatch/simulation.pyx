"""Parallel schedule generation: time runs on, and each free machine picks from its queue.

Where people and tools are shared, all queues that are ready at one moment bid against each other.
The engine then places the winner, or finds that it has to wait after all.
"""

import numpy as np

from shopsched.solver_ext.plan.values import Plan

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from shopsched.solver_ext.engine.crews cimport Crew
from shopsched.solver_ext.engine.staffing cimport Task, staff
from shopsched.solver_ext.plan.serial.builder cimport ANY_MACHINE, AS_PLANNED
from shopsched.solver_ext.shop.slots cimport finish_time
from shopsched.solver_ext.shop.view cimport Arc
from shopsched.solver_ext.tools.ticks cimport FAR, earlier

_BID = np.dtype("f8,i4,i8,i4,i8", align=True)
_VACANCY = np.dtype("i8,i8,i4", align=True)

cdef enum:
    HINDSIGHT = 2  # typical durations: how far back the engine looks for a gap
    MOST_DEFERRALS = 3  # of work that would have to wait
    MOST_DETOURS = 40  # of work that waits for another family to come between
    WIDE_GAP = 4  # typical durations, in which one is sure to


cdef class Simulation:
    """A subclass says which queues an operation joins, and which option a queue favours."""

    def __init__(self, queues, hold):
        shop, count = queues.shop, len(queues.sizes)
        self.shop, self.hold, self.builder = queues.view, hold, queues.new_builder()
        self.has_engine, self.shortlist = self.builder is not None, SHORTLIST
        self.operation_of, self.queue_of = queues.operation, queues.of_option
        self.leader_of, self.arcs_awaited = queues.leader, queues.awaited.astype(np.int32)
        self.typical_work, self.typical_setup = queues.typical_work, 1 + queues.typical_setup
        self.events = Heaps([shop.operations + count + 2 * len(queues.operation) * self.has_engine])
        self.queues, self.last_chance = Heaps(queues.sizes), None
        self.order, self.option, self.awaited = np.zeros((3, shop.operations), np.int32)
        self.ready, self.end = np.zeros((2, shop.operations), np.int64)
        self.free_at = np.zeros(shop.machines, np.int64)
        self.family = np.zeros(shop.machines, np.int32)
        self.chooses_at = np.zeros(count, np.int64)
        self.bids = np.zeros(count * self.has_engine, _BID)
        self.bidders = np.zeros(count * self.has_engine, np.int32)
        self.vacancies = np.zeros(len(shop.need_first), _VACANCY)
        self.deferred_until = np.zeros(len(queues.operation) * self.has_engine, np.int64)
        self.deferrals = np.zeros(shop.operations * self.has_engine, np.uint8)

    def plan(self):
        """Once all is dispatched."""
        if self.has_engine:
            return self.builder.plan()
        return Plan(np.array(self.order), np.array(self.option), self.hold.base)

    cdef void begin(self, Time notice) noexcept nogil:
        """An operation joins the queues `notice` ticks before it arrives."""
        cdef int operation
        self.dispatched, self.now, self.notice = 0, 0, notice
        self.events.size[:], self.queues.size[:] = 0, 0
        self.option[:], self.chooses_at[:] = NONE, FAR
        self.free_at[:], self.family[:] = self.shop.machine_ready, self.shop.machine_family
        if self.has_engine:
            self.builder.go_to(0)
            self.bids[:], self.vacancies[:] = Bid(0, NONE, 0, NONE, 0), Vacancy(0, 0, NONE)
            self.deferred_until[:], self.deferrals[:] = 0, 0
        for operation in range(self.shop.operations):
            self.ready[operation] = later(
                self.shop.operation_ready[operation], self.hold[operation]
            )
            self.awaited[operation] = self.arcs_awaited[operation] + 1
            if self.leader_of[operation] == operation:
                _release(self, operation)

    cdef void run_until(self, Time until) noexcept nogil:
        cdef int event, queue
        cdef Time time
        while self.events.size[0] and (until == FAR or self.events.key[0] < until):
            time = <Time>self.events.key[0]
            self.now = later(self.now, time) if self.has_engine else time
            event = self.events.take(0, 0)
            queue = event - 2 * self.shop.operations
            if event < self.shop.operations:
                if self.option[event] == NONE:  # else it has booked ahead
                    self.enqueue(event)
            elif queue < 0:
                _book_ahead(self, event - self.shop.operations)
            elif self.chooses_at[queue] != time:
                pass  # it has been woken sooner
            elif self.has_engine:
                self.chooses_at[queue], self.bidders[self.bidder_count] = -FAR, queue
                self.bidder_count += 1
            else:
                _choose(self, queue)
            while self.bidder_count and not (
                self.events.size[0] and self.events.key[0] <= self.now
            ):
                _serve_best_bidder(self)

    cdef void copy(self, Simulation other) noexcept nogil:
        """Stand where another simulation of the same shop stands."""
        self.dispatched, self.now, self.notice = other.dispatched, other.now, other.notice
        self.events.copy(other.events)
        self.queues.copy(other.queues)
        self.order[:], self.option[:], self.awaited[:] = other.order, other.option, other.awaited
        self.ready[:], self.end[:] = other.ready, other.end
        self.free_at[:], self.family[:] = other.free_at, other.family
        self.chooses_at[:] = other.chooses_at
        if self.has_engine:
            self.builder.copy(other.builder)
            self.bids[:], self.vacancies[:] = other.bids, other.vacancies
            self.deferred_until[:], self.deferrals[:] = other.deferred_until, other.deferrals

    cdef void join(self, int option, double rank) noexcept nogil:
        cdef int queue = self.queue_of[option]
        self.queues.push(queue, rank, option)
        self.wake(queue, self.ready[self.operation_of[option]])
        if self.has_engine:
            self.bids[queue].expires = self.bids[queue].witness_expires = 0

    cdef void wake(self, int queue, Time time) noexcept nogil:
        """The queue is to choose as soon as it can from `time` on, unless it will by then."""
        if self.chooses_at[queue] <= time or (self.chooses_at[queue] < FAR and not self.has_engine):
            return
        if queue < self.shop.machines:
            time = working_from(self.shop, queue, later(time, self.free_at[queue]))
        if time < self.chooses_at[queue]:
            self.chooses_at[queue] = time
            self.events.push(0, time, 2 * self.shop.operations + queue)

    cdef Time vacancy(self, int demand, Time since, Time work) noexcept nogil:
        """When the demand could next be met for so much work, on a machine that never stops."""
        cdef Vacancy* known = &self.vacancies[demand]
        cdef Task task
        cdef Crew crew
        if known.start <= self.now + self.foresight and (
            known.now != self.now or known.dispatched != self.dispatched
        ):
            task = Task(demand, since, work, True, 0, NONE, NULL, NULL, 0, since + work, FAR)
            crew.machine = NONE
            since = staff(self.shop, self.builder.floor.usage, &task, &crew).start
            known[0] = Vacancy(since if since < FAR else 0, self.now, self.dispatched)
        return known.start

    cdef void enqueue(self, int operation) noexcept nogil:
        pass

    cdef void tidy(self, int queue) noexcept nogil:
        """Before each choice."""

    cdef int favourite(self, int queue, double* bid) noexcept nogil:
        """The index of the best open option in a queue that has one, and what it bids."""
        return 0

    cdef void note(self, int operation, bint was_barred) noexcept nogil:
        """The operation has been placed."""


cdef inline void _release(Simulation self, int leader) noexcept nogil:
    """One of the things for which its run waits has been placed."""
    cdef int option
    cdef Time ready = FAR
    self.awaited[leader] -= 1
    if self.awaited[leader]:
        return
    if self.shop.has_overlaps:
        for option in range(self.shop.option_first[leader], self.shop.option_first[leader + 1]):
            ready = earlier(ready, lots_ready(self, option))
        self.ready[leader] = later(self.ready[leader], ready)
    self.events.push(0, self.ready[leader] - self.notice, leader)
    if self.last_chance is not None and self.last_chance[leader] < FAR:
        self.events.push(0, <Time>self.last_chance[leader], self.shop.operations + leader)


cdef inline void _pass_on(Simulation self, int operation, Time handover) noexcept nogil:
    """To the work that waits for it."""
    cdef int index
    cdef Time done
    cdef Arc arc
    for index in range(self.shop.arc_out_first[operation], self.shop.arc_out_first[operation + 1]):
        arc, done = self.shop.arc_out[index], self.end[operation]
        if self.shop.has_overlaps and self.shop.arc_overlaps[arc.number]:
            done = handover
        self.ready[arc.other] = later(self.ready[arc.other], done + arc.gap)
        if not self.has_engine:
            _release(self, arc.other)
        elif self.leader_of[arc.other] != self.leader_of[operation]:
            _release(self, self.leader_of[arc.other])


cdef inline void _drop_taken(Simulation self, int queue) noexcept nogil:
    """Clear the shortlist of what has been placed from other queues."""
    cdef int index = 0
    while index < shortlisted(self, queue):
        if is_taken(self, queued(self, queue, index)):
            self.queues.take(queue, index)
            index = 0  # the heap has moved its entries
        else:
            index += 1


cdef void _choose(Simulation self, int machine) noexcept nogil:
    """With no engine, the machine's favourite is next."""
    cdef int option, operation
    cdef double bid
    cdef Time handover = 0
    cdef Slot slot
    self.chooses_at[machine] = FAR
    self.tidy(machine)
    if self.shop.is_flexible:
        _drop_taken(self, machine)
    if not self.queues.size[machine]:
        return
    option = self.queues.take(machine, self.favourite(machine, &bid))
    operation, slot = self.operation_of[option], next_slot(self, option)
    self.order[self.dispatched], self.option[operation] = operation, option
    self.dispatched += 1
    self.end[operation] = slot.end
    self.note(operation, is_barred(self, option))
    self.free_at[machine], self.family[machine] = slot.end, self.shop.option_family[option]
    if self.shop.has_overlaps:
        handover = finish_time(self.shop, machine, slot.start, self.shop.option_handover[option])
    _pass_on(self, operation, handover)
    self.wake(machine, slot.end)


cdef void _serve_best_bidder(Simulation self) noexcept nogil:
    """Queues with nothing to bid go back to waiting."""
    cdef int index, queue, best = NONE
    cdef double highest = -INFINITY
    for index in range(self.bidder_count - 1, -1, -1):
        queue = self.bidders[index]
        if not _renew_bid(self, queue):
            self.bidder_count -= 1
            self.bidders[index] = self.bidders[self.bidder_count]
        elif self.bids[queue].value > highest or best == NONE:
            highest, best = self.bids[queue].value, queue
    if best != NONE:
        self.bids[best].expires = self.bids[best].witness_expires = 0
        _attempt(self, self.bids[best].option)


cdef inline bint _renew_bid(Simulation self, int queue) noexcept nogil:
    cdef Bid* bid = &self.bids[queue]
    cdef Time soonest = self.now
    if queue >= self.shop.machines or self.free_at[queue] <= self.now:
        if bid.expires > self.now and not is_taken(self, bid.option) and is_open(self, bid.option):
            return True
        soonest = _first_open(self, queue)
        if soonest <= self.now:
            bid.option = queued(self, queue, self.favourite(queue, &bid.value))
            bid.expires = self.now + 1 + self.typical_work
            return True
    self.chooses_at[queue] = FAR
    self.wake(queue, soonest)
    return False


cdef inline Time _first_open(Simulation self, int queue) noexcept nogil:
    """When to look at the queue again. Many may wait for one pool, so that has to be quick."""
    cdef Bid* bid = &self.bids[queue]
    cdef Time soonest = FAR, second = self.now + 1 + self.typical_work, time
    cdef int index
    if bid.witness_expires > self.now:
        time = open_from(self, bid.witness)
        if time > self.now:
            return earlier(time, bid.witness_expires)
    self.tidy(queue)
    _drop_taken(self, queue)
    bid.witness_expires = 0
    for index in range(shortlisted(self, queue)):
        time = open_from(self, queued(self, queue, index))
        if time <= self.now:
            return time
        if time != soonest:
            second = earlier(second, later(time, soonest))
        if time < soonest:
            soonest, bid.witness = time, queued(self, queue, index)
    bid.witness_expires = second if soonest < FAR else 0
    return soonest


cdef void _attempt(Simulation self, int option) noexcept nogil:
    """Work that would have to wait long is put off, but only so often: then it books ahead."""
    cdef int leader = self.operation_of[option], deferrals = self.deferrals[leader]
    cdef int first = option, stop = option + 1
    cdef Time until
    if self.engine_picks_option:
        first, stop = self.shop.option_first[leader], self.shop.option_first[leader + 1]
    until = _try(
        self, leader, NONE if self.engine_picks_option else option,
        self.now - HINDSIGHT * self.typical_work,
    )
    until -= self.notice + next_setup(self, self.builder.option[leader])
    if until <= self.now + self.typical_work // 2 or deferrals >= MOST_DEFERRALS:
        if not (self.shop.has_forbidden and deferrals < MOST_DETOURS and _is_forbidden(self)):
            _commit(self, leader, True)
            return
        until = later(until, self.now) + 1 + self.typical_work * deferrals // 8
    self.builder.go_to(self.builder.built - 1)
    self.deferrals[leader] += 1
    for option in range(first, stop):
        self.deferred_until[option] = until


cdef void _book_ahead(Simulation self, int leader) noexcept nogil:
    if self.option[leader] != NONE:
        return
    _try(self, leader, NONE, self.now - HINDSIGHT * self.typical_work)
    if self.shop.has_forbidden and self.deferrals[leader] < MOST_DETOURS and _is_forbidden(self):
        self.builder.go_to(self.builder.built - 1)
        self.deferrals[leader] += 1
        self.events.push(0, self.now + 1 + self.typical_work // 2, self.shop.operations + leader)
    else:
        _commit(self, leader, True)


cdef Time _try(Simulation self, int leader, int option, Time since) noexcept nogil:
    """The engine places a run, and picks the options that are not given. Returns its start."""
    cdef int run = self.builder.run_of[leader], member, step
    for member in range(self.builder.run_first[run], self.builder.run_first[run + 1]):
        step = self.builder.run_operation[member]
        self.builder.option[step], self.builder.pick[step, 0] = self.shop.option_first[step], NONE
        self.builder.freedom[step], self.builder.patience[step] = ANY_MACHINE, 0
        self.builder.hold[step] = self.hold[step]
    if option != NONE:
        self.builder.option[leader], self.builder.freedom[leader] = option, AS_PLANNED
    self.builder.hold[leader] = later(self.hold[leader], since)
    self.builder.order[self.builder.built] = run
    self.builder.place_next()
    return self.builder.floor.start[leader]


cdef inline bint _is_forbidden(Simulation self) noexcept nogil:
    return self.builder.floor.has_forbidden_since(
        self.builder.placed_before[self.builder.built - 1], WIDE_GAP * self.typical_work
    )


cdef void _commit(Simulation self, int leader, bint opens) noexcept nogil:
    """A machine stays free for other work if the run only books it for later."""
    cdef int run = self.builder.run_of[leader], option = self.builder.option[leader], member, step
    cdef int machine = self.shop.option_machine[option]
    cdef Time start = self.builder.floor.start[leader]
    self.dispatched += 1
    for member in range(self.builder.run_first[run], self.builder.run_first[run + 1]):
        step = self.builder.run_operation[member]
        self.option[step], self.end[step] = self.builder.option[step], self.builder.floor.end[step]
        self.note(step, False)
        _pass_on(self, step, self.builder.floor.handover[step])
    if self.end[leader] > self.free_at[machine] and (
        start <= self.now + self.notice + next_setup(self, option) + self.typical_work // 2
    ):
        self.free_at[machine] = self.end[leader]
        self.family[machine] = self.shop.option_family[option]
    if opens and self.shop.machine_batch_size[machine]:
        _fill_load(self, option, start)


cdef void _fill_load(Simulation self, int opener, Time start) noexcept nogil:
    """With what waits for the same machine, the best first."""
    cdef int machine = self.shop.option_machine[opener], index, option, operation
    cdef int64_t room = self.shop.machine_batch_size[machine]
    room -= self.shop.operation_size[self.operation_of[opener]]
    for index in range(self.queues.size[machine]):
        option = queued(self, machine, index)
        operation = self.operation_of[option]
        if (
            self.shop.option_family[option] != self.shop.option_family[opener]
            or self.shop.option_duration[option] != self.shop.option_duration[opener]
            or self.shop.operation_size[operation] > room
            or self.ready[operation] > start
            or is_taken(self, option)
        ):
            continue
        if _try(self, operation, option, start) == start:
            _commit(self, operation, False)
            room -= self.shop.operation_size[operation]
        else:
            self.builder.go_to(self.builder.built - 1)
