cimport cython
from libc.stdint cimport uint64_t

from shopsched.solver_ext.plan.graph cimport Graph
from shopsched.solver_ext.plan.transaction cimport Transaction
from shopsched.solver_ext.search.annealing.blocks cimport BlockSwapper
from shopsched.solver_ext.search.annealing.critical_job cimport CriticalJob
from shopsched.solver_ext.search.annealing.holds cimport HoldLowering
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport Time


cdef struct Shares:  # see shares.py
    double blocks, wander, delay, hasten, path_machine, path_regroup, pass_job, pull, push
    double restore, wander_machine, wander_regroup, skip_block, drop_hold, wander_delay
    double whole_jobs, exchange, trade, refit, further
    int draws, exchange_reach
    double justified_every, justified_by_size
    double step_lead[2]
    double passing_lead[2]
    double job_lead[2]
    double hold_delay[2]
    double hold_lead[2]


@cython.final
cdef class Proposer:
    cdef Transaction edit
    cdef Graph graph
    cdef ShopView shop
    cdef CriticalJob critical
    cdef BlockSwapper blocks
    cdef HoldLowering lowering
    cdef uint64_t rng
    cdef Time typical_duration
    cdef Shares shares

    cdef void restart(self, uint64_t seed) noexcept nogil
    cdef bint propose(self) noexcept nogil
