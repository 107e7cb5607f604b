"""What the work must take of people and tools, whoever is picked for it."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from shopsched.solver_ext.objectives.bounds.capacity import Group, summed
from shopsched.solver_ext.schema.values import MILLION
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import FAR, NONE, Reals, Ticks, owners

MOST_POOLS = 8  # any choice gives a true bound, and each costs a pass over the options


class Needs:
    """A pool is a set of resources. A need falls on it if nothing outside it can meet that need."""

    def __init__(self, shop: Shop, option_work: Ticks) -> None:
        self._shop, self._work = shop, option_work
        self._demand = owners(shop.need_first)
        self._member_group = owners(shop.member_first)
        self._level_resource = owners(shop.level_first)

    def least_rates(self) -> Reals:
        """What each option pays for a tick of its cheapest resources."""
        shop = self._shop
        rate = np.full(len(shop.member_first) - 1, np.inf)
        np.minimum.at(rate, self._member_group, shop.resource_rate[shop.member_resource])
        return self._by_option(rate[shop.need_group] * shop.need_amount / MILLION)

    def groups(self, latest: int) -> Iterator[Group]:
        """Of the pools whose capacity does not overflow up to the `latest` time that matters."""
        shop = self._shop
        for pool in self._pools():
            outside = np.bincount(self._member_group, ~pool[shop.member_resource]) > 0
            amount = shop.need_amount * ~outside[shop.need_group]
            levels = np.flatnonzero(pool[self._level_resource])
            unit = np.gcd.reduce(np.append(amount, shop.level_capacity[levels])) or 1
            area = self._by_option((amount // unit).astype(float)) * self._work
            work = np.minimum.reduceat(area, shop.option_first[:-1])
            times, steps = self._steps(levels, unit)
            rate = int(steps.sum())
            most = float(steps.clip(0).sum()) * max(latest, int(times.max(initial=0)))
            if rate > 0 and 0 < work.sum() < 2**53 and most < FAR:
                operations = np.flatnonzero(work)
                yield Group(
                    np.empty(0, np.int32),
                    operations,
                    work[operations].astype(np.int64),
                    work.sum() / rate,
                    partial(summed, times, steps),
                )

    def _steps(self, levels: np.ndarray, unit: int) -> tuple[Ticks, Ticks]:
        shop = self._shop
        is_first = levels == shop.level_first[self._level_resource[levels]]
        before = np.where(is_first, 0, shop.level_capacity[levels - 1])
        return shop.level_time[levels].clip(0), (shop.level_capacity[levels] - before) // unit

    def _by_option(self, of_need: Reals) -> Reals:
        of_demand = np.bincount(self._demand, of_need, len(self._shop.need_first))  # one for NONE
        return np.asarray(of_demand[self._shop.option_demand])

    def _pools(self) -> Iterator[np.ndarray]:
        """All workers, and the skills and single resources that seem the most loaded."""
        shop = self._shop
        yield shop.resource_is_tool == 0
        options = np.diff(shop.option_first)
        has_demand = shop.option_demand != NONE
        share = (self._work / options.repeat(options))[has_demand]
        of_demand = np.bincount(shop.option_demand[has_demand], share, len(shop.need_first))
        groups = len(shop.member_first) - 1
        asked = np.bincount(shop.need_group, of_demand[self._demand] * shop.need_amount, groups)
        peak = np.maximum.reduceat(shop.level_capacity, shop.level_first[:-1])
        load = asked / np.bincount(self._member_group, peak[shop.member_resource], groups).clip(1)
        for group in (-load).argsort(kind="stable")[: min(MOST_POOLS, np.count_nonzero(load))]:
            members = shop.member_resource[self._member_group == group]
            yield np.bincount(members, minlength=len(peak)) > 0
