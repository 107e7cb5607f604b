"""Picks a member of each need's group: the one wished for, or else whoever is done soonest."""

from libc.stdint cimport int64_t

from shopsched.solver_ext.engine.crews cimport (
    MOST_NEEDS,
    add_member,
    amount_of,
    claims_met_from,
    drop_member,
    earliest_period,
    latest_period,
    start_crew,
    start_for,
)
from shopsched.solver_ext.engine.handovers cimport may_hand_over, relayed_period
from shopsched.solver_ext.engine.lots cimport lots_ready, waits_for_lots
from shopsched.solver_ext.engine.matching cimport match_crew
from shopsched.solver_ext.engine.usage cimport free_from
from shopsched.solver_ext.tools.ticks cimport FAR, earlier, later

cdef enum:
    DAYS = 365  # in a year


cdef Period staff(ShopView shop, Usage usage, const Task* task, Crew* crew) noexcept nogil:
    """Fill the crew, whose machine is set. The period ends at FAR if no crew can do the task."""
    cdef Task unwished
    cdef Period period
    if task.demand == NONE:
        start_crew(crew, crew.machine)
        return _period(shop, usage, task, crew, FAR)
    if not task.wish_count:
        return _staff_soon(shop, usage, task, crew)
    period = _staff_before(shop, usage, task, crew, FAR)
    if period.end <= shop.horizon and period.end < FAR:
        return period
    unwished = task[0]
    unwished.wish_count = 0
    return _staff_soon(shop, usage, &unwished, crew)


cdef Period _staff_soon(ShopView shop, Usage usage, const Task* task, Crew* crew) noexcept nogil:
    """It looks ever further ahead, since each crew that never meets is followed to the limit.

    Past the horizon all work at all times, so a crew that ends there is the last resort.
    """
    cdef Time reach = task.work + shop.year // DAYS + 1, give_up = 0
    cdef Period period
    while give_up < shop.horizon < FAR:
        give_up = earlier(later(task.ready, task.least_end) + reach, shop.horizon + 1)
        period = _staff_before(shop, usage, task, crew, give_up)
        if period.end < give_up or give_up >= task.too_late:
            return period
        reach *= 4
    return _staff_before(shop, usage, task, crew, FAR)


cdef Period staff_late(
    ShopView shop, Usage usage, const Task* task, Crew* crew, Time end
) noexcept nogil:
    """The latest period for a full crew, whose last member makes way for a cheaper or later one."""
    cdef Period best = latest_period(shop, usage, crew, task.ready, end, task.work), period
    cdef int need, member, chosen, resource
    cdef double saving
    cdef Time to_beat, ideal = end - task.work
    if crew.count == 0:
        return best
    need, chosen = shop.need_first[task.demand + 1] - 1, crew.resource[crew.count - 1]
    drop_member(shop, crew)
    if best.start < ideal:
        ideal = latest_period(shop, usage, crew, task.ready, end, task.work).start
    for member in range(
        shop.member_first[shop.need_group[need]], shop.member_first[shop.need_group[need] + 1]
    ):
        resource = shop.member_resource[member]
        saving = shop.resource_rate[chosen] - shop.resource_rate[resource]
        if saving <= 0 and best.start == ideal:
            if shop.resource_rate[chosen] == 0:
                break
            continue
        if resource == chosen or (saving < 0 and best.start > -FAR):
            continue
        if add_member(shop, usage, crew, resource, shop.need_amount[need]):
            to_beat = -FAR if saving > 0 else best.start
            period = latest_period(
                shop, usage, crew, later(task.ready, to_beat + 1), end, task.work
            )
            if period.start > to_beat:
                best, chosen = period, resource
            drop_member(shop, crew)
    add_member(shop, usage, crew, chosen, shop.need_amount[need])
    return best


cdef Time earliest_start(ShopView shop, const Task* task, const Crew* crew) noexcept nogil:
    """At this crew's pace, so that it neither ends too soon nor runs out of pieces."""
    cdef Time ready = task.ready
    if task.least_end > ready + task.work:
        if task.pausable and task.work:
            ready = later(ready, start_for(shop, crew, task.least_end - 1, task.work) + 1)
        else:
            ready = task.least_end - task.work
    if task.option != NONE and waits_for_lots(shop, task.option):
        ready = later(ready, lots_ready(shop, task.option, crew, task.feeders))
    return ready


cdef inline Period _period(
    ShopView shop, Usage usage, const Task* task, Crew* crew, Time give_up
) noexcept nogil:
    crew.reliefs = 0
    cdef Time ready = earliest_start(shop, task, crew)
    return _period_from(shop, usage, task, crew, ready, give_up)


cdef inline Period _period_from(
    ShopView shop, Usage usage, const Task* task, Crew* crew, Time ready, Time give_up
) noexcept nogil:
    cdef Period period
    while True:
        crew.reliefs = 0
        if crew.varying and may_hand_over(shop, task, crew.count):
            period = _period_with_reliefs(shop, usage, task, crew, ready, give_up)
        else:
            period = earliest_period(shop, usage, crew, ready, task.work, task.pausable, give_up)
        if not usage.has_claims or task.option == NONE:
            return period
        ready = claims_met_from(usage, crew, period.end)
        if ready == period.end:
            return period


cdef Period _period_with_reliefs(
    ShopView shop, Usage usage, const Task* task, Crew* crew, Time ready, Time give_up
) noexcept nogil:
    """Work is handed over only if it then ends sooner, and at its old start as it was planned."""
    cdef bint has_tried = False
    cdef Period period = _relayed(shop, usage, task, crew, ready, give_up, False, &has_tried), other
    cdef int operation = task.operation
    cdef Crew rival
    if not has_tried:
        return period
    rival = crew[0]
    if period.start == shop.planned_start[operation] and _has_planned_reliefs(shop, task):
        other = _relayed(
            shop, usage, task, &rival, period.start,
            earlier(give_up, shop.planned_end[operation] + 1), True, &has_tried,
        )
        if other.start == period.start:
            crew[0] = rival
            return other
    rival.reliefs = 0
    other = earliest_period(
        shop, usage, &rival, ready, task.work, task.pausable, earlier(give_up, period.end + 1)
    )
    if other.end == FAR:
        return period
    crew.reliefs = 0
    return other


