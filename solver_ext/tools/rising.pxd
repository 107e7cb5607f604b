# The heaviest subsequence that never falls, found one key at a time from the last to the first.
# A key counts with the greatest weight of those from it to the end.

from libc.string cimport memmove


cdef struct Rising:
    double* chains  # pairs of a first key and the greatest weight with it: ever lower and heavier
    int count
    double heaviest  # of the keys so far
    double total


cdef inline Rising begin_rising(double[::1] room) noexcept nogil:
    """There has to be room for two numbers for each key."""
    return Rising(&room[0], 0, 0, 0)


cdef inline void leave_out(Rising* rising, double weight) noexcept nogil:
    """A key that can be in no subsequence."""
    rising.heaviest = max(rising.heaviest, weight)
    rising.total += rising.heaviest


cdef inline void put_before(Rising* rising, double key, double weight) noexcept nogil:
    cdef int at = rising.count, stop = 0, middle
    leave_out(rising, weight)
    if at and rising.chains[2 * at - 2] < key:
        while stop < at:
            middle = (stop + at) >> 1
            if rising.chains[2 * middle] < key:
                at = middle
            else:
                stop = middle + 1
    weight = rising.heaviest + (rising.chains[2 * at - 1] if at else 0)
    stop = at
    while stop < rising.count and rising.chains[2 * stop + 1] <= weight:
        stop += 1
    if stop < rising.count:
        memmove(
            rising.chains + 2 * at + 2, rising.chains + 2 * stop,
            2 * sizeof(double) * (rising.count - stop),
        )
    rising.count += at + 1 - stop
    rising.chains[2 * at], rising.chains[2 * at + 1] = key, weight


cdef inline double weight_left_out(Rising* rising) noexcept nogil:
    return rising.total - (rising.chains[2 * rising.count - 1] if rising.count else 0)
