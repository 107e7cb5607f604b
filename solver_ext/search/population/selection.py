"""Good plans that are kept apart from each other."""

import numpy as np

from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.paths import order_by
from shopsched.solver_ext.plan.values import Candidate, Plan
from shopsched.solver_ext.search.population.relinking import Relinker
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import Indices, Ticks

_SHARE = 0.35  # of the way from one parent to the other
_JOB_SHARE = 0.2  # of the jobs, which follow the other parent
_BOTTLENECK = 0.9  # of the greatest load


def hangs_on_bottlenecks(shop: Shop) -> bool:
    """With setups, the order of families on the fullest machines settles the makespan. Countless
    plans share that order and that cost, and would fill a population."""
    return shop.has_setups and shop.minds_makespan_only and not shop.is_flexible


def _mixed(source: Plan, target: Plan, taken: np.ndarray, order: Indices) -> Plan:
    """What is taken has the target's machine, hold and people."""
    option, hold = (np.where(taken, target[field], source[field]) for field in (1, 2))
    has_picks = source.pick.size and target.pick.size
    pick = np.where(taken[:, None], target.pick, source.pick) if has_picks else source.pick
    return Plan(order, option, hold, pick)


class Population:
    """Selection follows Constantino and Segura (2022): the best survive, but one that is closer
    than a given spacing to a better survivor is the last to be taken."""

    def __init__(self, shop: Shop, view: ShopView, size: int, rng: np.random.Generator) -> None:
        self.members: list[Candidate] = []
        self._shop, self._view = shop, view
        self._relinker = Relinker(view)
        self._by_bottlenecks = hangs_on_bottlenecks(shop)
        load = np.bincount(shop.option_machine, shop.option_duration, shop.machines)
        least_load = _BOTTLENECK * load.max() if self._by_bottlenecks else 0
        self._counts = (load >= least_load).view(np.uint8)
        # Work that waits for its window can be ordered in countless ways that come to the same.
        # And a list's order on the machines says nothing of that of its people and tools.
        is_by_times = shop.weights.earliness or not shop.is_graph
        self._evaluator = Evaluator(shop, view) if is_by_times else None
        self._times: list[Ticks] = []  # of the members, if distance is by those
        self._size = size
        self._rng = rng
        self._distances = np.zeros((0, 0))

    @property
    def mean_distance(self) -> float:
        count = len(self.members)
        return float(self._distances.sum()) / max(1, count * (count - 1))

    def admit(self, newcomers: list[Candidate], spacing: float) -> None:
        if len(newcomers) > 2 * self._size:  # from very many threads: too many to compare
            newcomers = sorted(newcomers, key=lambda newcomer: newcomer.cost)[: 2 * self._size]
        for newcomer in newcomers:
            row = self._distances_to(newcomer)
            distances = np.zeros((len(row) + 1, len(row) + 1))
            distances[1:, 1:] = self._distances
            distances[0, 1:] = distances[1:, 0] = row
            # In front, so that among equals the new displaces the old and the search drifts on.
            self.members.insert(0, newcomer)
            self._distances = distances
        survivors = self._survivors(max(1.0, spacing))
        self.members = [self.members[index] for index in survivors]
        self._times = [self._times[index] for index in survivors if self._evaluator]
        self._distances = self._distances[np.ix_(survivors, survivors)]

    def child(self, by_jobs: float, crosses: bool = False) -> Plan:
        """A plan between two members: by whole jobs with that probability, or else by a crossover
        or by relinking."""
        first, second = self._rng.permutation(len(self.members))[:2]
        source, target = self.members[first].plan, self.members[second].plan
        if self._rng.random() < by_jobs:
            return self._with_jobs_of(source, target)
        if crosses:
            return self._crossed(source, target)
        return self._relinker.relink(source, target, _SHARE, int(self._rng.integers(2**63)))

    def _distances_to(self, newcomer: Candidate) -> list[int]:
        """From each member."""
        if not self._evaluator:
            return [self._distance(newcomer, other) for other in self.members]
        own = self._evaluator.timed(newcomer.plan).end
        own = self._shop.completions(own) if self._shop.weights.earliness else own
        self._times.insert(0, own)
        return list(np.abs(np.array(self._times) - own).sum(axis=1)[1:])

    def _distance(self, one: Candidate, other: Candidate) -> int:
        if self._by_bottlenecks and one.cost == other.cost:
            return 0
        return self._relinker.distance(one.plan, other.plan, self._counts)

    def _with_jobs_of(self, source: Plan, target: Plan) -> Plan:
        """Take some jobs out of `source`, and put them back where `target` has them."""
        taken = (self._rng.random(self._shop.jobs) < _JOB_SHARE)[self._shop.operation_job]
        position = np.where(taken, np.argsort(target.order), np.argsort(source.order))
        return _mixed(source, target, taken, order_by(self._view, position.astype(float)))

    def _crossed(self, source: Plan, target: Plan) -> Plan:
        """Hartmann's two-point crossover: a stretch of the list is filled in the target's order."""
        low, high = np.sort(self._rng.integers(self._shop.operations + 1, size=2))
        taken = np.zeros(self._shop.operations, bool)
        middle = target.order[~np.isin(target.order, source.order[:low])][: high - low]
        taken[middle] = True
        rest = source.order[low:][~taken[source.order[low:]]]
        return _mixed(source, target, taken, np.concatenate((source.order[:low], middle, rest)))

    def _survivors(self, spacing: float) -> list[int]:
        waiting = sorted(range(len(self.members)), key=lambda index: self.members[index].cost)
        room = np.full(len(self.members), spacing)
        chosen: list[int] = []
        while waiting and len(chosen) < self._size:
            chosen.append(waiting.pop(int(room[waiting].argmax())))
            room = np.minimum(room, self._distances[chosen[-1]])
        return chosen
