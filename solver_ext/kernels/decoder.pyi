from shopsched.solver_ext.kernels.shop import ShopView
from shopsched.solver_ext.model.request import Decoder
from shopsched.solver_ext.model.shop import Indices, Placement, Shop

def mirror_of(shop: Shop) -> ShopView: ...

class ChromosomeDecoder:
    def __init__(
        self,
        shop: ShopView,
        kind: Decoder,
        mirror: ShopView | None = None,
        options: Indices | None = None,
    ) -> None: ...
    def decode(self, chromosome: Indices) -> float: ...
    def placement(self) -> Placement: ...
