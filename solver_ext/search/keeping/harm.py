"""Under `keep: order`, news that holds nothing up makes no job later."""

from shopsched.solver_ext.plan.starts import plan_of
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.compaction import to_the_left
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.trial import at_most
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.tools.arrays import FAR


def hand_in_unless_harmful(search: ParallelSearch, plan: Plan) -> None:
    """Where the trial has a sound plan with the old times, only new work may delay a job."""
    shop, trial, old = search.shop, search.trial, search.trial.best
    if old is None or trial.cost > trial.bare_cost or _delays_a_job(shop, old):
        search.hand_in(plan)
        return
    cost, new = search.evaluator.candidate(plan).cost, search.evaluator.last_placement()
    if not _delays_a_job(shop, new) or (
        _makes_way(shop, old, new) and not at_most(trial.cost, cost)
    ):
        search.hand_in(plan)
    if trial.best is old and not search.is_too_late:
        closed_up, _ = to_the_left(search, plan_of(search.view, old))
        if not _delays_a_job(shop, search.evaluator.placement(closed_up)):
            search.hand_in(closed_up)


def _delays_a_job(shop: Shop, placement: Placement) -> bool:
    return bool((shop.completions(placement.end) > shop.completions(shop.planned_end)).any())


def _makes_way(shop: Shop, old: Placement, new: Placement) -> bool:
    """Whether work with no promised end has moved, and stands among the rest."""
    is_promised = shop.planned_end < FAR
    has_moved = ~is_promised & (new.start != old.start)
    return bool((new.start[has_moved] < new.end[is_promised].max(initial=0)).any())
