"""A request as the search sees it, and the checker's word on what the search makes of it."""

from shopsched.solver_ext.kernels.shop import ShopView
from shopsched.solver_ext.model.checker import check
from shopsched.solver_ext.model.compiling import compile_request
from shopsched.solver_ext.model.parsing import parse_request


class CompiledShop:
    def __init__(self, document):
        self.request = parse_request(document)
        self.compiled = compile_request(self.request)
        self.shop = self.compiled.shop
        self.view = ShopView(self.shop)

    def checked_schedule(self, placement):
        schedule = self.compiled.schedule(placement, lower_bound=None, optimal=False, final=True)
        assert check(self.request, schedule).violations == []
        return schedule
