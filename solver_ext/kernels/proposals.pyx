"""Which move the annealer tries next: mostly one on the critical path of a job that costs."""

import numpy as np

cimport cython
from libc.math cimport exp

from shopsched.solver_ext.kernels.chance cimport random_below, random_bits, random_fraction
from shopsched.solver_ext.kernels.edits cimport (
    advance,
    join_family,
    place_at,
    postpone,
    pull_job,
    push_job,
    slide_job,
    start_to_end_at,
    swap_batches,
    trade_machines,
)
from shopsched.solver_ext.kernels.graph cimport is_operation, job_ready, last_operation, machine_of
from shopsched.solver_ext.kernels.scoring cimport (
    CHANGES,
    COMPLETION,
    EARLINESS,
    MAKESPAN,
    MAX_TARDINESS,
    NEAR_MISSES,
    SETUP,
    TARDINESS,
    TARDY_JOBS,
    Measures,
    excess,
    ticks_early,
    ticks_late,
)
from shopsched.solver_ext.kernels.shop cimport NONE, Ruled, block_at, earlier, finish_time, later

KNOBS = np.zeros(32)

@cython.final
cdef class Proposer:
    def __init__(self, Ledger ledger):
        self.ledger = ledger
        self.graph = ledger.graph
        self.shop = ledger.graph.shop
        self.knobs = KNOBS
        self.typical_duration = max(1, round(np.mean(self.shop.option_duration)))
        self.pressure_sum = np.zeros(self.shop.jobs)
        self.path = np.zeros(self.shop.operations, np.int32)
        self.stack = np.zeros(256, np.int32)
        self.lead = np.zeros(self.shop.operations, np.int64)

    cdef void restart(self, uint64_t seed) noexcept nogil:
        cdef int ceiling
        cdef Measures* guide = &self.ledger.scoring.guide
        self.chance = seed
        self.draws_left = self.uses_left = 0
        self.minds_earliness = guide.of[<int>EARLINESS] > 0
        for ceiling in range(self.ledger.scoring.ceilings):
            self.minds_earliness |= self.ledger.scoring.ceiling_costs[ceiling].of[<int>EARLINESS] > 0
        self.wander_share = 0.5 if guide.of[<int>SETUP] or guide.of[<int>CHANGES] else self.knobs[0]

    cdef bint propose(self) noexcept nogil:
        """Make the edits of one random move. After False the ledger may hold a part of them."""
        if self.uses_left <= 0:
            draw_job(self)
        self.uses_left -= 1
        if self.job == NONE or happens(self, self.wander_share):
            return wander(self, random_below(&self.chance, self.shop.operations))
        if happens(self, self.knobs[1]):
            return move_job(self, self.job)
        if self.minds_earliness and is_early(self, self.job) and happens(self, self.knobs[9]):
            return delay_completion(self, self.job)
        return shorten_path(self, random_below(&self.chance, self.path_length))


cdef inline bint happens(Proposer self, double probability) noexcept nogil:
    return random_fraction(&self.chance) < probability


cdef inline bint coin(Proposer self) noexcept nogil:
    return random_bits(&self.chance) & 1


cdef inline int some_places(Proposer self) noexcept nogil:
    cdef int places = 1
    while happens(self, self.knobs[2]):
        places += 1
    return places


cdef inline Time some_time(Proposer self, double low, double high) noexcept nogil:
    """Between exp(low) and exp(high) typical durations, each order of magnitude as likely."""
    return 1 + <Time>(
        self.typical_duration * exp(low + (high - low) * random_fraction(&self.chance))
    )


cdef inline Time completion(Proposer self, int job) noexcept nogil:
    return self.graph.end[last_operation(self.graph, job)]


cdef inline bint is_early(Proposer self, int job) noexcept nogil:
    return completion(self, job) < self.shop.job_opens[job]


