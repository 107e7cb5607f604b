"""Where the search starts: the client's own schedule, and a dispatch rule learnt for the shop."""

from collections.abc import Iterator
from itertools import repeat
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.paths import order_by
from shopsched.solver_ext.plan.starts import initial_plan, plan_of, window_holds
from shopsched.solver_ext.plan.values import Candidate, Plan
from shopsched.solver_ext.search.annealing.goals import with_slopes
from shopsched.solver_ext.search.dispatch.beam import Beam, suits_beam
from shopsched.solver_ext.search.dispatch.campaign_plans import campaign_plans
from shopsched.solver_ext.search.dispatch.learning import BRISK, Learner
from shopsched.solver_ext.search.dispatch.pricing import PricedRules
from shopsched.solver_ext.search.dispatch.queues import Queues
from shopsched.solver_ext.search.dispatch.rules import ClassicRules, Work, weighs_jobs
from shopsched.solver_ext.search.methods import PRICES, PRIORITY_RULES
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.shop.measures import MISSES
from shopsched.solver_ext.tools.arrays import NONE


class _Tuning(NamedTuple):
    kept: int = 40  # plans
    rival_turns: int = 6  # its generations for each of the other family, while both run
    contest: int = 3  # such rounds, after which only the better family goes on
    hopeless: float = 1.15  # times the rival's cost: the other family gives up at once
    patience: int = 120  # plans with no better one, after which a stronger method takes over
    least_share: float = 0.2  # of the time, which is used in any case


_TUNING = _Tuning()


class Starts(NamedTuple):
    plans: list[Plan]  # at least one, however short the time; the best come first
    beam: Beam | None  # for better ones, where the machines' time has a price


def first_plans(search: ParallelSearch, seconds: float) -> Starts:
    """The better of two families of rules gets most of the time."""
    shop, view, threads = search.shop, search.view, search.threads
    began, priced, beam = search.seconds_left, None, None
    with search.running(PRIORITY_RULES):
        classic = ClassicRules(queues := Queues(shop, view), threads)
        found = _opening_plans(search, classic.plan(0, np.zeros(classic.parameters)))
    queues.is_too_late = lambda: search.trial.interrupted
    until = max(0.0, began - seconds)
    if search.seconds_left > until and not search.is_too_late:
        found = campaign_plans(search) + found
        evaluators = [_lenient_evaluator(search) for _ in range(threads)]
        learners = [Learner(search, classic, evaluators)] * PRIORITY_RULES.may_search(shop)
        if PRICES.may_search(shop) and (weighs_jobs(shop) or (shop.is_graph and shop.can_overrun)):
            guide = with_slopes(search.evaluator.costs, shop)
            priced = PricedRules(queues, guide, threads, found[-1].plan)
            learners.append(Learner(search, priced, evaluators, BRISK))
        if priced and suits_beam(shop) and not (shop.is_graph or shop.has_limits):
            del learners[:-1]  # with people the beam gains so much that only its own rule counts
        if learners:
            found += _learnt(search, _turns(*learners), began, until)
        if priced and suits_beam(shop):
            beam = Beam(search, priced, learners[-1].mean, evaluators[0])
    return Starts([each.plan for each in _best(found)], beam)


def _opening_plans(search: ParallelSearch, first: Plan) -> list[Candidate]:
    """Those that are known already, and last that of a plain rule."""
    return [search.offer(plan) for plan in [*_known_plans(search, first), first]]


def _lenient_evaluator(search: ParallelSearch) -> Evaluator:
    """On a list, a forbidden changeover is the easiest miss to mend afterwards."""
    evaluator = Evaluator(search.shop, search.view)
    if search.shop.has_forbidden and not search.shop.is_graph:
        least = min(filter(None, (getattr(evaluator.costs, name) for name in MISSES)))
        evaluator.costs = evaluator.costs._replace(forbidden=least)
    if search.shop.prices_waits:  # dispatching is blind to them
        evaluator.costs = evaluator.costs._replace(overrun=0.0)
    return evaluator


def _learnt(
    search: ParallelSearch, learners: Iterator[Learner], began: float, until: float
) -> list[Candidate]:
    """`began` and `until` are the seconds that are left then."""
    found, stalled = list[Candidate](), 0
    soonest = began - _TUNING.least_share * (began - until)
    while search.seconds_left > until:
        record, generation = search.best.cost, next(learners).generation(until)
        found = _best([*found, *generation])
        stalled = 0 if search.best.cost < record else stalled + len(generation)
        if stalled >= _TUNING.patience and (search.shop.is_graph or suits_beam(search.shop)):
            until = soonest
    return found


def _turns(own: Learner, rival: Learner | None = None) -> Iterator[Learner]:
    if rival is None:
        yield from repeat(own)
        return
    for _ in range(_TUNING.contest):
        yield from repeat(rival, _TUNING.rival_turns)
        yield own
        if own.standing > _TUNING.hopeless * rival.standing:
            break
    yield from repeat(min(rival, own, key=lambda learner: learner.standing))


def even_pace(search: ParallelSearch) -> Plan:
    """All jobs advance at the same relative pace, and machines wait for that where they must.

    Where jobs are nearly as long as the whole schedule, this is far nearer to a good plan than
    its cost suggests: no dispatch rule would ever keep a machine waiting for so long.
    """
    order = order_by(search.view, Work(search.shop, search.view).even_pace())
    return search.best.plan._replace(order=order)


def _best(candidates: list[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: candidate.cost)[: _TUNING.kept]


def _known_plans(search: ParallelSearch, fallback: Plan) -> list[Plan]:
    known = [] if search.trial.best is None else [plan_of(search.view, search.trial.best)]
    if (search.shop.planned_option != NONE).any():
        known.append(initial_plan(search.shop, search.view, search.evaluator.placement(fallback)))
    # Holds get in the search's way, so a version without them goes first and wins any tie.
    wanted = window_holds(search.shop)
    return [plan._replace(hold=np.minimum(plan.hold, wanted)) for plan in known] + known
