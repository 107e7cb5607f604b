"""A free search within a search that keeps a plan. Its plans are not the trial's until judged."""

import time
from collections.abc import Callable

from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.trial import Offer, Trial
from shopsched.solver_ext.shop.shop import Shop

FreeSearch = Callable[[Shop, Trial], None]

_LOOKS = 20  # at its best plan, at most


def search_aside(
    search: ParallelSearch,
    run: FreeSearch,
    shop: Shop,
    share: float,
    *,
    most_steps: int | None = None,
    start: Offer | None = None,
    look: Callable[[Trial], object] = lambda _: None,
) -> Trial:
    """For a share of the budget that is left, in a shop that has no old plan."""
    real, budget = search.trial, search.budget
    seconds, steps, done, next_look = share * search.seconds_left, 0, 0.0, 0.0
    share *= seconds / (seconds + share * search.reserve) if seconds else 0.0  # of all that is left

    def report(trial: Trial) -> None:
        nonlocal steps, done, next_look
        if trial.best is not None and trial.fraction >= next_look:
            next_look = trial.fraction + 1 / _LOOKS
            look(trial)
        budget.charge(seconds * (trial.fraction - done), trial.evaluations - steps)
        steps, done = trial.evaluations, trial.fraction

    span = seconds if budget.timed else share * real.seconds_left
    is_counted = real.iterations and not budget.timed
    allowed = real.iterations and max(1, int(share * (real.iterations - real.evaluations)))
    trial = Trial(
        deadline=real.deadline if is_counted else time.monotonic() + span,
        iterations=most_steps or allowed,
        target=real.target,
        bound=real.bound,
        cancelled=real.cancelled,
        report=report,
        ledger=real.ledger,
        is_relaxed=True,
    )
    if start:
        trial.offer(*start)
    run(shop, trial)
    look(trial)
    if trial.cost == trial.bare_cost and trial.offers[-1].placement.end.max() <= shop.horizon:
        real.afresh = min(real.afresh, trial.cost)  # it misses nothing, and its times are exact
    return trial
