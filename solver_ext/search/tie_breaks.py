"""Makes a schedule look sane without raising its cost. docs/hybrid.md gives the order of ties."""

from shopsched.solver_ext.plan.evaluator import price
from shopsched.solver_ext.search import compaction
from shopsched.solver_ext.search.idle_time.timing import exactly_timed
from shopsched.solver_ext.search.methods import TIE_BREAKS
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.ranking import Ranking, first_ties, last_ties, misses
from shopsched.solver_ext.search.separating import separate_families
from shopsched.solver_ext.search.trial import at_most
from shopsched.solver_ext.shop.shop import Shop

_UNSPLITTING_ROUNDS = 6  # each can push the work after it across a break
_TIMING_ROUNDS = 6


def reserve_for_tie_breaks(shop: Shop, seconds: float) -> float:
    """How much of a budget to keep back for them."""
    return min(0.025 * seconds, short_pass(shop))


def short_pass(shop: Shop) -> float:
    return min(2.0, 0.03 + (3e-4 if shop.is_graph else 8e-3) * shop.operations)


def break_ties(search: ParallelSearch) -> None:
    """Hand the trial its final schedule."""
    if TIE_BREAKS.may_search(search.shop) and not search.is_too_late:
        with search.running(TIE_BREAKS):
            _break_ties(search)


def _break_ties(search: ParallelSearch) -> None:
    shop, search.reserve = search.shop, 0.0
    separate_families(search, search.best.plan)
    if shop.weights.earliness:
        search.offer(exactly_timed(shop, search.evaluator, search.best.plan))
    ties = [*first_ties(shop), *last_ties(shop)]
    best = Ranking(search, [*misses(shop), shop.weights, *ties], search.best.plan)
    seconds = seconds_for_ties(search)
    shift_left(best)
    for costs in ties:
        best.lower(costs, seconds / len(ties))
    shift_left(best)
    time_for_earliness(best)
    search.hand_in(best.plan)


def seconds_for_ties(search: ParallelSearch) -> float:
    wanted = short_pass(search.shop)
    if search.trial.good_enough and not search.trial.optimal:  # whoever sets a target is waiting
        wanted = min(0.1, wanted)
    return min(search.budget.left, wanted)


def shift_left(best: Ranking) -> None:
    for plan in compaction.to_the_left(best.search, best.plan):
        best.keep(plan)


def time_for_earliness(best: Ranking) -> None:
    """The best times for the order. Tidying may change the order, and then they are set anew."""
    search, shop = best.search, best.search.shop
    if not shop.weights.earliness:
        return
    _tidy(best)
    for _ in range(_TIMING_ROUNDS):
        timed = exactly_timed(shop, search.evaluator, best.plan)
        cost = price(shop.weights, search.evaluator.measures(timed))
        if at_most(best.value(shop.weights), cost) or not best.keep(timed):
            return
        _tidy(best)


def _tidy(best: Ranking) -> None:
    """The fewest operations split by a break, and then the least work in progress."""
    search, lesser = best.search, last_ties(best.search.shop)
    fewest, least = best.plan, compaction.is_split(search, best.plan).sum()
    for _ in range(_UNSPLITTING_ROUNDS if least else 0):
        if not best.keep(compaction.past_breaks(search, best.plan), ignoring=lesser):
            break
        if (splits := compaction.is_split(search, best.plan).sum()) < least:
            fewest, least = best.plan, splits
        if not splits:
            break
    best.keep(fewest, ignoring=lesser)
    compaction.delay(best, compaction.just_in_time(search, best.plan), lesser)
