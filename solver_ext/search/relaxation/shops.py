"""The relaxations of a shop."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.starts import plan_of
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.shop.derived import without
from shopsched.solver_ext.shop.kinds import GRAPH_RULES, Rule
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, NONE, Indices, owners


class Relaxation(NamedTuple):
    shop: Shop
    option: Indices | None = None  # the true one for each of its own, where they differ
    resource: Indices | None = None  # that each of them stands for, or NONE
    is_stricter: bool = False  # its schedules are then sound as they are

    def true_plan(self, true: Shop, view: ShopView, timed: Placement) -> Plan:
        plan = plan_of(view, timed)
        if true.is_graph:  # a paced shop's clock is not the true one
            return plan._replace(hold=np.zeros_like(plan.hold))
        if self.option is None or self.resource is None:
            return plan
        pick = np.full((true.operations, np.diff(true.need_first).max()), NONE, np.int32)
        pick[:, 0] = self.resource[timed.option]
        return plan._replace(option=self.option[timed.option], pick=pick)


def paced(shop: Shop, span: float) -> Relaxation:
    """Each machine always works, but at its mean pace over the first `span` ticks.

    Orders carry over exactly if all machines keep the same shifts and all work may pause.
    """
    worked = np.clip(shop.stretch_end, 0, span) - np.clip(shop.stretch_start, 0, span)
    share = np.append(np.bincount(owners(shop.stretch_first), worked) / span, [1.0])
    slowness = 1 / np.maximum(0.05, share[shop.machine_calendar])
    steady = without(
        shop,
        {Rule.CALENDARS, Rule.BLOCKS},
        option_duration=np.rint(shop.option_duration * slowness[shop.option_machine]),
        setup_duration=np.rint(shop.setup_duration * slowness[owners(shop.setup_first)]),
        setup_default=np.rint(shop.setup_default * slowness),
        horizon=FAR,
    )
    return Relaxation(steady)


def on_machines(shop: Shop) -> Relaxation:
    """With none of the rules that only the engine knows."""
    return Relaxation(without(shop, shop.rules - GRAPH_RULES))


def without_handovers(shop: Shop) -> Relaxation:
    """The engine hands work over whenever that ends it sooner, which may hold up other work."""
    kept = without(shop, (), need_hands_over=np.zeros_like(shop.need_hands_over))
    return Relaxation(kept, is_stricter=True)


def with_priced_waits(relaxation: Relaxation, shop: Shop) -> Relaxation:
    """The shop's longest waits, which the graph cannot keep, are put back as costs."""
    priced = replace(relaxation.shop, arc_max_gap=shop.arc_max_gap, prices_waits=True)
    return relaxation._replace(shop=priced)
