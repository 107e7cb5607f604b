# A bounded batch of search steps. Kernels return to Python between stints, so they need no signals.

from libc.stdint cimport int64_t
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec


cdef struct Stint:
    int64_t steps, step_limit
    int64_t clock_mask  # the clock is read when the step count has none of these bits
    double deadline


cdef inline double monotonic_seconds() noexcept nogil:
    cdef timespec now
    clock_gettime(CLOCK_MONOTONIC, &now)
    return now.tv_sec + 1e-9 * now.tv_nsec


cdef inline Stint begin_stint(int64_t steps, double seconds, int operations) noexcept nogil:
    return Stint(0, steps, 63 if operations < 2000 else 0, monotonic_seconds() + seconds)


cdef inline bint take_step(Stint* stint) noexcept nogil:
    """Count one more step, unless the stint is over."""
    if stint.steps >= stint.step_limit:
        return False
    if stint.steps & stint.clock_mask == 0 and monotonic_seconds() >= stint.deadline:
        return False
    stint.steps += 1
    return True
