cimport cython
from libc.stdint cimport uint8_t


cdef struct Exit:
    # Work frees its machine so long after an operation starts: its own, or the next of its job.
    int operation
    float after


@cython.final
cdef class Sequences:
    cdef int jobs, operations
    cdef const int[::1] operation_first, operation_job, option_first, option_machine
    cdef const float[::1] option_duration, option_ready
    cdef const float[::1] gap  # to the next of its job
    cdef const uint8_t[::1] option_blocks

    cdef int[::1] queue, queue_first, queue_size
    cdef int[::1] option  # NONE while its job is out

    # What `time` finds. Distances are by rank, and from the column's operation to the row's.
    cdef int[::1] before, order, rank, cursor, stack, depth
    cdef float[::1] head, tail
    cdef float[:, ::1] distance
    cdef int ranked, ordered
    cdef float makespan

    cdef void remove(self, int job) noexcept nogil
    cdef void insert(self, int operation, int option, int position) noexcept nogil
    cdef void copy(self, Sequences other) noexcept nogil
    cdef void time(self) noexcept nogil
    cdef void find_distances(self) noexcept nogil


cdef inline Exit exit_of(Sequences self, int operation, int option) noexcept nogil:
    if self.option_blocks[option]:
        return Exit(operation + 1, -self.gap[operation])
    return Exit(operation, self.option_duration[option])
