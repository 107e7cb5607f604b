"""One long cooling of one plan, in which each thread rearranges its own zone of time.

A thread times its moves through the whole plan as it stood when they last met, so there are no
edges to price. Most moves that are taken have no effect beyond a few hours, and so the zones that
the threads bring back nearly always fit together.
"""

import math
from collections.abc import Sequence
from functools import partial
from itertools import cycle, pairwise
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.values import Candidate, Plan
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.searchers import AnnealingSearcher
from shopsched.solver_ext.shop.measures import MISSES, Costs
from shopsched.solver_ext.tools.threads import side_by_side


class _Tuning(NamedTuple):
    least_zone: int = 200  # operations
    least_spans: float = 1.5  # of a job, in a zone: a move of a whole job cannot cross a border
    jitter: float = 0.3  # of a border, in zones, so that none stays in one place
    round_seconds: float = 3e-5  # for each operation, between two meetings
    least_rounds: int = 8
    tolerance: float = 3.0  # what joining the zones may lose, in temperatures
    rounds_with_misses: int = 40  # at least
    sterner: float = 1.6  # the price of a miss, after a round that ends with it
    milder: float = 1.15  # after one that does not
    sternest: float = 300.0  # times its first price


_TUNING = _Tuning()


def cool_together(
    search: ParallelSearch, searchers: Sequence[AnnealingSearcher], plan: Plan, seconds: float
) -> Candidate:
    """Threads that outnumber the zones compete for them."""
    operations = search.shop.operations
    zone = max(_TUNING.least_zone, _TUNING.least_spans * _mean_span(search, plan))
    count = max(1, min(len(searchers), int(operations / zone)))
    can_miss, mildest = any(search.shop.can_miss.values()), searchers[0].goal.guide
    rounds = _TUNING.rounds_with_misses if can_miss else _TUNING.least_rounds
    if count > 1:
        rounds = max(rounds, math.ceil(seconds / (_TUNING.round_seconds * operations)))
    end, done = search.seconds_left - seconds, 0.0
    while search.seconds_left > max(0.0, end):
        left = search.seconds_left - end
        length = left / max(1, round(rounds * left / seconds))
        zones = _zones(operations, count, search.rng)
        restarts = [
            partial(s.on_graph.restart, plan, s.goal, s.hot, s.cold, search.seed(), zone)
            for s, zone in zip(searchers, cycle(zones))
        ]
        side_by_side(search.pool, restarts)
        before, begin, done = searchers[0].on_graph.value, done, 1 - (left - length) / seconds
        search.advance(searchers, length, begin, done)
        # Where a thread stands at one moment would say little: that is mostly heat.
        leaders = [
            min(searchers[zone::count], key=lambda searcher: searcher.on_graph.mean_value)
            for zone in range(count)
        ]
        plan = _joined(leaders, zones, before, searchers[0].on_graph.temperature(done))
        if can_miss:
            guide = repriced(searchers[0].goal.guide, mildest, search.evaluator.measures(plan))
            for searcher in searchers:
                searcher.goal = searcher.goal._replace(guide=guide)
        if length == left:
            break
    return search.offer(plan)


def repriced(guide: Costs, mildest: Costs, measures: Costs) -> Costs:
    """A plan with a miss is of no use, however slight that is. So its price rises until it goes."""
    prices = {}
    for name in MISSES:
        factor = _TUNING.sterner if getattr(measures, name) else 1 / _TUNING.milder
        least = getattr(mildest, name)
        prices[name] = min(_TUNING.sternest * least, max(least, factor * getattr(guide, name)))
    return guide._replace(**prices)


def _mean_span(search: ParallelSearch, plan: Plan) -> float:
    """The places in the order of start times from a job's first operation to its last."""
    place = np.argsort(np.argsort(search.evaluator.placement(plan).start))
    first = search.shop.operation_first[:-1]
    return float((np.maximum.reduceat(place, first) - np.minimum.reduceat(place, first)).mean())


def _zones(operations: int, count: int, rng: np.random.Generator) -> list[range]:
    """Of places in the order of start times."""
    borders = np.arange(1, count) + rng.uniform(-_TUNING.jitter, _TUNING.jitter, count - 1)
    places = [0, *(borders * operations / count).astype(int).tolist(), operations]
    return [range(low, high) for low, high in pairwise(places)]


def _joined(
    leaders: Sequence[AnnealingSearcher], zones: Sequence[range], before: float, temperature: float
) -> Plan:
    """As many of the zones as fit together, beginning with the one that has gained most."""
    parts = sorted(
        (
            (leader.on_graph.value - before, leader.on_graph.current_plan(), zone)
            for leader, zone in zip(leaders, zones, strict=True)
        ),
        key=lambda part: part[0],
    )
    (change, plan, _), judge = parts[0], leaders[0].on_graph
    value = before + change
    for change, other, zone in parts[1:]:
        joined = plan.with_zone(other, zone)
        joined_value = judge.value_of(joined)
        if joined_value <= value + max(0.0, change) + _TUNING.tolerance * temperature:
            plan, value = joined, joined_value
    return plan
