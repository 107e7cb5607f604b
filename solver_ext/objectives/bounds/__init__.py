"""A cost that no schedule can beat. Each measure is bounded alone, and the bounds are weighed."""

import numpy as np

from shopsched.solver_ext.objectives.bounds import completions
from shopsched.solver_ext.objectives.bounds.makespan import least_makespan
from shopsched.solver_ext.objectives.bounds.relaxed import RelaxedShop
from shopsched.solver_ext.shop.derived import with_own_ovens
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import Indices, indices, owners


def lower_bound(shop: Shop, view: ShopView) -> float:
    weights = shop.weights
    if not shop.jobs:
        makespan = weights.makespan * shop.makespan_floor
        return makespan + weights.max_tardiness * shop.max_tardiness_floor

    if len(shop.load_start):  # work that joins a booked load takes nothing that is left
        view = ShopView(shop := with_own_ovens(shop, _may_join_a_booking(shop)))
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


def _may_join_a_booking(shop: Shop) -> Indices:
    oven, is_timed = owners(shop.load_first), shop.machine_mixes == 0
    loads = np.column_stack((oven, shop.load_family, shop.load_work * is_timed[oven]))
    booked = set(map(tuple, loads.tolist()))
    near = np.flatnonzero(np.diff(shop.load_first)[shop.option_machine])
    work = shop.option_duration * is_timed[shop.option_machine]
    kinds = np.column_stack((shop.option_machine, shop.option_family, work))[near]
    return indices(near[[tuple(kind) in booked for kind in kinds.tolist()]].tolist())
