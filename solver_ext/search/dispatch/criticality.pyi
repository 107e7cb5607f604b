from shopsched.solver_ext.search.dispatch.waits import Waits
from shopsched.solver_ext.shop.shop import Placement
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import Indices, Reals

def delay_costs(
    shop: ShopView,
    placement: Placement,
    order: Indices,
    waits: Waits,
    own_cost: Reals,
    softness: float,
) -> tuple[Reals, Reals]: ...
