"""The search for the makespan."""

from itertools import cycle, islice
from typing import NamedTuple

from shopsched.solver_ext.plan.values import Candidate, Plan
from shopsched.solver_ext.search.conflicts.policy import repaired
from shopsched.solver_ext.search.dispatch.first_plans import even_pace, first_plans
from shopsched.solver_ext.search.flow.policy import job_orders
from shopsched.solver_ext.search.methods import CONFLICT_REPAIR, POPULATION, SWEEPS, TABU
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.population.evolution import (
    Breeding,
    evolve,
    found,
    population_size,
)
from shopsched.solver_ext.search.population.selection import hangs_on_bottlenecks
from shopsched.solver_ext.search.sweeps.cooling import cool_in_sweeps, seconds_for
from shopsched.solver_ext.search.tabu.searcher import TabuSearcher, tabu_speed
from shopsched.solver_ext.search.tabu.zones import search_in_zones
from shopsched.solver_ext.shop.shop import Shop


class _Tuning(NamedTuple):
    """Steps are for each operation, and shares are of the time that is left."""

    tiny: int = 30  # operations
    learning: float = 0.02  # of dispatch rules

    large: int = 2000  # options
    large_for_long_jobs: int = 1200  # operations
    few_steps: float = 1.5  # times the operations; a large shop with fewer has no population
    probe: float = 0.02  # for each start
    opening: float = 0.04
    long_jobs: float = 0.5  # of the bound, on average
    repairing: float = 0.2
    sweeping: float = 0.3
    smoothing: int = 2000  # sweeps of a repaired plan, at most: more would undo the repair
    drifting_steps: float = 10  # with fewer, there is no time for detours
    promise: float = 1.03  # a reshaped plan that is this much longer still ends better

    child_steps: float = 0.14  # times the operations
    least_child_steps: float = 10
    most_child_steps: float = 60
    least_children: int = 6  # of each thread
    breadth: float = 0.3  # see `population_size`
    breeding: Breeding = Breeding(spacing=0.45, by_jobs=0.0)
    flexible: Breeding = Breeding(spacing=0.45, by_jobs=0.4)
    by_bottlenecks: Breeding = Breeding(spacing=0.8, by_jobs=0.4)


_TUNING = _Tuning()


def suits_tabu(shop: Shop) -> bool:
    """A tiny shop with setups is left to annealing, which also finds detours that shorten them."""
    is_tiny = shop.has_setups and shop.operations <= _TUNING.tiny
    return shop.minds_makespan_only and TABU.may_search(shop) and not is_tiny


def search_by_tabu(search: ParallelSearch) -> None:
    shop = search.shop
    starts = first_plans(search, _TUNING.learning * search.seconds_left).plans
    if not search.seconds_left:
        return
    starts.insert(1, even_pace(search))
    starts = [start.plan for start in job_orders(search)] or starts
    if not search.seconds_left:
        return
    searchers = [TabuSearcher(shop, search.view) for _ in range(search.threads)]
    steps = search.seconds_left * tabu_speed(shop) / shop.operations
    is_large = len(shop.option_machine) > _TUNING.large
    is_large |= _has_long_jobs(search) and shop.operations > _TUNING.large_for_long_jobs
    with search.running(TABU):
        if is_large and steps < _TUNING.few_steps * shop.operations:
            _search_large(search, searchers, starts, steps)
        elif POPULATION.may_search(shop):
            _breed(search, searchers, starts, steps)
        else:
            search.improve(searchers, starts[:1] * search.threads, search.seconds_left)


def _has_long_jobs(search: ParallelSearch) -> bool:
    work = float(search.shop.least_duration.sum()) / search.shop.jobs
    return search.shop.weights.makespan * work > _TUNING.long_jobs * search.trial.bound


def _search_large(
    search: ParallelSearch, searchers: list[TabuSearcher], starts: list[Plan], steps: float
) -> None:
    """Tabu search picks the start, and settles an easy shop. The plan is then reshaped."""
    plans, seconds, probed = cycle(starts), _TUNING.probe * search.seconds_left, list[Candidate]()
    while len(probed) < 2:
        probed += search.improve(searchers, list(islice(plans, len(searchers))), seconds)
    start = min(probed, key=lambda candidate: candidate.cost)
    start = search_in_zones(search, start, _TUNING.opening * search.seconds_left)
    if not search.seconds_left:
        return
    reshaped = _reshaped(search, start.plan)
    start = reshaped if reshaped.cost <= _TUNING.promise * start.cost else start
    drifts = _has_long_jobs(search) and steps > _TUNING.drifting_steps
    search_in_zones(search, start, search.seconds_left, drifts)


def _reshaped(search: ParallelSearch, plan: Plan) -> Candidate:
    found, seconds = [], search.seconds_left
    if _has_long_jobs(search) and CONFLICT_REPAIR.may_search(search.shop):
        with search.running(CONFLICT_REPAIR):
            found.append(repaired(search, plan, _TUNING.repairing * seconds))
        plan, seconds = found[0].plan, seconds_for(search, _TUNING.smoothing)
    if SWEEPS.may_search(search.shop):
        with search.running(SWEEPS):
            seconds = min(seconds, _TUNING.sweeping * search.seconds_left)
            found.append(cool_in_sweeps(search, plan, seconds))
    return min(found, key=lambda each: each.cost, default=search.best)


def _breed(
    search: ParallelSearch, searchers: list[TabuSearcher], starts: list[Plan], steps: float
) -> None:
    child_steps = _TUNING.child_steps * search.shop.operations
    child_steps = min(_TUNING.most_child_steps, max(_TUNING.least_child_steps, child_steps))
    children = max(_TUNING.least_children, steps / child_steps)
    seconds = search.seconds_left / children
    size = population_size(children * search.threads, _TUNING.breadth)
    population = found(search, searchers, starts, size, seconds)
    breeding = _TUNING.flexible if search.shop.is_flexible else _TUNING.breeding
    breeding = _TUNING.by_bottlenecks if hangs_on_bottlenecks(search.shop) else breeding
    evolve(search, searchers, population, seconds, breeding)
