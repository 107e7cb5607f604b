"""Times every operation as if no other stood in its way. See `EmptyShop`."""

import numpy as np

cimport cython

from shopsched.solver_ext.tools.ticks cimport FAR, Time, earlier, later


cdef struct Period:
    Time start, end


@cython.final
cdef class _Pass:
    cdef const int[::1] arc_first, before, option_first, lot_first, lot_from, hours, stretch_first
    cdef const unsigned char[::1] in_lots, fits, pausable
    cdef const Time[::1] gap, release, work, rest, lot_gap, lot_work, opens, closes
    cdef Time[::1] arrival, start, end, passes

    def __init__(self, operations, arcs, options, lots, hours, times):
        self.release, self.pausable, self.arc_first, self.option_first = operations
        self.before, self.gap, self.in_lots = arcs
        self.fits, self.work, self.rest, self.hours, self.lot_first = options
        self.lot_from, self.lot_gap, self.lot_work = lots
        self.stretch_first, self.opens, self.closes = hours
        self.arrival, self.start, self.end, self.passes = times

    cdef void arrive(self, int operation) noexcept nogil:
        cdef int arc, other
        cdef Time sent
        for arc in range(self.arc_first[operation], self.arc_first[operation + 1]):
            other = self.before[arc]
            sent = self.passes[other] if self.in_lots[arc] else self.end[other]
            self.arrival[operation] = later(self.arrival[operation], sent + self.gap[arc])

    cdef void run(self, int operation) noexcept nogil:
        """Each of its times is the soonest on any option."""
        cdef Time ready = later(self.arrival[operation], self.release[operation]), arrives
        cdef int option, lot
        cdef Period period
        self.start[operation] = self.end[operation] = self.passes[operation] = FAR
        for option in range(self.option_first[operation], self.option_first[operation + 1]):
            if not self.fits[option]:
                continue
            period = self.worked(option, ready, self.work[option], self.pausable[operation])
            for lot in range(self.lot_first[option], self.lot_first[option + 1]):
                arrives = self.end[self.lot_from[lot]] + self.lot_gap[lot]
                period.end = later(
                    period.end, self.worked(option, arrives, self.lot_work[lot], True).end
                )
            self.start[operation] = earlier(self.start[operation], period.start)
            self.end[operation] = earlier(self.end[operation], period.end)
            if self.rest[option]:
                period = self.worked(
                    option, period.start, self.work[option] - self.rest[option], True
                )
            self.passes[operation] = earlier(self.passes[operation], period.end)

    cdef Period worked(self, int option, Time ready, Time work, bint pausable) noexcept nogil:
        cdef int stretch = self.stretch_first[self.hours[option]], middle
        cdef int last = self.stretch_first[self.hours[option] + 1] - 1
        cdef int high = last
        cdef Time begun, start
        if work == 0:
            return Period(ready, ready)
        while stretch < high:
            middle = (stretch + high) >> 1
            if self.closes[middle] <= ready:
                stretch = middle + 1
            else:
                high = middle
        begun = start = later(ready, self.opens[stretch])
        while stretch < last and start + work > self.closes[stretch]:
            if pausable:
                work -= self.closes[stretch] - start
            stretch += 1
            start = self.opens[stretch]
        return Period(begun if pausable else start, start + work)


def earliest_times(const int[::1] order, fixed_times, *, operations, arcs, options, lots, hours):
    """Arrivals, starts and ends. `order` has each operation after those that it waits for."""
    times = np.stack((np.full(len(order), -FAR), *fixed_times))
    cdef _Pass walk = _Pass(operations, arcs, options, lots, hours, times)
    cdef int place
    with nogil:
        for place in range(order.shape[0]):
            walk.arrive(order[place])
            if walk.end[order[place]] == -FAR:
                walk.run(order[place])
    return tuple(times[:3])
