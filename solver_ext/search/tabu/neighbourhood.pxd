cimport cython
from libc.stdint cimport uint64_t

from shopsched.solver_ext.plan.graph cimport Graph
from shopsched.solver_ext.search.tabu.critical_path cimport CriticalPath
from shopsched.solver_ext.search.tabu.tabu_list cimport TabuList
from shopsched.solver_ext.tools.ticks cimport Time


cdef struct Move:
    int operation, option, after
    int first, last  # the stretch of the critical path that it passes; NONE for a change of machine


cdef struct Choice:
    Move move
    Time score
    int ties


@cython.final
cdef class Neighbourhood:
    cdef Graph graph
    cdef CriticalPath path
    cdef TabuList tabu
    cdef double load_weight
    cdef int[::1] cursor  # per machine, for `_last_done_by`

    # The choice at hand.
    cdef uint64_t* rng
    cdef Time record
    cdef Choice allowed, forbidden

    cdef bint choose(self, Time record, uint64_t* rng, Move* move) noexcept nogil
