"""What `keep: most` charges for another route, another seat, or leaving a planned job out."""

import numpy as np

from shopsched.solver_ext.search.keeping.prices import full_price, weights_in
from shopsched.solver_ext.shop.menu import Menu
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import NONE, Reals


def disturbance_fees(shop: Shop, gap: float) -> Reals:
    """For each operation. `gap` is that of the best plan to the bound."""
    if shop.keep != "most":
        return np.zeros(shop.operations)
    is_planned = shop.planned_option != NONE
    return np.asarray(full_price(shop, gap) * weights_in(shop, is_holding=False) * is_planned)


def with_fees(shop: Shop, menu: Menu, fees: Reals) -> Menu:
    """A variant pays for all planned work of its choice that it does not keep."""
    own = np.append(np.bincount(shop.operation_job, fees), [0])[menu.variant_job]
    seat = np.zeros(len(menu.seat_price))
    for group in range(len(menu.group_variant)) if fees.any() else ():
        members = menu.members(group)
        planned = shop.option_machine[shop.planned_option[members]]
        for each in menu.seats(group):
            seat[each] = fees[members][shop.option_machine[menu.options(each)] != planned].sum()
    return menu.with_prices(np.bincount(menu.variant_choice, own)[menu.variant_choice] - own, seat)
