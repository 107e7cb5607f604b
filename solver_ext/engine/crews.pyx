"""When a crew works, and when it is free."""

from shopsched.solver_ext.engine.usage cimport first_busy, first_free
from shopsched.solver_ext.shop.slots cimport always_works, stretch_at
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, earlier, later


cdef Period crew_at(ShopView shop, const Crew* crew, Time time, Crew* present) noexcept nogil:
    """Fills in those who have the work at that time. Returns from when to when they have it."""
    cdef Period span = Period(-FAR, FAR)
    cdef int resource[<int>MOST_NEEDS]
    cdef int index
    for index in range(crew.count):
        resource[index] = crew.resource[index]
    for index in range(crew.reliefs):
        if crew.relief[index].time > time:
            span.end = crew.relief[index].time
            break
        span.start = crew.relief[index].time
        resource[crew.relief[index].member] = crew.relief[index].resource
    start_crew(present, crew.machine)
    for index in range(crew.count):
        enlist(shop, present, resource[index], crew.amount[index])
    return span


cdef Period next_period(ShopView shop, const Crew* crew, Time time) noexcept nogil:
    """Its first working time from `time` on, up to any change of a capacity; FAR if it has none."""
    return _next_before(shop, crew, time, FAR)


cdef inline Period _next_before(
    ShopView shop, const Crew* crew, Time time, Time give_up
) noexcept nogil:
    """Without `give_up`, members whose shifts never meet are followed to the horizon."""
    cdef Period period = Period(-FAR, FAR)
    cdef int stretch, member, level, stop
    if crew.reliefs:
        return _next_in_relay(shop, crew, time)
    while period.start < time < give_up:
        period = Period(time, FAR)
        if crew.machine != NONE and not always_works(shop, crew.machine):
            stretch = stretch_at(shop, crew.machine, time)
            period = Period(later(time, shop.stretch_start[stretch]), shop.stretch_end[stretch])
            time = period.start
        for member in range(crew.count if crew.varying else 0):
            level = _level_at(shop, crew, member, time)
            stop = shop.level_first[crew.resource[member] + 1]
            while level < stop and shop.level_capacity[level] < crew.total[member]:
                level += 1
            time = later(time, shop.level_time[level]) if level < stop else FAR
            if level + 1 < stop:
                period.end = earlier(period.end, shop.level_time[level + 1])
    return period if time < give_up else Period(FAR, FAR)


cdef Period previous_period(ShopView shop, const Crew* crew, Time time) noexcept nogil:
    """Likewise its last before `time`; an empty one at 0 if it has none."""
    cdef Period period = Period(0, FAR)
    cdef int stretch, member, level
    if crew.reliefs:
        return _previous_in_relay(shop, crew, time)
    while 0 < time < period.end:
        period = Period(0, time)
        if crew.machine != NONE and not always_works(shop, crew.machine):
            stretch = stretch_at(shop, crew.machine, time - 1)
            stretch -= shop.stretch_start[stretch] >= time
            if stretch < shop.stretch_first[shop.machine_calendar[crew.machine]]:
                return Period(0, 0)
            period.start = later(0, shop.stretch_start[stretch])
            time = period.end = earlier(time, shop.stretch_end[stretch])
        for member in range(crew.count if crew.varying else 0):
            level = _level_at(shop, crew, member, period.end - 1)
            period.start = later(period.start, shop.level_time[level])
            if shop.level_capacity[level] < crew.total[member]:
                time = earlier(time, shop.level_time[level])
    return period if time > 0 else Period(0, 0)


cdef Period _next_in_relay(ShopView shop, const Crew* crew, Time time) noexcept nogil:
    cdef Period span, period
    cdef Crew present
    while True:
        span = crew_at(shop, crew, time, &present)
        period = next_period(shop, &present, time)
        if period.start < span.end or span.end == FAR:
            return Period(period.start, earlier(period.end, span.end))
        time = span.end


cdef Period _previous_in_relay(ShopView shop, const Crew* crew, Time time) noexcept nogil:
    cdef Period span, period
    cdef Crew present
    while True:
        span = crew_at(shop, crew, time - 1, &present)
        period = previous_period(shop, &present, time)
        if period.end > span.start:
            return Period(later(period.start, span.start), period.end)
        time = span.start


cdef Time work_done_at(ShopView shop, const Crew* crew, Time start, Time work) noexcept nogil:
    cdef Period period
    while work > 0 and start < FAR:
        period = next_period(shop, crew, start)
        start = earlier(period.end, period.start + work)
        work -= start - period.start
    return start


cdef Time start_for(ShopView shop, const Crew* crew, Time end, Time work) noexcept nogil:
    """The latest start from which so much work is done by `end`; -1 if even 0 is too late."""
    cdef Period period
    while work > 0:
        period = previous_period(shop, crew, end)
        if period.end == 0:
            return -1
        end = later(period.start, period.end - work)
        work -= period.end - end
    return end


