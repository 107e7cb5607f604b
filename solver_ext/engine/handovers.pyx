"""Work that goes on with someone else when a person's working time ends.

The walk goes from one working period to the next. Whoever has the work keeps it while they are
there, and at each stop it looks for free people who could go on sooner than they would.
"""

from shopsched.solver_ext.engine.crews cimport (
    MOST_NEEDS,
    MOST_RELIEFS,
    Relief,
    add_member,
    crew_at,
    drop_member,
    enlist,
    next_period,
    spare,
    start_crew,
    tools_free_from,
)
from shopsched.solver_ext.engine.usage cimport first_free
from shopsched.solver_ext.tools.ticks cimport FAR, earlier, later


cdef struct Walk:
    const Task* task
    int first_need
    bint as_planned  # only the operation's planned people may take over
    Time left  # of the work
    Time stop  # at which it has paused
    bint can_wait  # for those who have it


cdef Period relayed_period(
    ShopView shop, Usage usage, const Task* task, Crew* crew, Time ready, Time give_up,
    bint as_planned, bint* has_tried,
) noexcept nogil:
    """As `earliest_period` for those who begin, and fills in who relieves them.

    `has_tried` is set if any start, kept or not, has led to a hand-over.
    """
    cdef Walk walk = Walk(task, shop.need_first[task.demand], as_planned, 0, 0, False)
    cdef Period period
    while True:
        period = _walk(shop, usage, &walk, crew, ready, give_up)
        has_tried[0] = has_tried[0] or crew.reliefs > 0
        if period.end == FAR:
            crew.reliefs = 0
            return Period(FAR, FAR)
        ready = period.end if walk.left else tools_free_from(shop, usage, crew, period, NULL)
        if not walk.left and ready == period.start:
            return period


cdef Period _walk(
    ShopView shop, Usage usage, Walk* walk, Crew* crew, Time ready, Time give_up
) noexcept nogil:
    """From the first start after `ready`. If work is left, it ends at the next time to try."""
    cdef Crew present
    cdef Period period, own
    cdef Time start, free, limit
    crew.reliefs, walk.left = 0, walk.task.work
    crew_at(shop, crew, ready, &present)
    period = next_period(shop, &present, ready)
    start = period.start
    while period.start + walk.left < give_up:
        free = _free_from(shop, usage, &present, 0, period, walk.left)
        if free > period.start:
            return Period(start, free)
        walk.stop = earlier(period.end, period.start + walk.left)
        walk.left -= walk.stop - period.start
        if not walk.left:
            return Period(start, walk.stop)
        period = own = next_period(shop, &present, walk.stop)
        if own.start == walk.stop:
            continue
        limit = own.start if walk.task.pausable else walk.stop
        walk.can_wait = limit == own.start < FAR and (
            _free_from(shop, usage, &present, 0, own, walk.left) == own.start
        )
        limit = earlier(limit - walk.can_wait * (shop.short_break + 1), give_up - walk.left - 1)
        free = _relieve(shop, usage, walk, crew, &present, limit)
        if free < FAR:
            crew_at(shop, crew, free, &present)
            period = next_period(shop, &present, free)
        elif not walk.task.pausable or own.start == FAR:
            return Period(start, walk.stop)
    return Period(FAR, FAR)


cdef Time _relieve(
    ShopView shop, Usage usage, const Walk* walk, Crew* crew, const Crew* present, Time limit
) noexcept nogil:
    """The first time up to `limit` at which the work can go on, or FAR. Notes who takes over."""
    cdef int resource[<int>MOST_NEEDS]
    cdef Time time = walk.stop, tried = -FAR
    cdef int member
    if crew.reliefs + crew.count > MOST_RELIEFS:
        return FAR
    while tried < time <= limit:
        tried, time = time, _team_at(shop, usage, walk, present, time, resource)
    if time > limit:
        return FAR
    for member in range(crew.count):
        if resource[member] != present.resource[member]:
            crew.relief[crew.reliefs] = Relief(time, member, resource[member])
            crew.reliefs += 1
    return time


