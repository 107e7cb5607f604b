"""What the bounds share: each job alone in the shop, and the groups that they load."""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from shopsched.solver_ext.objectives.bounds.capacity import Group, Selection, capacity_of
from shopsched.solver_ext.objectives.bounds.relaxations import components, tails, times_alone
from shopsched.solver_ext.objectives.bounds.resources import Needs
from shopsched.solver_ext.objectives.bounds.setups import Changeovers
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, Indices, Reals, Ticks

# Any choice of groups gives a true bound. These keep the effort linear in the shop's size.
MOST_GROUPS = 128
MOST_OVERLAPPING_GROUPS = 8


class RelaxedShop:
    def __init__(self, shop: Shop, view: ShopView) -> None:
        self.shop = shop
        self._view = view
        self.head, self.end, _ = times_alone(view)
        self.tail = tails(view, across_jobs=True)
        self.completion = shop.completions(self.end)
        # In a load, an operation answers for only its share of the time.
        room = shop.machine_batch_size[shop.option_machine]
        size = shop.operation_size.repeat(np.diff(shop.option_first))
        self._share = np.where(room > 0, np.minimum(size / room.clip(1), 1), 1)
        shared = (shop.option_duration * self._share).astype(np.int64)
        self._option_work = np.where(room > 0, shared, shop.option_duration)
        self.work = np.minimum.reduceat(self._option_work, shop.option_first[:-1])
        self.options = np.diff(shop.option_first)
        self.first_machine = shop.option_machine[shop.option_first[:-1]]
        is_elsewhere = shop.option_machine != self.first_machine.repeat(self.options)
        self.has_one_machine = ~np.logical_or.reduceat(is_elsewhere, shop.option_first[:-1])

    @cached_property
    def tail_within_job(self) -> Ticks:
        return tails(self._view, across_jobs=False)

    @cached_property
    def changeovers(self) -> Changeovers:
        return Changeovers(self.shop, self._view)

    @cached_property
    def groups(self) -> list[Group]:
        """The groups worth looking at, the most loaded first."""
        groups = list(self._single_machines)
        if self.shop.is_flexible:
            shared = self._cells + self._common_alternatives()
            groups += [g for g in shared if len(g.machines) > 1 and self._work_fits_in_ticks(g)]
        if len(self.shop.need_group):
            groups += self._needs.groups(self._latest_time)
        return sorted((each for each in groups if each.load), key=lambda group: -group.load)

    def ovens(self) -> Iterator[Group]:
        """Each machine that runs loads, with the operations that can run nowhere else."""
        is_bound = self.has_one_machine & (self.shop.machine_batch_size[self.first_machine] > 0)
        for machine in np.unique(self.first_machine[is_bound])[:MOST_GROUPS]:
            operations = np.flatnonzero(is_bound & (self.first_machine == machine))
            yield self._group_of(np.array([machine], np.int32), operations)

    def least_total_setup(self) -> float:
        return self._least_for_setups(np.ones(self.shop.machines))

    def least_charges(self) -> float:
        shop = self.shop
        rate = shop.machine_rate[shop.option_machine]
        rate = rate + self._needs.least_rates() if len(shop.need_group) else rate
        charge = shop.option_charge + rate * shop.option_duration * self._share
        for_work = float(np.minimum.reduceat(charge, shop.option_first[:-1]).sum())
        return for_work + self._least_for_setups(shop.machine_rate)

    def _least_for_setups(self, rate: Reals) -> float:
        """At a rate for each machine."""
        if not self.shop.has_setups:
            return 0
        # Free work may take over the setups of bookings, which are counted already.
        counted = float(np.dot(rate.repeat(np.diff(self.shop.block_first)), self.shop.block_setup))
        return -counted + max(
            sum(
                float(rate[group.machines].min())
                * self.changeovers.least_time(group.machines, group.operations)
                for group in disjoint
            )
            for disjoint in (self._single_machines, self._cells)
        )

    @cached_property
    def _needs(self) -> Needs:
        return Needs(self.shop, self._option_work)

    @cached_property
    def _single_machines(self) -> list[Group]:
        machines = np.arange(self.shop.machines, dtype=np.int32)
        return self._partition(machines, np.flatnonzero(self.has_one_machine & (self.work > 0)))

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
            self._group_of((label == i).nonzero()[0], operations[operation_label == i])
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
            self._group(np.unique(shop.option_machine[slice(*shop.option_first[i : i + 2])]))
            for i in example[heaviest[load[heaviest] > 0]]
        ]

    def _group(self, machines: Indices) -> Group:
        inside = np.zeros(self.shop.machines, np.int32)
        inside[machines] = 1
        options_inside = np.add.reduceat(
            inside[self.shop.option_machine], self.shop.option_first[:-1]
        )
        operations = np.flatnonzero((options_inside == self.options) & (self.work > 0))
        return self._group_of(machines, operations)

    def _group_of(self, machines: Indices, operations: Selection) -> Group:
        work, lay_out = self.work[operations], partial(capacity_of, self.shop, machines)
        return Group(machines, operations, work, work.sum() / len(machines), lay_out)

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
