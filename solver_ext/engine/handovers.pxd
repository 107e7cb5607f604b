from shopsched.solver_ext.engine.crews cimport Crew, Period
from shopsched.solver_ext.engine.staffing cimport Task
from shopsched.solver_ext.engine.usage cimport Usage
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport NONE, Time


cdef Period relayed_period(
    ShopView shop, Usage usage, const Task* task, Crew* crew, Time ready, Time give_up,
    bint as_planned, bint* has_tried,
) noexcept nogil


cdef inline bint may_hand_over(ShopView shop, const Task* task, int members) noexcept nogil:
    """Whether any of the first so many members of its crew may."""
    cdef int need, first
    if not shop.has_handovers or task.operation == NONE or task.demand == NONE:
        return False
    first = shop.need_first[task.demand]
    for need in range(first, min(first + members, shop.need_first[task.demand + 1])):
        if shop.need_hands_over[need]:
            return True
    return False
