"""A goal in the form in which the kernels price a schedule's measures."""

import numpy as np

cimport cython


@cython.final
cdef class Scoring:
    def __init__(self, ShopView shop):
        self.shop = shop
        self.near_miss_scale = 1 + 3 * np.mean(shop.option_duration)
        weights = np.asarray(shop.job_tardiness_weight)
        self.softness = max(1, np.mean(shop.option_duration))
        self.softness *= weights[weights > 0].mean() if weights.any() else 1

    def aim(self, goal):
        if len(goal.ceilings) > MAX_CEILINGS:
            raise ValueError(f"a goal has at most {MAX_CEILINGS} ceilings")
        self.costs, self.guide = _prices(goal.costs), _prices(goal.guide)
        self.ceilings = len(goal.ceilings)
        for index, ceiling in enumerate(goal.ceilings):
            self.ceiling_costs[index] = _prices(ceiling.costs)
            self.ceiling_limit[index] = ceiling.limit
            self.ceiling_penalty[index] = ceiling.penalty
        binding = [goal.costs, *[ceiling.costs for ceiling in goal.ceilings]]
        in_use = [*binding, goal.guide]
        self.needs_flow = any([costs.completion for costs in binding])
        self.needs_maxima = any(
            [each.makespan or each.max_tardiness or each.soft_max for each in in_use]
        )
        self.needs_earliness = any([costs.earliness for costs in in_use])
        self.needs_disturbed = any([costs.disturbed for costs in in_use])
        self.needs_shares = any([each.charges or each.forbidden or each.overrun for each in in_use])


cdef Prices _prices(costs):
    cdef Prices prices
    prices.of, prices.count = costs, 0
    for measure in np.flatnonzero(costs):
        prices.priced[prices.count] = measure
        prices.count += 1
    return prices
