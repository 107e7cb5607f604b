"""Finds places in the machines' queues for work that the old plan does not have.

It goes by estimates, which mind calendars and setups but not people or loads. The plans that it
offers are timed and judged in full.
"""

import numpy as np

from shopsched.solver_ext.plan.paths import order_by
from shopsched.solver_ext.tools.arrays import owners

cimport cython
from libc.math cimport INFINITY

from shopsched.solver_ext.shop.gaps cimport gap_between, ready_on
from shopsched.solver_ext.shop.slots cimport (
    Slot,
    always_works,
    finish_time,
    is_forbidden,
    setup_time,
    slot_in_working_time,
    stretch_at,
)
from shopsched.solver_ext.shop.view cimport Arc, ShopView
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, Time, earlier, later


cdef struct Place:
    double score
    int option, behind
    Slot slot


def slotted(ShopView shop, plan, timed, moved, absent, double courtesy):
    """The plan with the `moved` operations put back, each where it has the least end plus
    `courtesy` times the delay to the next. `absent` ones stay behind all the rest."""
    cdef _Queues queues = _Queues(shop, plan.option.copy(), timed, moved, absent)
    cdef int[::1] operations = plan.order[moved[plan.order]]
    cdef const Time[::1] hold = plan.hold
    cdef int at, operation
    with nogil:
        for at in range(operations.shape[0] - 1, -1, -1):
            queues.key_by_followers(operations[at])
        for at in range(operations.shape[0]):
            operation = operations[at]
            queues.put(operation, hold[operation], courtesy)
    order = order_by(shop, queues.key[:shop.operations])
    pick = np.where(moved[:, None], np.int32(NONE), plan.pick) if plan.pick.size else plan.pick
    return plan._replace(order=order, option=np.asarray(queues.option), pick=pick)