cdef double pressure(Proposer self, Measures* costs, int job) noexcept nogil:
    """What a tick of the job's completion costs, roughly."""
    cdef Time end = completion(self, job), late = ticks_late(self.shop, job, end)
    cdef double weight = self.shop.job_tardiness_weight[job], total = costs.of[<int>COMPLETION]
    if end >= self.ledger.measures.of[<int>MAKESPAN]:
        total += costs.of[<int>MAKESPAN]
    if late > 0:
        total += weight * (
            costs.of[<int>TARDINESS]
            + (costs.of[<int>TARDY_JOBS] + costs.of[<int>NEAR_MISSES]) / (late + self.typical_duration)
        )
        if weight * late >= self.ledger.measures.of[<int>MAX_TARDINESS]:
            total += weight * costs.of[<int>MAX_TARDINESS]
    elif is_early(self, job):
        total += self.shop.job_earliness_weight[job] * costs.of[<int>EARLINESS]
    return total


cdef void weigh_jobs(Proposer self) noexcept nogil:
    cdef int job, ceiling
    cdef double total = 0
    for job in range(self.shop.jobs):
        total += pressure(self, &self.ledger.scoring.guide, job)
        for ceiling in range(self.ledger.scoring.ceilings):
            if excess(self.ledger.scoring, ceiling, &self.ledger.measures) > 0:
                total += self.ledger.scoring.ceiling_penalty[ceiling] * pressure(
                    self, &self.ledger.scoring.ceiling_costs[ceiling], job
                )
        self.pressure_sum[job] = total
    self.draws_left = 1 + self.shop.jobs // 8


cdef void draw_job(Proposer self) noexcept nogil:
    cdef int low = 0, high = self.shop.jobs - 1, middle
    cdef double mark
    if self.draws_left == 0:
        weigh_jobs(self)
    self.draws_left -= 1
    if self.pressure_sum[high] == 0:
        self.job, self.uses_left = NONE, 16
        return
    mark = random_fraction(&self.chance) * self.pressure_sum[high]
    while low < high:
        middle = (low + high) >> 1
        if self.pressure_sum[middle] <= mark:
            low = middle + 1
        else:
            high = middle
    self.job = low
    trace_path(self)
    self.uses_left = 1 + <int>(self.path_length * self.knobs[3])


cdef inline int blocker(Proposer self, int operation) noexcept nogil:
    """The node that keeps the operation from starting sooner; NONE if that is its own hold."""
    cdef int on_machine = self.graph.machine_prev[operation], in_job = self.graph.job_prev[operation]
    cdef Time machine_time = self.graph.end[on_machine], job_time = self.graph.end[in_job]
    if not self.shop.is_plain:
        job_time = job_ready(self.graph, operation, <Ruled*>NULL)
        machine_time = finish_time(
            self.shop, machine_of(self.graph, operation), machine_time,
            later(0, self.graph.setup[operation]),
        )
    if self.graph.hold[operation] > later(machine_time, job_time):
        return NONE
    if machine_time + coin(self) > job_time:
        return on_machine
    return in_job if is_operation(self.graph, in_job) else awaited(self, operation, job_time)


cdef int awaited(Proposer self, int operation, Time ready) noexcept nogil:
    """The last operation of the job for which this one waits until `ready`, or its sentinel."""
    cdef int job = self.shop.operation_job[operation], link, last
    for link in range(self.shop.after_first[job], self.shop.after_first[job + 1]):
        last = last_operation(self.graph, self.shop.after_job[link])
        if self.graph.end[last] + self.shop.lag[last] == ready:
            return last
    return self.graph.job_prev[operation]


cdef void trace_path(Proposer self) noexcept nogil:
    cdef int node = last_operation(self.graph, self.job)
    self.path_length = 0
    while node != NONE and is_operation(self.graph, node) and self.path_length < self.knobs[4]:
        self.path[self.path_length] = node
        self.path_length += 1
        node = blocker(self, node)


