cimport cython
from libc.stdint cimport uint64_t


@cython.final
cdef class Operators:
    cdef int jobs
    cdef uint64_t rng
    cdef int[::1] in_first_set  # per job: 0 or 1
    cdef int[::1] donated

    cpdef void shuffle(self, int[::1] genes) noexcept nogil
    cpdef void split_jobs(self) noexcept nogil
    cpdef void cross(
        self, const int[::1] keeper, const int[::1] donor, int[::1] child
    ) noexcept nogil
    cpdef void mutate(self, int[::1] genes) noexcept nogil
