# The one place that says when an operation can run on its machine.

from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport NONE, Time, earlier, later


cdef struct Slot:
    Time start, end
    Time setup  # what this operation adds to its machine's total setup time


cdef inline bint goes_by_attribute(ShopView shop, int machine) noexcept nogil:
    return shop.has_attributes and shop.attribute_first[machine] < shop.attribute_first[machine + 1]


cdef inline int attribute_entry(
    ShopView shop, int machine, int attribute, int before, int after
) noexcept nogil:
    """Where an attribute's part in a changeover stands among the setups, or NONE."""
    cdef int named = shop.named_values[attribute], first = shop.value_first[attribute]
    cdef int families = shop.value_first[attribute + 1] - first
    if not (0 <= before < families and 0 <= after < families):
        return NONE
    before, after = shop.family_value[first + before], shop.family_value[first + after]
    if before == NONE or after == NONE or (before == after and before >= named):
        return NONE
    first = shop.setup_first[machine] + shop.attribute_table[attribute]
    return first + min(before, named) * (named + 1) + min(after, named)


cdef inline Time setup_by_attribute(
    ShopView shop, int machine, int before, int after
) noexcept nogil:
    cdef int attribute, entry
    cdef Time total = 0, longest = 0
    for attribute in range(shop.attribute_first[machine], shop.attribute_first[machine + 1]):
        entry = attribute_entry(shop, machine, attribute, before, after)
        if entry != NONE:
            total += shop.setup_duration[entry]
            longest = later(longest, shop.setup_duration[entry])
    return total if shop.adds_setups[machine] else longest


cdef inline Time setup_time(ShopView shop, int machine, int before, int after) noexcept nogil:
    cdef int named = shop.named_families[machine]
    if before == NONE:
        return 0
    if before < named and after < named:
        return shop.setup_duration[shop.setup_first[machine] + before * named + after]
    if goes_by_attribute(shop, machine):
        return setup_by_attribute(shop, machine, before, after)
    return 0 if before == after else shop.setup_default[machine]


cdef inline bint is_forbidden(ShopView shop, int machine, int before, int after) noexcept nogil:
    cdef int named = shop.named_families[machine], attribute, entry
    if goes_by_attribute(shop, machine):
        for attribute in range(shop.attribute_first[machine], shop.attribute_first[machine + 1]):
            entry = attribute_entry(shop, machine, attribute, before, after)
            if entry != NONE and shop.setup_forbidden[entry]:
                return True
    return (
        0 <= before < named
        and 0 <= after < named
        and shop.setup_forbidden[shop.setup_first[machine] + before * named + after]
    )


cdef inline bint always_works(ShopView shop, int machine) noexcept nogil:
    return shop.machine_calendar[machine] == NONE


cdef inline int stretch_at(ShopView shop, int machine, Time time) noexcept nogil:
    """The machine's first stretch that ends after `time`, which is not negative."""
    cdef int calendar = shop.machine_calendar[machine]
    cdef int bucket = <int>earlier(
        shop.bucket_first[calendar] + (time >> shop.bucket_shift[calendar]),
        shop.bucket_first[calendar + 1] - 2,
    )
    cdef int low = shop.bucket_stretch[bucket], high = shop.bucket_stretch[bucket + 1], middle
    while high - low > 1:
        middle = (low + high) >> 1
        if shop.stretch_end[middle] <= time:
            low = middle
        else:
            high = middle
    return low + (shop.stretch_end[low] <= time)


cdef inline Time finish_from(ShopView shop, int stretch, Time start, Time work) noexcept nogil:
    """When `work` is done if it begins at `start`, which lies inside `stretch`."""
    while start + work > shop.stretch_end[stretch]:
        work -= shop.stretch_end[stretch] - start
        stretch += 1
        start = shop.stretch_start[stretch]
    return start + work


cdef inline Time finish_time(ShopView shop, int machine, Time ready, Time work) noexcept nogil:
    """When work that may pause is done if it may begin at `ready`."""
    cdef int stretch
    if work == 0 or always_works(shop, machine):
        return ready + work
    stretch = stretch_at(shop, machine, ready)
    return finish_from(shop, stretch, later(ready, shop.stretch_start[stretch]), work)


