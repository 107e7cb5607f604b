cimport cython
from libc.stdint cimport int64_t

from shopsched.solver_ext.tools.ticks cimport FAR, Time, earlier, later


cdef struct Level:
    Time time  # it lasts until the next
    int64_t used


cdef struct Profile:
    # A slice of `levels`, from one at -FAR to one past every time.
    int first, stop, room_stop
    int found  # the level that was last looked up, counted from the first
    int64_t peak  # the resource's greatest capacity


cdef struct Change:
    int resource, low, high  # the levels that it raised, counted from the profile's first
    bint made_low, made_high
    int64_t amount


cdef struct Claim:
    # The work that is being placed would keep so much of a tool, at most, until then.
    Time until
    int64_t amount


cdef struct Candidate:
    # A resource, while a crew is being matched.
    Time free
    int64_t seen  # by which search for an augmenting path
    int need  # that it meets, or NONE


@cython.final
cdef class Usage:
    cdef Level[::1] levels
    cdef int levels_used
    cdef Profile[::1] profile  # per resource
    cdef Change[::1] trail
    cdef int trail_size
    cdef Claim[::1] claims  # per resource
    cdef bint has_claims
    cdef Candidate[::1] candidates
    cdef int64_t searches, first_search  # the latter of this matching

    cdef void take(self, int resource, Time start, Time end, int64_t amount) noexcept nogil
    cdef void rewind(self, int trail_size) noexcept nogil
    cdef void copy(self, Usage other) noexcept nogil


cdef inline int level_at(Usage usage, int resource, Time time) noexcept nogil:
    """Looks from where it was last found, since work is placed roughly in order of time."""
    cdef Profile* profile = &usage.profile[resource]
    cdef int first = profile.first, last = profile.stop - 1, stride = 2, middle
    cdef int low = min(first + profile.found, last - 1), high = low + 1
    while usage.levels[low].time > time:
        high, low, stride = low, max(first, low - stride), 4 * stride
    while usage.levels[high].time <= time:
        low, high, stride = high, min(last, high + stride), 4 * stride
    while high - low > 1:
        middle = (low + high) >> 1
        if usage.levels[middle].time > time:
            high = middle
        else:
            low = middle
    profile.found = low - first
    return low


cdef inline Time first_busy(
    Usage usage, int resource, int64_t limit, Time start, Time end
) noexcept nogil:
    """The first time in a span at which more than `limit` is used, or FAR."""
    cdef int level = level_at(usage, resource, start)
    while usage.levels[level].time < end:
        if usage.levels[level].used > limit:
            return later(start, usage.levels[level].time)
        level += 1
    return FAR


cdef inline Time first_free(
    Usage usage, int resource, int64_t limit, Time start, Time end, Time length, Time bound
) noexcept nogil:
    """`start`, if no more than `limit` is used until `end`. Else the first later time from which
    that is so for `length` or until `bound`."""
    cdef int level = level_at(usage, resource, start)
    while usage.levels[level].time < end:
        level += 1
        if usage.levels[level - 1].used > limit:
            start = earlier(usage.levels[level].time, bound)
            end = earlier(start + length, bound)
    return start


cdef inline Time free_from(Usage usage, int resource, int64_t amount, Time time) noexcept nogil:
    """The first time from then on at which so much of its peak is left."""
    cdef int64_t limit = usage.profile[resource].peak - amount
    return first_free(usage, resource, limit, time, time + 1, 1, FAR)
