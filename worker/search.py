"""One trial's search, which runs on threads of its own and touches no database."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from shopsched.services.formats.overrides import has_due_dates
from shopsched.services.runs.leases import Best, Effort
from shopsched.services.runs.tables import pack, unpack
from shopsched.solver_ext.report.statistics import statistics
from shopsched.solver_ext.result import Progress
from shopsched.solver_ext.schema.faults import storable
from shopsched.solver_ext.schema.request import Request, Solver
from shopsched.solver_ext.schema.schedule import Misses, Schedule
from shopsched.solver_ext.search.trial import HISTORY_POINTS
from shopsched.solver_ext.solve import solve
from shopsched.solver_ext.validation.parsing import read_back

_LEAST_SHARE_ON_RESUMING = 0.1
_LOOK_SECONDS = 0.05
_PAUSE_CREDIT = 30  # seconds that a search may pause beyond those that it has worked


class Search:
    """It pauses while `must_pause` says so, and makes up for the time afterwards."""

    def __init__(
        self, position: int, threads: int, earlier: Effort, must_pause: Callable[[], bool]
    ) -> None:
        self.cancel = threading.Event()
        self.effort = earlier
        self.latest: Progress | None = None
        self.due = math.inf  # by `time.monotonic` and with no pauses, once the request is read
        self.paused = 0.0
        self._position = position
        self._threads = threads
        self._earlier = earlier
        self._must_pause = must_pause

    def run(self, request_body: bytes, saved_body: bytes | None) -> Best:
        whole = read_back(Request, unpack(request_body))
        solver = whole.solver.trials()[self._position]
        solver = solver.model_copy(update={"threads": solver.threads or self._threads})
        self._request = whole.model_copy(update={"solver": solver})
        saved = None
        if saved_body and _resumable(solver):
            saved = read_back(Schedule, unpack(saved_body))
            kept = [point for point in self._earlier.history if point[1] >= saved.objective]
            self.effort = replace(self._earlier, history=kept)
        else:
            self.effort = Effort()
        while True:
            saved, lost = self._stretch(solver, saved)
            # The solver's clock has run on through the pauses, so it may have stopped early.
            is_owed = lost and solver.seconds and self.effort.seconds < 0.98 * solver.seconds
            if not is_owed or saved.optimal or self.cancel.is_set():
                return self._packed(saved)

    def _stretch(self, solver: Solver, saved: Schedule | None) -> tuple[Schedule, float]:
        """One call of the solver, and the seconds for which it has paused."""
        earlier = self._earlier = self.effort
        self._paused_before = self.paused
        if saved:
            solver = _with_time_left(solver, earlier.seconds)
        self.due = time.monotonic() + (solver.seconds or math.inf) - self.paused
        request = self._request.model_copy(update={"solver": solver})
        result = solve(request, progress=self._note, cancel=self.cancel, resume_from=saved)

        trial, lost = result.trials[0], self.paused - self._paused_before
        history = earlier.history + [(earlier.seconds + at, value) for at, value in trial.history]
        self.effort = Effort(
            self.effort.progress,
            earlier.seconds + trial.seconds - lost,
            earlier.evaluations + trial.evaluations,
            self.effort.history if lost else _bounded(history),
        )
        return result.schedule, lost

    def snapshot(self, progress: Progress) -> tuple[Best, float]:
        """The best schedule at the time of a report, and the seconds that it took to build."""
        started = time.monotonic()
        return self._packed(progress.schedule()), time.monotonic() - started

    def _note(self, progress: Progress) -> None:
        earlier, history = self._earlier, self.effort.history
        worked = progress.seconds - (self.paused - self._paused_before)
        seconds, fraction = earlier.seconds + worked, progress.fraction
        if worked < progress.seconds and self._request.solver.seconds:
            fraction *= worked / progress.seconds
        if not history or progress.objective < history[-1][1]:
            history = _bounded([*history, (seconds, progress.objective)])
        self.latest = progress
        self.effort = Effort(
            max(self.effort.progress, earlier.progress + (1 - earlier.progress) * fraction),
            seconds,
            earlier.evaluations + progress.evaluations,
            history,
        )
        self._pause()

    def _pause(self) -> None:
        """Beyond its credit it shares the cores, so that no stream of replans can starve it."""
        solver = self._request.solver
        if solver.seconds and not _resumable(solver):  # it could not make up for the time
            return
        while self._must_pause() and not self.cancel.is_set():
            if self.paused > self.effort.seconds + _PAUSE_CREDIT:
                return
            began = time.monotonic()
            self.cancel.wait(_LOOK_SECONDS)
            self.paused += time.monotonic() - began

    def _packed(self, schedule: Schedule) -> Best:
        return Best(
            schedule.objective,
            schedule.lower_bound,
            pack(schedule.document()),
            pack(_figures(self._request, schedule)),
            Misses.of(schedule.violations),
            list(map(storable, schedule.warnings)),
        )


def _figures(request: Request, schedule: Schedule) -> dict[str, object]:
    """Kept apart, so that statistics and lists of runs need not load the schedule."""
    late = sum(job.tardiness > 0 for job in schedule.jobs)
    last = max(schedule.jobs, key=lambda job: job.completion, default=None)
    return statistics(request, schedule).document() | {
        "late_jobs": late if has_due_dates(request) else None,
        "end_at": last.completion_at if last else None,
    }


def _resumable(solver: Solver) -> bool:
    """A search that is limited by work starts afresh, since it promises a repeatable result."""
    return solver.algorithm == "hybrid" and solver.iterations is None


def _with_time_left(solver: Solver, spent: float) -> Solver:
    limit = solver.seconds or math.inf
    left = max(limit - spent, limit * _LEAST_SHARE_ON_RESUMING)
    return solver.model_copy(update={"time_limit": left})


def _bounded(history: list[tuple[float, float]]) -> list[tuple[float, float]]:
    while len(history) > HISTORY_POINTS:
        history = [*history[:-1:2], history[-1]]
    return history
