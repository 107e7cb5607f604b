"""Which move the annealer tries next: mostly one on the critical path of a job that costs."""

import numpy as np

cimport cython
from libc.math cimport exp

from shopsched.solver_ext.objectives.scoring cimport ticks_early, ticks_late
from shopsched.solver_ext.plan.graph cimport completion, is_operation, last_operation, ready_time
from shopsched.solver_ext.search.annealing.edits cimport (
    advance,
    join_family,
    place_at,
    postpone,
    pull_job,
    push_job,
    restore,
    slide_job,
    trade_machines,
)
from shopsched.solver_ext.search.annealing.holds cimport (
    hold_for_window,
    make_way,
    skip_block,
    wait_less,
)
from shopsched.solver_ext.shop.view cimport Ruled
from shopsched.solver_ext.tools.rng cimport coin, happens, random_below, random_fraction
from shopsched.solver_ext.tools.ticks cimport NONE, earlier, later


@cython.final
cdef class Proposer:
    def __init__(self, Transaction edit):
        self.edit = edit
        self.graph = edit.graph
        self.shop = edit.graph.shop
        self.critical = CriticalJob(edit)
        self.blocks = BlockSwapper(edit)
        self.lowering = HoldLowering(edit)
        self.typical_duration = max(1, round(np.mean(self.shop.option_duration)))

    cdef void restart(self, uint64_t seed) noexcept nogil:
        self.rng = seed
        self.critical.forget()

    cdef bint propose(self) noexcept nogil:
        """Make the edits of one random move. After False a part of them may have been made."""
        cdef int job
        self.critical.update(&self.rng)
        job = self.critical.job
        if self.shop.has_setups and happens(&self.rng, self.shares.blocks):
            return swap_blocks(self)
        if job == NONE or happens(&self.rng, self.shares.wander):
            return wander(self, any_operation(self))
        if self.edit.share[self.critical.path[0]].forbidden > 0:
            return part_forbidden(self, self.critical.path[0])
        if self.edit.share[self.critical.path[0]].overrun and coin(&self.rng):
            return wait_less(
                self.edit, self.critical.path[0], some_time(self, self.shares.step_lead),
                not happens(&self.rng, 0.25),
            )
        if is_too_early(self, job) and happens(&self.rng, self.shares.delay):
            return delay_completion(self, job)
        if happens(&self.rng, self.shares.hasten):
            return hasten_job(self, job)
        return shorten_path(self, random_below(&self.rng, self.critical.path_length))


cdef bint shorten_path(Proposer self, int index) noexcept nogil:
    """Take away what holds up the path's operation at `index`."""
    cdef int operation = self.critical.path[index], ahead = self.graph.machine_prev[operation]
    cdef Time lead
    if has_alternatives(self, operation) and happens(&self.rng, self.shares.path_machine):
        return change_machine(self, operation)
    if index + 1 == self.critical.path_length:
        return self.graph.hold[operation] > 0 and lower_holds(self, self.critical.job)
    if self.critical.path[index + 1] != ahead:
        return False
    if self.shop.has_setups and happens(&self.rng, self.shares.path_regroup):
        return regroup(self, operation if coin(&self.rng) else ahead)
    if happens(&self.rng, self.shares.pass_job):
        return pass_job(self, operation, ahead)
    if happens(&self.rng, self.shares.pull):
        lead = some_time(self, self.shares.step_lead)
        return pull_job(self.edit, operation, self.graph.start[ahead] - lead)
    if happens(&self.rng, self.shares.push):
        lead = some_time(self, self.shares.step_lead)
        return push_job(self.edit, ahead, self.graph.start[operation] + lead)
    return overtake(self, operation) if coin(&self.rng) else fall_back(self, ahead)


cdef bint wander(Proposer self, int operation) noexcept nogil:
    """A move anywhere. It makes room for others, and serves costs that no job's path explains."""
    if self.edit.scoring.needs_disturbed and happens(&self.rng, self.shares.restore):
        return restore_steps(self, operation)
    if has_alternatives(self, operation) and happens(&self.rng, self.shares.wander_machine):
        return change_machine(self, operation)
    if self.shop.has_setups and happens(&self.rng, self.shares.wander_regroup):
        return regroup(self, operation)
    if self.shop.block_start.shape[0] and happens(&self.rng, self.shares.skip_block):
        return skip_block(self.edit, operation)
    if self.graph.hold[operation] and happens(&self.rng, self.shares.drop_hold):
        self.edit.hold(operation, 0)
        return True
    if self.edit.scoring.needs_earliness and happens(&self.rng, self.shares.wander_delay):
        return delay_completion(self, self.shop.operation_job[operation])
    return overtake(self, operation) if coin(&self.rng) else fall_back(self, operation)


cdef bint part_forbidden(Proposer self, int operation) noexcept nogil:
    """Move the operation or one of its neighbours, so that another family may come between."""
    cdef int node = operation, _
    cdef bint backwards = coin(&self.rng)
    for _ in range(some_places(self) * coin(&self.rng)):
        node = self.graph.machine_prev[node] if backwards else self.graph.machine_next[node]
    return is_operation(self.graph, node) and wander(self, node)


cdef bint overtake(Proposer self, int operation) noexcept nogil:
    if not advance(self.edit, operation, some_places(self)):
        return False
    if coin(&self.rng):
        make_way(self.edit, operation)
    return True


cdef bint pass_job(Proposer self, int operation, int ahead) noexcept nogil:
    """One job passes another: its earlier steps come along, and the other's later ones give way."""
    cdef int onward = self.graph.route_next[ahead]
    cdef Time lead = some_time(self, self.shares.passing_lead) if coin(&self.rng) else 0
    cdef Time start = self.graph.start[ahead] - lead
    cdef Time both_done = start + self.graph.duration[operation] + self.graph.duration[ahead]
    if not pull_job(self.edit, operation, start):
        return False
    if is_operation(self.graph, onward) and self.graph.start[onward] < both_done:
        return push_job(self.edit, onward, both_done)
    return True


