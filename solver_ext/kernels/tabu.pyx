"""Tabu search for the makespan of a plain shop.

Each step takes one random critical path, estimates its N7 moves (Zhang et al.) and its changes of
machine (Mastrolilli and Gambardella), and makes the best that is not tabu.
"""

import numpy as np

from shopsched.solver_ext.kernels.values import Plan

cimport cython
from libc.stdint cimport int64_t, uint64_t

from shopsched.solver_ext.kernels.chance cimport random_below, random_bits
from shopsched.solver_ext.kernels.graph cimport (
    Graph,
    Span,
    is_operation,
    machine_of,
    recompute_heads,
    recompute_tails,
)
from shopsched.solver_ext.kernels.segment cimport Segment, joined, longest_path, single
from shopsched.solver_ext.kernels.shop cimport FAR, NONE, Time, later
from shopsched.solver_ext.kernels.stint cimport Stint, begin_stint, take_step

cdef enum:
    PAIR_SLOTS = 8192  # pairs are hashed; a collision only forbids a move for a few steps


cdef struct Move:
    int operation, option, after
    int first, last  # the stretch of the critical path that it passes; NONE for a change of machine


cdef struct Choice:
    Move move
    Time score
    int ties


@cython.final
cdef class TabuSearch:
    cdef Graph graph
    cdef uint64_t chance
    cdef int64_t step
    cdef int tenure, machine_tenure
    cdef double load_weight
    cdef Time makespan
    cdef readonly Time best_makespan
    cdef int[::1] best_order, best_option
    cdef int[::1] path, cursor
    cdef int path_length
    cdef int64_t[::1] pair_free_at, option_free_at
    cdef Choice allowed, forbidden

    def __init__(self, Graph graph, int tenure, int machine_tenure, double load_weight):
        """A reversed pair, or a machine that was left, is tabu for one to two times its tenure."""
        self.graph = graph
        self.tenure = tenure
        self.machine_tenure = machine_tenure
        self.load_weight = load_weight
        self.best_order, self.best_option, self.path = np.zeros((3, graph.operations), np.int32)
        self.cursor = np.arange(graph.shop.machines, dtype=np.int32) + graph.first_machine_node
        self.pair_free_at = np.zeros(PAIR_SLOTS, np.int64)
        self.option_free_at = np.zeros(graph.shop.option_machine.shape[0], np.int64)

    def restart(self, plan, uint64_t seed):
        """Forget everything and go on from `plan`."""
        self.graph.load(plan._replace(hold=0))
        self.chance = seed
        self.step = 0
        self.pair_free_at[:] = 0
        self.option_free_at[:] = 0
        recompute_tails(self.graph, self.graph.operations - 1)
        self.trace_critical_path()
        self.keep_as_best()

    def run(self, allowance, Time enough):
        """Search on for one stint, or to a makespan of `enough`. Returns the steps."""
        cdef Stint stint = begin_stint(allowance.steps, allowance.seconds, self.graph.operations)
        with nogil:
            while self.best_makespan > enough and take_step(&stint):
                self.step += 1
                self.choose_move()
                if self.allowed.ties:
                    self.make(self.allowed.move)
                elif self.forbidden.ties:
                    self.make(self.forbidden.move)
                self.trace_critical_path()
                if self.makespan < self.best_makespan:
                    self.keep_as_best()
        return stint.steps

    def best_plan(self):
        hold = np.zeros(self.graph.operations, np.int64)
        return Plan(np.array(self.best_order), np.array(self.best_option), hold)

    def heads_and_tails(self):
        """The ends and tails as the search has kept them up, for tests to compare."""
        cdef int count = self.graph.operations
        return np.array(self.graph.end[:count]), np.array(self.graph.tail[:count])

    cdef void keep_as_best(self) noexcept nogil:
        cdef int index
        self.best_makespan = self.makespan
        for index in range(self.graph.operations):
            self.best_order[index] = self.graph.order[index]
        for index in range(self.graph.operations):
            self.best_option[index] = self.graph.option[index]

    cdef int critical_start(self) noexcept nogil:
        """Work out the makespan, and pick an operation with which a critical path begins."""
        cdef int sentinel, first, chosen = NONE, ties = 0
        cdef Time length
        self.makespan = -1
        for sentinel in range(self.graph.operations, self.graph.job_prev.shape[0]):
            if sentinel < self.graph.first_machine_node:
                first = self.graph.job_next[sentinel]
            else:
                first = self.graph.machine_next[sentinel]
            length = self.graph.end[sentinel] + self.graph.tail[first]
            if length < self.makespan or first == sentinel:
                continue
            ties = ties + 1 if length == self.makespan else 1
            self.makespan = length
            if ties == 1 or random_below(&self.chance, ties) == 0:
                chosen = first
        return chosen

    cdef void trace_critical_path(self) noexcept nogil:
        cdef int operation = self.critical_start(), in_job, on_machine, length = 0
        cdef uint64_t coins = random_bits(&self.chance)
        while is_operation(self.graph, operation):
            self.path[length] = operation
            in_job = self.graph.job_next[operation]
            on_machine = self.graph.machine_next[operation]
            # A coin settles ties.
            operation = (
                in_job
                if self.graph.tail[in_job] + <Time>(coins >> (length & 63) & 1)
                > self.graph.tail[on_machine]
                else on_machine
            )
            length += 1
        self.path_length = length

    cdef void choose_move(self) noexcept nogil:
        cdef int first = 0, last, index
        self.allowed.score = FAR
        self.allowed.ties = self.forbidden.ties = 0
        for last in range(self.path_length):
            if (
                last + 1 == self.path_length
                or self.graph.machine_next[self.path[last]] != self.path[last + 1]
            ):
                if last > first:
                    self.weigh_block(first, last)
                first = last + 1
        if self.graph.shop.is_flexible:
            for index in range(self.path_length):
                self.weigh_other_machines(self.path[index])

    cdef inline void weigh_block(self, int first, int last) noexcept nogil:
        """A block that opens or closes its machine's day gains nothing at that end."""
        cdef int opener = self.path[first], closer = self.path[last]
        cdef bint front_matters = (
            self.graph.end[opener] - self.graph.duration[opener]
            > self.graph.end[self.graph.first_machine_node + machine_of(self.graph, opener)]
        )
        cdef bint back_matters = (
            self.graph.tail[closer] - self.graph.duration[closer]
            > self.graph.tail[self.graph.first_machine_node + machine_of(self.graph, closer)]
        )
        if front_matters:
            self.weigh_front(first, last)
        if back_matters and not (front_matters and last == first + 1):
            self.weigh_back(first, last, front_matters)

    cdef inline void weigh_front(self, int first, int last) noexcept nogil:
        """The block's first operation goes behind another, or another goes before it."""
        cdef int index, opener = self.path[first], other
        cdef Time head = self.graph.end[self.graph.machine_prev[opener]], tail
        cdef Segment moved = single(self.graph, opener), passed = moved, inner = moved, added
        for index in range(first + 1, last + 1):
            other = self.path[index]
            added = single(self.graph, other)
            tail = self.graph.tail[self.graph.machine_next[other]]
            inner = added if index == first + 1 else joined(inner, added)
            self.weigh_forward(first, index, longest_path(head, joined(inner, moved), tail))
            if index > first + 1:
                self.weigh_backward(first, index, longest_path(head, joined(added, passed), tail))
            passed = joined(passed, added)

    cdef inline void weigh_back(self, int first, int last, bint front_done) noexcept nogil:
        """The block's last operation goes before another, or another goes behind it."""
        cdef int index, closer = self.path[last], other
        cdef Time tail = self.graph.tail[self.graph.machine_next[closer]], head
        cdef Segment moved = single(self.graph, closer), passed = moved, inner = moved, added
        for index in range(last - 1, first - 1 + front_done, -1):
            other = self.path[index]
            added = single(self.graph, other)
            head = self.graph.end[self.graph.machine_prev[other]]
            inner = added if index == last - 1 else joined(added, inner)
            self.weigh_backward(index, last, longest_path(head, joined(moved, inner), tail))
            if index < last - 1:
                self.weigh_forward(index, last, longest_path(head, joined(passed, added), tail))
            passed = joined(added, passed)

    cdef inline void weigh_forward(self, int first, int last, Time estimate) noexcept nogil:
        """The path's operation at `first` goes behind the one at `last`."""
        cdef int operation = self.path[first], target = self.path[last]
        cdef bint tabu
        if estimate > self.allowed.score:
            return
        tabu = self.pair_free_at[pair_slot(target, operation)] > self.step
        if self.counts(estimate, tabu) and not may_lead_to(
            self.graph, self.graph.job_next[operation], target
        ):
            self.consider(
                Move(operation, self.graph.option[operation], target, first + 1, last),
                estimate, estimate, tabu,
            )

    cdef inline void weigh_backward(self, int first, int last, Time estimate) noexcept nogil:
        """The path's operation at `last` goes before the one at `first`."""
        cdef int operation = self.path[last], target = self.path[first], after
        cdef bint tabu
        if estimate > self.allowed.score:
            return
        tabu = self.pair_free_at[pair_slot(operation, target)] > self.step
        if self.counts(estimate, tabu) and not may_lead_to(
            self.graph, target, self.graph.job_prev[operation]
        ):
            after = self.graph.machine_prev[target]
            self.consider(
                Move(operation, self.graph.option[operation], after, first, last - 1),
                estimate, estimate, tabu,
            )

    cdef inline void weigh_other_machines(self, int operation) noexcept nogil:
        """Try every place between the last operation that is done by the time the job arrives and
        the first whose tail is no longer than the job's. None of them closes a cycle."""
        cdef Time head = self.graph.end[self.graph.job_prev[operation]]
        cdef Time tail = self.graph.tail[self.graph.job_next[operation]]
        cdef Time duration, estimate, penalty
        cdef int option, after, before
        for option in range(
            self.graph.shop.option_first[operation], self.graph.shop.option_first[operation + 1]
        ):
            duration = self.graph.shop.option_duration[option]
            penalty = <Time>(self.load_weight * (duration - self.graph.duration[operation]))
            if option == self.graph.option[operation] or (
                head + duration + tail + penalty > self.allowed.score
            ):
                continue
            after = self.last_done_by(self.graph.shop.option_machine[option], head)
            while True:
                before = self.graph.machine_next[after]
                estimate = (
                    later(head, self.graph.end[after])
                    + duration
                    + later(tail, self.graph.tail[before])
                )
                if estimate + penalty <= self.allowed.score:
                    self.consider(
                        Move(operation, option, after, NONE, NONE),
                        estimate,
                        estimate + penalty,
                        self.option_free_at[option] > self.step,
                    )
                if not is_operation(self.graph, before) or self.graph.tail[before] <= tail:
                    break
                after = before

    cdef inline int last_done_by(self, int machine, Time time) noexcept nogil:
        """Walks from where the last look-up ended: the path is weighed in order of time."""
        cdef int sentinel = self.graph.first_machine_node + machine, node = self.cursor[machine]
        if node != sentinel and machine_of(self.graph, node) != machine:
            node = sentinel
        while node != sentinel and self.graph.end[node] > time:
            node = self.graph.machine_prev[node]
        while (
            self.graph.machine_next[node] != sentinel
            and self.graph.end[self.graph.machine_next[node]] <= time
        ):
            node = self.graph.machine_next[node]
        self.cursor[machine] = node
        return node

    cdef inline bint counts(self, Time estimate, bint tabu) noexcept nogil:
        return not tabu or estimate < self.best_makespan or not self.allowed.ties

    cdef inline void consider(self, Move move, Time estimate, Time score, bint tabu) noexcept nogil:
        """A tabu move counts if it promises a new best; else it is a last resort, at random."""
        cdef Choice* choice = &self.allowed
        if tabu and estimate >= self.best_makespan:
            choice = &self.forbidden
        elif score < choice.score:
            choice.score = score
            choice.ties = 0
        choice.ties += 1
        if choice.ties == 1 or random_below(&self.chance, choice.ties) == 0:
            choice.move = move

    cdef inline int some_steps(self, int tenure) noexcept nogil:
        return tenure + random_below(&self.chance, tenure)

    cdef void make(self, Move move) noexcept nogil:
        cdef int64_t free_at = self.step + self.some_steps(self.tenure)
        cdef int index
        cdef Span changed
        if move.first == NONE:
            self.option_free_at[self.graph.option[move.operation]] = (
                self.step + self.some_steps(self.machine_tenure)
            )
        elif move.after == self.path[move.last]:
            for index in range(move.first, move.last + 1):
                self.pair_free_at[pair_slot(move.operation, self.path[index])] = free_at
        else:
            for index in range(move.first, move.last + 1):
                self.pair_free_at[pair_slot(self.path[index], move.operation)] = free_at
        if self.graph.move(move.operation, move.option, move.after, &changed):
            recompute_heads(self.graph, changed.low)
            recompute_tails(self.graph, changed.high)


cdef inline int pair_slot(int first, int second) noexcept nogil:
    """Where the step stands until which `first` may not be put before `second` again."""
    return ((<unsigned int>first * 2654435761U >> 16) + second) & (PAIR_SLOTS - 1)


cdef inline bint may_lead_to(Graph graph, int source, int target) noexcept nogil:
    """False only if there is surely no path between the two."""
    if not is_operation(graph, source) or not is_operation(graph, target):
        return False
    return source == target or (
        graph.tail[source] - graph.duration[source] >= graph.tail[target]
        and graph.end[source] <= graph.end[target] - graph.duration[target]
        and graph.position[source] < graph.position[target]
    )
