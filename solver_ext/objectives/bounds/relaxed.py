"""What the bounds share: each job alone in the shop, and the groups of machines that they load."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shopsched.solver_ext.objectives.bounds.capacity import Capacity, capacity_of
from shopsched.solver_ext.objectives.bounds.relaxations import components, times_alone
from shopsched.solver_ext.objectives.bounds.setups import Changeovers, Selection
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, Indices

# Any choice of groups gives a true bound. These keep the effort linear in the shop's size.
MOST_GROUPS = 128
MOST_OVERLAPPING_GROUPS = 8


@dataclass(frozen=True)
class Group:
    """Some machines, and the operations (ascending) that can run on no other."""

    shop: Shop
    machines: Indices
    operations: Selection
    load: float  # work per machine

    @cached_property
    def capacity(self) -> Capacity:
        return capacity_of(self.shop, self.machines)


class RelaxedShop:
    def __init__(self, shop: Shop, view: ShopView) -> None:
        self.shop = shop
        self.head, end, self.tail = times_alone(view)
        self.work = shop.least_duration
        self.last_operation = shop.last_operation
        self.completion = shop.completions(end)
        self.operation_job = shop.operation_job
        self.options = np.diff(shop.option_first)
        self.first_machine = shop.option_machine[shop.option_first[:-1]]

    @cached_property
    def changeovers(self) -> Changeovers:
        return Changeovers(self.shop)

    @cached_property
    def groups(self) -> list[Group]:
        """The groups worth looking at, the most loaded first."""
        groups = list(self._single_machines)
        if self.shop.is_flexible:
            shared = self._cells + self._common_alternatives()
            groups += [g for g in shared if len(g.machines) > 1 and self._work_fits_in_ticks(g)]
        return sorted(groups, key=lambda group: -group.load)

    def least_total_setup(self) -> float:
        if not self.shop.has_setups:
            return 0
        return max(
            sum(self.changeovers.least_time(group.machines, group.operations) for group in disjoint)
            for disjoint in (self._single_machines, self._cells)
        )

    def least_charges(self) -> float:
        shop = self.shop
        charge = shop.option_charge + shop.machine_rate[shop.option_machine] * shop.option_duration
        return float(np.minimum.reduceat(charge, shop.option_first[:-1]).sum())

    @cached_property
    def _single_machines(self) -> list[Group]:
        machines = np.arange(self.shop.machines, dtype=np.int32)
        return self._partition(machines, np.flatnonzero((self.options == 1) & (self.work > 0)))

    @cached_property
    def _cells(self) -> list[Group]:
        """The sets of machines that alternatives connect."""
        shop = self.shop
        cell = components(
            shop.machines, self.first_machine.repeat(self.options), shop.option_machine
        )
        return self._partition(cell, np.flatnonzero(self.work))

    def _partition(self, label: Indices, operations: Selection) -> list[Group]:
        """The most loaded groups of machines with one label, which `operations` must not leave."""
        operation_label = label[self.first_machine[operations]]
        work = np.bincount(operation_label, self.work[operations], len(label))
        load = work / np.bincount(label, minlength=len(label)).clip(1)
        heaviest = (-load).argsort(kind="stable")[: min(MOST_GROUPS, np.count_nonzero(load))]
        return [
            Group(self.shop, (label == i).nonzero()[0], operations[operation_label == i], load[i])
            for i in heaviest.tolist()
        ]

    def _common_alternatives(self) -> list[Group]:
        """The lists of alternatives on which the most work per machine depends."""
        shop = self.shop
        # Should two lists have one fingerprint, one of them is merely passed over.
        marks = np.sin(np.arange(1, shop.machines + 1) ** 2).view(np.int64)
        fingerprint = np.add.reduceat(marks[shop.option_machine], shop.option_first[:-1])
        _, example, kind = np.unique(fingerprint, return_index=True, return_inverse=True)
        load = np.bincount(kind, self.work / self.options * (self.options > 1))
        heaviest = (-load).argsort(kind="stable")[:MOST_OVERLAPPING_GROUPS]
        return [
            self._group(shop.option_machine[shop.option_first[i] : shop.option_first[i + 1]])
            for i in example[heaviest[load[heaviest] > 0]]
        ]

    def _group(self, machines: Indices) -> Group:
        inside = np.zeros(self.shop.machines, np.int32)
        inside[machines] = 1
        options_inside = np.add.reduceat(
            inside[self.shop.option_machine], self.shop.option_first[:-1]
        )
        operations = np.flatnonzero((options_inside == self.options) & (self.work > 0))
        return Group(self.shop, machines, operations, self.work[operations].sum() / len(machines))

    def _work_fits_in_ticks(self, group: Group) -> bool:
        """Whether the group's capacity up to any time that matters is safe from overflow."""
        return len(group.machines) * self._latest_time < FAR

    @cached_property
    def _latest_time(self) -> int:
        shop = self.shop
        times = (
            self.completion,
            shop.job_due,
            shop.machine_ready,
            shop.stretch_start,
            shop.block_end,
        )
        return max(int(part.max(initial=0, where=part < FAR)) for part in times)
