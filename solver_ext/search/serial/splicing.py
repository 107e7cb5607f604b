"""The distance between two priority lists, and a child of them."""

import numpy as np

from shopsched.solver_ext.plan.values import Plan


class Splicer:
    def distance(self, first: Plan, second: Plan) -> int:
        """How far the operations stand from their places in the other list, in all."""
        apart = np.abs(np.argsort(first.order) - np.argsort(second.order)).sum()
        return int(apart + np.count_nonzero(first.option != second.option))

    def relink(self, source: Plan, target: Plan, share: float, seed: int) -> Plan:
        """Hartmann's two-point crossover: a stretch of the list is filled as `target` would."""
        size, rng = len(source.order), np.random.default_rng(seed)
        length = int(size * share * rng.uniform(0.5, 1.5))
        head = max(0, int(rng.integers(-length // 2, size - length // 2)))
        part = np.full(size, 2)
        part[source.order[:head]] = 0
        middle = target.order[part[target.order] == 2][:length]
        part[middle] = 1
        order = np.concatenate((source.order[:head], middle, source.order[part[source.order] == 2]))
        taken = part == 1
        return Plan(
            order,
            np.where(taken, target.option, source.option),
            np.where(taken, target.hold, source.hold),
            np.where(taken[:, None], target.pick, source.pick),
        )