cdef bint shorten_path(Proposer self, int index) noexcept nogil:
    cdef int operation = self.path[index], ahead = self.graph.machine_prev[operation]
    if has_alternatives(self, operation) and happens(self, self.knobs[5]):
        return change_machine(self, operation)
    if index + 1 == self.path_length:
        return self.graph.hold[operation] > 0 and ease_holds(self, self.job)
    if self.path[index + 1] != ahead:
        return False
    if self.shop.has_setups and happens(self, self.knobs[6]):
        return regroup(self, operation if coin(self) else ahead)
    if happens(self, self.knobs[7]):
        if happens(self, self.knobs[18]):
            return pull_job(self.ledger, operation, self.graph.start[ahead] - some_time(self, -2, self.knobs[8]) + 1)
        return push_job(self.ledger, ahead, self.graph.start[operation] + some_time(self, -2, self.knobs[8]))
    if happens(self, self.knobs[19]):
        return advance(self.ledger, operation, some_places(self)) and make_way(self, operation)
    return postpone(self.ledger, ahead, some_places(self)) and hold_for_window(self, ahead)


cdef bint wander(Proposer self, int operation) noexcept nogil:
    """A move anywhere. It makes room for others, and serves costs that no job's path explains."""
    if self.ledger.scoring.needs_changes and self.ledger.changed[operation] and coin(self):
        return restore(self, operation)
    if has_alternatives(self, operation) and happens(self, 0.4):
        return change_machine(self, operation)
    if self.shop.has_setups and coin(self):
        return regroup(self, operation)
    if self.shop.block_start.shape[0] and happens(self, 0.1):
        return skip_block(self, operation)
    if self.graph.hold[operation] and happens(self, 0.2):
        self.ledger.hold(operation, 0)
        return True
    if self.minds_earliness and happens(self, 0.1):
        return delay_completion(self, self.shop.operation_job[operation])
    if coin(self):
        return advance(self.ledger, operation, some_places(self))
    return postpone(self.ledger, operation, some_places(self))


cdef bint move_job(Proposer self, int job) noexcept nogil:
    cdef int last = last_operation(self.graph, job), other
    cdef Time shift = some_time(self, self.knobs[16], self.knobs[10])
    if happens(self, self.knobs[15]):
        other = self.shop.operation_job[self.path[random_below(&self.chance, self.path_length)]]
        shift = completion(self, job) - completion(self, other)
        return shift > 0 and slide_job(self.ledger, other, shift) and slide_job(self.ledger, job, -shift)
    if happens(self, self.knobs[17]):
        last -= random_below(&self.chance, last + 1 - self.shop.operation_first[job])
    return pull_job(self.ledger, last, self.graph.start[last] - shift)


cdef inline bint has_alternatives(Proposer self, int operation) noexcept nogil:
    return self.shop.option_first[operation + 1] > self.shop.option_first[operation] + 1


cdef inline int any_option(Proposer self, int operation) noexcept nogil:
    cdef int first = self.shop.option_first[operation]
    return first + random_below(&self.chance, self.shop.option_first[operation + 1] - first)


cdef bint change_machine(Proposer self, int operation) noexcept nogil:
    cdef int option = any_option(self, operation)
    cdef Time ready = job_ready(self.graph, operation, <Ruled*>NULL), time
    while option == self.graph.option[operation]:
        option = any_option(self, operation)
    if happens(self, self.knobs[11]):
        return trade_machines(self.ledger, operation, option)
    ready = later(ready, self.graph.hold[operation]) - self.typical_duration // 2
    time = ready + <Time>(random_fraction(&self.chance) * (self.graph.end[operation] + 1 - ready))
    return place_at(self.ledger, operation, option, time) and hold_for_window(self, operation)


cdef bint regroup(Proposer self, int operation) noexcept nogil:
    if happens(self, self.knobs[12]):
        return swap_batches(self.ledger, operation, coin(self))
    return join_family(self.ledger, operation, any_option(self, operation), coin(self))


