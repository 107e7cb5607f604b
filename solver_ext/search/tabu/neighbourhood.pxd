cimport cython
from libc.stdint cimport uint64_t

from shopsched.solver_ext.plan.graph cimport Graph
from shopsched.solver_ext.search.tabu.choice cimport Choice, Move
from shopsched.solver_ext.search.tabu.critical_path cimport CriticalPath
from shopsched.solver_ext.search.tabu.tabu_list cimport TabuList
from shopsched.solver_ext.tools.ticks cimport Time


@cython.final
cdef class Neighbourhood:
    cdef Graph graph
    cdef CriticalPath path
    cdef TabuList tabu
    cdef double load_weight, setup_weight
    cdef int[::1] cursor  # per machine, for `last_done_by`
    cdef Choice choice

    cdef bint choose(self, Time record, uint64_t* rng, Move* move) noexcept nogil
