"""How much of each resource is taken over time. A trail lets the changes be undone, last first."""

import numpy as np

cimport cython
from libc.string cimport memmove

_LEVEL = np.dtype("i8,i8", align=True)
_PROFILE = np.dtype("i4,i4,i4,i4,i8", align=True)
_CHANGE = np.dtype("i4,i4,i4,i4,i4,i8", align=True)

cdef enum:
    FIRST_ROOM = 16


@cython.final
cdef class Usage:
    def __init__(self, peaks):
        cdef int resource, first
        self.levels_used = FIRST_ROOM * len(peaks)
        self.levels = np.zeros(self.levels_used, _LEVEL)
        self.profile = np.zeros(len(peaks), _PROFILE)
        self.trail = np.zeros(FIRST_ROOM, _CHANGE)
        self.claims = np.zeros(len(peaks), _LEVEL)
        self.candidates = np.zeros(len(peaks), np.dtype("i8,i8,i4", align=True))
        for resource in range(len(peaks)):
            first = FIRST_ROOM * resource
            self.profile[resource] = Profile(
                first, first + 2, first + FIRST_ROOM, 0, peaks[resource]
            )
            self.levels[first].time, self.levels[first + 1].time = -FAR, 4 * FAR

    cdef void take(self, int resource, Time start, Time end, int64_t amount) noexcept nogil:
        """A negative amount gives back what was taken before."""
        cdef Profile* profile = &self.profile[resource]
        cdef Change* change
        cdef int level
        if start >= end:
            return
        if profile.stop + 2 > profile.room_stop or self.trail_size == self.trail.shape[0]:
            with gil:
                _make_room(self, resource)
        change = &self.trail[self.trail_size]
        self.trail_size += 1
        level = level_at(self, resource, start)
        change.made_low = self.levels[level].time < start
        if change.made_low:
            level += 1
            _split(self, profile, level, start)
        change.resource, change.amount, change.low = resource, amount, level - profile.first
        while self.levels[level + 1].time < end:
            self.levels[level].used += amount
            level += 1
        change.made_high = self.levels[level + 1].time > end
        if change.made_high:
            _split(self, profile, level + 1, end)
        self.levels[level].used += amount
        change.high = level + 1 - profile.first

    cdef void rewind(self, int trail_size) noexcept nogil:
        cdef Change* change
        cdef Profile* profile
        cdef int level
        while self.trail_size > trail_size:
            self.trail_size -= 1
            change = &self.trail[self.trail_size]
            profile = &self.profile[change.resource]
            for level in range(profile.first + change.low, profile.first + change.high):
                self.levels[level].used -= change.amount
            if change.made_high:
                _remove(self, profile, profile.first + change.high)
            if change.made_low:
                _remove(self, profile, profile.first + change.low)

    cdef void copy(self, Usage other) noexcept nogil:
        """What has been taken so far can then not be given back."""
        cdef int resource
        cdef Profile profile
        if self.levels.shape[0] < other.levels_used:
            with gil:
                self.levels = np.zeros(other.levels.shape[0], _LEVEL)
        self.levels_used, self.trail_size = other.levels_used, 0
        for resource in range(self.profile.shape[0]):
            profile = self.profile[resource] = other.profile[resource]
            memmove(
                &self.levels[profile.first], &other.levels[profile.first],
                (profile.stop - profile.first) * sizeof(Level),
            )


cdef inline void _split(Usage usage, Profile* profile, int level, Time time) noexcept nogil:
    memmove(&usage.levels[level + 1], &usage.levels[level], (profile.stop - level) * sizeof(Level))
    usage.levels[level] = Level(time, usage.levels[level - 1].used)
    profile.stop += 1


cdef inline void _remove(Usage usage, Profile* profile, int level) noexcept nogil:
    profile.stop -= 1
    memmove(&usage.levels[level], &usage.levels[level + 1], (profile.stop - level) * sizeof(Level))


def _grown(items, size, dtype):
    grown = np.zeros(size, dtype)
    grown[:len(items)] = items.base
    return grown


cdef void _make_room(Usage usage, int resource) noexcept:
    """A full profile moves to the end of `levels`, with twice the room."""
    cdef Profile* profile = &usage.profile[resource]
    cdef int size = profile.stop - profile.first, first = usage.levels_used
    if usage.trail_size == usage.trail.shape[0]:
        usage.trail = _grown(usage.trail, 2 * usage.trail_size, _CHANGE)
    if profile.stop + 2 > profile.room_stop:
        usage.levels_used += 2 * size
        if usage.levels_used > usage.levels.shape[0]:
            usage.levels = _grown(usage.levels, 2 * usage.levels_used, _LEVEL)
        usage.levels[first:first + size] = usage.levels[profile.first:profile.stop]
        profile.first, profile.stop, profile.room_stop = first, first + size, usage.levels_used
