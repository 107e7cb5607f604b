"""What has a price: the time of machines and of resources, and so that of the teams they form."""

import numpy as np

from shopsched.solver_ext.schema.values import MILLION
from shopsched.solver_ext.search.dispatch.grid import Grid
from shopsched.solver_ext.search.dispatch.queues import Queues
from shopsched.solver_ext.tools.arrays import NONE, Reals, firsts, owners, runs

_LEAST_SHARE = 0.05  # of the time that a resource counts as being there
_FILL = 0.7  # of a load, as expected


class Capacities:
    """A team is a machine and a demand. Machines that serve one option have no price.

    Capacities are numbered with the `machines` first, and then the resources. Each team takes
    an `amount` of some of them; a need for a skill takes a part of each member.
    """

    def __init__(self, queues: Queues, grid: Grid) -> None:
        self._shop = shop = queues.shop
        self.machines = np.flatnonzero(queues.is_shared).astype(np.int32)
        resources = len(shop.resource_rate)
        self.count = len(self.machines) + resources
        self.number = np.full(shop.machines + resources + 1, NONE)  # the last stands for NONE
        self.number[self.machines] = np.arange(len(self.machines))
        self.number[shop.machines : -1] = len(self.machines) + np.arange(resources)
        units, presence = self._resources(grid)
        self.units = np.append(np.ones(len(self.machines)), units)

        demands = len(shop.need_first)
        key = (self.number[shop.option_machine] + 1) * demands + shop.option_demand + 1
        teams, of_option = np.unique(key, return_inverse=True)
        self.team_of = of_option.astype(np.int32)
        machine, demand = teams // demands - 1, teams % demands - 1
        staffed, own = np.flatnonzero(demand != NONE), np.flatnonzero(machine != NONE)
        which, need = runs(shop.need_first, demand[staffed])
        of_need, member = runs(shop.member_first, shop.need_group[need])
        resource = shop.member_resource[member]
        supply = (units * presence)[resource]
        part = supply / np.bincount(of_need, supply)[of_need]
        self.teams = len(teams)
        self._team = np.append(own, staffed[which[of_need]])
        self._capacity = np.append(machine[own], len(self.machines) + resource)
        self._part = np.append(np.ones(len(own)), part)
        self._amount = np.append(np.ones(len(own)), shop.need_amount[need[of_need]] / MILLION)

        pace = np.zeros(len(teams))
        slowest = grid.steps / grid.times[-1] * np.bincount(of_need, part / presence[resource])
        np.maximum.at(pace, staffed[which], slowest)
        self.pace = np.maximum(grid.pace[shop.option_machine], pace[of_option])
        """The points that pass during a tick of each option's work."""
        room = _FILL * shop.machine_batch_size[shop.option_machine]
        size = shop.operation_size[queues.operation]
        self.share = np.where(room > 0, np.minimum(1, size / np.maximum(1, room)), 1.0)
        """Of its team's time, that each option answers for."""

    def of_teams(self, prices: Reals) -> Reals:
        """From a row of prices for each capacity."""
        order = np.argsort(self._team, kind="stable")
        rows = prices[self._capacity[order]] * (self._part * self._amount)[order, None]
        totals = np.vstack((np.zeros(prices.shape[1]), rows.cumsum(axis=0)))
        return np.diff(totals[firsts(np.bincount(self._team, minlength=self.teams))], axis=0)

    def shared_out(self, worth: np.ndarray, tightness: Reals) -> Reals:
        """Prices for each unit, from what each team's time is worth. Of a team's capacities, the
        tightest takes the most."""
        weight = self._part * (tightness[self._capacity] + 1e-9 * (tightness.max(initial=0) or 1))
        weight /= np.bincount(self._team, weight)[self._team]
        prices = np.zeros((self.count, worth.shape[1]))
        np.add.at(prices, self._capacity, worth[self._team] * weight[:, None])
        return np.asarray(prices / self.units[:, None])

    def _resources(self, grid: Grid) -> tuple[Reals, Reals]:
        """How many there are of each while there are any, and what share of the time that is."""
        shop = self._shop
        begin = shop.level_time.clip(0, grid.times[-1])
        end = np.append(begin[1:], [0])
        end[shop.level_first[1:] - 1] = grid.times[-1]
        resource, there = owners(shop.level_first), (end - begin) * (shop.level_capacity > 0)
        time = np.bincount(resource, there)
        units = np.bincount(resource, there * shop.level_capacity / MILLION) / np.maximum(1, time)
        return np.where(time > 0, units, 1), np.maximum(_LEAST_SHARE, time / grid.times[-1])
