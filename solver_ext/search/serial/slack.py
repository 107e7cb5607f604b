"""Whether resources, loads and longest waits bind so little that the graph can do the searching."""

import numpy as np

from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.starts import plan_of
from shopsched.solver_ext.search.dispatch.rules import ClassicRules
from shopsched.solver_ext.shop.derived import without
from shopsched.solver_ext.shop.kinds import Rule
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR

_SIZES = range(40, 30_000)  # of operations; beyond, to find out would delay the first schedule
# The most that the rules add to the mean end of an operation, and the graph's share of the time.
_SHARES = {0.001: 0.95, 0.02: 0.75, 0.08: 0.5}
_SHARES_FOR_MAKESPAN = {0.001: 0.8}  # there the lists are nearly as strong


def without_slack_rules(shop: Shop, view: ShopView) -> tuple[Shop, float] | None:
    """The shop without them, and the share of the time that it deserves."""
    if shop.is_graph or shop.keeps_plan or shop.operations not in _SIZES:
        return None
    eased = without(
        shop,
        {Rule.RESOURCES, Rule.LOADS, Rule.MAX_LAGS},
        operation_latest_start=np.full(shop.operations, FAR),
        operation_earliest_end=np.full(shop.operations, -FAR),
    )
    eased_view = ShopView(eased)
    rules = ClassicRules(eased, eased_view, 1)
    free = Evaluator(eased, eased_view).placement(rules.plan(0, np.zeros(rules.parameters)))
    bound = Evaluator(shop, view).placement(plan_of(view, free))
    added = np.abs(bound.end - free.end).sum() / max(1, free.end.sum())
    shares = _SHARES_FOR_MAKESPAN if shop.minds_makespan_only else _SHARES
    return next(((eased, share) for most, share in shares.items() if added <= most), None)
