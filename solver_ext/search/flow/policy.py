"""Starts for tabu search in a flow shop, where it is slow to move a job on all machines."""

from itertools import chain
from typing import NamedTuple

from shopsched.solver_ext.plan.values import Candidate
from shopsched.solver_ext.search.flow.lines import LineSearcher, line_speed, stages_of, ways_through
from shopsched.solver_ext.search.flow.searcher import FlowSearcher, flow_speed, flows_one_way
from shopsched.solver_ext.search.methods import ITERATED_GREEDY, LINES
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.tools.arrays import Indices


class _Tuning(NamedTuple):
    probe: float = 0.05  # of the time
    share: float = 0.5  # at most, if it leads by then
    steps: float = 200  # for one start, times the square of the jobs
    starts: int = 16
    line_share: float = 0.8  # the same two, where stages have several machines
    line_steps: float = 600


_TUNING = _Tuning()


def job_orders(search: ParallelSearch) -> list[Candidate]:
    """Plans that follow from one order of the jobs, the best first. None unless they lead."""
    shop = search.shop
    if shop.is_flexible and LINES.may_search(shop) and (stage := stages_of(shop)) is not None:
        with search.running(LINES):
            return _entry_orders(search, stage)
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


def _entry_orders(search: ParallelSearch, stage: Indices) -> list[Candidate]:
    shop, rival, whole = search.shop, search.best, search.seconds_left
    until, plans = (1 - _TUNING.line_share) * whole, [rival.plan] * search.threads
    ample = _TUNING.line_steps * shop.jobs**2 / line_speed(shop)

    def cooled(backwards: bool, seconds: float) -> list[Candidate]:
        searchers = [LineSearcher(shop, search.view, stage, backwards=backwards) for _ in plans]
        return search.improve(searchers, plans, seconds)

    probes = {way: cooled(way, min(ample, _TUNING.probe * whole)) for way in ways_through(shop)}
    if search.best.cost >= rival.cost:
        return []
    way = min(probes, key=lambda way: sum(each.cost for each in probes[way]))
    found, seconds = list(chain(*probes.values())), min(ample, search.seconds_left - until)
    while search.seconds_left > until + seconds / 2 and len(found) < _TUNING.starts:
        found += cooled(way, seconds)
    return sorted(found, key=lambda candidate: candidate.cost)
