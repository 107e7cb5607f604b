from shopsched.solver_ext.schema.request import Decoder
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import Indices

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
