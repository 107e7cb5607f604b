import numpy as np

from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import Indices, Reals

def order_by_campaigns(shop: ShopView, turn: np.ndarray) -> Indices: ...
def cheapest_options(
    shop: ShopView, order: Indices, charge: Reals, setup_price: Reals
) -> Indices: ...
