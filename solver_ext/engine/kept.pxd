cimport cython
from libc.stdint cimport int64_t, uint8_t

from shopsched.solver_ext.engine.state cimport Engine
from shopsched.solver_ext.tools.ticks cimport Time


@cython.final
cdef class KeptTools:
    cdef Engine engine
    cdef const int[::1] holder, tool_first, tool, release_first, release_operation
    cdef const Time[::1] floor, release_gap
    cdef const int64_t[::1] amount

    # For each operation, what it holds and what it releases.
    cdef const int[::1] held_first, held, released_first, released
    cdef int[::1] position  # among the engine's placings

    # For each that is kept, while its run is being placed.
    cdef Time[::1] reserved_until
    cdef uint8_t[::1] may_overstep

    cdef bint involves(self, int operation) noexcept nogil
    cdef void forget(self, int operation) noexcept nogil
    cdef void reserve_for_fixed_work(self, int operation) noexcept nogil
    cdef void claim(self, int operation, bint is_next) noexcept nogil
    cdef int settle(self, int operation, int first_placing) noexcept nogil
