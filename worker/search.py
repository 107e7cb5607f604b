"""One trial's search, which runs on threads of its own and touches no database."""

import math
import threading
import time
from dataclasses import replace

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


class Search:
    def __init__(self, position: int, threads: int, earlier: Effort) -> None:
        self.cancel = threading.Event()
        self.effort = earlier
        self.latest: Progress | None = None
        self.due = math.inf  # by `time.monotonic`, once the request has been read
        self._position = position
        self._threads = threads
        self._earlier = earlier

    def run(self, request_body: bytes, saved_body: bytes | None) -> Best:
        whole = read_back(Request, unpack(request_body))
        solver = whole.solver.trials()[self._position]
        solver = solver.model_copy(update={"threads": solver.threads or self._threads})
        saved = None
        if saved_body and _resumable(solver):
            saved = read_back(Schedule, unpack(saved_body))
            solver = _with_time_left(solver, self._earlier.seconds)
            kept = [point for point in self._earlier.history if point[1] >= saved.objective]
            self.effort = self._earlier = replace(self._earlier, history=kept)
        else:
            self.effort = self._earlier = Effort()
        self.due = time.monotonic() + (solver.seconds or math.inf)
        self._request = whole.model_copy(update={"solver": solver})
        result = solve(self._request, progress=self._note, cancel=self.cancel, resume_from=saved)

        trial, earlier = result.trials[0], self._earlier
        history = [(earlier.seconds + at, objective) for at, objective in trial.history]
        self.effort = Effort(
            self.effort.progress,
            earlier.seconds + trial.seconds,
            earlier.evaluations + trial.evaluations,
            _bounded(earlier.history + history),
        )
        return self._packed(result.schedule)

    def snapshot(self, progress: Progress) -> tuple[Best, float]:
        """The best schedule at the time of a report, and the seconds that it took to build."""
        started = time.monotonic()
        return self._packed(progress.schedule()), time.monotonic() - started

    def _note(self, progress: Progress) -> None:
        earlier, history = self._earlier, self.effort.history
        seconds = earlier.seconds + progress.seconds
        if not history or progress.objective < history[-1][1]:
            history = _bounded([*history, (seconds, progress.objective)])
        self.latest = progress
        self.effort = Effort(
            earlier.progress + (1 - earlier.progress) * progress.fraction,
            seconds,
            earlier.evaluations + progress.evaluations,
            history,
        )

    def _packed(self, schedule: Schedule) -> Best:
        return Best(
            schedule.objective,
            schedule.lower_bound,
            pack(schedule.document()),
            pack(statistics(self._request, schedule).document()),
            Misses.of(schedule.violations),
            list(map(storable, schedule.warnings)),
        )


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
