"""A breakdown traps nothing: held work is let go where it could be done sooner in another way."""

import numpy as np

from shopsched.solver_ext.compiled import compile_supplied
from shopsched.solver_ext.plan.serial.builder import Builder
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.steps import Slots, Step
from shopsched.solver_ext.schema.open_work import open_work
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.search.keeping.anchors import afresh
from shopsched.solver_ext.search.keeping.order import old_order
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.supplied import Supplied


def trapped(situation: Situation, delayed: Slots, request: Request) -> set[Step]:
    """Of the steps that new downtime delays to these slots. In the request they are all free.

    The engine places the free work in its old order, each wherever it is done soonest.
    """
    if not (supplied := Supplied.of(open_work(request))).request.jobs:
        return set()
    compiled = compile_supplied(supplied)
    if not compiled.shop.operations:
        return set()
    plan = old_order(compiled.shop, ShopView(compiled.shop))
    shop = afresh(compiled.shop)
    builder = Builder(shop, ShopView(shop))
    builder.load(plan._replace(hold=np.zeros_like(plan.hold)), any_machine=True)
    ways = compiled.ways(builder.placement())
    return {
        step
        for step, slot in delayed.items()
        if step.key not in ways  # its job is left out
        or _has_other_setters(situation, step)
        or (ways[step.key][:2] != slot.team and ways[step.key][2] < slot.end)
    }


def _has_other_setters(situation: Situation, step: Step) -> bool:
    """A request cannot say who is in the middle of a setup, so the engine does not know."""
    planned = step.planned
    crew, since = planned.setup.crew if planned.setup else (), max(situation.now, planned.opens)
    absent = situation.time.stopped((planned.machine, crew), since, planned.start)
    demand = situation.staff.setup_demand(situation.machines[planned.machine])
    others = situation.staff.crews(demand, lambda crew: absent not in dict(crew))
    return absent not in (None, planned.machine) and next(others, None) is not None
