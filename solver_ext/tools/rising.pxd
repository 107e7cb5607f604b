# The longest subsequence that never falls, found one key at a time.

from shopsched.solver_ext.tools.ticks cimport Time


cdef inline int extend_rising(Time[::1] least_end, int first, int length, Time key) noexcept nogil:
    """Returns the new length. `least_end[first + k]` is the least key to end one of k + 1 keys."""
    cdef int low = first, high = first + length, middle
    if length == 0 or least_end[high - 1] <= key:
        least_end[high] = key
        return length + 1
    while low < high:
        middle = (low + high) >> 1
        if least_end[middle] <= key:
            low = middle + 1
        else:
            high = middle
    least_end[low] = key
    return length
