"""The setups that no order of the work can avoid."""

import numpy as np

from shopsched.solver_ext.objectives.bounds.capacity import Selection
from shopsched.solver_ext.objectives.bounds.relaxations import components
from shopsched.solver_ext.shop.lookups import changeovers
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, NONE, Indices, Ticks

_MOST_PAIRS = 250_000  # of states that go by attribute. With more, their setups count as nothing


class Changeovers:
    """A state is a machine set up for a family. Work needs its state entered at least once.

    Only the cheapest way in is charged, so setups need not obey the triangle inequality.
    """

    def __init__(self, shop: Shop, view: ShopView) -> None:
        self._shop, self._view = shop, view
        self._families = shop.named_families.copy()
        np.maximum.at(self._families, shop.option_machine, shop.option_family + 1)
        block_machine = np.arange(shop.machines).repeat(np.diff(shop.block_first))
        prepared = np.flatnonzero(shop.machine_family != NONE)
        given_machine = np.concatenate((block_machine, prepared))
        given_family = np.concatenate((shop.block_family, shop.machine_family[prepared]))
        np.maximum.at(self._families, given_machine, given_family + 1)

        self._state_first = np.concatenate(([0], self._families.cumsum())).astype(np.int32)
        self._entry = self._cheapest_entries()
        self._entry[self._state_first[given_machine] + given_family] = 0
        option_state = self._state_first[shop.option_machine] + shop.option_family
        self._operation_state = option_state[shop.option_first[:-1]]

        # Alternatives join states into kinds, of which one state may serve for all.
        first_state = self._operation_state.repeat(np.diff(shop.option_first))
        self._kind = components(len(self._entry), first_state, option_state)
        self._kind_entry = np.full(len(self._entry), FAR)
        np.minimum.at(self._kind_entry, self._kind[option_state], self._entry[option_state])

    def least_time(
        self, machines: Indices, operations: Selection, *, first_free: bool = False
    ) -> int:
        """For operations that run on these machines only. `first_free` spares each machine one."""
        states = self._operation_state[operations]
        if len(machines) == 1:
            entries = self._entry[np.bincount(states).nonzero()]
        else:
            entries = self._kind_entry[np.bincount(self._kind[states]).nonzero()]
        spared = np.count_nonzero((self._shop.machine_family[machines] == NONE) | first_free)
        return int(np.sort(entries)[::-1][spared:].sum())

    def _cheapest_entries(self) -> Ticks:
        shop = self._shop
        entry = shop.setup_default.repeat(self._families)
        for machine in np.flatnonzero(shop.named_families).tolist():
            named, first = shop.named_families[machine], shop.setup_first[machine]
            table = shop.setup_duration[first : first + named * named].reshape(named, named).copy()
            has_unnamed = self._families[machine] > named
            np.fill_diagonal(table, shop.setup_default[machine] if has_unnamed else table.max())
            entry[self._state_first[machine] :][:named] = table.min(axis=0)
        by_attribute = np.flatnonzero(np.diff(shop.attribute_first))
        if np.square(self._families[by_attribute], dtype=np.int64).sum() <= _MOST_PAIRS:
            for machine in by_attribute[self._families[by_attribute] > 1].tolist():
                count = self._families[machine]
                after, before = np.nonzero(~np.eye(count, dtype=bool))
                setups = changeovers(self._view, machine, before, after)[0].reshape(count, -1)
                entry[self._state_first[machine] :][:count] = setups.min(axis=1)
        return entry
