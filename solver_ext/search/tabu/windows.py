"""A stretch of a large plain shop's schedule, as a small shop of its own."""

import numpy as np

from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.shop.derived import restricted, without
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import Ticks


class Window:
    """The operations at `plan.order[low:high]`.

    What comes before them turns into ready times, and what comes after into final tails. So the
    small shop's makespan is the large one's, along all paths that cross the window.
    """

    def __init__(
        self, shop: Shop, plan: Plan, end: Ticks, tail: Ticks, low: int, high: int
    ) -> None:
        self._low, self._high = low, high
        part, left = restricted(shop, plan.order[low:high])
        self._operations, self._options = operations, options = left["operation"], left["option"]
        is_outside = np.bincount(operations, minlength=shop.operations) == 0
        ready, tails = shop.operation_ready.copy(), np.zeros_like(tail)
        entering, leaving = is_outside[shop.arc_from], is_outside[shop.arc_to]
        np.maximum.at(ready, shop.arc_to[entering], (end[shop.arc_from] + shop.arc_gap)[entering])
        np.maximum.at(tails, shop.arc_from[leaving], (tail[shop.arc_to] + shop.arc_gap)[leaving])
        self.operation_tails = tails[operations]

        machine = shop.option_machine[plan.option]
        before, after = plan.order[:low], plan.order[high:]
        machine_ready = shop.machine_ready.copy()
        np.maximum.at(machine_ready, machine[before], end[before])
        self.machine_tails = np.zeros_like(machine_ready)
        np.maximum.at(self.machine_tails, machine[after], tail[after])

        self.shop = without(
            part,
            (),
            operation_ready=ready[operations],
            machine_ready=machine_ready,
            makespan_floor=0,
        )
        self.plan = Plan(
            np.searchsorted(operations, plan.order[low:high]).astype(np.int32),
            options.searchsorted(plan.option[operations]).astype(np.int32),
            plan.hold[operations],
        )

    def merged(self, whole: Plan, part: Plan) -> Plan:
        """The large shop's plan with the window rearranged as in `part`."""
        order, option = whole.order.copy(), whole.option.copy()
        order[self._low : self._high] = self._operations[part.order]
        option[self._operations] = self._options[part.option]
        return Plan(order, option, whole.hold)
