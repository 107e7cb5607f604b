from shopsched.solver_ext.kernels.shop import ShopView
from shopsched.solver_ext.model.shop import Indices

class Timeline:
    def __init__(
        self, shop: ShopView, given_option: Indices, *, fills_gaps: bool, backwards: bool = False
    ) -> None: ...
