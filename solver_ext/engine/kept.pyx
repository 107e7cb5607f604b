"""Tools and stations that stay taken until later work releases them.

When that will be is not known as the holder is placed. So the tool is reserved for as long as
earlier tries have shown to be needed, and the release extends or shortens that. Where other work is
in the way, the holder has to be placed again. So no order of the runs can deadlock.
"""

import numpy as np

from shopsched.solver_ext.tools.arrays import firsts, owners

cimport cython

from shopsched.solver_ext.engine.crews cimport Crew, amount_of
from shopsched.solver_ext.engine.usage cimport Claim, Usage, level_at
from shopsched.solver_ext.shop.gaps cimport gap_between
from shopsched.solver_ext.shop.view cimport Arc
from shopsched.solver_ext.tools.ticks cimport NONE, earlier, later


@cython.final
cdef class KeptTools:
    def __init__(self, shop, Engine engine):
        self.engine = engine
        self.holder, self.floor, self.amount = shop.kept_holder, shop.kept_floor, shop.kept_amount
        self.tool_first, self.tool = shop.kept_tool_first, shop.kept_tool
        self.release_first, self.release_gap = shop.release_first, shop.release_gap
        self.release_operation = shop.release_operation
        free = np.flatnonzero(shop.kept_holder != NONE)
        self.held_first, self.held = _by_operation(shop, shop.kept_holder[free], free)
        self.released_first, self.released = _by_operation(
            shop, shop.release_operation, owners(shop.release_first)
        )
        self.position = np.zeros(shop.operations, np.int32)
        self.reserved_until = np.zeros_like(shop.kept_floor)
        self.may_overstep = np.zeros(len(shop.kept_floor), np.uint8)

    cdef bint involves(self, int operation) noexcept nogil:
        return (
            self.held_first[operation] < self.held_first[operation + 1]
            or self.released_first[operation] < self.released_first[operation + 1]
        )

    cdef void forget(self, int operation) noexcept nogil:
        """What earlier tries have shown."""
        cdef int index, kept
        for index in range(self.held_first[operation], self.held_first[operation + 1]):
            self.reserved_until[self.held[index]] = self.floor[self.held[index]]
        for index in range(self.released_first[operation], self.released_first[operation + 1]):
            kept = self.released[index]
            if self.holder[kept] == NONE:
                self.reserved_until[kept] = self.floor[kept]

    cdef void reserve_for_fixed_work(self, int operation) noexcept nogil:
        """Before a run is placed, for each of its operations."""
        cdef int index, kept
        for index in range(self.released_first[operation], self.released_first[operation + 1]):
            kept = self.released[index]
            if self.holder[kept] == NONE and (
                self.release_operation[self.release_first[kept]] == operation
            ):
                _take(self, kept, self.floor[kept], self.reserved_until[kept], 1)

    cdef void claim(self, int operation, bint is_next) noexcept nogil:
        """While it `is_next`, the engine finds only places at which it can keep its tools."""
        cdef int index, kept, tool
        for index in range(self.held_first[operation], self.held_first[operation + 1]):
            kept, self.engine.usage.has_claims = self.held[index], is_next
            for tool in range(self.tool_first[kept], self.tool_first[kept + 1]):
                self.engine.usage.claims[self.tool[tool]] = Claim(
                    self.reserved_until[kept] * is_next, self.amount[kept]
                )

    cdef int settle(self, int operation, int first_placing) noexcept nogil:
        """For the operation that was placed last. Returns NONE, or what cannot be kept so long.

        Then rewind to its holder, or for fixed work to `first_placing`, where the run begins.
        """
        cdef int index, kept
        self.position[operation] = self.engine.placed - 1
        for index in range(self.released_first[operation], self.released_first[operation + 1]):
            if not _release(self, self.released[index], operation, first_placing):
                return self.released[index]
        for index in range(self.held_first[operation], self.held_first[operation + 1]):
            kept = self.held[index]
            _take(self, kept, self.engine.end[operation], self.reserved_until[kept], 1)
        return NONE


