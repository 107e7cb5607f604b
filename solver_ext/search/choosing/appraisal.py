"""Decides by Lagrangian prices, where the objective is a sum over the jobs.

Taking one job out of a list gains little, since the work around it keeps its order. The prices of a
plan say what its machines' time is worth to all other jobs, and so what each variant really costs.
"""

import math
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.objectives.misses import with_miss_prices
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.search.annealing.goals import with_slopes
from shopsched.solver_ext.search.budget import Budget
from shopsched.solver_ext.search.choosing.lists import least, with_seats
from shopsched.solver_ext.search.dispatch.learning import ENGINE_SLOWNESS
from shopsched.solver_ext.search.dispatch.pricing import PricedRules
from shopsched.solver_ext.search.dispatch.queues import Queues
from shopsched.solver_ext.search.dispatch.rules import ClassicRules
from shopsched.solver_ext.search.trial import Trial
from shopsched.solver_ext.shop.derived import restricted, without
from shopsched.solver_ext.shop.kinds import Rule
from shopsched.solver_ext.shop.menu import Decision, Menu
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import NONE, Indices, Reals


class _Tuning(NamedTuple):
    rounds: int = 40
    patience: int = 7  # rounds with no better plan
    plans: int = 4  # from which a round learns its prices
    update: float = 0.5  # the weight of new values against the old
    first_share: float = 0.4  # of the choices that could gain, which change in a round
    last_share: float = 0.1
    fading: float = 0.88  # of that share, from round to round
    nominal_seconds: float = 1.5e-5  # of a round, for each operation
    nominal_steps: int = 200


_TUNING = _Tuning()


class _Priced(NamedTuple):
    cost: float
    option: Indices  # of its best plan, in the whole shop
    values: Reals  # of every job


def appraised(shop: Shop, menu: Menu, start: Decision, trial: Trial, seconds: float) -> Decision:
    """Material and shared machines are left aside. A group then sits where most of it has run."""
    shop = without(shop, {Rule.MATERIAL})
    slowness = 1 if shop.is_graph else ENGINE_SLOWNESS
    each = _TUNING.nominal_seconds * slowness * shop.operations
    budget = Budget(trial, speed=_TUNING.nominal_steps / each, threads=1, useful=seconds)
    whole, taken = Queues(shop, ShopView(shop)), np.array(start.variant)
    work = np.append(np.bincount(shop.operation_job, shop.least_duration), [0])[menu.variant_job]
    best, values, last_gain = (math.inf, start), None, 0
    for number in range(_TUNING.rounds):
        if budget.left < each / 2 or number - last_gain > _TUNING.patience:
            break
        if (priced := _priced(whole, menu.variant_job[taken])) is None:
            break
        budget.charge(each, _TUNING.nominal_steps)
        cost = priced.cost + menu.variant_price[taken].sum()
        if cost < best[0]:
            best = cost, with_seats(shop, menu, taken.tolist(), priced.option)
            last_gain = number
        seen = np.append(priced.values, [0])[menu.variant_job] + menu.variant_price
        values = seen if values is None else values + _TUNING.update * (seen - values)
        wanted = least(menu, values)
        gain = (values[taken] - values[wanted]) / (1 + np.maximum(work[taken], work[wanted]))
        share = max(_TUNING.last_share, _TUNING.first_share * _TUNING.fading**number)
        changing = np.argsort(-gain, kind="stable")[: math.ceil(share * (gain > 0).sum())]
        if not len(changing):
            break
        taken[changing] = wanted[changing]
        taken = np.array(menu.with_needs_met(taken))
    return best[1]


def _priced(whole: Queues, jobs: Indices) -> _Priced | None:
    operations = np.flatnonzero(np.isin(whole.shop.operation_job, jobs)).astype(np.int32)
    if not len(operations):
        return None
    shop = restricted(whole.shop, operations)
    queues, evaluator = Queues(shop, view := ShopView(shop)), Evaluator(shop, view)
    classic = ClassicRules(queues, 1)
    found = [evaluator.candidate(classic.plan(0, np.zeros(classic.parameters)))]
    rules = PricedRules(queues, with_slopes(with_miss_prices(shop), shop), 1, found[0].plan)
    for _ in range(_TUNING.plans):
        found.append(evaluator.candidate(rules.plan(0, np.zeros(rules.parameters))))
        rules.learn([found[-1].plan])
    cost, plan = min(found, key=lambda candidate: candidate.cost)
    option = np.full(whole.shop.operations, NONE, np.int32)
    option[operations] = plan.option + whole.shop.option_first[operations] - shop.option_first[:-1]
    return _Priced(cost, option, rules.values_in(whole))
