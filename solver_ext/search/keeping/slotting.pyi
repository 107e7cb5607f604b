from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.compaction import Mask
from shopsched.solver_ext.shop.shop import Placement
from shopsched.solver_ext.shop.view import ShopView

def slotted(
    shop: ShopView, plan: Plan, timed: Placement, moved: Mask, absent: Mask, courtesy: float
) -> Plan: ...
