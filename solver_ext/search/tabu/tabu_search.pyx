"""Tabu search for the makespan of a plain shop.

Each step takes one random critical path, and makes the best of its moves that is not tabu.
"""

import numpy as np

from shopsched.solver_ext.plan.values import Plan

cimport cython
from libc.stdint cimport uint64_t

from shopsched.solver_ext.plan.graph cimport Graph, Span, recompute_heads, recompute_tails
from shopsched.solver_ext.search.tabu.critical_path cimport CriticalPath
from shopsched.solver_ext.search.tabu.neighbourhood cimport Move, Neighbourhood
from shopsched.solver_ext.search.tabu.tabu_list cimport TabuList, forbid_option, forbid_order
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

    def __init__(self, Graph graph, int tenure, int machine_tenure, double load_weight):
        """A reversed pair, or a machine that was left, is tabu for one to two times its tenure."""
        self.graph = graph
        self.path = CriticalPath(graph)
        self.tabu = TabuList(graph.shop.option_machine.shape[0])
        self.moves = Neighbourhood(self.path, self.tabu, load_weight)
        self.tenure = tenure
        self.machine_tenure = machine_tenure
        self.best_order, self.best_option = np.zeros((2, graph.operations), np.int32)

    def restart(self, plan, uint64_t seed):
        """Forget everything and go on from `plan`."""
        self.graph.load(plan._replace(hold=0))
        self.rng = seed
        self.tabu.clear()
        recompute_tails(self.graph, self.graph.operations - 1)
        self.path.trace(&self.rng)
        self.keep_as_best()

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
                    self.make(move)
                self.path.trace(&self.rng)
                if self.path.makespan < self.best_makespan:
                    self.keep_as_best()
        return time_slice.steps

    def best_plan(self):
        hold = np.zeros(self.graph.operations, np.int64)
        return Plan(np.array(self.best_order), np.array(self.best_option), hold)

    def heads_and_tails(self):
        """The ends and tails as the search has kept them up, for tests to compare."""
        cdef int count = self.graph.operations
        return np.array(self.graph.end[:count]), np.array(self.graph.tail[:count])

    cdef void keep_as_best(self) noexcept nogil:
        cdef int index
        self.best_makespan = self.path.makespan
        for index in range(self.graph.operations):
            self.best_order[index] = self.graph.order[index]
        for index in range(self.graph.operations):
            self.best_option[index] = self.graph.option[index]

    cdef void forbid_undoing(self, Move move) noexcept nogil:
        cdef int steps = self.some_steps(self.tenure), index
        if move.first == NONE:
            steps = self.some_steps(self.machine_tenure)
            forbid_option(self.tabu, self.graph.option[move.operation], steps)
        elif move.after == self.path.operations[move.last]:
            for index in range(move.first, move.last + 1):
                forbid_order(self.tabu, move.operation, self.path.operations[index], steps)
        else:
            for index in range(move.first, move.last + 1):
                forbid_order(self.tabu, self.path.operations[index], move.operation, steps)

    cdef inline int some_steps(self, int tenure) noexcept nogil:
        return tenure + random_below(&self.rng, tenure)

    cdef void make(self, Move move) noexcept nogil:
        cdef Span changed
        if self.graph.move(move.operation, move.option, move.after, &changed):
            recompute_heads(self.graph, changed.low)
            recompute_tails(self.graph, changed.high)
