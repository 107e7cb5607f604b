from shopsched.solver_ext.plan.serial.lots cimport lots_ready_by_machines
from shopsched.solver_ext.shop.slots cimport Slot, earliest_slot, is_forbidden
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.heap cimport Heaps
from shopsched.solver_ext.tools.ticks cimport Time, later

cdef enum:
    SHORTLIST = 127  # a rule that depends on the time looks at the top of a long queue only


cdef class Floor:
    cdef ShopView shop
    cdef Heaps events  # an operation arrives; or, numbered after them, a machine chooses
    cdef Heaps queues
    cdef const Time[::1] hold
    cdef Time notice
    cdef int dispatched
    cdef int[::1] order, option, family, awaited
    cdef Time[::1] ready, end, free_at
    cdef unsigned char[::1] will_choose

    cdef void begin(self, Time notice) noexcept nogil
    cdef void run_until(self, Time until) noexcept nogil
    cdef void copy(self, Floor other) noexcept nogil
    cdef void enqueue(self, int operation) noexcept nogil
    cdef void choose(self, int machine, Time now) noexcept nogil
    cdef void wake(self, int machine, Time time) noexcept nogil
    cdef void run(self, int operation, int option) noexcept nogil


cdef inline Slot next_slot(Floor floor, int operation, int option) noexcept nogil:
    """When the operation would run, if the option's machine took it next."""
    cdef int machine = floor.shop.option_machine[option]
    cdef Time start = floor.ready[operation]
    if floor.shop.is_plain:
        start = later(start, floor.free_at[machine])
        return Slot(start, start + floor.shop.option_duration[option], 0)
    if floor.shop.has_overlaps:
        start = later(start, lots_ready(floor, option))
    return earliest_slot(
        floor.shop, operation, option, start, floor.free_at[machine], floor.family[machine]
    )


cdef inline Time lots_ready(Floor floor, int option) noexcept nogil:
    return lots_ready_by_machines(floor.shop, option, &floor.option[0], &floor.end[0])


cdef inline bint is_barred(Floor floor, int option) noexcept nogil:
    """Whether taking it next would be a forbidden changeover."""
    cdef int machine = floor.shop.option_machine[option]
    return floor.shop.has_forbidden and is_forbidden(
        floor.shop, machine, floor.family[machine], floor.shop.option_family[option]
    )
