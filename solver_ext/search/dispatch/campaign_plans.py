"""Starts for an objective that is mostly setups or charges, which dispatch rules know little of."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.starts import window_holds
from shopsched.solver_ext.plan.values import Candidate, Plan
from shopsched.solver_ext.search.dispatch.campaigns import cheapest_options, order_by_campaigns
from shopsched.solver_ext.search.methods import CAMPAIGNS
from shopsched.solver_ext.search.parallel import ParallelSearch


class _Tuning(NamedTuple):
    on_graph: int = 100_000  # operations, in all the orders of families that are tried
    on_list: int = 15_000
    overhead: int = 1000  # of one order, in operations


_TUNING = _Tuning()


def campaign_plans(search: ParallelSearch) -> list[Candidate]:
    """The whole shop works on one family after another, however long that takes."""
    weights = search.shop.weights
    if not ((weights.setup or weights.charges) and CAMPAIGNS.may_search(search.shop)):
        return []
    with search.running(CAMPAIGNS):
        return _campaigns(search)


def _campaigns(search: ParallelSearch) -> list[Candidate]:
    shop, view, weights = search.shop, search.view, search.shop.weights
    rate = weights.charges * shop.machine_rate
    charge = weights.charges * shop.option_charge + rate[shop.option_machine] * shop.option_duration
    families, found = int(shop.operation_family.max()) + 1, list[Candidate]()
    allowed = _TUNING.on_graph if shop.is_graph else _TUNING.on_list
    for attempt in range(max(1, allowed // (shop.operations + _TUNING.overhead))):
        is_sorted = shop.has_attributes and not attempt  # their numbers are a good order
        turns = np.arange(families) if is_sorted else search.rng.permutation(families)
        order = order_by_campaigns(view, turns[shop.operation_family])
        options = cheapest_options(view, order, charge, weights.setup + rate)
        found.append(search.offer(Plan(order, options, window_holds(shop))))
        is_beaten = min(each.cost for each in found) > search.best.cost
        if is_beaten or families == 1 or not search.seconds_left:
            break
    return found
