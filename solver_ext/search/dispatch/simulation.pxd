from libc.stdint cimport uint8_t

from shopsched.solver_ext.engine.lots cimport lots_ready_by_machines
from shopsched.solver_ext.plan.serial.builder cimport Builder
from shopsched.solver_ext.shop.slots cimport (
    Slot,
    always_works,
    earliest_slot,
    is_forbidden,
    setup_time,
    stretch_at,
)
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.heap cimport Heaps
from shopsched.solver_ext.tools.ticks cimport NONE, Time, later

cdef enum:
    SHORTLIST = 127  # a rule that depends on the time looks at the top of a long queue only


cdef struct Bid:
    double value
    int option
    Time expires
    # When nothing was open, the witness was the first to be. It speaks for the queue for a while.
    int witness
    Time witness_expires


cdef struct Vacancy:
    # When a demand can next be met for a while, as found at `now` with so many runs dispatched.
    Time start, now
    int dispatched


cdef class Simulation:
    cdef object setting  # its `Queues`
    cdef ShopView shop
    cdef Builder builder  # None where the machines alone say when work can start
    cdef bint has_engine
    # An operation arrives; or, numbered after them, it is urgent; or, after those, a queue chooses.
    # Below zero, counted down from -1, an operation arrives at one of its options that is far away.
    cdef Heaps events
    cdef Heaps queues  # of options
    cdef const int[::1] operation_of, queue_of, leader_of, arcs_awaited
    cdef const Time[::1] hold
    cdef Time now, notice, typical_work, typical_setup
    cdef int dispatched, shortlist
    cdef int[::1] order, option, awaited, family
    cdef Time[::1] ready, end, free_at, chooses_at
    cdef Time[::1] arrives  # per option, only with transport; `ready` is the soonest of them

    # Only with an engine.
    cdef Time foresight  # how long before its people and tools are free an option may bid
    cdef bint engine_picks_option  # rather than placing the one that has won
    cdef Bid[::1] bids  # the last of each queue
    cdef int[::1] bidders
    cdef int bidder_count
    cdef Vacancy[::1] vacancies
    cdef int questions  # that the engine has been asked about them
    cdef Time[::1] deferred_until  # per option
    cdef uint8_t[::1] deferrals  # per operation
    cdef const double[::1] last_chance  # likewise, or None

    cdef void begin(self, Time notice) noexcept nogil
    cdef void run_until(self, Time until) noexcept nogil
    cdef void copy(self, Simulation other) noexcept nogil
    cdef void join(self, int option) noexcept nogil
    cdef void wake(self, int queue, Time time) noexcept nogil
    cdef Time vacancy(self, int demand, Time since, Time work) noexcept nogil

    # What a subclass decides, or takes note of.
    cdef void enqueue(self, int operation) noexcept nogil
    cdef double rank_of(self, int option) noexcept nogil
    cdef void tidy(self, int queue) noexcept nogil
    cdef int favourite(self, int queue, double* bid) noexcept nogil
    cdef void note(self, int operation, bint was_barred) noexcept nogil


cdef inline int queued(Simulation self, int queue, int index) noexcept nogil:
    return self.queues.item[self.queues.base[queue] + index]


cdef inline int shortlisted(Simulation self, int queue) noexcept nogil:
    return min(self.queues.size[queue], self.shortlist)


cdef inline bint is_taken(Simulation self, int option) noexcept nogil:
    return self.option[self.operation_of[option]] != NONE


cdef inline Time arrival(Simulation self, int option) noexcept nogil:
    cdef Time ready = self.ready[self.operation_of[option]]
    return later(ready, self.arrives[option]) if self.shop.has_transport else ready


cdef inline Time next_setup(Simulation self, int option) noexcept nogil:
    cdef int machine = self.shop.option_machine[option]
    return setup_time(self.shop, machine, self.family[machine], self.shop.option_family[option])


cdef inline Time setters_free(Simulation self, int option) noexcept nogil:
    """For the setup that it would need next. That may lie in the past, if a setter was idle."""
    cdef int demand = self.shop.setup_demand[self.shop.option_machine[option]]
    if demand == NONE or not next_setup(self, option):
        return 0
    return self.vacancy(demand, later(0, self.now - 2 * self.typical_setup), self.typical_setup)


cdef inline Time crew_free(Simulation self, int option) noexcept nogil:
    cdef int demand = self.shop.option_demand[option]
    return 0 if demand == NONE else self.vacancy(demand, self.now, self.typical_work // 2 + 1)


cdef inline Time open_from(Simulation self, int option) noexcept nogil:
    """When its people and tools are likely to be free, so that its queue may choose it."""
    cdef int machine = self.shop.option_machine[option]
    cdef Time time = later(setters_free(self, option), crew_free(self, option)) - self.foresight
    time = later(time, self.deferred_until[option])
    if self.queue_of[option] != machine:
        time = working_from(self.shop, machine, later(time, self.now))
    return time


cdef inline bint is_open(Simulation self, int option) noexcept nogil:
    return not self.has_engine or open_from(self, option) <= self.now


cdef inline Time working_from(ShopView shop, int machine, Time time) noexcept nogil:
    if always_works(shop, machine):
        return time
    return later(time, shop.stretch_start[stretch_at(shop, machine, time)])


cdef inline Slot next_slot(Simulation self, int option) noexcept nogil:
    """When it would run, if its machine took it next. With an engine this is an estimate."""
    cdef int machine = self.shop.option_machine[option], operation = self.operation_of[option]
    cdef Time start = arrival(self, option), free = self.free_at[machine]
    if self.shop.is_plain:
        start = later(start, free)
        return Slot(start, start + self.shop.option_duration[option], 0)
    if self.shop.has_overlaps:
        start = later(start, lots_ready(self, option))
    if self.has_engine:
        start, free = later(start, self.now), later(free, setters_free(self, option))
        start = later(start, crew_free(self, option))
    return earliest_slot(self.shop, operation, option, start, free, self.family[machine])


cdef inline Time lots_ready(Simulation self, int option) noexcept nogil:
    return lots_ready_by_machines(self.shop, option, &self.option[0], &self.end[0])


cdef inline bint is_barred(Simulation self, int option) noexcept nogil:
    """Whether taking it next would be a forbidden changeover."""
    cdef int machine = self.shop.option_machine[option]
    return self.shop.has_forbidden and is_forbidden(
        self.shop, machine, self.family[machine], self.shop.option_family[option]
    )
