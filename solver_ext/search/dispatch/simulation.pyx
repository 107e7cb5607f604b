"""Parallel schedule generation: time runs on, and each free machine picks from its queue."""

import numpy as np

from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.dispatch.queues import Abandoned

from shopsched.solver_ext.engine.crews cimport Crew
from shopsched.solver_ext.engine.staffing cimport Task, staff
from shopsched.solver_ext.search.dispatch.contest cimport book_ahead, serve_best_bidder
from shopsched.solver_ext.search.dispatch.releasing cimport drop_taken, pass_on, release
from shopsched.solver_ext.shop.slots cimport finish_time
from shopsched.solver_ext.tools.ticks cimport FAR

cdef enum:
    BETWEEN_LOOKS = 12_000  # operations, before it asks whether to go on
    QUESTIONS = 25  # about vacancies, for each operation

_BID = np.dtype("f8,i4,i8,i4,i8", align=True)
_VACANCY = np.dtype("i8,i8,i4", align=True)


cdef class Simulation:
    """A subclass says which queues an operation joins, and which option a queue favours."""

    def __init__(self, queues, hold):
        shop, count, self.setting = queues.shop, len(queues.sizes), queues
        self.shop, self.hold, self.builder = queues.view, hold, queues.new_builder()
        self.has_engine, self.shortlist = self.builder is not None, SHORTLIST
        self.operation_of, self.queue_of = queues.operation, queues.of_option
        self.leader_of, self.arcs_awaited = queues.leader, queues.awaited.astype(np.int32)
        self.typical_work, self.typical_setup = queues.typical_work, 1 + queues.typical_setup
        self.arrives = np.zeros(len(queues.operation) * shop.has_transport, np.int64)
        for_options = len(queues.operation) * (2 * self.has_engine + 2 * shop.has_transport)
        self.events = Heaps([shop.operations + count + for_options])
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
        """Once it has run to its end."""
        if self.events.size[0]:
            raise Abandoned
        if self.has_engine:
            return self.builder.plan()
        return Plan(np.array(self.order), np.array(self.option), self.hold.base)

    cdef void begin(self, Time notice) noexcept nogil:
        """An operation joins the queues `notice` ticks before it arrives."""
        cdef int operation
        self.dispatched, self.now, self.notice, self.questions = 0, 0, notice, 0
        self.events.size[:], self.queues.size[:] = 0, 0
        self.option[:], self.chooses_at[:] = NONE, FAR
        self.free_at[:], self.family[:] = self.shop.machine_ready, self.shop.machine_family
        if self.shop.has_transport:
            self.arrives[:] = self.shop.option_ready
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
                release(self, operation)

    cdef void run_until(self, Time until) noexcept nogil:
        cdef int event, queue, look = self.dispatched + BETWEEN_LOOKS
        cdef Time time
        while self.events.size[0] and (until == FAR or self.events.key[0] < until):
            if self.dispatched >= look:
                look += BETWEEN_LOOKS
                with gil:
                    if self.setting.is_too_late():
                        return
            time = <Time>self.events.key[0]
            self.now = later(self.now, time) if self.has_engine else time
            event = self.events.take(0, 0)
            queue = event - 2 * self.shop.operations
            if event < 0:
                if not is_taken(self, -1 - event):
                    _enter(self, -1 - event)
            elif event < self.shop.operations:
                if self.option[event] == NONE:  # else it has booked ahead
                    self.enqueue(event)
            elif queue < 0:
                book_ahead(self, event - self.shop.operations)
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
                serve_best_bidder(self)

    cdef void copy(self, Simulation other) noexcept nogil:
        """Stand where another simulation of the same shop stands."""
        self.dispatched, self.now, self.notice = other.dispatched, other.now, other.notice
        self.events.copy(other.events)
        self.queues.copy(other.queues)
        self.order[:], self.option[:], self.awaited[:] = other.order, other.option, other.awaited
        self.ready[:], self.end[:] = other.ready, other.end
        self.free_at[:], self.family[:] = other.free_at, other.family
        self.chooses_at[:], self.arrives[:] = other.chooses_at, other.arrives
        if self.has_engine:
            self.builder.copy(other.builder)
            self.questions = other.questions
            self.bids[:], self.vacancies[:] = other.bids, other.vacancies
            self.deferred_until[:], self.deferrals[:] = other.deferred_until, other.deferrals

    cdef void join(self, int option) noexcept nogil:
        """A far machine sees the work only later, so a near one has the first chance of it."""
        cdef Time time = arrival(self, option)
        if time > self.ready[self.operation_of[option]]:
            self.events.push(0, time - self.notice, -1 - option)
        else:
            _enter(self, option)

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
        """When the demand could next be met for so much work, on a machine that never stops.

        With thousands of demands it cannot ask about each at every event. A stale answer only
        makes the engine try work that has to wait.
        """
        cdef Vacancy* known = &self.vacancies[demand]
        cdef Task task
        cdef Crew crew
        if known.start <= self.now + self.foresight and (
            known.now != self.now or known.dispatched != self.dispatched
        ) and self.questions < QUESTIONS * (self.dispatched + self.shop.machines):
            self.questions += 1
            task = Task(
                demand, since, work, True, 0, NONE, NULL, NULL, 0, 0, since + work, FAR, NONE
            )
            crew.machine = NONE
            since = staff(self.shop, self.builder.engine.usage, &task, &crew).start
            known[0] = Vacancy(since if since < FAR else 0, self.now, self.dispatched)
        return known.start

    cdef void enqueue(self, int operation) noexcept nogil:
        pass

    cdef double rank_of(self, int option) noexcept nogil:
        """In its queue, where the least is first."""
        return 0

    cdef void tidy(self, int queue) noexcept nogil:
        """Before each choice."""

    cdef int favourite(self, int queue, double* bid) noexcept nogil:
        """The index of the best open option in a queue that has one, and what it bids."""
        return 0

    cdef void note(self, int operation, bint was_barred) noexcept nogil:
        """The operation has been placed."""


cdef inline void _enter(Simulation self, int option) noexcept nogil:
    cdef int queue = self.queue_of[option]
    self.queues.push(queue, self.rank_of(option), option)
    self.wake(queue, arrival(self, option))
    if self.has_engine:
        self.bids[queue].expires = self.bids[queue].witness_expires = 0


cdef void _choose(Simulation self, int machine) noexcept nogil:
    """With no engine, the machine's favourite is next."""
    cdef int option, operation
    cdef double bid
    cdef Time handover = 0
    cdef Slot slot
    self.chooses_at[machine] = FAR
    self.tidy(machine)
    if self.shop.is_flexible:
        drop_taken(self, machine)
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
    pass_on(self, operation, handover)
    self.wake(machine, slot.end)
