from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.plan.serial.runs import Runs
from shopsched.solver_ext.plan.values import Allowance
from shopsched.solver_ext.search.choosing.lists import ChoiceList, Settings
from shopsched.solver_ext.search.choosing.pieces import Pieces
from shopsched.solver_ext.shop.menu import Menu
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView

class ChoiceAnnealer:
    best_cost: float
    def __init__(
        self,
        shop: Shop,
        view: ShopView,
        runs: Runs,
        menu: Menu,
        pieces: Pieces,
        goal: Goal,
        settings: Settings,
    ) -> None: ...
    def restart(self, start: ChoiceList, hot: float, cold: float, seed: int) -> None: ...
    def run(self, allowance: Allowance, begin: float, end: float, enough: float) -> int: ...
    def best(self, start: ChoiceList) -> tuple[ChoiceList, Placement]: ...