cdef bint skip_block(Proposer self, int operation) noexcept nogil:
    """Wait until after the next fixed work, which may be of a better family to follow."""
    cdef int machine = machine_of(self.graph, operation)
    cdef int block = block_at(self.shop, machine, self.graph.end[operation])
    if block == self.shop.block_first[machine + 1]:
        return False
    self.ledger.hold(operation, self.shop.block_end[block])
    return True


cdef bint restore(Proposer self, int operation) noexcept nogil:
    """Put the operation, and perhaps some steps after it, back where the initial schedule has."""
    cdef int last = last_operation(self.graph, self.shop.operation_job[operation])
    cdef Time start
    for operation in range(operation, min(last + 1, operation + some_places(self))):
        if self.shop.planned_option[operation] == NONE:
            break
        start = later(0, self.shop.planned_start[operation])
        if not place_at(self.ledger, operation, self.shop.planned_option[operation], start + coin(self)):
            return False
        self.ledger.hold(operation, start)
    return True


cdef bint hold_for_window(Proposer self, int operation) noexcept nogil:
    """A last operation that has been moved may now have room to end inside its window."""
    cdef int job = self.shop.operation_job[operation]
    if self.minds_earliness and operation == last_operation(self.graph, job) and happens(self, self.knobs[13]):
        self.ledger.hold(operation, start_to_end_at(self.ledger, operation, self.shop.job_opens[job]))
    return True


cdef bint make_way(Proposer self, int operation) noexcept nogil:
    """A held operation that has overtaken others ends early rather than delay them."""
    cdef Time start
    if self.graph.hold[operation] and happens(self, self.knobs[14]):
        start = start_to_end_at(self.ledger, operation, self.graph.start[self.graph.machine_next[operation]])
        self.ledger.hold(operation, earlier(start, self.graph.hold[operation]))
    return True


cdef bint delay_completion(Proposer self, int job) noexcept nogil:
    cdef int last = last_operation(self.graph, job), following = self.graph.machine_next[last]
    cdef Time start = start_to_end_at(self.ledger, last, self.shop.job_opens[job])
    cdef int kind = random_below(&self.chance, 5)
    if kind == 0:
        self.ledger.hold(last, start)
        return place_at(self.ledger, last, any_option(self, last), start + coin(self) * self.typical_duration // 2)
    if kind == 1:
        self.ledger.hold(last, start)
        return postpone(self.ledger, last, some_places(self))
    if kind == 2 and is_operation(self.graph, following):
        start = earlier(start, start_to_end_at(self.ledger, last, self.graph.start[following]))
    elif kind == 3:
        start = earlier(start, self.graph.start[last] + some_time(self, -5, 1))
    elif not self.shop.is_plain:
        start += coin(self)  # the window may open in a break: end just after it, not just before
    self.ledger.hold(last, start)
    return True


cdef bint ease_holds(Proposer self, int job) noexcept nogil:
    """Lower every hold that stands in the way of finishing the job a little sooner."""
    cdef int operation = last_operation(self.graph, job), done = 0, count = 1, side, before
    cdef Time late = ticks_late(self.shop, job, self.graph.end[operation]), lead, gap
    lead = some_time(self, -5, 2)
    self.lead[operation] = earlier(lead, late) if late else lead
    self.stack[0] = operation
    while done < count:
        operation = self.stack[done]
        done += 1
        lead = self.lead[operation]
        if self.graph.hold[operation] > self.graph.start[operation] - lead:
            self.ledger.hold(operation, later(0, self.graph.start[operation] - lead))
        for side in range(2):
            before = self.graph.job_prev[operation] if side else self.graph.machine_prev[operation]
            if not is_operation(self.graph, before) or count == self.stack.shape[0]:
                continue
            gap = self.graph.start[operation] - self.graph.end[before] - (
                self.shop.lag[before] if side else self.graph.setup[operation]
            )
            if lead - gap > self.lead[before]:
                self.lead[before] = lead - gap
                self.stack[count] = before
                count += 1
    for done in range(count):
        self.lead[self.stack[done]] = 0
    return True
