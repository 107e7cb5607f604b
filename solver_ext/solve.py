"""The library's front door: a request in, a checked schedule out."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from shopsched.solver_ext.choice_run import run_choosing
from shopsched.solver_ext.result import Progress, Result, TrialStatistics
from shopsched.solver_ext.schema.choices import has_choices
from shopsched.solver_ext.schema.open_work import open_work
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Misses, Schedule
from shopsched.solver_ext.trial_run import run_trial
from shopsched.solver_ext.validation.parsing import as_request


def solve(
    request: Request | Mapping[str, Any],
    *,
    progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
    resume_from: Schedule | None = None,
) -> Result:
    """Schedule a request: a JSON document, or what `parse_request` has made of one.

    `progress` is called on this thread, at each improvement and many times a second in between.
    The search waits for it. Setting `cancel` ends the search with the best schedule so far.
    `resume_from` is a schedule of the same request to go on from. Replications run one after
    another. Raises `InvalidRequest` for a document with faults.
    """
    request, run = as_request(request), run_choosing
    if not has_choices(request):
        request, run = open_work(request), run_trial
    cancel = cancel or threading.Event()
    resumed = resume_from.operations if resume_from else []
    plans = request.solver.trials()
    best: Schedule | None = None
    trials: list[TrialStatistics] = []

    def report(state: Progress) -> None:
        if progress is None:
            return
        state = replace(state, fraction=(len(trials) + state.fraction) / len(plans))
        if (earlier := best) and earlier.feasible and earlier.objective <= state.objective:
            state = replace(
                state,
                objective=earlier.objective,
                feasible=True,
                schedule=lambda: earlier.model_copy(update={"final": False}),
            )
        progress(state)

    for settings in plans:
        schedule, statistics = run(request, settings, report, cancel, resumed)
        trials.append(statistics)
        if best is None or _rank(schedule) < _rank(best):
            best = schedule
        if cancel.is_set():
            break
    assert best is not None
    return Result(schedule=best, trials=trials)


def _rank(schedule: Schedule) -> tuple[int, Misses, float]:
    return schedule.lacking_jobs, Misses.of(schedule.violations), schedule.objective
