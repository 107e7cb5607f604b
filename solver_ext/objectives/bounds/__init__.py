"""A cost that no schedule can beat. Each measure is bounded alone, and the bounds are weighed."""

from shopsched.solver_ext.objectives.bounds import completions
from shopsched.solver_ext.objectives.bounds.makespan import least_makespan
from shopsched.solver_ext.objectives.bounds.relaxed import RelaxedShop
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView


def lower_bound(shop: Shop, view: ShopView) -> float:
    weights = shop.weights
    if not shop.jobs:
        makespan = weights.makespan * shop.makespan_floor
        return makespan + weights.max_tardiness * shop.max_tardiness_floor

    relaxed = RelaxedShop(shop, view)
    measures = [
        (weights.makespan, least_makespan),
        (weights.max_tardiness, completions.least_max_tardiness),
        (weights.tardy_jobs, completions.least_tardy_weight),
        (weights.completion, completions.least_total_completion),
        (weights.setup, RelaxedShop.least_total_setup),
        (weights.charges, RelaxedShop.least_charges),
    ]
    bound = sum(weight * least(relaxed) for weight, least in measures if weight)
    tardiness = weights.tardiness and weights.tardiness * completions.least_tardiness(relaxed)
    crowding = weights.earliness and completions.least_crowding_cost(relaxed)
    return float(bound + max(tardiness, crowding))  # crowding counts tardiness too
