cimport cython

from shopsched.solver_ext.plan.graph cimport Graph
from shopsched.solver_ext.plan.transaction cimport Transaction
from shopsched.solver_ext.tools.ticks cimport Time


@cython.final
cdef class HoldLowering:
    cdef Transaction edit
    cdef Time[::1] lead  # by operation; all 0 between calls
    cdef int[::1] queue

    cdef void lower(self, int operation, Time lead) noexcept nogil


cdef Time start_to_end_at(Graph graph, int operation, Time end) noexcept nogil
cdef void hold_for_window(Transaction edit, int operation) noexcept nogil
cdef void make_way(Transaction edit, int operation) noexcept nogil
cdef bint skip_block(Transaction edit, int operation) noexcept nogil
cdef bint wait_less(Transaction edit, int operation, Time margin, bint moves) noexcept nogil
