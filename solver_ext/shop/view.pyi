from shopsched.solver_ext.shop.shop import Shop

class ShopView:
    jobs: int
    operations: int
    machines: int
    is_plain: bool
    is_flexible: bool
    has_setups: bool
    def __init__(self, shop: Shop) -> None: ...