def _by_operation(shop, operation, kept):
    first = firsts(np.bincount(operation, minlength=shop.operations))
    return first, kept[np.argsort(operation, kind="stable")].astype(np.int32)


cdef bint _release(KeptTools self, int kept, int operation, int first_placing) noexcept nogil:
    cdef int holder = self.holder[kept], release, other
    cdef Time since = self.floor[kept] if holder == NONE else self.engine.end[holder], time
    cdef Time needed = later(since, self.floor[kept])
    cdef Time taken = later(since, self.reserved_until[kept])
    cdef bint is_last = True
    cdef bint can_retry = holder == NONE or (
        self.position[holder] >= first_placing and _is_placed(self, holder)
    )
    for release in range(self.release_first[kept], self.release_first[kept + 1]):
        other = self.release_operation[release]
        if _is_placed(self, other):
            time = _release_time(self, kept, release)
            needed, taken = later(needed, time), later(taken, time * (other != operation))
        else:
            is_last = False
    _take(self, kept, taken, needed, 1)
    if can_retry and not self.may_overstep[kept] and _overstep(self, kept, taken, needed):
        self.reserved_until[kept] = needed
        return False
    if is_last:
        _take(self, kept, needed, taken, -1)
        self.engine.totals.overstep += _overstep(self, kept, since, needed)
    return True


cdef inline bint _is_placed(KeptTools self, int operation) noexcept nogil:
    cdef int position = self.position[operation]
    return position < self.engine.placed and self.engine.placings[position].operation == operation


cdef inline Time _release_time(KeptTools self, int kept, int release) noexcept nogil:
    cdef int operation = self.release_operation[release], holder = self.holder[kept], index
    cdef Time gap = self.release_gap[release]
    cdef Arc arc
    if not self.engine.shop.resource_is_station[self.tool[self.tool_first[kept]]]:
        return self.engine.end[operation]
    for index in range(
        self.engine.shop.arc_in_first[operation], self.engine.shop.arc_in_first[operation + 1]
    ):
        arc = self.engine.shop.arc_in[index]
        if self.engine.shop.has_transport and arc.other == holder:
            gap = later(gap, gap_between(
                self.engine.shop, arc, self.engine.option[holder], self.engine.option[operation]
            ))
    return self.engine.start[operation] - gap


cdef inline int _tools_of(KeptTools self, int kept, Crew* tools) noexcept nogil:
    """Those that the holder was given, and how many they are."""
    cdef int holder = self.holder[kept], index
    cdef int64_t amount = self.amount[kept]
    cdef Crew crew
    tools.count = 0
    if holder != NONE:
        self.engine.crew_of(holder, NONE, &crew)
    for index in range(self.tool_first[kept], self.tool_first[kept + 1]):
        if holder != NONE:
            amount = min(self.amount[kept], amount_of(&crew, self.tool[index]))
        if amount:
            tools.resource[tools.count], tools.amount[tools.count] = self.tool[index], amount
            tools.count += 1
    return tools.count


cdef void _take(KeptTools self, int kept, Time start, Time end, int sign) noexcept nogil:
    cdef int member
    cdef Crew tools
    for member in range(_tools_of(self, kept, &tools) if start < end else 0):
        self.engine.usage.take(tools.resource[member], start, end, sign * tools.amount[member])


cdef Time _overstep(KeptTools self, int kept, Time start, Time end) noexcept nogil:
    cdef int member
    cdef Time total = 0
    cdef Crew tools
    for member in range(_tools_of(self, kept, &tools) if start < end else 0):
        total += _time_overdrawn(self.engine.usage, tools.resource[member], start, end)
    return total


cdef inline Time _time_overdrawn(Usage usage, int tool, Time start, Time end) noexcept nogil:
    cdef int level = level_at(usage, tool, start)
    cdef Time total = 0
    while usage.levels[level].time < end:
        if usage.levels[level].used > usage.profile[tool].peak:
            total += earlier(end, usage.levels[level + 1].time)
            total -= later(start, usage.levels[level].time)
        level += 1
    return total
