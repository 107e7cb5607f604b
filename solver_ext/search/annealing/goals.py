"""What the annealer steers by, and how hot it runs."""

import numpy as np

from shopsched.solver_ext.shop.measures import Costs
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import FAR

_SLOPE = 0.3


def with_slopes(costs: Costs, shop: Shop) -> Costs:
    """A maximum or a count is flat under most moves. Related sums show which way is down."""
    return costs._replace(
        completion=costs.completion + _SLOPE * costs.makespan / shop.jobs,
        tardiness=costs.tardiness + _SLOPE * costs.max_tardiness / shop.jobs,
        tardy_jobs=0.3 * costs.tardy_jobs,
        near_misses=costs.tardy_jobs,
    )


def typical_change(costs: Costs, shop: Shop) -> float:
    """What it costs to shift one job by one operation: the unit of temperature."""
    duration = max(1.0, float(shop.option_duration.mean()))
    dated = shop.job_due < FAR
    late = float(shop.job_tardiness_weight[dated].mean()) if dated.any() else 0.0
    early = float(shop.job_earliness_weight[dated].mean()) if dated.any() else 0.0
    setups = np.concatenate([shop.setup_default, shop.setup_duration])
    setup = float(np.median(setups[setups > 0])) if shop.has_setups else 0.0
    change = (
        duration * max(costs.tardiness * late, costs.earliness * early)
        + duration * (costs.completion + 0.15 * costs.makespan + 0.1 * costs.max_tardiness * late)
        + 0.1 * late * (costs.tardy_jobs + costs.near_misses)
        + 0.2 * (costs.setup * setup + costs.charges * _typical_charge(shop) + costs.disturbed)
    )
    return change or 1.0


def _typical_charge(shop: Shop) -> float:
    """What a worse option or a setup adds to the charges."""
    rate = shop.machine_rate[shop.option_machine]
    charge = shop.option_charge + rate * shop.option_duration
    least = np.minimum.reduceat(charge, shop.option_first[:-1])
    return float(charge.mean() - least.mean() + (shop.machine_rate * shop.setup_default).mean())
