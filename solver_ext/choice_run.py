"""A trial on a request with routes, jobs that may be skipped, or steps that share a machine.

Each decision leaves an ordinary request, which gets an ordinary trial for a share of the time. The
decisions come from the old plan, from rules of thumb, from prices, and from annealing.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.checker import vouched_for
from shopsched.solver_ext.choice_record import Found, Record
from shopsched.solver_ext.columns.variants import Variants
from shopsched.solver_ext.compiling.choices import Choices
from shopsched.solver_ext.compiling.planned import Row
from shopsched.solver_ext.objectives.metrics import tidy
from shopsched.solver_ext.report.choices import with_choices
from shopsched.solver_ext.result import Progress, TrialStatistics
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.schema.open_work import open_work
from shopsched.solver_ext.schema.request import Request, Solver
from shopsched.solver_ext.schema.schedule import Misses, Schedule
from shopsched.solver_ext.search.choosing.appraisal import appraised
from shopsched.solver_ext.search.choosing.fees import with_fees
from shopsched.solver_ext.search.choosing.lists import as_planned, obvious_decisions
from shopsched.solver_ext.search.choosing.policy import ChoiceSearch
from shopsched.solver_ext.search.choosing.stages import Stage, stages_for
from shopsched.solver_ext.search.methods import APPRAISAL, Method
from shopsched.solver_ext.search.trial import Trial, at_most
from shopsched.solver_ext.shop.menu import Decision
from shopsched.solver_ext.tools.threads import usable_cores
from shopsched.solver_ext.trial_run import MUCH_BETTER, bound_of, keeping_warning, run_trial


class _Tuning(NamedTuple):
    """Shares are of the whole time."""

    obvious: float = 0.02  # for each such decision
    all_obvious: float = 0.3  # after which no more are tried, as happens in a huge shop
    kept: float = 0.45  # for the old plan's decision
    glance: float = 0.05  # at a fresh plan, under `keep: order`
    glance_iterations: int = 1000  # with fewer, nobody wants more than a quick plan
    few: int = 16  # decisions, all of which a small shop tries
    small: int = 40  # operations


_TUNING = _Tuning()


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
    choices = Choices(request, variants)
    record = Record(request, choices, started, progress)
    schedule = _Run(request, choices, record, settings, started, cancel).run(resumed)
    return schedule, record.statistics(settings.seed, schedule.objective)


class _Run:
    def __init__(
        self,
        request: Request,
        choices: Choices,
        record: Record,
        settings: Solver,
        started: float,
        cancel: threading.Event,
    ) -> None:
        self._request, self._choices, self._record = request, choices, record
        self._settings, self._started, self._cancel = settings, started, cancel
        operations = choices.shop.operations
        checking = min(time.monotonic() - started, 2e-5 * operations)
        self._deadline = started + (settings.seconds or math.inf) - checking
        self._seconds = min(self._deadline - started, 1 + (operations / 15) ** 4)  # of use
        self._least_seconds = math.inf  # that a trial has taken
        self._has_annealed = False
        self._refusal: InvalidRequest | None = None

    def run(self, resumed: Sequence[Row]) -> Schedule:
        shop, menu = self._choices.shop, self._choices.menu
        plans = self._request.initial_schedule, resumed
        starts = {self._decision_of(rows, rows is resumed): rows for rows in plans if rows}
        if not shop.keeps_plan:
            starts |= {each: starts.get(each, ()) for each in obvious_decisions(shop, menu)}
        if menu.size == 1 or (menu.size <= _TUNING.few and shop.operations <= _TUNING.small):
            self._try_all(starts | {each: starts.get(each, ()) for each in menu.decisions()})
        else:
            self._try_briefly(starts)
            self._improve()
        if (best := self._record.best) is None:
            assert self._refusal is not None
            raise self._refusal
        schedule = self._record.checked(best.schedule, final=True)
        return self._with_price_of_order(schedule) if shop.keep == "order" else schedule

    def _decision_of(self, rows: Sequence[Row], is_whole: bool) -> Decision:
        """A whole plan has left out the jobs for which it has no rows."""
        choices, memory = self._choices, self._request.memory
        skipped = np.isin(choices.job_ids, memory.skipped if memory else []) | is_whole
        return as_planned(choices.shop, choices.menu, choices.planned(rows).option, skipped)

    def _try_all(self, decisions: dict[Decision, Sequence[Row]]) -> None:
        """The least of their bounds is one for the request."""
        choices, record, bounds = self._choices, self._record, []
        for done, (decision, rows) in enumerate(decisions.items()):
            if self._is_over:
                return
            least = -math.inf
            if len(decisions) > 1:
                least = bound_of(choices.request(decision)) + choices.surcharge(decision)
            if record.best is None or record.rank_at_best(decision, least) < record.best.rank:
                share = (1 - record.done) / (len(decisions) - done)
                least = max(least, self._solve(decision, share, rows, stretches=True))
            bounds.append(least)
        if choices.menu.size == choices.whole_menu.size:
            record.bound = max(record.bound, round(float(min(bounds)), 9))

    def _try_briefly(self, starts: dict[Decision, Sequence[Row]]) -> None:
        share = _TUNING.kept / len(starts) if self._choices.shop.keeps_plan else _TUNING.obvious
        until = self._started + _TUNING.all_obvious * (self._deadline - self._started)
        for decision, rows in starts.items():
            if rows or self._record.best is None or time.monotonic() < until:
                self._solve(decision, share, rows)

    def _improve(self) -> None:
        shop, settings, record = self._choices.shop, self._settings, self._record
        if record.best is None or self._is_over:
            return
        menu = with_fees(shop, self._choices.menu, record.fees)
        search = ChoiceSearch(shop, menu, settings.threads or usable_cores(), settings.seed)
        for stage in stages_for(shop, menu):
            decision = record.best.decision
            rows: Sequence[Row] = record.best.schedule.operations
            if stage.chooser.may_search(shop) and not self._is_over:
                with self._share_of_trial(stage.chooser, stage.choosing) as trial:
                    decision, rows = self._chosen(search, stage, record.best, trial)
            share = stage.scheduling * max(0, 1 - record.done)
            self._solve(decision, share, rows, stretches=stage.scheduling == 1)
            self._has_annealed |= stage.chooser is not APPRAISAL

    def _chosen(
        self, search: ChoiceSearch, stage: Stage, best: Found, trial: Trial
    ) -> tuple[Decision, Sequence[Row]]:
        """With the rows to go on from."""
        choices, seconds = self._choices, stage.choosing * self._seconds
        rows = best.schedule.operations
        if stage.chooser is APPRAISAL:
            decision = appraised(choices.shop, choices.menu, best.decision, trial, seconds)
            return decision, rows if decision == best.decision else ()
        proposal = search.improve(best.decision, choices.placement(rows), trial, seconds, stage)
        is_kept = choices.shop.keeps_plan and proposal.decision == best.decision
        return proposal.decision, rows if is_kept else choices.rows(*proposal)

    def _solve(
        self, decision: Decision, share: float, rows: Sequence[Row], *, stretches: bool = False
    ) -> float:
        """Returns a bound for that decision."""
        if self._is_over:
            return -math.inf
        choices, record, began = self._choices, self._record, time.monotonic()
        done, evaluations = record.done, record.evaluations
        surcharge, share = choices.surcharge(decision), min(share, 1 - done)
        request, settings = choices.request(decision), self._share_of_settings(share, stretches)
        if settings.target is not None:
            settings = settings.model_copy(update={"target": settings.target - surcharge})

        def report(state: Progress) -> None:
            record.done = done + share * state.fraction
            record.evaluations = evaluations + state.evaluations
            record.report(replace(state, objective=tidy(state.objective + surcharge)))

        among_others = surcharge if choices.whole_menu.size > 1 else None
        try:
            found, trial = run_trial(request, settings, report, self._cancel, rows, among_others)
        except InvalidRequest as refusal:  # this decision would take the work beyond the calendars
            self._refusal = refusal
            return -math.inf
        record.done, record.evaluations = done + share, evaluations + trial.evaluations
        record.offer(decision, found, trial)
        if not choices.shop.keeps_plan:  # there the first trial is a long one
            self._least_seconds = min(self._least_seconds, time.monotonic() - began)
        return (found.lower_bound or 0) + surcharge

    def _with_price_of_order(self, schedule: Schedule) -> Schedule:
        """Each trial has only looked at what a new order could gain for the same decision."""
        choices, few = self._choices, _TUNING.glance_iterations
        is_hurried = (self._settings.iterations or few) < few or self._is_out_of_time
        if is_hurried or choices.menu.size == choices.whole_menu.size:
            return schedule
        free = self._request.model_copy(update={"keep": None, "minimize_changes": False})
        self._record.done = 0
        settings = self._share_of_settings(_TUNING.glance, stretches=False)
        fresh, _ = run_choosing(free, settings, lambda _: None, self._cancel, schedule.operations)
        if Misses.of(fresh.violations) > Misses.of(
            schedule.violations
        ) or schedule.objective - fresh.objective <= MUCH_BETTER * abs(schedule.objective):
            return schedule
        warning = keeping_warning("order", schedule.objective, fresh.objective)
        others = [each for each in schedule.warnings if not each.startswith("Under `keep")]
        return schedule.model_copy(update={"warnings": [*others, warning]})

    @property
    def _is_over(self) -> bool:
        """At the bound, it looks once more for a plan with fewer skips and detours."""
        if (best := self._record.best) is None:
            return False
        enough = -math.inf if self._settings.target is None else self._settings.target
        if self._has_annealed or not best.rank.detours:
            enough = max(enough, self._record.bound)
        return self._is_out_of_time or (best.schedule.feasible and at_most(best.rank.value, enough))

    @property
    def _is_out_of_time(self) -> bool:
        """For one more trial."""
        needed = 0 if self._least_seconds == math.inf else self._least_seconds / 2
        return self._cancel.is_set() or time.monotonic() + needed >= self._deadline

    @contextmanager
    def _share_of_trial(self, method: Method, share: float) -> Iterator[Trial]:
        record, began = self._record, time.monotonic()
        done, evaluations = record.done, record.evaluations

        def report(trial: Trial) -> None:
            record.done = done + share * trial.fraction
            record.evaluations = evaluations + trial.evaluations
            record.report()

        settings = self._share_of_settings(share, stretches=False)
        yield Trial(
            deadline=began + (settings.time_limit or math.inf),
            iterations=settings.iterations,
            cancelled=self._cancel.is_set,
            report=report,
        )
        record.proposer = method.name
        record.seconds[method.name] += time.monotonic() - began

    def _share_of_settings(self, share: float, stretches: bool) -> Solver:
        """One that `stretches` may outlast the time that is of use, since it ends by itself."""
        settings, seconds = self._settings, self._deadline - time.monotonic()
        if settings.iterations is None:
            seconds *= min(1, share / max(1e-9, 1 - self._record.done))
            seconds = seconds if stretches else min(seconds, share * self._seconds)
        limits = {
            "iterations": settings.iterations and max(1, int(share * settings.iterations)),
            "time_limit": max(1e-3, seconds) if seconds < math.inf else None,
        }
        return settings.model_copy(update=limits)
