cimport cython

from shopsched.solver_ext.kernels.graph cimport Graph
from shopsched.solver_ext.kernels.scoring cimport Scoring
from shopsched.solver_ext.kernels.shop cimport Time


@cython.final
cdef class Justifier:
    cdef Graph graph
    cdef Scoring scoring
    cdef Time[::1] no_limit, latest_completion

    cpdef void justify(self) noexcept nogil
