# By how much timed work is late for a booking, or has waited too long.

from shopsched.solver_ext.shop.view cimport Arc, ShopView
from shopsched.solver_ext.tools.ticks cimport Time, later


cdef inline Time overstay(ShopView shop, int arc_in, Time start, const Time* ends) noexcept nogil:
    """Beyond the arc's longest wait, if the operation that it leads to starts then."""
    cdef Arc into = shop.arc_in[arc_in]
    return start - ends[into.other] - shop.arc_max_gap[into.number]


cdef inline Time overrun(
    ShopView shop, int operation, int option, Time start, const Time* ends
) noexcept nogil:
    cdef Time total = later(0, ends[operation] - shop.option_latest_end[option])
    cdef int arc
    for arc in range(shop.arc_in_first[operation], shop.arc_in_first[operation + 1]):
        total += later(0, overstay(shop, arc, start, ends))
    return total
