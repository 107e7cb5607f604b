"""The shortest and the longest transport that the choice of machines allows."""

import numpy as np

from shopsched.solver_ext.tools.ticks cimport FAR, NONE, Time, earlier, later


def trip_ranges(
    const Time[:, ::1] table, const int[::1] option_first, const int[::1] location,
    const int[::1] before, const int[::1] after,
):
    """The least and the most along each arc, and for each option what it adds to the least at best.

    An option whose location is NONE cannot be taken.
    """
    cdef Time[::1] least = np.full(before.shape[0], FAR), most = np.zeros(before.shape[0], np.int64)
    cdef Time[::1] nearest = np.zeros(location.shape[0], np.int64), onward = nearest.copy()
    cdef int last = table.shape[0] - 1, arc, one, other
    cdef Time trip
    with nogil:
        for arc in range(before.shape[0]):
            for one in range(option_first[before[arc]], option_first[before[arc] + 1]):
                nearest[one] = FAR
                for other in range(option_first[after[arc]], option_first[after[arc] + 1]):
                    if location[one] != NONE and location[other] != NONE:
                        trip = table[min(location[one], last), min(location[other], last)]
                        trip *= location[one] != location[other]
                        nearest[one] = earlier(nearest[one], trip)
                        most[arc] = later(most[arc], trip)
                least[arc] = earlier(least[arc], nearest[one])
            least[arc] = earlier(least[arc], most[arc])
            for one in range(option_first[before[arc]], option_first[before[arc] + 1]):
                if nearest[one] < FAR:
                    onward[one] = later(onward[one], nearest[one] - least[arc])
    return np.asarray(least), np.asarray(most), np.asarray(onward)
