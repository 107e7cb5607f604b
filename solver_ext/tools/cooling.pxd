# What all annealers share.

from libc.math cimport log, pow
from libc.stdint cimport uint64_t

from shopsched.solver_ext.tools.rng cimport random_fraction
from shopsched.solver_ext.tools.time_slice cimport TimeSlice, monotonic_seconds


cdef inline double tolerated(uint64_t* rng, double temperature) noexcept nogil:
    """By how much the next move may be worse. This is Metropolis's rule, drawn before the move."""
    return -temperature * log(1 - random_fraction(rng))


cdef inline double cooled(double hot, double cold, double done) noexcept nogil:
    """The temperature when that share of a geometric cooling is done."""
    return hot * pow(cold / hot, done)


cdef inline double quenched(double hot, double cold, double done, double quench) noexcept nogil:
    """The same, but in the last share `quench` it falls on down to nothing."""
    return cooled(hot, cold, done) * min(1, max(0, (1 - done) / quench))


cdef inline double share_done(TimeSlice* time_slice, double seconds, bint timed) noexcept nogil:
    """Of a time slice of so many seconds. Unless it is `timed`, its steps count instead."""
    if timed:
        return 1 - (time_slice.deadline - monotonic_seconds()) / seconds
    return <double>time_slice.steps / time_slice.step_limit
