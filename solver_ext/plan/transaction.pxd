cimport cython
from libc.stdint cimport uint64_t

from shopsched.solver_ext.objectives.scoring cimport Measures, Scoring
from shopsched.solver_ext.plan.disturbance cimport Disturbance
from shopsched.solver_ext.plan.graph cimport Graph, Span
from shopsched.solver_ext.tools.ticks cimport Time


cdef struct Decision:
    int operation, option, after
    Time hold


cdef struct Share:
    # What one operation adds to the rarer measures. Kept only under `Scoring.needs_shares`.
    double charge
    Time overrun
    int forbidden


cdef struct Timing:
    int operation
    Time start, end, setup


@cython.final
cdef class Transaction:
    cdef Graph graph
    cdef Scoring scoring
    cdef Measures measures, committed_measures
    cdef bint maxima_stale
    cdef Disturbance disturbance
    cdef Share[::1] share

    # What it takes to undo the edits since the last commit.
    cdef Decision[::1] decisions
    cdef Timing[::1] timings
    cdef Share[::1] old_shares  # one for each timing
    cdef int decision_count, timing_count
    cdef Time[::1] old_end  # by position, from `span.low` up to `swept`
    cdef int swept
    cdef int[::1] committed_order
    cdef Span span

    cdef uint64_t[::1] dirty  # bit 64 + p: the operation at position p may have to be timed anew

    cdef void reset(self) noexcept nogil
    cdef bint move(self, int operation, int option, int after) noexcept nogil
    cdef void hold(self, int operation, Time time) noexcept nogil
    cdef double settle(self, double give_up) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void undo(self) noexcept nogil
