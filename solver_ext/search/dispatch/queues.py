"""Where work waits while it is dispatched."""

from collections.abc import Callable

import numpy as np

from shopsched.solver_ext.plan.serial.builder import Builder
from shopsched.solver_ext.plan.serial.runs import runs_of
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import NONE, owners


class Abandoned(Exception):
    """A dispatch was given up, as its search had ended."""


class Queues:
    """An option waits at its machine. If it has that to itself, it waits for its first need.

    The queues are numbered by machine, and then by group. Of a run, only the leader waits in them.
    """

    def __init__(self, shop: Shop, view: ShopView) -> None:
        self.shop, self.view = shop, view
        self.is_too_late: Callable[[], bool] = lambda: False  # a long dispatch asks now and then
        self.runs = None if shop.is_graph else runs_of(shop, view)
        self.operation = owners(shop.option_first)  # of each option
        self.is_shared = np.bincount(shop.option_machine, minlength=shop.machines) > 1
        self.of_option = shop.option_machine.copy()
        alone = ~self.is_shared[shop.option_machine] & (shop.option_demand != NONE)
        group = shop.need_group[shop.need_first[shop.option_demand[alone]]]
        self.of_option[alone] = shop.machines + group
        self.sizes = np.bincount(self.of_option, minlength=shop.machines)

        self.leader = np.arange(shop.operations, dtype=np.int32)
        if self.runs:
            self.leader = self.runs.leader[self.runs.of_operation]
        source, target = self.leader[shop.arc_from], self.leader[shop.arc_to]
        self.awaited = np.bincount(target[source != target], minlength=shop.operations)

        setups = np.concatenate([shop.setup_default, shop.setup_duration])
        self.typical_setup = float(setups[setups > 0].mean()) if setups.any() else 0.0
        self.typical_work = max(1.0, float(shop.option_duration.mean()))

    def new_builder(self) -> Builder | None:
        """None where each machine's last operation says when the next can start."""
        return Builder(self.shop, self.view) if self.runs else None
