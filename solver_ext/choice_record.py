"""The best schedule that a trial with choices has found, and what it tells of its progress."""

import time
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.checker import vouched_for
from shopsched.solver_ext.compiling.choices import Choices
from shopsched.solver_ext.objectives.bounds.choices import least_cost
from shopsched.solver_ext.objectives.metrics import tidy
from shopsched.solver_ext.report.changes import classify
from shopsched.solver_ext.report.choices import with_choices
from shopsched.solver_ext.result import MethodStatistics, Progress, TrialStatistics
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Misses, Schedule
from shopsched.solver_ext.search.choosing.fees import disturbance_fees
from shopsched.solver_ext.search.trial import HISTORY_POINTS, at_most
from shopsched.solver_ext.shop.menu import SKIP, Decision


class Rank(NamedTuple):
    lacking: int  # jobs that have to be made, and have no material
    misses: Misses
    value: float  # the objective, with the price of any disturbance
    skipped: int
    detours: int  # how far its routes are down their jobs' lists


class Found(NamedTuple):
    rank: Rank
    decision: Decision
    schedule: Schedule


class Record:
    """`done` is the share of the planned work that is over, and `fees` price a disturbance."""

    def __init__(
        self,
        request: Request,
        choices: Choices,
        started: float,
        progress: Callable[[Progress], None],
    ) -> None:
        self._request, self._choices = request, choices
        self._started, self._progress = started, progress
        least = least_cost(choices.shop, choices.whole_menu, choices.idle_end)
        self.bound = round(float(choices.constant + choices.shop.tick * least), 9)
        self.best: Found | None = None
        self.fees = np.zeros(choices.shop.operations)
        self.done, self.evaluations = 0.0, 0
        self.seconds: dict[str, float] = defaultdict(float)  # by method, as are the gains
        self._gains: dict[str, float] = defaultdict(float)
        self.proposer = "obvious decisions"  # the method that the next decision comes from
        self._history: list[tuple[float, float]] = []

    def rank_at_best(self, decision: Decision, value: float) -> Rank:
        """With no miss."""
        menu, variants = self._choices.menu, np.array(decision.variant)
        skipped = int((menu.variant_kind[variants] == SKIP).sum())
        detours = int((variants - menu.variant_first[:-1]).sum())
        return Rank(0, Misses(), round(value, 9), skipped, detours)

    def offer(self, decision: Decision, decided: Schedule, trial: TrialStatistics) -> None:
        """The outcome of a trial on the request that the decision leaves."""
        schedule, shop = with_choices(self._request, decided), self._choices.shop
        if (earlier := self.best) is None:
            self.fees = disturbance_fees(shop, (schedule.objective - self.bound) / shop.tick)
        rank = self.rank_at_best(decision, schedule.objective + self._price_of_changes(schedule))
        rank = rank._replace(lacking=schedule.lacking_jobs, misses=Misses.of(schedule.violations))
        for method in trial.methods:
            self.seconds[method.name] += method.seconds
        if earlier is None or rank <= earlier.rank:
            self.best = Found(rank, decision, schedule)
            self._credit(trial, earlier and max(0, earlier.schedule.objective - schedule.objective))
            self.report()

    def report(self, running: Progress | None = None) -> None:
        """The schedule of a trial that is still running is shown if it is sure to be taken."""
        best, keeps_plan = self.best, self._choices.shop.keeps_plan
        if running and (
            best is None
            or (running.feasible and running.objective < best.schedule.objective and not keeps_plan)
        ):
            build = running.schedule
            self._tell(
                running.objective, running.feasible, lambda: with_choices(self._request, build())
            )
        elif best:
            self._tell(best.schedule.objective, best.schedule.feasible, lambda: best.schedule)

    def checked(self, schedule: Schedule, *, final: bool) -> Schedule:
        """The bound counts on jobs that want of material may leave out, and then says nothing."""
        optimal = schedule.feasible and at_most(schedule.objective, self.bound)
        bound = schedule.objective if optimal else min(schedule.objective, tidy(self.bound))
        claims = {"lower_bound": None if schedule.lacking_jobs else bound, "optimal": optimal}
        return vouched_for(self._request, schedule.model_copy(update=claims | {"final": final}))

    def statistics(self, seed: int, objective: float) -> TrialStatistics:
        return TrialStatistics(
            seed=seed,
            decoder=None,
            objective=objective,
            seconds=time.monotonic() - self._started,
            evaluations=self.evaluations,
            history=self._history,
            methods=[
                MethodStatistics(name=name, seconds=self.seconds[name], gain=self._gains[name])
                for name in list(self.seconds | self._gains)
            ],
        )

    def _price_of_changes(self, schedule: Schedule) -> float:
        if not self.fees.any():
            return 0
        request, number = self._request, self._choices.operation_number
        changes = classify(request, request.initial_schedule, schedule.operations)
        moved = [number[key] for key in changes.keys() & number.keys() if changes[key] != "shifted"]
        return float(self._choices.shop.tick * self.fees[sorted(moved)].sum())

    def _credit(self, trial: TrialStatistics, gain: float | None) -> None:
        """Of what its methods have gained, only so much counts as lies below the earlier best."""
        claimed = sum(each.gain for each in trial.methods)
        share = 1 if gain is None or claimed <= gain else gain / claimed
        for method in trial.methods:
            self._gains[method.name] += share * method.gain
        if gain is not None:
            self._gains[self.proposer] += gain - share * claimed

    def _tell(self, objective: float, feasible: bool, build: Callable[[], Schedule]) -> None:
        seconds = time.monotonic() - self._started
        if not self._history or objective != self._history[-1][1]:
            if len(self._history) == HISTORY_POINTS:
                self._history = self._history[::2]
            self._history.append((round(seconds, 4), objective))
        self._progress(
            Progress(
                objective=objective,
                lower_bound=min(objective, tidy(self.bound)),
                fraction=min(1, self.done),
                seconds=seconds,
                evaluations=self.evaluations,
                schedule=lambda: self.checked(build(), final=False),
                feasible=feasible,
            )
        )
