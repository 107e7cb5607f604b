# Where people and tools are shared, all queues that are ready at one moment bid against each other.
# The engine then places the winner, or finds that it has to wait after all.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from shopsched.solver_ext.plan.serial.builder cimport ANY_MACHINE, AS_PLANNED
from shopsched.solver_ext.search.dispatch.releasing cimport drop_taken, pass_on
from shopsched.solver_ext.search.dispatch.simulation cimport (
    Bid,
    Simulation,
    arrival,
    is_open,
    is_taken,
    next_setup,
    open_from,
    queued,
    shortlisted,
)
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, Time, earlier, later

cdef enum:
    HINDSIGHT = 2  # typical durations: how far back the engine looks for a gap
    MOST_DEFERRALS = 3  # of work that would have to wait
    MOST_DETOURS = 40  # of work that waits for another family to come between
    MOST_REPLACED = 160  # operations, in all the times that one run is put off
    MOST_STRETCH = 2  # times its own work: for how long a load may keep the winner
    WIDE_GAP = 4  # typical durations, in which one is sure to


cdef inline void serve_best_bidder(Simulation self) noexcept nogil:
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
        _attempt(self, _opener(self, self.bids[best].option))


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
    drop_taken(self, queue)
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


cdef inline int _opener(Simulation self, int winner) noexcept nogil:
    """Where times mix, the longest of the work that would share the winner's load opens it."""
    cdef int machine = self.shop.option_machine[winner], opener = winner, index, option, operation
    cdef Time start = later(self.now, arrival(self, winner))
    cdef Time longest = MOST_STRETCH * self.shop.option_duration[winner]
    cdef int64_t room = self.shop.machine_batch_size[machine]
    if not self.shop.machine_mixes[machine]:
        return winner
    room -= self.shop.operation_size[self.operation_of[winner]]
    for index in range(shortlisted(self, machine)):
        option = queued(self, machine, index)
        operation = self.operation_of[option]
        if (
            option != winner
            and self.shop.option_family[option] == self.shop.option_family[winner]
            and self.shop.option_duration[option] <= longest
            and self.shop.operation_size[operation] <= room
            and arrival(self, option) <= start
            and not is_taken(self, option)
            and is_open(self, option)
        ):
            room -= self.shop.operation_size[operation]
            if self.shop.option_duration[option] > self.shop.option_duration[opener]:
                opener = option
    return opener


cdef inline void _attempt(Simulation self, int option) noexcept nogil:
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
    if until <= self.now + self.typical_work // 2 or deferrals >= min(
        <int>MOST_DEFERRALS, _most_retries(self, leader)
    ):
        if not _takes_detour(self, leader):
            _commit(self, leader)
            _fill_load(self, leader)
            return
        until = later(until, self.now) + 1 + self.typical_work * deferrals // 8
    self.builder.go_to(self.builder.built - 1)
    self.deferrals[leader] += 1
    for option in range(first, stop):
        self.deferred_until[option] = until


cdef inline void book_ahead(Simulation self, int leader) noexcept nogil:
    if self.option[leader] != NONE:
        return
    _try(self, leader, NONE, self.now - HINDSIGHT * self.typical_work)
    if _takes_detour(self, leader):
        self.builder.go_to(self.builder.built - 1)
        self.deferrals[leader] += 1
        self.events.push(0, self.now + 1 + self.typical_work // 2, self.shop.operations + leader)
    else:
        _commit(self, leader)
        _fill_load(self, leader)


cdef inline Time _try(Simulation self, int leader, int option, Time since) noexcept nogil:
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
    return self.builder.engine.start[leader]


cdef inline int _most_retries(Simulation self, int leader) noexcept nogil:
    cdef int run = self.builder.run_of[leader]
    cdef int length = self.builder.run_first[run + 1] - self.builder.run_first[run]
    return min(<int>MOST_DETOURS, MOST_REPLACED // length)


cdef inline bint _takes_detour(Simulation self, int leader) noexcept nogil:
    """For the run that was placed last."""
    return (
        self.shop.has_forbidden
        and self.deferrals[leader] < _most_retries(self, leader)
        and self.builder.engine.has_forbidden_since(
            self.builder.placed_before[self.builder.built - 1], WIDE_GAP * self.typical_work
        )
    )


cdef inline void _commit(Simulation self, int leader) noexcept nogil:
    """A machine stays free for other work if the run only books it for later."""
    cdef int run = self.builder.run_of[leader], option = self.builder.option[leader], member, step
    cdef int machine = self.shop.option_machine[option]
    cdef Time start = self.builder.engine.start[leader]
    self.dispatched += 1
    for member in range(self.builder.run_first[run], self.builder.run_first[run + 1]):
        step = self.builder.run_operation[member]
        self.option[step], self.end[step] = self.builder.option[step], self.builder.engine.end[step]
        self.note(step, False)
        pass_on(self, step, self.builder.engine.handover[step])
    if self.end[leader] > self.free_at[machine] and (
        start <= self.now + self.notice + next_setup(self, option) + self.typical_work // 2
    ):
        self.free_at[machine] = self.end[leader]
        self.family[machine] = self.shop.option_family[option]


cdef inline void _fill_load(Simulation self, int leader) noexcept nogil:
    """With what waits for the same machine, the best first."""
    cdef int opener = self.option[leader], machine = self.shop.option_machine[opener]
    cdef int index, option, operation
    cdef Time start = self.builder.engine.start[leader], shorter
    cdef int64_t room = self.shop.machine_batch_size[machine] - self.shop.operation_size[leader]
    for index in range(self.queues.size[machine] if self.shop.machine_batch_size[machine] else 0):
        option = queued(self, machine, index)
        operation = self.operation_of[option]
        shorter = self.shop.option_duration[opener] - self.shop.option_duration[option]
        if (
            self.shop.option_family[option] != self.shop.option_family[opener]
            or not 0 <= shorter <= (FAR if self.shop.machine_mixes[machine] else 0)
            or self.shop.operation_size[operation] > room
            or arrival(self, option) > start
            or is_taken(self, option)
            or not _most_retries(self, operation)
        ):
            continue
        if _try(self, operation, option, start) == start:
            _commit(self, operation)
            room -= self.shop.operation_size[operation]
        else:
            self.builder.go_to(self.builder.built - 1)
