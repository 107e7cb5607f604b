"""Making and emptying the machines' gaps. What runs for each operation is in gaps.pxd."""

import numpy as np

from shopsched.solver_ext.tools.scratch import scratch

cimport cython

from shopsched.solver_ext.tools.ticks cimport FAR

_GAP = np.dtype("i8,i8,i8,i4,i4", align=True)
_MACHINE_STATE = np.dtype("i8,i8,i8,i8,i4,i4,i4", align=True)


@cython.final
cdef class MachineGaps:
    """Without `fills_gaps`, work goes after all other on its machine: semi-active decoding.

    Setting `skips_gaps`, from any thread, stops the search for gaps, so that a pass ends soon, with
    a schedule that still holds.
    """

    def __init__(self, ShopView shop, bint fills_gaps):
        self.shop = shop
        self.fills_gaps = fills_gaps
        # Each operation and each block makes at most one gap more.
        options = np.bincount(shop.option_machine, minlength=shop.machines)
        room = options + np.diff(shop.block_first) + 2
        self.gaps = scratch(room.sum(), _GAP)
        self.state = machines = scratch(shop.machines, _MACHINE_STATE)
        _, _, shortest, _, first, _, _ = [machines[name] for name in _MACHINE_STATE.names]
        first[:] = room.cumsum() - room + 1
        shortest[:] = FAR
        np.minimum.at(shortest, shop.option_machine, shop.option_duration)

    cdef void clear(self) noexcept nogil:
        """Leave only the fixed work."""
        cdef int machine, block
        cdef MachineState* state
        cdef Slot slot
        for machine in range(self.shop.machines):
            state = &self.state[machine]
            state.free = self.shop.machine_ready[machine]
            state.family = self.shop.machine_family[machine]
            state.stop, state.setup = state.first, 0
            state.reach = self.gaps[state.first - 1].end = -FAR
            if not self.fills_gaps:
                continue  # `earliest_slot` steps over the blocks
            for block in range(self.shop.block_first[machine], self.shop.block_first[machine + 1]):
                slot.start, slot.end = self.shop.block_start[block], self.shop.block_end[block]
                slot.setup = self.shop.block_setup[block]
                append(<Ruled*>NULL, self, machine, slot, self.shop.block_family[block])
            state.setup = 0  # the objective's offset has the blocks' own
