cimport cython

from shopsched.solver_ext.objectives.scoring cimport Scoring
from shopsched.solver_ext.plan.graph cimport Graph
from shopsched.solver_ext.tools.ticks cimport Time


@cython.final
cdef class Justifier:
    cdef Graph graph
    cdef Scoring scoring
    cdef Time[::1] no_limit, latest_completion

    cpdef void justify(self) noexcept nogil
