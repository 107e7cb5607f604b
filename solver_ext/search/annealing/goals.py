"""What the annealer steers by, and how hot it runs."""

import numpy as np

from shopsched.solver_ext.shop.measures import MISSES, Costs
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import FAR

_FLOW_SLOPE, _TARDINESS_SLOPE = 0.3, 0.05
_GAPS_A_CHANGE = 2.0  # of one job
# What the guide pays, in typical changes, for one miss or for one typical duration of it.
_PENALTIES = {"overstep": 300, "forbidden": 100, "overrun": 60, "overdue": 20}
_PRICED_WAITS = 0.03  # of that: to mend all of a start's waits at once would wreck it
_NO_MISSES = dict.fromkeys(MISSES, 0.0)


def with_slopes(costs: Costs, shop: Shop) -> Costs:
    """A maximum or a count is flat under most moves. Related sums show which way is down."""
    if any(costs._replace(**_NO_MISSES)):  # at their true prices, no plan could cross a miss
        unit, duration = typical_change(costs, shop), _typical_duration(shop)
        scale = dict.fromkeys(MISSES, unit / duration) | {"forbidden": unit}
        scale["overrun"] *= _PRICED_WAITS if shop.prices_waits else 1
        costs = costs._replace(
            **{name: _PENALTIES[name] * scale[name] for name in MISSES if getattr(costs, name)}
        )
    return costs._replace(
        completion=costs.completion + _FLOW_SLOPE * costs.makespan / shop.jobs,
        tardiness=costs.tardiness + _TARDINESS_SLOPE * costs.max_tardiness / shop.jobs,
        max_tardiness=0.0,
        soft_max=costs.max_tardiness,
        tardy_jobs=0.3 * costs.tardy_jobs,
        near_misses=costs.tardy_jobs,
    )


def typical_change(costs: Costs, shop: Shop) -> float:
    """What it costs to shift one job by one operation: the unit of temperature."""
    duration = _typical_duration(shop)
    dated = shop.job_due < FAR
    late = float(shop.job_tardiness_weight[dated].mean()) if dated.any() else 0.0
    early = float(shop.job_earliness_weight[dated].mean()) if dated.any() else 0.0
    setups = np.concatenate([shop.setup_default, shop.setup_duration])
    setup = float(np.median(setups[setups > 0])) if setups.any() else 0.0
    change = (
        duration * max(costs.tardiness * late, costs.earliness * early)
        + duration * (costs.completion + 0.15 * costs.makespan)
        + duration * late * (0.1 * costs.max_tardiness + 0.04 * costs.soft_max)
        + 0.1 * late * (costs.tardy_jobs + costs.near_misses)
        + 0.2 * (costs.setup * setup + costs.charges * _typical_charge(shop) + costs.disturbed)
    )
    missed = duration * (costs.overstep + costs.overrun + costs.overdue) + 0.3 * costs.forbidden
    return change or missed or 1.0


def fitting_change(costs: Costs, shop: Shop, gap: float) -> float:
    """Where few jobs are late, the heat that suits lateness would drown the rest of the objective.

    `gap` is by how much the best plan lies above the lower bound.
    """
    whole = typical_change(costs, shop)
    rest = shop.weights._replace(tardiness=0.0, max_tardiness=0.0, tardy_jobs=0.0)
    if rest == shop.weights or gap <= 0:
        return whole
    least = typical_change(rest, shop) if any(rest) else 0.0
    return min(whole, max(least, _GAPS_A_CHANGE * gap / shop.jobs))


def _typical_duration(shop: Shop) -> float:
    return max(1.0, float(shop.option_duration.mean()))


def _typical_charge(shop: Shop) -> float:
    """What a worse option or a setup adds to the charges."""
    rate = shop.machine_rate[shop.option_machine]
    charge = shop.option_charge + rate * shop.option_duration
    least = np.minimum.reduceat(charge, shop.option_first[:-1])
    return float(charge.mean() - least.mean() + (shop.machine_rate * shop.setup_default).mean())
