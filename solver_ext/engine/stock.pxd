# The stock of each material over time. It is a profile in the engine's `Usage`, after those of the
# resources, in which what is drawn is taken for good and what comes is given back. So the stock is
# the negative of what is `used`, and it shares the trail.

from libc.stdint cimport int64_t

from shopsched.solver_ext.engine.usage cimport Level, Usage
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport FAR, Time, earlier, later


cdef inline int _profile(ShopView shop, int material) noexcept nogil:
    return shop.resource_rate.shape[0] + material


cdef inline void add_stock(
    ShopView shop, Usage usage, int material, Time time, int64_t amount
) noexcept nogil:
    usage.take(_profile(shop, material), time, 4 * FAR, -amount)


cdef inline void move_stock(
    ShopView shop, Usage usage, int operation, Time start, Time end
) noexcept nogil:
    cdef int index
    for index in range(shop.draw_first[operation], shop.draw_first[operation + 1]):
        add_stock(shop, usage, shop.draw_material[index], start, -shop.draw_amount[index])
    for index in range(shop.output_first[operation], shop.output_first[operation + 1]):
        add_stock(
            shop, usage, shop.output_material[index], end + shop.output_lag[index],
            shop.output_amount[index],
        )


cdef inline Time in_stock_from(ShopView shop, Usage usage, int operation) noexcept nogil:
    """From when on all that it draws can be spared for good. FAR if that has yet to be made."""
    cdef int draw, level
    cdef Time ready = 0
    for draw in range(shop.draw_first[operation], shop.draw_first[operation + 1]):
        level = usage.profile[_profile(shop, shop.draw_material[draw])].stop - 1
        while usage.levels[level].time > ready and (
            -usage.levels[level - 1].used >= shop.draw_amount[draw]
        ):
            level -= 1
        ready = later(ready, usage.levels[level].time)
    return earlier(ready, FAR)


cdef inline Time time_short(ShopView shop, Usage usage) noexcept nogil:
    """For how long bookings leave a stock below zero, summed over the materials."""
    cdef int material, index
    cdef Time total = 0
    cdef Level* level
    for material in range(_profile(shop, 0), _profile(shop, shop.materials)):
        for index in range(usage.profile[material].first, usage.profile[material].stop - 2):
            level = &usage.levels[index]
            if level.used > 0:
                total += level[1].time - level.time
    return total
