"""A stretch of a large plain shop's schedule, as a small shop of its own."""

from dataclasses import replace

import numpy as np

from shopsched.solver_ext.plan.values import Plan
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
        self._operations = operations = np.sort(plan.order[low:high])
        job = np.searchsorted(shop.operation_first, operations, "right") - 1
        opens_piece = np.flatnonzero(np.diff(job, prepend=-1))
        operation_first = np.append(opens_piece, len(operations)).astype(np.int32)
        jobs, first, last = (
            job[opens_piece],
            operations[opens_piece],
            operations[operation_first[1:] - 1],
        )
        job_ready = np.where(
            first == shop.operation_first[jobs], shop.job_ready[jobs], end[first - 1]
        )
        self.job_tails = np.where(
            last + 1 == shop.operation_first[jobs + 1], 0, tail[(last + 1) % shop.operations]
        )

        machine = shop.option_machine[plan.option]
        before, after = plan.order[:low], plan.order[high:]
        machine_ready = shop.machine_ready.copy()
        np.maximum.at(machine_ready, machine[before], end[before])
        self.machine_tails = np.zeros_like(machine_ready)
        np.maximum.at(self.machine_tails, machine[after], tail[after])

        counts = shop.option_first[operations + 1] - shop.option_first[operations]
        option_first = np.append(0, np.cumsum(counts)).astype(np.int32)
        self._option_offset = shop.option_first[operations] - option_first[:-1]
        options = np.repeat(self._option_offset, counts) + np.arange(option_first[-1])

        self.shop = replace(
            shop,
            operation_first=operation_first,
            job_ready=job_ready,
            after_first=np.zeros(len(jobs) + 1, np.int32),
            option_first=option_first,
            machine_ready=machine_ready,
            makespan_floor=0,
            **{name: getattr(shop, name)[jobs] for name in _BY_JOB},
            **{name: getattr(shop, name)[operations] for name in _BY_OPERATION},
            **{name: getattr(shop, name)[options] for name in _BY_OPTION},
        )
        self.plan = Plan(
            np.searchsorted(operations, plan.order[low:high]).astype(np.int32),
            plan.option[operations] - self._option_offset,
            plan.hold[operations],
        )

    def merged(self, whole: Plan, part: Plan) -> Plan:
        """The large shop's plan with the window rearranged as in `part`."""
        order, option = whole.order.copy(), whole.option.copy()
        order[self._low : self._high] = self._operations[part.order]
        option[self._operations] = part.option + self._option_offset
        return Plan(order, option, whole.hold)


_BY_JOB = ("job_opens", "job_due", "job_earliness_weight", "job_tardiness_weight")
_BY_OPERATION = ("lag", "pausable", "planned_option", "planned_start")
_BY_OPTION = ("option_machine", "option_duration", "option_family")