cdef Period earliest_period(
    ShopView shop, Usage usage, const Crew* crew, Time ready, Time work, bint pausable, Time give_up
) noexcept nogil:
    """It ends at FAR if it cannot end before `give_up`."""
    cdef Time left = work, start = ready, stop
    cdef Period period = Period(ready, ready)
    cdef int member
    while left:
        if ready < period.end:
            period.start = ready
        else:
            period = _next_before(shop, crew, ready, give_up)
        if left == work or (period.start > ready and not pausable):
            start, left = period.start, work
        if period.start + left >= give_up:
            return Period(FAR, FAR)
        ready, stop = period.start, earlier(period.end, period.start + left)
        for member in range(crew.count):
            ready = first_free(
                usage, crew.resource[member], spare(shop, crew, member, ready),
                ready, stop, work, period.end,
            )
            if ready > period.start:
                left = work
                break
        else:
            left, ready = left - (stop - ready), stop
            if left == 0 and crew.tools and stop - start > work:
                ready = tools_free_from(shop, usage, crew, Period(start, stop), NULL)
                if ready == start:
                    return Period(start, stop)
                left, period.end = work, ready  # `ready` may lie before the period
    return Period(start, ready)


cdef Period latest_period(
    ShopView shop, Usage usage, const Crew* crew, Time ready, Time end, Time work
) noexcept nogil:
    """For work that may pause, between `ready` and `end`. It starts at -FAR if there is none."""
    cdef Time left = work, time = end, begin, busy
    cdef Period period
    cdef int member
    while left:
        period = previous_period(shop, crew, time)
        if period.end - left < ready:
            return Period(-FAR, -FAR)
        if left == work:
            end = period.end
        begin, busy = later(period.start, period.end - left), FAR
        left -= period.end - begin
        for member in range(crew.count):
            time = end if shop.resource_is_tool[crew.resource[member]] else period.end
            busy = earlier(busy, first_busy(
                usage, crew.resource[member], spare(shop, crew, member, begin), begin, time
            ))
        time, left = (begin, left) if busy == FAR else (busy, work)
    return Period(time, end)


cdef Time tools_free_from(
    ShopView shop, Usage usage, const Crew* crew, Period held, const Crew* beside
) noexcept nogil:
    """`held.start` if its tools are free throughout, or else a later time worth a try."""
    cdef int member, tool
    cdef int64_t limit
    cdef Time free = held.start
    for member in range(crew.count):
        tool = crew.resource[member]
        if shop.resource_is_tool[tool]:
            limit = usage.profile[tool].peak - crew.total[member]
            limit -= amount_of(beside, tool) if beside else 0
            if limit < 0:
                return FAR
            free = later(free, first_free(usage, tool, limit, held.start, held.end, 1, FAR))
    return free


cdef Time claims_met_from(Usage usage, const Crew* crew, Time end) noexcept nogil:
    """`end`, if work that ends then can keep its tools as claimed. Else a start worth a try."""
    cdef int member, tool
    cdef int64_t limit
    cdef Time free = end
    for member in range(crew.count):
        tool = crew.resource[member]
        if usage.claims[tool].until > end:
            limit = usage.profile[tool].peak - min(crew.total[member], usage.claims[tool].amount)
            free = later(free, first_free(
                usage, tool, limit, end, usage.claims[tool].until, 1, FAR
            ))
    return free


cdef void take_crew(
    ShopView shop, Usage usage, const Crew* crew, Period period, Time tools_from, int sign
) noexcept nogil:
    """Tools are taken throughout, and workers only while the work goes on."""
    cdef Period part
    cdef int member
    cdef Crew present
    cdef const Crew* team = crew
    for member in range(crew.count if crew.tools else 0):
        if shop.resource_is_tool[crew.resource[member]]:
            usage.take(crew.resource[member], tools_from, period.end, sign * crew.amount[member])
    while crew.tools < crew.count and period.start < period.end:
        part = next_period(shop, crew, period.start)
        period.start = earlier(part.end, period.end)
        if crew.reliefs:
            crew_at(shop, crew, part.start, &present)
            team = &present
        for member in range(crew.count):
            if not shop.resource_is_tool[crew.resource[member]]:
                usage.take(
                    team.resource[member], part.start, period.start, sign * crew.amount[member]
                )


cdef int64_t spare(ShopView shop, const Crew* crew, int member, Time time) noexcept nogil:
    """How much of the member others may have. Below 0, it is not there for the crew."""
    return shop.level_capacity[_level_at(shop, crew, member, time)] - crew.total[member]


cdef inline int _level_at(ShopView shop, const Crew* crew, int member, Time time) noexcept nogil:
    """Mostly the same as last time, even for another member, since many work the same hours."""
    cdef int resource = crew.resource[member], first = shop.level_first[resource], half
    cdef int count = shop.level_first[resource + 1] - first, low = first + crew.last_level
    if crew.last_level + 1 < count and shop.level_time[low] <= time < shop.level_time[low + 1]:
        return low
    low = first
    while count > 1:
        half = count >> 1
        low += half * (shop.level_time[low + half] <= time)
        count -= half
        (<Crew*>crew).last_level = low - first
    return low
