cimport cython
from libc.stdint cimport int64_t

from shopsched.solver_ext.tools.ticks cimport FAR, Time, earlier, later


cdef struct Step:
    Time time  # it lasts until the next
    int64_t used


cdef struct Profile:
    # A slice of `steps`, from one at -FAR to one past every time.
    int first, stop, room_stop
    int found  # the step that was last looked up, counted from the first
    int64_t peak  # the resource's greatest capacity


cdef struct Taking:
    int resource, low, high  # the steps that it raised, counted from the profile's first
    bint made_low, made_high
    int64_t amount


cdef struct Candidate:
    # A resource, while a crew is being matched.
    Time free
    int64_t seen  # by which search for an augmenting path
    int need  # that it meets, or NONE


@cython.final
cdef class Usage:
    cdef Step[::1] steps
    cdef int steps_used
    cdef Profile[::1] profile  # per resource
    cdef Taking[::1] takings
    cdef int taking_count
    cdef Candidate[::1] candidates
    cdef int64_t searches, first_search  # the latter of this matching

    cdef void take(self, int resource, Time start, Time end, int64_t amount) noexcept nogil
    cdef void rewind(self, int taking_count) noexcept nogil
    cdef void copy(self, Usage other) noexcept nogil


cdef inline int step_at(Usage usage, int resource, Time time) noexcept nogil:
    """Looks from where it was last found, since work is placed roughly in order of time."""
    cdef Profile* profile = &usage.profile[resource]
    cdef int first = profile.first, last = profile.stop - 1, stride = 2, middle
    cdef int low = min(first + profile.found, last - 1), high = low + 1
    while usage.steps[low].time > time:
        high, low, stride = low, max(first, low - stride), 4 * stride
    while usage.steps[high].time <= time:
        low, high, stride = high, min(last, high + stride), 4 * stride
    while high - low > 1:
        middle = (low + high) >> 1
        if usage.steps[middle].time > time:
            high = middle
        else:
            low = middle
    profile.found = low - first
    return low


cdef inline Time first_busy(
    Usage usage, int resource, int64_t limit, Time start, Time end
) noexcept nogil:
    """The first time in a span at which more than `limit` is used, or FAR."""
    cdef int step = step_at(usage, resource, start)
    while usage.steps[step].time < end:
        if usage.steps[step].used > limit:
            return later(start, usage.steps[step].time)
        step += 1
    return FAR


cdef inline Time first_free(
    Usage usage, int resource, int64_t limit, Time start, Time end, Time length, Time bound
) noexcept nogil:
    """`start`, if no more than `limit` is used until `end`. Else the first later time from which
    that is so for `length` or until `bound`."""
    cdef int step = step_at(usage, resource, start)
    while usage.steps[step].time < end:
        step += 1
        if usage.steps[step - 1].used > limit:
            start = earlier(usage.steps[step].time, bound)
            end = earlier(start + length, bound)
    return start


cdef inline Time free_from(Usage usage, int resource, int64_t amount, Time time) noexcept nogil:
    """The first time from then on at which so much of its peak is left."""
    cdef int64_t limit = usage.profile[resource].peak - amount
    return first_free(usage, resource, limit, time, time + 1, 1, FAR)