cdef Time _team_at(
    ShopView shop, Usage usage, const Walk* walk, const Crew* present, Time time, int* resource
) noexcept nogil:
    """Picks a resource for each member and returns `time`, or else returns a later one to try."""
    cdef Crew team
    cdef Period period
    cdef Time free
    cdef int member
    start_crew(&team, present.machine)
    for member in range(present.count):
        resource[member] = NONE
        if not (
            shop.need_hands_over[walk.first_need + member]
            and _leaves_at(shop, present, member, walk.stop) <= time
        ):
            resource[member] = present.resource[member]
            enlist(shop, &team, resource[member], present.amount[member])
    period = next_period(shop, &team, time)
    if period.start > time:
        return earlier(period.start, _first_to_leave(shop, walk, present, resource, time))
    for member in range(present.count):
        if resource[member] == NONE:
            free = _take_over(shop, usage, walk, &team, member, present.resource[member], time)
            if free > time:
                return free
            resource[member] = team.resource[team.count - 1]
    return time


cdef inline Time _leaves_at(ShopView shop, const Crew* crew, int member, Time time) noexcept nogil:
    """When the member's working time ends, from `time` on."""
    cdef Crew alone
    cdef Period period = Period(time, time)
    start_crew(&alone, NONE)
    enlist(shop, &alone, crew.resource[member], crew.total[member])
    while period.start == time and period.end < FAR:
        time = period.end
        period = next_period(shop, &alone, time)
    return FAR if period.start == time else time


cdef inline Time _first_to_leave(
    ShopView shop, const Walk* walk, const Crew* present, const int* staying, Time time
) noexcept nogil:
    """Of those who may hand over, and are still there."""
    cdef Time first = FAR
    cdef int member
    for member in range(present.count):
        if staying[member] != NONE and shop.need_hands_over[walk.first_need + member]:
            first = earlier(first, _leaves_at(shop, present, member, time))
    return first


cdef Time _take_over(
    ShopView shop, Usage usage, const Walk* walk, Crew* team, int member, int former, Time time
) noexcept nogil:
    """Adds whoever is free then and gets furthest, and returns `time`. Or else a later one to try.

    Of equals it takes the former one, and then the cheapest.
    """
    cdef int need = walk.first_need + member, group = shop.need_group[need], index, resource
    cdef int best = NONE
    cdef Time soonest = FAR, furthest = 0, free, reach
    cdef Period period
    for index in range(shop.member_first[group], shop.member_first[group + 1]):
        resource = shop.member_resource[index]
        if resource != former and not _is_welcome(shop, walk, resource, former):
            continue
        if not add_member(shop, usage, team, resource, shop.need_amount[need]):
            continue
        period = next_period(shop, team, time)
        free = _free_from(shop, usage, team, team.count - 1, period, walk.left)
        drop_member(shop, team)
        reach = earlier(period.end - time, walk.left)
        if free == time and walk.can_wait and reach < earlier(walk.left, shop.short_break):
            free = period.end  # too short a stint to be worth it
        soonest = earlier(soonest, free)
        if free == time and (
            reach > furthest or reach == furthest and best != former and (
                resource == former or shop.resource_rate[resource] < shop.resource_rate[best]
            )
        ):
            best, furthest = resource, reach
    if best != NONE:
        enlist(shop, team, best, shop.need_amount[need])
    return soonest


cdef inline bint _is_welcome(
    ShopView shop, const Walk* walk, int resource, int former
) noexcept nogil:
    """Where time does not count, work rather waits than goes to someone dearer."""
    cdef int operation = walk.task.operation, index
    if not walk.as_planned:
        return not (walk.can_wait and shop.minds_charges_only) or (
            shop.resource_rate[resource] <= shop.resource_rate[former]
        )
    for index in range(
        shop.planned_relief_first[operation], shop.planned_relief_first[operation + 1]
    ):
        if shop.planned_relief[index] == resource:
            return True
    return False


cdef inline Time _free_from(
    ShopView shop, Usage usage, const Crew* crew, int first, Period period, Time work
) noexcept nogil:
    """The period's start, if the members from `first` on are free for the work or until the period
    ends. Else a later time to try."""
    cdef Time free = period.start, stop = earlier(period.end, period.start + work)
    cdef int member
    for member in range(first, crew.count if period.start < FAR else 0):
        free = later(free, first_free(
            usage, crew.resource[member], spare(shop, crew, member, period.start),
            period.start, stop, work, period.end,
        ))
    return free
