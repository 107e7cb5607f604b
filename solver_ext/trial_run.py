"""One trial from end to end: compile, search, build the schedule, check it."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import cast

from shopsched.solver_ext.checker import BrokenScheduleError, check, vouched_for
from shopsched.solver_ext.compiled import Compiled, compile_supplied
from shopsched.solver_ext.compiling.planned import Row
from shopsched.solver_ext.objectives.bounds import lower_bound
from shopsched.solver_ext.objectives.misses import with_miss_prices
from shopsched.solver_ext.old_times import with_old_times_booked
from shopsched.solver_ext.plan.evaluator import Evaluator, price
from shopsched.solver_ext.plan.starts import plan_of
from shopsched.solver_ext.result import MethodStatistics, Progress, TrialStatistics
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.objectives import OBJECTIVES
from shopsched.solver_ext.schema.request import Decoder, Request, Solver
from shopsched.solver_ext.schema.schedule import Misses, Schedule
from shopsched.solver_ext.schema.unsplit import unsplit
from shopsched.solver_ext.search.annealing.goals import typical_change
from shopsched.solver_ext.search.gathering import LotsOfShop, gather_lots
from shopsched.solver_ext.search.genetic.ga import run_ga
from shopsched.solver_ext.search.hybrid import run_hybrid
from shopsched.solver_ext.search.methods import GATHERING, UNSPLIT
from shopsched.solver_ext.search.sequencing.policy import suits_sequencing
from shopsched.solver_ext.search.trial import Offer, Trial, at_most
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.supplied import Supplied
from shopsched.solver_ext.tools.threads import usable_cores
from shopsched.solver_ext.validation.feasibility import feasibility_faults

log = logging.getLogger(__name__)

MUCH_BETTER = 0.1  # of the open work's cost
_UNSPLIT_SHARE, _GATHERING_SHARE = 0.6, 0.08  # of the time, where steps have lots
_TOO_LATE_TO_GATHER = 1.0  # seconds past the limit
_SLOTTING_ITERATIONS = 2000
_SLOTTING_SECONDS = 3e-4  # for each operation
_ALWAYS_SLOTTED = 5000  # operations; more have to leave the time for it
_SECONDS_FOR_HOURS = 1e-3  # of one crew, in building and checking a schedule


class _PastHorizon(Exception):
    """The best schedule runs past the shifts that have been laid out."""


def run_trial(
    request: Request,
    settings: Solver,
    progress: Callable[[Progress], None],
    cancel: threading.Event,
    resumed: Sequence[Row],
    surcharge: float | None = None,
) -> tuple[Schedule, TrialStatistics]:
    """On open work. If that is one of several decisions, it adds `surcharge` to the objective."""
    started = time.monotonic()
    if not (supplied := Supplied.of(request)).request.jobs:
        return _with_nothing_to_do(supplied, settings)
    known: list[Sequence[Row]] = [request.initial_schedule, resumed]
    too_far: InvalidRequest | None = None
    compiled = compile_supplied(supplied)
    is_kept = compiled.shop.keep and settings.algorithm != "ga"
    if is_kept and _has_time_for_old_times(compiled.shop, settings):
        known.append(_around_old_times(request, settings, cancel))
    evaluations = 0
    while True:
        attempt = _Attempt(request, compiled, settings, started, too_far, surcharge)
        try:
            return attempt.run(known, evaluations, progress, cancel)
        except _PastHorizon:
            if attempt.latest:
                known.append(attempt.latest.schedule().operations)
                evaluations = attempt.latest.evaluations
        try:
            compiled = compiled.widened()
        except InvalidRequest as refusal:
            # A poor first schedule may be absurdly long, say by a changeover that is meant never
            # to happen. The search can still find a short one.
            too_far = refusal


def bound_of(request: Request) -> float:
    """An objective value that no schedule of the open work can beat."""
    if not (supplied := Supplied.of(request)).request.jobs:
        return supplied.skip_cost
    shop = compile_supplied(supplied).shop
    return shop.objective(lower_bound(shop, ShopView(shop)))


def keeping_warning(keep: str | None, objective: float, afresh: float) -> str:
    return (
        f"Under `keep: {keep}` the objective is {objective:,.12g}. "
        f"A plan made afresh, as by `keep: nothing`, reaches {afresh:,.12g}."
    )


def _with_nothing_to_do(supplied: Supplied, settings: Solver) -> tuple[Schedule, TrialStatistics]:
    nothing = {"objective": 0, "lower_bound": 0, "operations": [], "jobs": []}
    schedule = Schedule(**nothing, optimal=True, final=True, metrics=dict.fromkeys(OBJECTIVES, 0))
    return supplied.owned_up_to(schedule), TrialStatistics(
        seed=settings.seed,
        decoder=None,
        objective=supplied.skip_cost,
        seconds=0,
        evaluations=0,
        history=[],
    )


def _has_time_for_old_times(shop: Shop, settings: Solver) -> bool:
    needed = _SLOTTING_SECONDS * (shop.operations - _ALWAYS_SLOTTED)
    return needed < (settings.seconds or math.inf)


def _around_old_times(request: Request, settings: Solver, cancel: threading.Event) -> Sequence[Row]:
    """The old plan as it stands with the new jobs in its gaps, if that is a plan."""
    if (booked := with_old_times_booked(request)) is None:
        return []
    seconds = settings.seconds and settings.seconds / 4
    quick = Solver(iterations=_SLOTTING_ITERATIONS, time_limit=seconds, threads=1)
    try:
        return run_trial(booked, quick, lambda _: None, cancel, ())[0].operations
    except InvalidRequest:  # the bookings leave no room before a machine leaves for good
        return []
    except BrokenScheduleError:
        log.exception("The checker refused the new jobs among the old times")
        return []


class _Attempt:
    """A trial on one compilation of the request."""

    def __init__(
        self,
        request: Request,
        compiled: Compiled,
        settings: Solver,
        started: float,
        too_far: InvalidRequest | None,
        surcharge: float | None,
    ) -> None:
        self._surcharge, self._proves = surcharge or 0, surcharge is None
        self.latest: Progress | None = None
        self._request = request
        self._compiled = compiled
        self._shop = shop = compiled.shop
        self._view = ShopView(shop)
        self._settings = settings
        self._too_far = too_far  # set if the horizon cannot be widened any more
        self._last_checked: tuple[Placement, Schedule] | None = None
        # Building and checking the schedule take about three times as long as compiling did.
        most = (3e-5 if shop.is_graph else 6e-5) * shop.operations
        finishing = min(3 * (time.monotonic() - started), most)
        finishing += _SECONDS_FOR_HOURS * min(compiled.distinct_hours(), shop.operations)
        self._trial = Trial(
            started=started,
            deadline=started + (settings.seconds or math.inf) - finishing,
            iterations=settings.iterations,
            target=-math.inf if settings.target is None else shop.cost(settings.target),
            bound=lower_bound(shop, self._view),
        )

    def run(
        self,
        known: list[Sequence[Row]],
        evaluations: int,
        progress: Callable[[Progress], None],
        cancel: threading.Event,
    ) -> tuple[Schedule, TrialStatistics]:
        trial, settings = self._trial, self._settings
        trial.evaluations = evaluations
        trial.cancelled = cancel.is_set
        trial.report = lambda _: self._report(progress)
        for rows in filter(None, known):
            self._offer_if_valid(rows)
        if lots := self._compiled.lots():
            self._search_with_lots(lots, cancel)
        elif self._shop.operations:
            search = run_ga if settings.algorithm == "ga" else run_hybrid
            search(self._shop, self._view, settings, settings.threads or usable_cores(), trial)
        else:
            trial.offer(trial.bound, Placement.empty())
        assert trial.best is not None
        if self._too_far and not self._within_horizon(trial.best):
            raise self._too_far
        schedule = self._best_that_passes(trial.offers, final=True)
        schedule.warnings.extend(self._price_of_keeping(schedule))
        return schedule, TrialStatistics(
            seed=settings.seed,
            decoder=cast(Decoder, settings.decoder) if settings.algorithm == "ga" else None,
            objective=schedule.objective,
            seconds=time.monotonic() - trial.started,
            evaluations=trial.evaluations,
            history=[(round(when, 4), self._objective(cost)) for when, cost in trial.history],
            methods=[
                MethodStatistics(
                    name=name, seconds=seconds, gain=self._shop.tick * trial.ledger.gains[name]
                )
                for name, seconds in trial.ledger.seconds.items()
            ],
        )

    def _search_with_lots(self, lots: LotsOfShop, cancel: threading.Event) -> None:
        shop, settings, trial = self._shop, self._settings, self._trial
        is_fresh = trial.best is None and not (shop.keeps_plan or trial.interrupted)
        if is_fresh and UNSPLIT.may_search(shop) and not suits_sequencing(shop):
            with trial.ledger.running(UNSPLIT.name):
                self._start_unsplit(cancel)
        deadline = trial.deadline
        if settings.seconds:
            trial.deadline -= _GATHERING_SHARE * settings.seconds
        run_hybrid(shop, self._view, settings, settings.threads or usable_cores(), trial)
        trial.deadline = deadline
        if GATHERING.may_search(shop) and trial.seconds_left > -_TOO_LATE_TO_GATHER:
            with trial.ledger.running(GATHERING.name):
                gather_lots(shop, self._view, lots, trial)

    def _start_unsplit(self, cancel: threading.Event) -> None:
        """Whole steps are far easier to plan well, and any plan of theirs is one for the lots."""
        if (whole := unsplit(self._request)) is None or any(feasibility_faults(whole, Limits())):
            return
        trial, settings, evaluator = self._trial, self._settings, Evaluator(self._shop, self._view)
        before = trial.evaluations

        def offer(schedule: Schedule) -> None:
            if (placement := self._compiled.spread(schedule.operations)) is not None:
                measures = evaluator.measures(plan_of(self._view, placement))
                costs = price(evaluator.costs, measures), price(self._shop.weights, measures)
                trial.offer(costs[0], evaluator.last_placement(), costs[1])

        def look(state: Progress) -> None:
            if trial.best is None:  # so that there is a schedule to show
                offer(state.schedule())
            trial.evaluations = before + state.evaluations
            trial.advance(0, _UNSPLIT_SHARE * state.fraction)

        limits = {
            "time_limit": settings.seconds and max(1e-3, _UNSPLIT_SHARE * trial.seconds_left),
            "iterations": settings.iterations and math.ceil(_UNSPLIT_SHARE * settings.iterations),
        }
        with suppress(InvalidRequest):  # it may reach beyond the calendars
            offer(run_trial(whole, settings.model_copy(update=limits), look, cancel, ())[0])

    def _price_of_keeping(self, schedule: Schedule) -> Iterator[str]:
        shop, trial = self._shop, self._trial
        gain = trial.bare_cost - trial.afresh
        if (
            shop.keeps_plan
            and gain > MUCH_BETTER * trial.bare_cost
            and gain > typical_change(shop.weights, shop)
        ):
            kept, afresh = schedule.objective, self._objective(trial.afresh)
            yield keeping_warning(shop.keep, kept + self._surcharge, afresh + self._surcharge)

    def _offer_if_valid(self, rows: Sequence[Row]) -> None:
        """They may miss something, at the price that the search puts on that."""
        shop, placement = self._shop, self._compiled.placement(rows)
        if placement is None or not self._within_horizon(placement):
            return
        schedule = self._compiled.schedule(placement, lower_bound=None, optimal=False, final=False)
        if all(each.amount is not None for each in check(self._request, schedule).violations):
            missed, prices = Misses.of(schedule.violations), with_miss_prices(shop)
            penalty = (
                round(missed.time_overstepped / shop.tick) * prices.overstep
                + missed.forbidden * prices.forbidden
                + round(missed.time_missed / shop.tick) * prices.overrun
                + round(missed.time_overdue / shop.tick) * prices.overdue
            )
            cost = shop.cost(schedule.objective)
            self._trial.offer(cost + penalty, placement, cost)

    def _report(self, progress: Callable[[Progress], None]) -> None:
        trial = self._trial
        if trial.best is None or not self._within_horizon(trial.best):
            return
        self.latest = Progress(
            objective=self._objective(trial.bare_cost),
            lower_bound=self._objective(min(trial.bound, trial.bare_cost)),
            fraction=trial.fraction,
            seconds=time.monotonic() - trial.started,
            evaluations=trial.evaluations,
            schedule=partial(self._best_that_passes, trial.offers, final=False),
            feasible=trial.cost == trial.bare_cost and not self._compiled.lacks_material,
        )
        progress(self.latest)

    def _within_horizon(self, placement: Placement) -> bool:
        """Where it is not, and the horizon can still be widened, this attempt is over."""
        within = self._compiled.covers(placement)
        if not within and not self._too_far:
            raise _PastHorizon
        return within

    def _best_that_passes(self, offers: Sequence[Offer], *, final: bool) -> Schedule:
        """A fault in the search must not cost the client a schedule."""
        first, *later = (each for each in offers if self._compiled.covers(each.placement))
        for offer in reversed(later):
            try:
                return self._checked(*offer, final=final)
            except BrokenScheduleError:
                log.exception("The checker refused a schedule, so an earlier one takes its place")
        return self._checked(*first, final=final)

    def _checked(self, cost: float, placement: Placement, *, final: bool) -> Schedule:
        last, self._last_checked = self._last_checked, None
        if last and last[0] is placement:  # on a huge shop, that saves a cancel some seconds
            return last[1].model_copy(update={"final": final})
        del last
        # Compared in both units: a tolerance that is tiny in ticks need not be so in the other.
        optimal = at_most(cost, self._trial.bound) and at_most(
            self._shop.objective(cost), self._shop.objective(self._trial.bound)
        )
        schedule = self._compiled.schedule(
            placement,
            lower_bound=self._objective(self._trial.bound),
            optimal=optimal,
            final=final,
            proves=self._proves,
        )
        if schedule.optimal:
            schedule = schedule.model_copy(update={"lower_bound": schedule.objective})
        self._last_checked = placement, vouched_for(self._request, schedule)
        return schedule

    def _objective(self, cost: float) -> float:
        return float(f"{round(self._shop.objective(cost), 9):.15g}")  # without the ticks' dust
