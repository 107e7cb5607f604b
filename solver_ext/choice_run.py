"""A trial on a request with routes, jobs that may be skipped, or steps that share a machine.

Each decision leaves an ordinary request, which gets an ordinary trial for a share of the time. The
decisions come from the old plan, from rules of thumb, and from an annealer that moves whole jobs.
"""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.checker import vouched_for
from shopsched.solver_ext.columns.variants import Variants
from shopsched.solver_ext.compiling.choices import Choices
from shopsched.solver_ext.compiling.planned import Row
from shopsched.solver_ext.objectives.bounds.choices import least_cost
from shopsched.solver_ext.objectives.metrics import tidy
from shopsched.solver_ext.report.changes import classify
from shopsched.solver_ext.report.choices import with_choices
from shopsched.solver_ext.result import MethodStatistics, Progress, TrialStatistics
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.schema.open_work import open_work
from shopsched.solver_ext.schema.request import Request, Solver
from shopsched.solver_ext.schema.schedule import Misses, Schedule
from shopsched.solver_ext.search.choosing.appraisal import appraised
from shopsched.solver_ext.search.choosing.fees import disturbance_fees, with_fees
from shopsched.solver_ext.search.choosing.lists import as_planned, obvious_decisions
from shopsched.solver_ext.search.choosing.policy import ChoiceSearch
from shopsched.solver_ext.search.choosing.stages import Stage, stages_for
from shopsched.solver_ext.search.methods import APPRAISAL, CHOOSING, Method
from shopsched.solver_ext.search.trial import HISTORY_POINTS, Trial, at_most
from shopsched.solver_ext.shop.menu import SKIP, Decision
from shopsched.solver_ext.tools.threads import usable_cores
from shopsched.solver_ext.trial_run import bound_of, run_trial


class _Tuning(NamedTuple):
    obvious: float = 0.02  # of the time, for each such decision
    kept: float = 0.45  # for that of the old plan
    few: int = 16  # decisions, all of which a small shop tries
    small: int = 40  # operations


_TUNING = _Tuning()


class _Rank(NamedTuple):
    lacking: int  # jobs that have to be made, and have no material
    misses: Misses
    value: float  # the objective, with the price of any disturbance
    skipped: int
    detours: int  # how far its routes are down their jobs' lists


class _Found(NamedTuple):
    rank: _Rank
    decision: Decision
    schedule: Schedule


def run_choosing(
    request: Request,
    settings: Solver,
    progress: Callable[[Progress], None],
    cancel: threading.Event,
    resumed: Sequence[Row],
) -> tuple[Schedule, TrialStatistics]:
    started, variants = time.monotonic(), Variants(request)
    if all(step.fixed for job in variants.request.jobs for step in job.operations):
        schedule, statistics = run_trial(open_work(request), settings, lambda _: None, cancel, ())
        whole = with_choices(request, schedule)
        whole = vouched_for(request, whole.model_copy(update={"lower_bound": whole.objective}))
        return whole, replace(statistics, objective=whole.objective)
    return _Run(request, Choices(request, variants), settings, started, progress, cancel).run(
        resumed
    )


