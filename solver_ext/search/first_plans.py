"""Where the search starts: the client's own schedule, and a dispatch rule learnt for the shop."""

from functools import partial

import numpy as np

from shopsched.solver_ext.kernels.dispatch import Dispatcher, order_by
from shopsched.solver_ext.kernels.values import Plan
from shopsched.solver_ext.model.shop import NONE, Reals
from shopsched.solver_ext.search.crew import Crew
from shopsched.solver_ext.search.judge import Judge
from shopsched.solver_ext.search.plans import initial_plan, plan_of, window_holds
from shopsched.solver_ext.search.population import Candidate
from shopsched.solver_ext.search.rules import Work, rule_family
from shopsched.solver_ext.search.threads import side_by_side

_KEPT = 40
_GENERATION, _PARENTS = 32, 8
_NOMINAL_SECONDS = 4e-7  # for one rule and one operation


def first_plans(crew: Crew, seconds: float) -> list[Candidate]:
    """At least one plan, however short the time. The best come first."""
    until = crew.seconds_left - seconds
    rules = _RuleTrials(crew)
    classic = rules.tried(0, np.zeros(rules.parameters)).plan
    found = [crew.offer(plan) for plan in [*_known_plans(crew, classic), classic]]

    # The cross-entropy method: sample rules, and move towards the best of each generation.
    mean, spread = np.zeros(rules.parameters), np.full(rules.parameters, 0.8)
    while crew.seconds_left > max(0.0, until):
        samples = crew.chance.normal(mean, spread, (_GENERATION, rules.parameters))
        costs = np.full(_GENERATION, np.inf)
        for first in range(0, _GENERATION, crew.threads):
            batch = rules.tried_together(samples[first : first + crew.threads])
            costs[first : first + len(batch)] = [candidate.cost for candidate in batch]
            found = _best([*found, *batch])
            if found[0].cost < crew.best.cost:
                crew.offer(found[0].plan)
            if crew.seconds_left <= max(0.0, until):
                break
        parents = samples[np.argsort(costs, kind="stable")[:_PARENTS]]
        spread = 0.75 * spread + 0.25 * np.sqrt(((parents - mean) ** 2).mean(axis=0))
        mean = np.clip(parents.mean(axis=0), -8, 8)
    return _best(found)


def even_pace(crew: Crew) -> Plan:
    """All jobs advance at the same relative pace, and machines wait for that where they must.

    Where jobs are nearly as long as the whole schedule, this is far nearer to a good plan than
    its cost suggests: no dispatch rule would ever keep a machine waiting for so long.
    """
    work = Work(crew.shop)
    order = order_by(crew.view, (work.duration / 2 - work.left) / (work.whole + 1))
    return crew.best.plan._replace(order=order)


class _RuleTrials:
    def __init__(self, crew: Crew) -> None:
        self._crew = crew
        self._family = rule_family(crew.shop, Work(crew.shop))
        self._hold = window_holds(crew.shop)
        self._tools = [
            (Dispatcher(crew.view), Judge(crew.shop, crew.view)) for _ in range(crew.threads)
        ]
        self.parameters = self._family.parameters

    def tried(self, thread: int, parameters: Reals) -> Candidate:
        dispatcher, judge = self._tools[thread]
        return judge.candidate(dispatcher.dispatch(self._family.rule(parameters), self._hold))

    def tried_together(self, batch: Reals) -> list[Candidate]:
        tasks = [partial(self.tried, thread, sample) for thread, sample in enumerate(batch)]
        found = side_by_side(self._crew.pool, tasks)
        self._crew.budget.charge(_NOMINAL_SECONDS * (self._crew.shop.operations + 500), 0)
        return found


def _best(candidates: list[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: candidate.cost)[:_KEPT]


def _known_plans(crew: Crew, fallback: Plan) -> list[Plan]:
    known = [] if crew.trial.best is None else [plan_of(crew.view, crew.trial.best)]
    if (crew.shop.planned_option != NONE).any():
        known.append(initial_plan(crew.shop, crew.view, crew.judge.placement(fallback)))
    # Holds get in the search's way, so a version without them goes first and wins any tie.
    wanted = window_holds(crew.shop)
    return [plan._replace(hold=np.minimum(plan.hold, wanted)) for plan in known] + known
