"""Plans from schedules that exist already."""

import numpy as np

from shopsched.solver_ext.plan.paths import order_by
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import NONE, Ticks


def plan_of(view: ShopView, placement: Placement) -> Plan:
    """The plan that keeps every operation where the placement has it, as far as rules allow."""
    order = order_by(view, placement.start.astype(float))
    plan = Plan(order, placement.option, np.maximum(0, placement.start))
    staffing = placement.staffing
    return plan if staffing is None else plan._replace(pick=staffing.work[: len(order)])


def initial_plan(shop: Shop, view: ShopView, other: Placement) -> Plan:
    """The initial schedule, held in place. What it leaves out goes where `other` has it."""
    planned = shop.planned_option != NONE
    start = np.where(planned, shop.planned_start, other.start)
    option = np.where(planned, shop.planned_option, other.option)
    plan = plan_of(view, Placement(option, start, start))
    return plan._replace(hold=np.where(planned, plan.hold, window_holds(shop)))


def window_holds(shop: Shop) -> Ticks:
    """Holds under which no job ends before its window, where that would cost anything."""
    hold = np.zeros(shop.operations, np.int64)
    last = shop.last_operation
    hold[last] = np.maximum(0, shop.job_awaited - shop.least_duration[last])
    return hold