cdef inline bint _has_planned_reliefs(ShopView shop, const Task* task) noexcept nogil:
    return (
        shop.keeps_plan
        and shop.planned_option[task.operation] == task.option
        and shop.planned_relief_first[task.operation]
        < shop.planned_relief_first[task.operation + 1]
    )


cdef Period _relayed(
    ShopView shop, Usage usage, const Task* task, Crew* crew, Time ready, Time give_up,
    bint as_planned, bint* has_tried,
) noexcept nogil:
    """Hand-overs quicken the pace, so the work may have to start later still."""
    cdef Period period
    while True:
        period = relayed_period(shop, usage, task, crew, ready, give_up, as_planned, has_tried)
        if not crew.reliefs:
            return period
        ready = earliest_start(shop, task, crew)
        if ready <= period.start:
            return period


cdef inline Period _staff_before(
    ShopView shop, Usage usage, const Task* task, Crew* crew, Time give_up
) noexcept nogil:
    cdef Period matched = Period(FAR, FAR), period
    cdef Crew team
    cdef bint relays = may_hand_over(shop, task, MOST_NEEDS)  # which a matching does not foresee
    if shop.is_matched[task.demand] and not task.wish_count and (task.pausable or not relays):
        if match_crew(shop, usage, task, crew, earlier(give_up, task.too_late)) < FAR:
            matched = _period(shop, usage, task, crew, give_up)
            if not crew.varying:  # else they may keep other hours, and get on slowly together
                return matched
            team = crew[0]
        elif not relays:
            return matched
    start_crew(crew, crew.machine)
    period = _staff_from(shop, usage, task, crew, shop.need_first[task.demand], 0, give_up)
    if matched.end < period.end:
        crew[0], period = team, matched
    return period


cdef Period _staff_from(
    ShopView shop, Usage usage, const Task* task, Crew* crew, int need, int skipped, Time give_up
) noexcept nogil:
    """Meet this need and those after it. Only a dead end makes it try a second member.

    Needs that are alike then take their members in order, which `skipped` carries on.
    """
    cdef int first, stop, member, favourite
    cdef Period period
    if need == shop.need_first[task.demand + 1]:
        return _period(shop, usage, task, crew, give_up)
    first = shop.member_first[shop.need_group[need]]
    stop = shop.member_first[shop.need_group[need] + 1]
    favourite = first if stop == first + 1 else _wished(shop, usage, task, crew, need)
    if favourite == NONE:
        favourite = _soonest(shop, usage, task, crew, need, first + skipped, stop, give_up)
    if favourite == NONE:
        return Period(FAR, FAR)
    period = _with(shop, usage, task, crew, need, favourite, skipped, give_up)
    for member in range(first + skipped, stop):
        if period.end < FAR:
            break
        if member != favourite:
            period = _with(shop, usage, task, crew, need, member, member - first, give_up)
    return period


cdef inline Period _with(
    ShopView shop, Usage usage, const Task* task, Crew* crew, int need, int member, int skipped,
    Time give_up,
) noexcept nogil:
    cdef Period period = Period(FAR, FAR)
    if skipped and not (
        need + 1 < shop.need_first[task.demand + 1]
        and shop.need_group[need + 1] == shop.need_group[need]
        and shop.need_amount[need + 1] == shop.need_amount[need]
    ):
        skipped = 0
    if add_member(shop, usage, crew, shop.member_resource[member], shop.need_amount[need]):
        period = _staff_from(shop, usage, task, crew, need + 1, skipped, give_up)
        if period.end == FAR:
            drop_member(shop, crew)
    return period


cdef int _wished(
    ShopView shop, Usage usage, const Task* task, const Crew* crew, int need
) noexcept nogil:
    """The need's own wish, where there is one for each need; else any that is not yet taken."""
    cdef int wish, member, resource, group = shop.need_group[need]
    cdef int64_t has
    for wish in range(crew.count, crew.count + task.wish_count):
        resource = task.wishes[wish % task.wish_count]
        has = amount_of(crew, resource)
        if has and (
            wish > crew.count or has + shop.need_amount[need] > usage.profile[resource].peak
        ):
            continue
        for member in range(shop.member_first[group], shop.member_first[group + 1]):
            if shop.member_resource[member] == resource:
                return member
    return NONE


cdef int _soonest(
    ShopView shop, Usage usage, const Task* task, Crew* crew, int need, int first, int stop,
    Time give_up,
) noexcept nogil:
    """Only the first need gives up for being too late: a later one would seem a dead end."""
    cdef int member, resource, best = NONE
    cdef Time soonest = give_up if crew.count else earlier(give_up, task.too_late), end
    cdef Period ideal = _period(shop, usage, task, crew, soonest)
    for member in range(first, stop):
        if soonest <= ideal.end or (best != NONE and soonest <= task.soon_enough):
            break
        resource = shop.member_resource[member]
        # In a large group most are busy, which is far quicker to see than when they could be done.
        if free_from(usage, resource, shop.need_amount[need], ideal.start) + task.work >= soonest:
            continue
        if add_member(shop, usage, crew, resource, shop.need_amount[need]):
            end = _period(shop, usage, task, crew, soonest).end
            if end < soonest:
                soonest, best = end, member
            drop_member(shop, crew)
    return best
