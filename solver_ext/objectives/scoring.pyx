"""A goal in the form in which the kernels price a schedule's measures."""

import numpy as np

cimport cython


@cython.final
cdef class Scoring:
    def __init__(self, ShopView shop):
        self.shop = shop
        self.near_miss_scale = 1 + 3 * np.mean(shop.option_duration)

    def aim(self, goal):
        if len(goal.ceilings) > MAX_CEILINGS:
            raise ValueError(f"a goal has at most {MAX_CEILINGS} ceilings")
        self.costs.of = goal.costs
        self.guide.of = goal.guide
        self.ceilings = len(goal.ceilings)
        for index, ceiling in enumerate(goal.ceilings):
            self.ceiling_costs[index].of = ceiling.costs
            self.ceiling_limit[index] = ceiling.limit
            self.ceiling_penalty[index] = ceiling.penalty
        binding = [goal.costs, *[ceiling.costs for ceiling in goal.ceilings]]
        in_use = [*binding, goal.guide]
        self.needs_flow = any([costs.completion for costs in binding])
        self.needs_maxima = any([costs.makespan or costs.max_tardiness for costs in in_use])
        self.needs_earliness = any([costs.earliness for costs in in_use])
        self.needs_changes = any([costs.changes for costs in in_use])