class _Run:
    def __init__(
        self,
        request: Request,
        choices: Choices,
        settings: Solver,
        started: float,
        progress: Callable[[Progress], None],
        cancel: threading.Event,
    ) -> None:
        self._request, self._choices, self._settings = request, choices, settings
        self._started, self._progress, self._cancel = started, progress, cancel
        shop = choices.shop
        least = least_cost(shop, choices.whole_menu, choices.idle_end)
        self._bound = round(float(choices.constant + shop.tick * least), 9)
        self._fees = np.zeros(shop.operations)
        checking = min(time.monotonic() - started, 2e-5 * shop.operations)
        self._deadline = started + (settings.seconds or math.inf) - checking
        self._seconds = min(self._deadline - started, 1 + (shop.operations / 15) ** 4)
        self._best: _Found | None = None
        self._refusal: InvalidRequest | None = None
        self._evaluations, self._done = 0, 0.0
        self._history: list[tuple[float, float]] = []
        self._method_seconds, self._gains = Counter[str](), Counter[str]()

    def run(self, resumed: Sequence[Row]) -> tuple[Schedule, TrialStatistics]:
        shop, menu, plans = (
            self._choices.shop,
            self._choices.menu,
            (resumed, self._request.initial_schedule),
        )
        starts = {self._decision_of(rows, rows is resumed): rows for rows in plans[::-1] if rows}
        if not shop.keeps_plan:
            starts |= {each: starts.get(each, ()) for each in obvious_decisions(shop, menu)}
        if menu.size == 1 or (menu.size <= _TUNING.few and shop.operations <= _TUNING.small):
            self._try_all(starts | {each: starts.get(each, ()) for each in menu.decisions()})
        else:
            for decision, rows in starts.items():
                self._solve(
                    decision,
                    _TUNING.kept / len(starts) if shop.keeps_plan else _TUNING.obvious,
                    rows,
                )
            self._improve()
        if self._best is None:
            assert self._refusal is not None
            raise self._refusal
        schedule = self._checked(self._best.schedule, final=True)
        return schedule, self._statistics(schedule.objective)

    def _decision_of(self, rows: Sequence[Row], is_whole: bool) -> Decision:
        """A whole plan has left out the jobs for which it has no rows."""
        choices, memory = self._choices, self._request.memory
        skipped = np.isin(choices.job_ids, memory.skipped if memory else []) | is_whole
        return as_planned(choices.shop, choices.menu, choices.planned(rows).option, skipped)

    def _try_all(self, decisions: dict[Decision, Sequence[Row]]) -> None:
        """The least of their bounds is one for the request."""
        bounds = []
        for done, (decision, rows) in enumerate(decisions.items()):
            if self._is_over:
                return
            least = self._choices.surcharge(decision)
            least += bound_of(self._choices.request(decision)) if len(decisions) > 1 else -math.inf
            hope = _Rank(0, Misses(), round(least, 9), *self._preference(decision))
            if self._best is None or hope < self._best.rank:
                share = (1 - self._done) / (len(decisions) - done)
                least = max(least, self._solve(decision, share, rows, is_small=True))
            bounds.append(least)
        if self._choices.menu.size == self._choices.whole_menu.size:
            self._bound = max(self._bound, round(float(min(bounds)), 9))

    def _improve(self) -> None:
        shop, settings = self._choices.shop, self._settings
        if self._best is None or self._is_over:
            return
        menu, threads = with_fees(shop, self._choices.menu, self._fees), settings.threads
        search = ChoiceSearch(shop, menu, threads or usable_cores(), settings.seed)
        for stage in stages_for(shop, menu):
            decision, rows = self._best.decision, self._best.schedule.operations
            if stage.chooser.may_search(shop) and not self._is_over:
                with self._share_of_trial(stage.chooser, stage.choosing) as trial:
                    decision, rows = self._chosen(search, stage, self._best, trial)
            self._solve(decision, stage.scheduling, rows)

    def _chosen(
        self, search: ChoiceSearch, stage: Stage, best: _Found, trial: Trial
    ) -> tuple[Decision, Sequence[Row]]:
        """With the rows to go on from."""
        choices, seconds = self._choices, stage.choosing * self._seconds
        rows: Sequence[Row] = best.schedule.operations
        if stage.chooser is APPRAISAL:
            decision = appraised(choices.shop, choices.menu, best.decision, trial, seconds)
            return decision, rows if decision == best.decision else ()
        timed = choices.placement(rows)
        proposal = search.improve(best.decision, timed, trial, seconds, stage)
        is_kept = choices.shop.keeps_plan and proposal.decision == best.decision
        return proposal.decision, rows if is_kept else choices.rows(*proposal)

    @contextmanager
    def _share_of_trial(self, method: Method, share: float) -> Iterator[Trial]:
        began, before, evaluations = time.monotonic(), self._done, self._evaluations

        def report(trial: Trial) -> None:
            self._done = before + share * trial.fraction
            self._evaluations = evaluations + trial.evaluations
            self._report()

        settings = self._share_of_settings(share)
        yield Trial(
            deadline=began + (settings.time_limit or math.inf),
            iterations=settings.iterations,
            cancelled=self._cancel.is_set,
            report=report,
        )
        self._method_seconds[method.name] += time.monotonic() - began

    def _solve(
        self, decision: Decision, share: float, rows: Sequence[Row], *, is_small: bool = False
    ) -> float:
        """Returns a bound for that decision."""
        if self._is_over:
            return -math.inf
        choices, before, evaluations = self._choices, self._done, self._evaluations
        surcharge, share = choices.surcharge(decision), min(share, 1 - before)
        settings = self._share_of_settings(share, is_small or before + share >= 1)
        if settings.target is not None:
            settings = settings.model_copy(update={"target": settings.target - surcharge})

        def report(state: Progress) -> None:
            self._done = before + share * state.fraction
            self._evaluations = evaluations + state.evaluations
            self._report(replace(state, objective=tidy(state.objective + surcharge)), decision)

        rivalry = surcharge if choices.whole_menu.size > 1 else None
        try:
            found, trial = run_trial(
                choices.request(decision), settings, report, self._cancel, rows, rivalry
            )
        except InvalidRequest as refusal:  # this decision would take the work beyond the calendars
            self._refusal = refusal
            return -math.inf
        self._done, self._evaluations = before + share, evaluations + trial.evaluations
        self._take(decision, with_choices(self._request, found), trial)
        return (found.lower_bound or 0) + surcharge

    def _take(self, decision: Decision, schedule: Schedule, trial: TrialStatistics) -> None:
        self._method_seconds.update({each.name: each.seconds for each in trial.methods})
        earlier, shop = self._best, self._choices.shop
        if earlier is None:
            self._fees = disturbance_fees(shop, (schedule.objective - self._bound) / shop.tick)
        self._best = found = _Found(self._rank(decision, schedule), decision, schedule)
        if earlier and earlier.rank < found.rank:
            self._best = earlier
            return
        gains = {each.name: each.gain for each in trial.methods}
        if earlier:  # of what a new decision gains, only what lies below the old one's best counts
            gain = max(0, earlier.schedule.objective - schedule.objective)
            scale = min(1, gain / (sum(gains.values()) or 1))
            gains = {name: scale * each for name, each in gains.items()}
            gains[CHOOSING.name] = gain - sum(gains.values())
        self._gains.update(gains)
        self._report()

    def _rank(self, decision: Decision, schedule: Schedule) -> _Rank:
        value = schedule.objective + (self._price_of_changes(schedule) if self._fees.any() else 0)
        return _Rank(
            schedule.lacking_jobs,
            Misses.of(schedule.violations),
            round(value, 9),
            *self._preference(decision),
        )

    def _price_of_changes(self, schedule: Schedule) -> float:
        request, number = self._request, self._choices.operation_number
        changes = classify(request, request.initial_schedule, schedule.operations)
        moved = [
            number[key] for key, kind in changes.items() if kind != "shifted" and key in number
        ]
        return float(self._choices.shop.tick * self._fees[moved].sum())

    def _preference(self, decision: Decision) -> tuple[int, int]:
        menu, variants = self._choices.menu, list(decision.variant)
        return int((menu.variant_kind[variants] == SKIP).sum()), sum(variants)

    @property
    def _is_over(self) -> bool:
        if (best := self._best) is None:
            return False
        target = -math.inf if self._settings.target is None else self._settings.target
        is_enough = best.schedule.feasible and at_most(best.rank.value, max(self._bound, target))
        return is_enough or self._cancel.is_set() or time.monotonic() >= self._deadline

    def _share_of_settings(self, share: float, stretches: bool = False) -> Solver:
        """One that `stretches` gets its share of all the time that is left, and ends by itself."""
        settings, left = self._settings, max(1e-3, self._deadline - time.monotonic())
        if settings.iterations:
            limits = max(1, int(share * settings.iterations)), left if left < math.inf else None
        else:
            of_the_rest = left * min(1, share / max(1e-9, 1 - self._done))
            limits = (
                None,
                max(1e-3, of_the_rest if stretches else min(of_the_rest, share * self._seconds)),
            )
        return settings.model_copy(
            update=dict(zip(("iterations", "time_limit"), limits, strict=True))
        )

    def _report(self, running: Progress | None = None, decision: Decision | None = None) -> None:
        """A running trial's schedule is shown if it is sure to be taken."""
        best, state = self._best, None
        if best:
            schedule = best.schedule
            state = schedule.objective, schedule.feasible, lambda: schedule
        if running and (
            best is None
            or (
                running.feasible
                and running.objective < best.schedule.objective
                and not self._choices.shop.keeps_plan
            )
        ):
            state = (
                running.objective,
                running.feasible,
                lambda: with_choices(self._request, running.schedule()),
            )
        if state is None:
            return
        (objective, feasible, built), seconds = state, time.monotonic() - self._started
        if not self._history or objective != self._history[-1][1]:
            thinned = self._history[:: 1 + (len(self._history) == HISTORY_POINTS)]
            self._history = [*thinned, (round(seconds, 4), objective)]
        self._progress(
            Progress(
                objective=objective,
                lower_bound=min(objective, tidy(self._bound)),
                fraction=min(1, self._done),
                seconds=seconds,
                evaluations=self._evaluations,
                schedule=lambda: self._checked(built(), final=False),
                feasible=feasible,
            )
        )

    def _checked(self, schedule: Schedule, *, final: bool) -> Schedule:
        """The bound counts on jobs that want of material may leave out, and then says nothing."""
        optimal = schedule.feasible and at_most(schedule.objective, float(self._bound))
        bound = schedule.objective if optimal else min(schedule.objective, tidy(self._bound))
        update = {
            "lower_bound": None if schedule.lacking_jobs else bound,
            "optimal": optimal,
            "final": final,
        }
        return vouched_for(self._request, schedule.model_copy(update=update))

    def _statistics(self, objective: float) -> TrialStatistics:
        names = self._method_seconds.keys() | self._gains.keys()
        return TrialStatistics(
            seed=self._settings.seed,
            decoder=None,
            objective=objective,
            seconds=time.monotonic() - self._started,
            evaluations=self._evaluations,
            history=self._history,
            methods=[
                MethodStatistics(
                    name=name, seconds=self._method_seconds[name], gain=self._gains[name]
                )
                for name in sorted(names)
            ],
        )
