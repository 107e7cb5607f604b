cimport cython

from shopsched.solver_ext.kernels.graph cimport Graph
from shopsched.solver_ext.kernels.ledger cimport Ledger
from shopsched.solver_ext.kernels.shop cimport Time


@cython.final
cdef class Easer:
    cdef Ledger ledger
    cdef Time[::1] lead  # by operation; all 0 between calls
    cdef int[::1] queue

    cdef void ease(self, int operation, Time lead) noexcept nogil


cdef Time start_to_end_at(Graph graph, int operation, Time end) noexcept nogil
cdef void hold_for_window(Ledger ledger, int operation) noexcept nogil
cdef void make_way(Ledger ledger, int operation) noexcept nogil
cdef bint skip_block(Ledger ledger, int operation) noexcept nogil
