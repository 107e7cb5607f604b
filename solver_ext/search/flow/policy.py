"""Starts for tabu search in a flow shop, where it is slow to move a job on all machines."""

from typing import NamedTuple

from shopsched.solver_ext.plan.values import Candidate
from shopsched.solver_ext.search.flow.searcher import FlowSearcher, flow_speed, flows_one_way
from shopsched.solver_ext.search.methods import ITERATED_GREEDY
from shopsched.solver_ext.search.parallel import ParallelSearch


class _Tuning(NamedTuple):
    probe: float = 0.05  # of the time
    share: float = 0.5  # at most, if it leads by then
    steps: float = 200  # for one start, times the square of the jobs
    starts: int = 16


_TUNING = _Tuning()


def job_orders(search: ParallelSearch) -> list[Candidate]:
    """Plans in which no job passes another, the best first. None unless they beat the best."""
    if not (
        ITERATED_GREEDY.may_search(search.shop) and flows_one_way(search.shop, search.best.plan)
    ):
        return []
    with search.running(ITERATED_GREEDY):
        return _job_orders(search)


def _job_orders(search: ParallelSearch) -> list[Candidate]:
    shop, rival = search.shop, search.best
    searchers = [FlowSearcher(shop, search.view, rival.plan) for _ in range(search.threads)]
    plans, whole = [rival.plan] * search.threads, search.seconds_left
    until = (1 - _TUNING.share) * whole
    seconds = min(whole - until, _TUNING.steps * shop.jobs**2 / flow_speed(shop))
    probe = min(seconds / 2, max(_TUNING.probe * whole, shop.jobs / flow_speed(shop)))
    search.improve(searchers, plans, probe)
    if search.best.cost >= rival.cost:
        return []
    search.advance(searchers, seconds - probe)
    found = [Candidate(searcher.best_cost, searcher.best_plan()) for searcher in searchers]
    while search.seconds_left > until + seconds / 2 and len(found) < _TUNING.starts:
        found += search.improve(searchers, plans, seconds)
    return sorted(found, key=lambda candidate: candidate.cost)
