"""Making and emptying the lanes. What runs for each operation is inline, in lanes.pxd."""

import numpy as np

from shopsched.solver_ext.kernels.scratch import scratch

cimport cython

from shopsched.solver_ext.kernels.shop cimport FAR

_GAP = np.dtype("i8,i8,i8,i4,i4", align=True)
_LANE = np.dtype("i8,i8,i8,i4,i4,i4", align=True)


@cython.final
cdef class Lanes:
    """Without `fills_gaps`, work goes after all other on its machine: semi-active decoding.

    Setting `hurried`, from any thread, stops the search for gaps, so that a pass ends soon, with a
    schedule that still holds.
    """

    def __init__(self, ShopView shop, bint fills_gaps):
        self.shop = shop
        self.fills_gaps = fills_gaps
        # Each operation and each block makes at most one gap more.
        options = np.bincount(shop.option_machine, minlength=shop.machines)
        room = options + np.diff(shop.block_first) + 2
        self.gaps = scratch(room.sum(), _GAP)
        self.lane = lanes = scratch(shop.machines, _LANE)
        _, _, shortest, first, _, _ = [lanes[name] for name in _LANE.names]
        first[:] = room.cumsum() - room + 1
        shortest[:] = FAR
        np.minimum.at(shortest, shop.option_machine, shop.option_duration)

    cdef void clear(self) noexcept nogil:
        """Leave only the fixed work."""
        cdef int machine, block
        cdef Lane* lane
        cdef Slot slot
        self.setup = 0
        for machine in range(self.shop.machines):
            lane = &self.lane[machine]
            lane.free = self.shop.machine_ready[machine]
            lane.family = self.shop.machine_family[machine]
            lane.stop = lane.first
            lane.reach = self.gaps[lane.first - 1].end = -FAR
            if not self.fills_gaps:
                continue  # `earliest_slot` steps over the blocks
            for block in range(self.shop.block_first[machine], self.shop.block_first[machine + 1]):
                slot = Slot(self.shop.block_start[block], self.shop.block_end[block], 0)
                append(<Ruled*>NULL, self, machine, slot, self.shop.block_family[block])
