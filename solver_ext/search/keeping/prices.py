"""What `keep: most` charges for a disturbance. It fades with the old start's distance from now."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.search.annealing.goals import typical_change
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import NONE, Reals


class Price(NamedTuple):
    """benchmarks/replanning.py tries others."""

    typical_changes: float = 0.1  # for work that is about to start
    noise: float = 0.15  # of a fresh plan's gap to the bound, shared among all of that work
    noisy: int = 100  # operations: a smaller shop is searched through, so it has no noise
    undisturbed: float = 8  # times the price in the next shift, where a noisy shop's plan holds
    shift_hours: float = 8
    half_hours: float = 9  # after which the price has fallen to a half
    least: float = 1 / 512  # of the full price; a power of two keeps the kernels' sums exact


PRICE = Price()


def full_price(shop: Shop, gap: float) -> float:
    """`gap` is that of a fresh plan to the bound, so the old order has no say in the price.

    In a loaded shop two searches differ by a share of it, and chance is no reason to disturb work.
    """
    noise = PRICE.noise * gap / max(PRICE.noisy, fading(shop).sum())
    least = PRICE.typical_changes * typical_change(shop.weights, shop)
    return max(least, float(noise)) if shop.operations > PRICE.noisy else least


def fading(shop: Shop) -> Reals:
    """The share of the full price for each operation."""
    hours = np.maximum(0, shop.planned_start - _first_start(shop)) / _hour(shop)
    share = np.ceil(1 / (1 + (hours / PRICE.half_hours) ** 3) / PRICE.least) * PRICE.least
    return np.where(shop.planned_option == NONE, 0.0, share)


def weights_in(shop: Shop, *, is_holding: bool) -> Reals:
    """While all of the old times hold, the floor expects no new list for the next shift."""
    is_dear = is_holding and shop.operations > PRICE.noisy
    is_next = shop.planned_start < end_of_shift(shop)
    return np.where(is_dear & is_next, PRICE.undisturbed, fading(shop))


def end_of_shift(shop: Shop) -> int:
    return _first_start(shop) + max(1, round(PRICE.shift_hours * _hour(shop)))


def weighted(search: ParallelSearch, weights: Reals) -> ParallelSearch:
    """The same search, in which each disturbed operation counts for so much."""
    view = ShopView(shop := replace(search.shop, planned_weight=weights))
    return replace(search, shop=shop, view=view, evaluator=Evaluator(shop, view))


def _hour(shop: Shop) -> float:
    return max(1, shop.year) / (365 * 24)


def _first_start(shop: Shop) -> int:
    """Distances count from there, so that on Friday night Monday's work is about to start."""
    starts = shop.planned_start[shop.planned_option != NONE]
    return max(0, int(starts.min())) if len(starts) else 0
