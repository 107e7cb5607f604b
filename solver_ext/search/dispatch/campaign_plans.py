"""Starts that keep families together, where setups or charges are too much for dispatch rules."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.paths import order_by
from shopsched.solver_ext.plan.starts import window_holds
from shopsched.solver_ext.plan.values import Candidate, Plan
from shopsched.solver_ext.search.dispatch.campaigns import cheapest_options, order_by_campaigns
from shopsched.solver_ext.search.methods import CAMPAIGNS
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import Indices, grouped


class _Tuning(NamedTuple):
    on_graph: int = 100_000  # operations, in all the orders of families that are tried
    on_list: int = 15_000
    overhead: int = 1000  # of one order, in operations
    most_waves: int = 64
    hopeless: float = 1.3  # times the best cost: more waves than that are not tried


_TUNING = _Tuning()


def campaign_plans(search: ParallelSearch) -> list[Candidate]:
    """The whole shop works on one family after another, however long that takes."""
    shop, pays = search.shop, search.shop.weights.setup or search.shop.weights.charges
    if not ((pays or shop.has_attributes) and CAMPAIGNS.may_search(shop)):
        return []
    with search.running(CAMPAIGNS):
        return (_campaigns(search) if pays else []) + (
            _waves(search) if shop.has_attributes else []
        )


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


def _waves(search: ParallelSearch) -> list[Candidate]:
    """As a planner would: cut the jobs into waves by due date, and sort each by its attributes.

    A dispatch rule looks at too few of a long queue to find the one that is nearly alike.
    """
    shop, found, waves = search.shop, list[Candidate](), 1
    ready = np.minimum.reduceat(shop.operation_ready, shop.operation_first[:-1])
    place = np.lexsort((ready, np.minimum(shop.job_due, shop.job_deadline))).argsort()
    while waves <= min(shop.jobs, _TUNING.most_waves) and search.seconds_left:
        wave = (place * waves // shop.jobs)[shop.operation_job]
        turn = wave * (int(shop.operation_family.max()) + 1) + shop.operation_family
        order = order_by(search.view, turn.astype(float))
        found.append(search.offer(Plan(order, _dealt(shop, order, wave), window_holds(shop))))
        if found[-1].cost > _TUNING.hopeless * min(each.cost for each in found):
            break
        waves *= 2
    return found


def _dealt(shop: Shop, order: Indices, wave: np.ndarray) -> Indices:
    """Machines that can stand in for each other get an unbroken share of each wave."""
    first, choices = shop.option_first[:-1], np.diff(shop.option_first)
    centre = np.minimum.reduceat(shop.option_machine, first).astype(np.int64)
    centre = centre * (choices.max() + 1) + choices
    option, flexible = first.copy(), order[choices[order] > 1]
    for _, at in grouped((centre * (wave.max() + 1) + wave)[flexible]):
        steps = flexible[at]
        work = shop.least_duration[steps] + 1.0
        share = (work.cumsum() - work / 2) / work.sum()
        option[steps] += (share * choices[steps]).astype(np.int32)
    return option
