"""Where the search starts: the client's own schedule, and dispatch rules."""

import numpy as np

from shopsched.solver_ext.kernels.dispatch import Dispatcher, order_by
from shopsched.solver_ext.kernels.plan import Plan
from shopsched.solver_ext.kernels.shop import ShopView
from shopsched.solver_ext.model.shop import NONE, Placement, Shop, Ticks
from shopsched.solver_ext.search.crew import Crew
from shopsched.solver_ext.search.population import Candidate
from shopsched.solver_ext.search.rules import RuleBook

_SHARE = 0.03  # of the budget, at the most
_MOST_RULES = 200
_SECONDS_PER_OPERATION = 5e-7  # nominal, for one rule


def first_plans(crew: Crew) -> list[Candidate]:
    """At least one plan, whatever the budget. The best come first."""
    shop, dispatcher = crew.shop, Dispatcher(crew.view)
    rules, hold = RuleBook(shop).rules(crew.chance), window_holds(shop)
    dispatched = crew.judge.candidate(dispatcher.dispatch(next(rules), hold))
    found = [crew.offer(plan) for plan in _known_plans(crew, dispatched.plan)]
    found.append(crew.offer(dispatched.plan))
    until = (1 - _SHARE) * crew.seconds_left
    while crew.seconds_left > until and len(found) < _MOST_RULES:
        found.append(crew.offer(dispatcher.dispatch(next(rules), hold)))
        crew.budget.charge(_SECONDS_PER_OPERATION * (shop.operations + 200), 0)
    return sorted(found, key=lambda candidate: candidate.cost)


def window_holds(shop: Shop) -> Ticks:
    """Holds under which no job ends before its window, where that would cost anything."""
    hold = np.zeros(shop.operations, np.int64)
    last = shop.operation_first[1:] - 1
    duration = np.minimum.reduceat(shop.option_duration, shop.option_first[:-1])[last]
    worth_it = shop.weights.earliness * shop.job_earliness_weight > shop.weights.completion
    hold[last] = np.maximum(0, shop.job_opens - duration) * worth_it
    return hold


def plan_of(view: ShopView, placement: Placement) -> Plan:
    """The plan that keeps every operation where the placement has it, as far as rules allow."""
    order = order_by(view, placement.start.astype(float))
    return Plan(order, placement.option, np.maximum(0, placement.start))


def initial_plan(crew: Crew, fallback: Plan) -> Plan:
    """The initial schedule, held in place. What it leaves out goes where `fallback` has it."""
    shop, other = crew.shop, crew.judge.placement(fallback)
    planned = shop.planned_option != NONE
    start = np.where(planned, shop.planned_start, other.start)
    option = np.where(planned, shop.planned_option, other.option)
    plan = plan_of(crew.view, Placement(option, start, start))
    return plan._replace(hold=np.where(planned, plan.hold, fallback.hold))


def _known_plans(crew: Crew, fallback: Plan) -> list[Plan]:
    known = [] if crew.trial.best is None else [plan_of(crew.view, crew.trial.best)]
    if (crew.shop.planned_option != NONE).any():
        known.append(initial_plan(crew, fallback))
    # Holds get in the search's way, so a version without them goes first and wins any tie.
    wanted = window_holds(crew.shop)
    return [plan._replace(hold=np.minimum(plan.hold, wanted)) for plan in known] + known
