from shopsched.solver_ext.engine.crews cimport Crew, Period
from shopsched.solver_ext.engine.lots cimport Feeders
from shopsched.solver_ext.engine.usage cimport Usage
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport NONE, Time


cdef struct Task:
    # Work that is to be given a crew: an operation, or a setup.
    int demand
    Time ready, work
    bint pausable
    Time least_end
    int option  # whose lots it waits for, or NONE
    const Feeders* feeders
    const int* wishes  # resources to take if they can serve, each for the first need that it can
    int wish_count
    int former_count  # where there are no wishes: so many of them still break ties
    Time soon_enough, too_late  # ends that make it needless to look for a quicker crew
    int operation  # or NONE, for work that is never handed over


cdef Period staff(ShopView shop, Usage usage, const Task* task, Crew* crew) noexcept nogil
cdef Period staff_late(
    ShopView shop, Usage usage, const Task* task, Crew* crew, Time end
) noexcept nogil
cdef Time earliest_start(ShopView shop, const Task* task, const Crew* crew) noexcept nogil


cdef inline Task setup_task(
    ShopView shop, int machine, Time ready, Time work, Time end
) noexcept nogil:
    """Any crew will do that is done by `end`, and no other."""
    cdef int demand = shop.setup_demand[machine]
    return Task(demand, ready, work, True, 0, NONE, NULL, NULL, 0, 0, end, end + 1, NONE)