cdef inline Time working_time(
    ShopView shop, int machine, Time begin, Time end, Time enough
) noexcept nogil:
    """From `begin` to `end`. The count may stop once it has reached `enough`."""
    cdef int stretch
    cdef Time total = 0
    if end <= begin or always_works(shop, machine):
        return later(0, end - begin)
    stretch = stretch_at(shop, machine, later(0, begin))
    while shop.stretch_end[stretch] < end and total < enough:
        total += shop.stretch_end[stretch] - later(begin, shop.stretch_start[stretch])
        stretch += 1
    return total + later(0, end - later(begin, shop.stretch_start[stretch]))


cdef inline Time latest_start_for(ShopView shop, int machine, Time end, Time work) noexcept nogil:
    """The latest start from which work that may pause is done by `end`; at least 0."""
    cdef int stretch
    if end <= 0 or always_works(shop, machine):
        return later(0, end - work)
    stretch = stretch_at(shop, machine, end)
    while stretch >= shop.stretch_first[shop.machine_calendar[machine]]:
        end = earlier(end, shop.stretch_end[stretch])
        if end - work >= shop.stretch_start[stretch]:
            return later(0, end - work)
        work -= later(0, end - shop.stretch_start[stretch])
        stretch -= 1
    return 0


cdef inline Slot slot_in_working_time(
    ShopView shop, int operation, int option, Time ready, Time machine_free, int family
) noexcept nogil:
    """As `earliest_slot`, but blind to blocks."""
    cdef int machine = shop.option_machine[option], stretch
    cdef Time duration = shop.option_duration[option]
    cdef Slot slot
    slot.setup = setup_time(shop, machine, family, shop.option_family[option])
    slot.start = later(ready, finish_time(shop, machine, machine_free, slot.setup))
    if always_works(shop, machine):
        slot.end = slot.start + duration
        return slot
    stretch = stretch_at(shop, machine, slot.start)
    slot.start = later(slot.start, shop.stretch_start[stretch])
    if not shop.pausable[operation]:
        while slot.start + duration > shop.stretch_end[stretch]:
            stretch += 1
            slot.start = shop.stretch_start[stretch]
    slot.end = finish_from(shop, stretch, slot.start, duration)
    return slot


cdef inline int block_at(ShopView shop, int machine, Time time) noexcept nogil:
    """The machine's first block that starts at or after `time`; one past its last if none does."""
    cdef int low = shop.block_first[machine], high = shop.block_first[machine + 1], middle
    while low < high:
        middle = (low + high) >> 1
        if shop.block_start[middle] < time:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline Slot slot_among_blocks(
    ShopView shop, int operation, int option, Time ready, Time machine_free, int family
) noexcept nogil:
    cdef int machine = shop.option_machine[option]
    cdef int nearest = block_at(shop, machine, machine_free), stop = shop.block_first[machine + 1]
    cdef int block = block_at(shop, machine, later(ready, machine_free))
    cdef Time exit_setup, replaced
    cdef Slot slot
    while True:
        if block > nearest:
            while block < stop and (
                shop.block_end[block - 1] + shop.option_duration[option] > shop.block_start[block]
            ):
                block += 1
            machine_free = shop.block_end[block - 1]
            family = shop.block_family[block - 1]
        slot = slot_in_working_time(shop, operation, option, ready, machine_free, family)
        if block == stop:
            return slot
        exit_setup = setup_time(
            shop, machine, shop.option_family[option], shop.block_family[block]
        )
        if finish_time(shop, machine, slot.end, exit_setup) <= shop.block_start[block]:
            replaced = shop.block_setup[block]
            if block == nearest and machine_free > shop.machine_ready[machine]:
                # The operation before was charged for the setup to this block, as its neighbour.
                replaced = setup_time(shop, machine, family, shop.block_family[block])
            slot.setup += exit_setup - replaced
            return slot
        block += 1


cdef inline Slot earliest_slot(
    ShopView shop, int operation, int option, Time ready, Time machine_free, int family
) noexcept nogil:
    """The first slot, under every rule, for an operation whose job is free at `ready`.

    It follows free work of `family` that ends at `machine_free`. The first operation on a machine
    passes `machine_ready` and `machine_family`.
    """
    cdef int machine = shop.option_machine[option]
    if shop.block_first[machine] < shop.block_first[machine + 1]:
        return slot_among_blocks(shop, operation, option, ready, machine_free, family)
    return slot_in_working_time(shop, operation, option, ready, machine_free, family)
