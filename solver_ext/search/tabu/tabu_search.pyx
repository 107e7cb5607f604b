"""Tabu search for the makespan of a shop that `has_fixed_lengths`.

Each step takes one random critical path, and makes the best of its moves that is not tabu.
"""

import numpy as np

from shopsched.solver_ext.plan.values import Plan

cimport cython
from libc.stdint cimport uint64_t

from shopsched.solver_ext.plan.graph cimport Graph, Span
from shopsched.solver_ext.search.tabu.choice cimport Move
from shopsched.solver_ext.search.tabu.critical_path cimport CriticalPath
from shopsched.solver_ext.search.tabu.longest_paths cimport (
    refresh_ends,
    refresh_setup,
    refresh_tails,
)
from shopsched.solver_ext.search.tabu.neighbourhood cimport Neighbourhood
from shopsched.solver_ext.search.tabu.tabu_list cimport TabuList, forbid_option, forbid_order
from shopsched.solver_ext.shop.view cimport Plain, Ruled, Rules
from shopsched.solver_ext.tools.rng cimport random_below
from shopsched.solver_ext.tools.ticks cimport NONE, Time
from shopsched.solver_ext.tools.time_slice cimport TimeSlice, begin_slice, take_step


@cython.final
cdef class TabuSearch:
    cdef Graph graph
    cdef CriticalPath path
    cdef TabuList tabu
    cdef Neighbourhood moves
    cdef uint64_t rng
    cdef int tenure, machine_tenure
    cdef readonly Time best_makespan
    cdef int[::1] best_order, best_option

    def __init__(
        self, Graph graph, int tenure, int machine_tenure, double load_weight, double setup_weight
    ):
        """A reversed pair, or a machine that was left, is tabu for one to two times its tenure."""
        self.graph = graph
        self.path = CriticalPath(graph)
        self.tabu = TabuList(graph.shop.option_machine.shape[0])
        self.moves = Neighbourhood(self.path, self.tabu, load_weight, setup_weight)
        self.tenure = tenure
        self.machine_tenure = machine_tenure
        self.best_order, self.best_option = np.zeros((2, graph.operations), np.int32)

    def retune(self, int machine_tenure, double load_weight):
        self.machine_tenure, self.moves.load_weight = machine_tenure, load_weight

    def restart(self, plan, uint64_t seed, zone=None):
        """Forget everything and go on from `plan`.

        With a `zone`, a range of places in its order, only the work there is rearranged. A step
        then takes time in proportion to the zone, and only paths through it count as makespan.
        """
        self.graph.load(plan._replace(hold=0))
        self.rng = seed
        self.tabu.clear()
        refresh_tails(self.graph, 0, self.graph.operations - 1, <Ruled*>NULL)
        self.best_order[:], self.best_option[:] = self.graph.order, self.graph.option
        if zone is not None:
            self.graph.zone = Span(zone.start, zone.stop - 1)
        self.path.trace(&self.rng)
        self.best_makespan = self.path.makespan

    def run(self, allowance, Time enough):
        """Search on for one time slice, or to a makespan of `enough`. Returns the steps."""
        cdef TimeSlice time_slice = begin_slice(
            allowance.steps, allowance.seconds, self.graph.operations
        )
        cdef Move move
        with nogil:
            while self.best_makespan > enough and take_step(&time_slice):
                self.tabu.step += 1
                if self.moves.choose(self.best_makespan, &self.rng, &move):
                    self.forbid_undoing(move)
                    if self.graph.shop.is_plain:
                        _make(self.graph, move, <Plain*>NULL)
                    else:
                        _make(self.graph, move, <Ruled*>NULL)
                self.path.trace(&self.rng)
                if self.path.makespan < self.best_makespan:
                    self.keep_as_best()
        return time_slice.steps

    def forget_best(self):
        """The plan in hand counts as the best, so that the search cannot fall back to its start."""
        self.keep_as_best()

    def best_plan(self):
        hold = np.zeros(self.graph.operations, np.int64)
        return Plan(np.array(self.best_order), np.array(self.best_option), hold)

    def heads_and_tails(self):
        """The ends and tails as the search has kept them up. They are exact within the zone."""
        cdef int count = self.graph.operations
        return np.array(self.graph.end[:count]), np.array(self.graph.tail[:count])

    cdef void keep_as_best(self) noexcept nogil:
        cdef int place, operation
        self.best_makespan = self.path.makespan
        for place in range(self.graph.zone.low, self.graph.zone.high + 1):
            self.best_order[place] = operation = self.graph.order[place]
            self.best_option[operation] = self.graph.option[operation]

    cdef void forbid_undoing(self, Move move) noexcept nogil:
        cdef int steps = self.some_steps(self.tenure), moved = move.operation, index, _
        if move.first == NONE:
            steps = self.some_steps(self.machine_tenure)
            forbid_option(self.tabu, self.graph.option[moved], steps)
            return
        for _ in range(move.count):
            if move.after == self.path.operations[move.last]:
                for index in range(move.first, move.last + 1):
                    forbid_order(self.tabu, moved, self.path.operations[index], steps)
            else:
                for index in range(move.first, move.last + 1):
                    forbid_order(self.tabu, self.path.operations[index], moved, steps)
            moved = self.graph.machine_next[moved]

    cdef inline int some_steps(self, int tenure) noexcept nogil:
        return tenure + random_below(&self.rng, tenure)


cdef void _make(Graph graph, Move move, Rules* rules) noexcept nogil:
    """A run that goes later begins with its last operation, so that it never passes itself."""
    cdef int operation = move.operation, after = move.after, option = move.option, _
    cdef int low = graph.operations, high = -1, was_before, was_after
    cdef bint goes_later = graph.position[after] > graph.position[operation]
    cdef Span changed
    for _ in range((move.count - 1) * goes_later):
        operation = graph.machine_next[operation]
    for _ in range(move.count):
        was_after, was_before = graph.machine_prev[operation], graph.machine_next[operation]
        if move.count > 1:
            option = graph.option[operation]
        if not graph.move(operation, option, after, &changed):
            break
        low, high = min(low, changed.low), max(high, changed.high)
        refresh_setup(graph, was_before, rules)
        refresh_setup(graph, operation, rules)
        refresh_setup(graph, graph.machine_next[operation], rules)
        if goes_later:
            operation = was_after
        else:
            operation, after = was_before, operation
    refresh_ends(graph, low, rules)
    refresh_tails(graph, graph.zone.low, high, rules)
