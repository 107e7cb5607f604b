"""The first time at which every need of a task can have a member of its own.

Picking for one need after another can give the only free welder to a need that a fitter could have
met. So needs are matched to members by augmenting paths, and the time rises only when none is left.
"""

from shopsched.solver_ext.engine.crews cimport MOST_NEEDS, earliest_period, enlist, start_crew
from shopsched.solver_ext.engine.usage cimport Candidate
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, earlier


cdef struct Matching:
    const Task* task
    int machine, first_need
    Time time
    Time next_time  # the first at which a member that a failed search has seen becomes free
    int pick[<int>MOST_NEEDS]


cdef Time match_crew(
    ShopView shop, Usage usage, const Task* task, Crew* crew, Time give_up
) noexcept nogil:
    """Fills the crew, and returns when each of them could start. FAR if that is too late."""
    cdef Matching matching
    cdef int first = shop.need_first[task.demand], need = 0
    cdef int needs = shop.need_first[task.demand + 1] - first
    matching.task, matching.machine, matching.first_need = task, crew.machine, first
    matching.time = task.ready
    usage.searches += 1
    usage.first_search = usage.searches
    for need in range(needs):
        matching.pick[need] = NONE
    need = 0
    while need < needs:
        if matching.time + task.work >= give_up:
            return FAR
        usage.searches += 1
        matching.next_time = FAR
        if matching.pick[need] != NONE or _meet(shop, usage, &matching, need):
            need += 1
        else:
            _wait(shop, usage, &matching, needs)
            need = 0
    start_crew(crew, matching.machine)
    for need in range(needs):
        enlist(shop, crew, matching.pick[need], shop.need_amount[first + need])
    return matching.time


cdef void _wait(ShopView shop, Usage usage, Matching* matching, int needs) noexcept nogil:
    """Those who are no longer free at the next time let go of their needs."""
    cdef int need
    cdef Candidate* member
    matching.time = matching.next_time
    for need in range(needs if matching.time < FAR else 0):
        if matching.pick[need] != NONE:
            member = _candidate(shop, usage, matching, need, matching.pick[need])
            if member.free > matching.time:
                member.need = matching.pick[need] = NONE


cdef bint _meet(ShopView shop, Usage usage, Matching* matching, int need) noexcept nogil:
    """By the one that it had before, by the first who is free, or by one who can be replaced."""
    cdef int group = shop.need_group[matching.first_need + need], index, resource = NONE
    cdef int first = shop.member_first[group], stop = shop.member_first[group + 1]
    cdef int former = matching.task.wishes[need] if need < matching.task.former_count else NONE
    cdef Candidate* member
    for index in range(first, stop if former != NONE else first):
        if shop.member_resource[index] == former and _take(shop, usage, matching, need, former):
            return True
    for index in range(first, stop):
        if _take(shop, usage, matching, need, shop.member_resource[index]):
            return True
    for index in range(first, stop):
        resource = shop.member_resource[index]
        member = &usage.candidates[resource]
        if member.need != NONE and member.seen != usage.searches:
            member.seen = usage.searches
            if _meet(shop, usage, matching, member.need):
                member.need, matching.pick[need] = need, resource
                return True
    return False


cdef inline bint _take(
    ShopView shop, Usage usage, Matching* matching, int need, int resource
) noexcept nogil:
    cdef Candidate* member = _candidate(shop, usage, matching, need, resource)
    if member.free > matching.time:
        matching.next_time = earlier(matching.next_time, member.free)
    elif member.need == NONE:
        member.need, matching.pick[need] = need, resource
        return True
    return False


cdef inline Candidate* _candidate(
    ShopView shop, Usage usage, const Matching* matching, int need, int resource
) noexcept nogil:
    """Brought up to the matching's time."""
    cdef Candidate* member = &usage.candidates[resource]
    cdef const Task* task = matching.task
    cdef Crew alone
    if member.seen < usage.first_search:
        member[0] = Candidate(-FAR, usage.first_search, NONE)
    if member.free < matching.time:
        start_crew(&alone, matching.machine)
        enlist(shop, &alone, resource, shop.need_amount[matching.first_need + need])
        member.free = earliest_period(
            shop, usage, &alone, matching.time, task.work, task.pausable, FAR
        ).start
    return member
