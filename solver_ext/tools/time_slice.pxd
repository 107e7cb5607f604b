# A bounded run of search steps. Kernels return to Python in between, so they need no signals.

from libc.stdint cimport int64_t
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec


cdef struct TimeSlice:
    int64_t steps, step_limit
    int64_t clock_mask  # the clock is read when the step count has none of these bits
    double deadline


cdef inline double monotonic_seconds() noexcept nogil:
    cdef timespec now
    clock_gettime(CLOCK_MONOTONIC, &now)
    return now.tv_sec + 1e-9 * now.tv_nsec


cdef inline TimeSlice begin_slice(int64_t steps, double seconds, int operations) noexcept nogil:
    return TimeSlice(0, steps, 63 if operations < 2000 else 0, monotonic_seconds() + seconds)


cdef inline bint take_step(TimeSlice* time_slice) noexcept nogil:
    """Count one more step, unless the time slice is over."""
    if time_slice.steps >= time_slice.step_limit:
        return False
    if time_slice.steps & time_slice.clock_mask == 0 and monotonic_seconds() >= time_slice.deadline:
        return False
    time_slice.steps += 1
    return True