@cython.final
cdef class _Queues:
    """Linked lists. The nodes are the operations, the blocks, and a head for each machine.

    The keys give the plan's order. Until an operation is put back, its key is a limit.
    """

    cdef ShopView shop
    cdef int first_head
    cdef int[::1] following, family, option
    cdef Time[::1] start, end
    cdef double[::1] key

    def __init__(self, ShopView shop, option, timed, moved, absent):
        self.option = option
        machines, is_out = np.arange(shop.machines), moved | absent
        self.shop, self.first_head = shop, shop.operations + shop.block_start.shape[0]
        start = np.where(is_out, FAR, timed.start)
        start = np.concatenate([start, shop.block_start, -1 - machines])
        self.start, self.key = start, start.astype(float)
        self.end = np.concatenate([timed.end, shop.block_end, shop.machine_ready])
        self.family = np.concatenate(
            [np.asarray(shop.option_family)[timed.option], shop.block_family, shop.machine_family]
        )
        machine = np.concatenate([
            np.asarray(shop.option_machine)[timed.option],
            owners(np.asarray(shop.block_first)),
            machines,
        ])
        nodes = np.lexsort((start, machine))
        nodes = nodes[start[nodes] < FAR]
        following = np.full(len(start), NONE, np.int32)
        following[nodes] = np.where(np.diff(machine[nodes], append=NONE), NONE, np.roll(nodes, -1))
        self.following = following

    cdef void key_by_followers(self, int operation) noexcept nogil:
        """Kept work that waits for it must not fall behind its neighbours for that."""
        cdef int arc, first = self.shop.arc_out_first[operation]
        for arc in range(first, self.shop.arc_out_first[operation + 1]):
            self.key[operation] = min(self.key[operation], self.key[self.shop.arc_out[arc].other])

    cdef Time arrival(self, int operation, int option) noexcept nogil:
        cdef Time ready = ready_on(self.shop, operation, option), gap
        cdef int index, first = self.shop.arc_in_first[operation]
        cdef Arc arc
        for index in range(first, self.shop.arc_in_first[operation + 1]):
            arc = self.shop.arc_in[index]
            gap = gap_between(self.shop, arc, self.option[arc.other], option)
            ready = later(ready, self.end[arc.other] + gap)
        return ready

    cdef void put(self, int operation, Time hold, double courtesy) noexcept nogil:
        cdef Time ready
        cdef double low = -1, high = self.key[operation], margin
        cdef int index, after, first = self.shop.arc_in_first[operation]
        cdef Place best
        for index in range(first, self.shop.arc_in_first[operation + 1]):
            low = max(low, self.key[self.shop.arc_in[index].other])
        best.score, first = INFINITY, self.shop.option_first[operation]
        for index in range(first, self.shop.option_first[operation + 1]):
            ready = later(hold, self.arrival(operation, index))
            self.try_places(operation, index, ready, low, courtesy, &best)

        after = self.following[best.behind]
        low, high = max(low, self.key[best.behind]), min(high, self.key_of(after))
        margin = min(0.25, (high - low) / 2)
        self.key[operation] = min(max(<double>best.slot.start, low + margin), high - margin)
        self.following[operation], self.following[best.behind] = after, operation
        self.start[operation], self.end[operation] = best.slot.start, best.slot.end
        self.family[operation] = self.shop.option_family[best.option]
        self.push(self.shop.option_machine[best.option], operation)
        self.option[operation] = best.option

    cdef void try_places(
        self, int operation, int option, Time ready, double low, double courtesy, Place* best
    ) noexcept nogil:
        cdef int machine = self.shop.option_machine[option], node = self.first_head + machine
        cdef int family = self.shop.option_family[option], after, forbidden
        cdef bint is_last = False
        cdef Place place
        while not is_last and self.end[node] < best.score:
            after = self.following[node]
            is_last = self.key_of(after) >= self.key[operation]
            if is_last or (self.key[after] > low and self.end[after] > ready):
                place.option, place.behind = option, node
                place.slot = slot_in_working_time(
                    self.shop, operation, option, ready, self.end[node], self.family[node]
                )
                place.score = place.slot.end + self.shop.option_onward[option]
                forbidden = is_forbidden(self.shop, machine, self.family[node], family)
                if after != NONE:
                    place.score += courtesy * self.delay(machine, place.slot.end, family, after)
                    forbidden += is_forbidden(self.shop, machine, family, self.family[after])
                place.score += forbidden * 1e15
                if place.score < best.score:
                    best[0] = place
            node = after

    cdef void push(self, int machine, int node) noexcept nogil:
        """The operations behind the node give way as far as they have to."""
        cdef int after = self.following[node]
        cdef Time delay
        while 0 <= after < self.shop.operations:
            delay = self.delay(machine, self.end[node], self.family[node], after)
            if not delay:
                return
            self.start[after] = finish_time(self.shop, machine, self.start[after], delay)
            self.end[after] = finish_time(self.shop, machine, self.end[after], delay)
            node, after = after, self.following[after]

    cdef Time delay(self, int machine, Time free, int family, int node) noexcept nogil:
        """The working time by which the node starts later, behind work that ends at `free`."""
        cdef Time setup = setup_time(self.shop, machine, family, self.family[node])
        return _worked(
            self.shop, machine, self.start[node], finish_time(self.shop, machine, free, setup)
        )

    cdef inline double key_of(self, int node) noexcept nogil:
        return INFINITY if node == NONE else self.key[node]


cdef Time _worked(ShopView shop, int machine, Time begin, Time end) noexcept nogil:
    cdef Time total = 0
    cdef int stretch
    if end <= begin or always_works(shop, machine):
        return later(0, end - begin)
    stretch = stretch_at(shop, machine, begin)
    while shop.stretch_start[stretch] < end:
        total += earlier(end, shop.stretch_end[stretch]) - later(begin, shop.stretch_start[stretch])
        if shop.stretch_end[stretch] >= end:
            break
        stretch += 1
    return total
