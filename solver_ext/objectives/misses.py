"""Prices under which one number ranks plans by what they miss, and only then by the objective."""

from shopsched.solver_ext.shop.measures import MISSES, Costs
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import FAR

_MOST_RATIO = 1e4  # from one kind of miss to the next; more would leave no digits for the objective


def ranking(shop: Shop) -> list[Costs]:
    """The exact order of concerns."""
    return [*(Costs(**{name: 1}) for name in MISSES if shop.can_miss[name]), shop.weights]


def with_miss_prices(shop: Shop, besides: float = 0) -> Costs:
    """`besides` is the most that a plan can cost on top of its measures."""
    costs = shop.weights
    if not any(shop.can_miss.values()):
        return costs
    span = _longest_span(shop)
    price = 1 + besides + _objective_range(shop, span)
    for name in reversed(MISSES):
        if shop.can_miss[name]:
            costs = costs._replace(**{name: price})
            price *= min(_MOST_RATIO, shop.jobs * span)
    return costs


def _longest_span(shop: Shop) -> float:
    """About the latest that a sensible plan could end."""
    work = float(shop.least_duration.sum(dtype=float) + shop.arc_gap.sum(dtype=float))
    work += float(shop.trip_duration.max(initial=0)) * int((shop.arc_transport < FAR).sum())
    dates = [shop.operation_ready, shop.job_opens, shop.job_deadline]
    dates += [shop.block_end, shop.supply_time]
    return 1 + 4 * work + max(float(each.max(initial=0, where=each < FAR)) for each in dates)


def _objective_range(shop: Shop, span: float) -> float:
    weights, late = shop.weights, shop.job_tardiness_weight.sum()
    rates = shop.machine_rate.max(initial=0) + shop.resource_rate.sum()
    slope = (
        weights.makespan
        + weights.setup
        + (weights.tardiness + weights.max_tardiness) * late
        + weights.earliness * shop.job_earliness_weight.sum()
        + weights.completion * shop.jobs
        + weights.charges * rates
    )
    fixed = weights.tardy_jobs * late + weights.charges * shop.option_charge.sum()
    return float(slope * span + fixed)
