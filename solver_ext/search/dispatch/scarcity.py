"""How scarce the machine, people and tools of each operation are, by their load."""

import numpy as np

from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import Reals, owners

_STEEPNESS = 4  # a price is this power of the share of time that is taken


class Loads:
    """The time that each machine and each group needs for its share of the work."""

    def __init__(self, shop: Shop) -> None:
        counts = np.diff(shop.option_first)
        work = shop.option_duration / counts.repeat(counts)
        room = np.where(shop.machine_batch_size > 0, shop.machine_batch_size, np.inf)
        filled = shop.operation_size.repeat(counts) / room[shop.option_machine]
        self.option_share = np.where(filled > 0, filled, 1)
        self.of_machine = np.bincount(shop.option_machine, work * self.option_share)

        demands = len(shop.need_first)  # the last stands for none
        peak = np.maximum.reduceat(shop.level_capacity, shop.level_first[:-1]).astype(float)
        capacity = np.add.reduceat(peak[shop.member_resource], shop.member_first[:-1])
        self.need_share = shop.need_amount / np.maximum(1, capacity[shop.need_group])
        asked = np.bincount(shop.option_demand % demands, work, demands)[owners(shop.need_first)]
        self.of_group = np.bincount(shop.need_group, asked * self.need_share, len(capacity))


def scarcity(shop: Shop) -> Reals:
    """For each operation, what a tick of its machine and its resources is worth; 1 on average."""
    loads = Loads(shop)
    longest = max(1.0, loads.of_machine.max(), loads.of_group.max(initial=0))
    of_need = (loads.of_group[shop.need_group] / longest) ** _STEEPNESS * loads.need_share
    price = (loads.of_machine[shop.option_machine] / longest) ** _STEEPNESS * loads.option_share
    price += np.bincount(owners(shop.need_first), of_need, len(shop.need_first))[shop.option_demand]
    price = np.add.reduceat(price, shop.option_first[:-1]) / np.diff(shop.option_first) + 1e-9
    return np.asarray(0.9 * price / price.mean() + 0.1)
