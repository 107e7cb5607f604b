from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import Indices, Ticks

class ShopView:
    jobs: int
    operations: int
    machines: int
    option_machine: Indices
    setup_first: Indices
    setup_default: Ticks
    arc_max_gap: Ticks
    is_plain: bool
    is_flexible: bool
    has_setups: bool
    def __init__(self, shop: Shop) -> None: ...