cdef bint fall_back(Proposer self, int operation) noexcept nogil:
    return postpone(self.edit, operation, some_places(self)) and refit(self, operation)


cdef inline bint refit(Proposer self, int operation) noexcept nogil:
    """An operation that has been moved may now have room to end inside its job's window."""
    if self.edit.scoring.needs_earliness and happens(&self.rng, self.shares.refit):
        hold_for_window(self.edit, operation)
    return True


cdef bint hasten_job(Proposer self, int job) noexcept nogil:
    """Pull the whole job forward, or let it change places with one that is in its way."""
    cdef int last = self.critical.path[0], other
    cdef Time lead
    if not happens(&self.rng, self.shares.exchange):
        lead = some_time(self, self.shares.job_lead)
        return pull_job(self.edit, last, self.graph.start[last] - lead)
    other = self.critical.path[random_below(&self.rng, self.critical.path_length)]
    other = self.shop.operation_job[other]
    if self.graph.position[last] > (
        self.graph.position[last_operation(self.graph, other)] + self.shares.exchange_reach
    ):
        return False
    lead = completion(self.graph, job) - completion(self.graph, other)
    return lead > 0 and slide_job(self.edit, other, lead) and slide_job(self.edit, job, -lead)


cdef bint change_machine(Proposer self, int operation) noexcept nogil:
    cdef int option = any_option(self, operation)
    cdef Time low = ready_time(self.graph, operation, <Ruled*>NULL), time
    while option == self.graph.option[operation]:
        option = any_option(self, operation)
    if happens(&self.rng, self.shares.trade):
        return trade_machines(self.edit, operation, option)
    low = later(low, self.graph.hold[operation]) - self.typical_duration // 2
    time = low + <Time>(random_fraction(&self.rng) * (self.graph.end[operation] + 2 - low))
    return place_at(self.edit, operation, option, time) and refit(self, operation)


cdef bint swap_blocks(Proposer self) noexcept nogil:
    cdef int operation = any_operation(self)
    cdef bint whole = happens(&self.rng, self.shares.whole_jobs)
    if self.critical.job != NONE and not happens(&self.rng, self.shares.wander):
        operation = self.critical.path[random_below(&self.rng, self.critical.path_length)]
    return self.graph.setup[operation] > 0 and self.blocks.swap_near(
        operation, self.shares.draws, whole, &self.rng
    )


cdef bint regroup(Proposer self, int operation) noexcept nogil:
    return join_family(self.edit, operation, any_option(self, operation), coin(&self.rng))


cdef bint restore_steps(Proposer self, int step) noexcept nogil:
    """Put an operation, and perhaps some steps after it, back where the initial schedule has."""
    cdef int steps = some_places(self)
    while steps and is_operation(self.graph, step) and restore(self.edit, step):
        step, steps = self.graph.route_next[step], steps - 1
    return True


cdef bint delay_completion(Proposer self, int job) noexcept nogil:
    """Hold the job's last operation for its window, or for a part of the way there."""
    cdef int last = last_operation(self.graph, job), kind = random_below(&self.rng, 5)
    cdef Time time
    hold_for_window(self.edit, last)
    if kind == 0:
        time = self.graph.hold[last] + coin(&self.rng) * self.typical_duration // 2
        return place_at(self.edit, last, any_option(self, last), time)
    if kind == 1:
        return postpone(self.edit, last, some_places(self))
    if kind == 2:
        make_way(self.edit, last)
    elif kind == 3:
        time = self.graph.start[last] + some_time(self, self.shares.hold_delay)
        self.edit.hold(last, earlier(self.graph.hold[last], time))
    elif not self.shop.is_plain:
        # The window may open in a break: end just after that, rather than just before.
        self.edit.hold(last, self.graph.hold[last] + coin(&self.rng))
    return True


cdef bint lower_holds(Proposer self, int job) noexcept nogil:
    cdef Time late = ticks_late(self.shop, job, completion(self.graph, job))
    cdef Time lead = some_time(self, self.shares.hold_lead)
    self.lowering.lower(last_operation(self.graph, job), earlier(lead, late) if late else lead)
    return True


cdef inline bint is_too_early(Proposer self, int job) noexcept nogil:
    return (
        self.edit.scoring.needs_earliness
        and ticks_early(self.shop, job, completion(self.graph, job)) > 0
    )


cdef inline bint has_alternatives(Proposer self, int operation) noexcept nogil:
    return self.shop.option_first[operation + 1] > self.shop.option_first[operation] + 1


cdef inline int any_operation(Proposer self) noexcept nogil:
    cdef int low = self.graph.zone.low
    return self.graph.order[low + random_below(&self.rng, self.graph.zone.high + 1 - low)]


cdef inline int any_option(Proposer self, int operation) noexcept nogil:
    cdef int first = self.shop.option_first[operation]
    return first + random_below(&self.rng, self.shop.option_first[operation + 1] - first)


cdef inline int some_places(Proposer self) noexcept nogil:
    cdef int places = 1
    while happens(&self.rng, self.shares.further):
        places += 1
    return places


cdef inline Time some_time(Proposer self, const double* bounds) noexcept nogil:
    """Between the bounds, each order of magnitude as likely."""
    cdef double exponent = bounds[0] + (bounds[1] - bounds[0]) * random_fraction(&self.rng)
    return 1 + <Time>(self.typical_duration * exp(exponent))
