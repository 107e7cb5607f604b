"""Where the search starts: the client's own schedule, and a dispatch rule learnt for the shop."""

from functools import partial

import numpy as np

from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.paths import order_by
from shopsched.solver_ext.plan.starts import initial_plan, plan_of, window_holds
from shopsched.solver_ext.plan.values import Candidate, Plan
from shopsched.solver_ext.search.dispatch.dispatcher import Dispatcher
from shopsched.solver_ext.search.dispatch.rules import Work, rule_family
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.tools.arrays import NONE, Reals
from shopsched.solver_ext.tools.threads import side_by_side

_KEPT = 40
_GENERATION, _PARENTS = 32, 8
_NOMINAL_SECONDS = 4e-7  # for one rule and one operation


def first_plans(search: ParallelSearch, seconds: float) -> list[Candidate]:
    """At least one plan, however short the time. The best come first."""
    until = search.seconds_left - seconds
    rules = _RuleTrials(search)
    classic = rules.tried(0, np.zeros(rules.parameters)).plan
    found = [search.offer(plan) for plan in [*_known_plans(search, classic), classic]]

    # The cross-entropy method: sample rules, and move towards the best of each generation.
    mean, spread = np.zeros(rules.parameters), np.full(rules.parameters, 0.8)
    while search.seconds_left > max(0.0, until):
        samples = search.rng.normal(mean, spread, (_GENERATION, rules.parameters))
        costs = np.full(_GENERATION, np.inf)
        for first in range(0, _GENERATION, search.threads):
            batch = rules.tried_together(samples[first : first + search.threads])
            costs[first : first + len(batch)] = [candidate.cost for candidate in batch]
            found = _best([*found, *batch])
            if found[0].cost < search.best.cost:
                search.offer(found[0].plan)
            if search.seconds_left <= max(0.0, until):
                break
        parents = samples[np.argsort(costs, kind="stable")[:_PARENTS]]
        spread = 0.75 * spread + 0.25 * np.sqrt(((parents - mean) ** 2).mean(axis=0))
        mean = np.clip(parents.mean(axis=0), -8, 8)
    return _best(found)


def even_pace(search: ParallelSearch) -> Plan:
    """All jobs advance at the same relative pace, and machines wait for that where they must.

    Where jobs are nearly as long as the whole schedule, this is far nearer to a good plan than
    its cost suggests: no dispatch rule would ever keep a machine waiting for so long.
    """
    work = Work(search.shop, search.view)
    order = order_by(search.view, (work.duration / 2 - work.left) / (work.whole + 1))
    return search.best.plan._replace(order=order)


class _RuleTrials:
    def __init__(self, search: ParallelSearch) -> None:
        self._search = search
        self._family = rule_family(search.shop, Work(search.shop, search.view))
        self._hold = window_holds(search.shop)
        self._tools = [
            (Dispatcher(search.view), Evaluator(search.shop, search.view))
            for _ in range(search.threads)
        ]
        self.parameters = self._family.parameters

    def tried(self, thread: int, parameters: Reals) -> Candidate:
        dispatcher, evaluator = self._tools[thread]
        return evaluator.candidate(dispatcher.dispatch(self._family.rule(parameters), self._hold))

    def tried_together(self, batch: Reals) -> list[Candidate]:
        tasks = [partial(self.tried, thread, sample) for thread, sample in enumerate(batch)]
        found = side_by_side(self._search.pool, tasks)
        self._search.budget.charge(_NOMINAL_SECONDS * (self._search.shop.operations + 500), 0)
        return found


def _best(candidates: list[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: candidate.cost)[:_KEPT]


def _known_plans(search: ParallelSearch, fallback: Plan) -> list[Plan]:
    known = [] if search.trial.best is None else [plan_of(search.view, search.trial.best)]
    if (search.shop.planned_option != NONE).any():
        known.append(initial_plan(search.shop, search.view, search.evaluator.placement(fallback)))
    # Holds get in the search's way, so a version without them goes first and wins any tie.
    wanted = window_holds(search.shop)
    return [plan._replace(hold=np.minimum(plan.hold, wanted)) for plan in known] + known


def learnt_plans(search, rules, seconds):
    from shopsched.solver_ext.search.dispatch.learning import Learner
    until = search.seconds_left - seconds
    first = rules.plan(0, np.zeros(rules.parameters))
    found = [search.offer(plan) for plan in [*_known_plans(search, first), first]]
    learner = Learner(search, rules, [Evaluator(search.shop, search.view) for _ in range(search.threads)])
    while search.seconds_left > max(0, until):
        found = _best([*found, *learner.generation(max(0, until))])
    return _best(found)
