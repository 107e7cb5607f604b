"""How much of each resource is taken over time. Takings are given back last first."""

import numpy as np

cimport cython
from libc.string cimport memmove

_STEP = np.dtype("i8,i8", align=True)
_PROFILE = np.dtype("i4,i4,i4,i4,i8", align=True)
_TAKING = np.dtype("i4,i4,i4,i4,i4,i8", align=True)

cdef enum:
    FIRST_ROOM = 16


@cython.final
cdef class Usage:
    def __init__(self, peaks):
        cdef int resource, first
        self.steps_used = FIRST_ROOM * len(peaks)
        self.steps = np.zeros(self.steps_used, _STEP)
        self.profile = np.zeros(len(peaks), _PROFILE)
        self.takings = np.zeros(FIRST_ROOM, _TAKING)
        self.candidates = np.zeros(len(peaks), np.dtype("i8,i8,i4", align=True))
        for resource in range(len(peaks)):
            first = FIRST_ROOM * resource
            self.profile[resource] = Profile(
                first, first + 2, first + FIRST_ROOM, 0, peaks[resource]
            )
            self.steps[first].time, self.steps[first + 1].time = -FAR, 4 * FAR

    cdef void take(self, int resource, Time start, Time end, int64_t amount) noexcept nogil:
        """A negative amount gives back what an earlier taking took."""
        cdef Profile* profile = &self.profile[resource]
        cdef Taking* taking
        cdef int step
        if start >= end:
            return
        if profile.stop + 2 > profile.room_stop or self.taking_count == self.takings.shape[0]:
            with gil:
                _make_room(self, resource)
        taking = &self.takings[self.taking_count]
        self.taking_count += 1
        step = step_at(self, resource, start)
        taking.made_low = self.steps[step].time < start
        if taking.made_low:
            step += 1
            _split(self, profile, step, start)
        taking.resource, taking.amount, taking.low = resource, amount, step - profile.first
        while self.steps[step + 1].time < end:
            self.steps[step].used += amount
            step += 1
        taking.made_high = self.steps[step + 1].time > end
        if taking.made_high:
            _split(self, profile, step + 1, end)
        self.steps[step].used += amount
        taking.high = step + 1 - profile.first

    cdef void rewind(self, int taking_count) noexcept nogil:
        cdef Taking* taking
        cdef Profile* profile
        cdef int step
        while self.taking_count > taking_count:
            self.taking_count -= 1
            taking = &self.takings[self.taking_count]
            profile = &self.profile[taking.resource]
            for step in range(profile.first + taking.low, profile.first + taking.high):
                self.steps[step].used -= taking.amount
            if taking.made_high:
                _remove(self, profile, profile.first + taking.high)
            if taking.made_low:
                _remove(self, profile, profile.first + taking.low)

    cdef void copy(self, Usage other) noexcept nogil:
        """What has been taken so far can then not be given back."""
        cdef int resource
        cdef Profile profile
        if self.steps.shape[0] < other.steps_used:
            with gil:
                self.steps = np.zeros(other.steps.shape[0], _STEP)
        self.steps_used, self.taking_count = other.steps_used, 0
        for resource in range(self.profile.shape[0]):
            profile = self.profile[resource] = other.profile[resource]
            memmove(
                &self.steps[profile.first], &other.steps[profile.first],
                (profile.stop - profile.first) * sizeof(Step),
            )


cdef inline void _split(Usage usage, Profile* profile, int step, Time time) noexcept nogil:
    memmove(&usage.steps[step + 1], &usage.steps[step], (profile.stop - step) * sizeof(Step))
    usage.steps[step] = Step(time, usage.steps[step - 1].used)
    profile.stop += 1


cdef inline void _remove(Usage usage, Profile* profile, int step) noexcept nogil:
    profile.stop -= 1
    memmove(&usage.steps[step], &usage.steps[step + 1], (profile.stop - step) * sizeof(Step))


def _grown(items, size, dtype):
    grown = np.zeros(size, dtype)
    grown[:len(items)] = items.base
    return grown


cdef void _make_room(Usage usage, int resource) noexcept:
    """A full profile moves to the end of `steps`, with twice the room."""
    cdef Profile* profile = &usage.profile[resource]
    cdef int size = profile.stop - profile.first, first = usage.steps_used
    if usage.taking_count == usage.takings.shape[0]:
        usage.takings = _grown(usage.takings, 2 * usage.taking_count, _TAKING)
    if profile.stop + 2 > profile.room_stop:
        usage.steps_used += 2 * size
        if usage.steps_used > usage.steps.shape[0]:
            usage.steps = _grown(usage.steps, 2 * usage.steps_used, _STEP)
        usage.steps[first:first + size] = usage.steps[profile.first:profile.stop]
        profile.first, profile.stop, profile.room_stop = first, first + size, usage.steps_used
