"""A cost that no decision can beat: that of the certain jobs, and each other job's least alone."""

from dataclasses import replace

import numpy as np

from shopsched.solver_ext.objectives.bounds import lower_bound
from shopsched.solver_ext.objectives.bounds.relaxations import times_alone
from shopsched.solver_ext.shop.derived import gathered, restricted, without
from shopsched.solver_ext.shop.kinds import Rule
from shopsched.solver_ext.shop.menu import Menu
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, NONE, Indices, Reals


def least_cost(shop: Shop, menu: Menu, idle_end: float) -> float:
    """The menu's prices included. `idle_end` is the makespan with no free work."""
    is_certain = (np.diff(menu.variant_first) == 1)[menu.variant_choice]
    if is_certain.all():
        return lower_bound(shop, ShopView(shop)) + float(menu.variant_price.sum())
    # Work that comes on top may make material, or spare a setup by going between two families.
    saved = shop.block_setup.sum() * (
        shop.weights.setup + shop.weights.charges * shop.machine_rate.max()
    )
    shop = without(shop, {Rule.MATERIAL, Rule.SETUPS, *[Rule.BLOCKS] * bool(len(shop.load_start))})
    jobs, weights = menu.variant_job, shop.weights
    sure = np.flatnonzero(np.isin(shop.operation_job, jobs[is_certain])).astype(np.int32)
    sums, makespan, worst = (np.append(each, [0])[jobs] for each in _alone(shop, sure))

    makespan[jobs == NONE] = idle_end

    def least(by_variant: Reals) -> Reals:
        return np.minimum.reduceat(by_variant, menu.variant_first[:-1])

    certain = restricted(shop, sure)
    maxima = weights.makespan * least(makespan).max() + weights.max_tardiness * least(worst).max()
    by_sums = replace(certain, weights=weights._replace(makespan=0, max_tardiness=0))
    cost = maxima
    if len(sure):
        of_sums = lower_bound(by_sums, ShopView(by_sums))
        cost = max(lower_bound(certain, ShopView(certain)), maxima + of_sums)
    return float(cost - saved + least(menu.variant_price + sums * ~is_certain).sum())


def _alone(shop: Shop, sure: Indices) -> tuple[Reals, Reals, Reals]:
    """Each job's least share of the sums, its completion and its weighted tardiness."""
    job, weights = shop.operation_job, shop.weights
    holds = (job[shop.arc_from] == job[shop.arc_to]) | np.isin(shop.arc_from, sure)
    apart = without(shop, (), **gathered(shop, "arc", np.flatnonzero(holds)))
    completion = shop.completions(times_alone(ShopView(apart))[1]).astype(float)
    late = np.where(shop.job_due < FAR, np.maximum(0, completion - shop.job_due), 0)
    worst = late * shop.job_tardiness_weight
    charge = np.minimum.reduceat(shop.option_charge, shop.option_first[:-1])
    sums = (
        weights.tardiness * worst
        + weights.tardy_jobs * shop.job_tardiness_weight * (late > 0)
        + weights.completion * completion
        + weights.charges * np.bincount(job, charge)
    )
    return sums, completion, worst
