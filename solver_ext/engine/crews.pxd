# A crew is the resources that one piece of work takes. It works while its machine does and each of
# them has the capacity, and it can start where it would find none of them taken.

from libc.stdint cimport int64_t

from shopsched.solver_ext.engine.usage cimport Usage
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport NONE, Time

cdef enum:
    MOST_NEEDS = 33  # as many as a request may state, and a blocking station
    MOST_RELIEFS = 64


cdef struct Relief:
    # From that time on, a resource takes the place of one of a crew's members.
    Time time
    int member, resource


cdef struct Crew:
    int machine  # with NONE, only the resources count
    int count
    int tools, varying  # how many are tools, and how many have a capacity that changes
    int last_level  # that was looked up: only a hint, which even a const crew may change
    int resource[<int>MOST_NEEDS]
    int64_t amount[<int>MOST_NEEDS]
    int64_t total[<int>MOST_NEEDS]  # with the amounts of the same resource before it
    int reliefs  # the members above are those who begin
    Relief relief[<int>MOST_RELIEFS]  # by time


cdef struct Period:
    Time start, end


cdef inline void start_crew(Crew* crew, int machine) noexcept nogil:
    crew.machine = machine
    crew.count = crew.tools = crew.varying = crew.last_level = crew.reliefs = 0


cdef inline bint varies(ShopView shop, int resource) noexcept nogil:
    return shop.level_first[resource + 1] > shop.level_first[resource] + 1


cdef inline int64_t amount_of(const Crew* crew, int resource) noexcept nogil:
    cdef int member
    cdef int64_t total = 0
    for member in range(crew.count):
        total += crew.amount[member] * (crew.resource[member] == resource)
    return total


cdef inline void enlist(ShopView shop, Crew* crew, int resource, int64_t amount) noexcept nogil:
    crew.total[crew.count] = amount + amount_of(crew, resource)
    crew.resource[crew.count], crew.amount[crew.count] = resource, amount
    crew.count += 1
    crew.tools += shop.resource_is_tool[resource]
    crew.varying += varies(shop, resource)


cdef inline bint add_member(
    ShopView shop, Usage usage, Crew* crew, int resource, int64_t amount
) noexcept nogil:
    """False, and no change, if there is never so much of it."""
    if amount + amount_of(crew, resource) > usage.profile[resource].peak:
        return False
    enlist(shop, crew, resource, amount)
    return True


cdef inline void recall_crew(
    ShopView shop, Crew* crew, int machine, int demand, const int* picks
) noexcept nogil:
    """From the resource that meets each need. With no picks it is empty."""
    cdef int need
    start_crew(crew, machine)
    if picks and demand != NONE and picks[0] != NONE:
        for need in range(shop.need_first[demand], shop.need_first[demand + 1]):
            enlist(shop, crew, picks[crew.count], shop.need_amount[need])


cdef inline void recall_reliefs(Crew* crew, const Relief* reliefs, int count) noexcept nogil:
    cdef int index
    for index in range(count):
        crew.relief[index] = reliefs[index]
    crew.reliefs = count


cdef inline void drop_member(ShopView shop, Crew* crew) noexcept nogil:
    crew.count -= 1
    crew.tools -= shop.resource_is_tool[crew.resource[crew.count]]
    crew.varying -= varies(shop, crew.resource[crew.count])


cdef Period crew_at(ShopView shop, const Crew* crew, Time time, Crew* present) noexcept nogil
cdef int64_t spare(ShopView shop, const Crew* crew, int member, Time time) noexcept nogil
cdef Period next_period(ShopView shop, const Crew* crew, Time time) noexcept nogil
cdef Period previous_period(ShopView shop, const Crew* crew, Time time) noexcept nogil
cdef Time work_done_at(ShopView shop, const Crew* crew, Time start, Time work) noexcept nogil
cdef Time start_for(ShopView shop, const Crew* crew, Time end, Time work) noexcept nogil
cdef Period earliest_period(
    ShopView shop, Usage usage, const Crew* crew, Time ready, Time work, bint pausable, Time give_up
) noexcept nogil
cdef Period latest_period(
    ShopView shop, Usage usage, const Crew* crew, Time ready, Time end, Time work
) noexcept nogil
cdef Time tools_free_from(
    ShopView shop, Usage usage, const Crew* crew, Period held, const Crew* beside
) noexcept nogil
cdef Time claims_met_from(Usage usage, const Crew* crew, Time end) noexcept nogil
cdef void take_crew(
    ShopView shop, Usage usage, const Crew* crew, Period period, Time tools_from, int sign
) noexcept nogil
