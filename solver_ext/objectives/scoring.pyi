from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.shop.view import ShopView

class Scoring:
    softness: float
    def __init__(self, shop: ShopView) -> None: ...
    def aim(self, goal: Goal) -> None: ...
