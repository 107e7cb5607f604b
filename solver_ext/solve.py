"""The library's front door: a request in, a checked schedule out."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from shopsched.solver_ext.result import Progress, Result, TrialStatistics
from shopsched.solver_ext.schema.objectives import OBJECTIVES
from shopsched.solver_ext.schema.open_work import open_work
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Misses, Schedule
from shopsched.solver_ext.supplied import Supplied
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
    request = open_work(as_request(request))
    if not (supplied := Supplied.of(request)).request.jobs:
        return _with_nothing_to_do(supplied)
    cancel = cancel or threading.Event()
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
                schedule=lambda: earlier.model_copy(update={"final": False}),
            )
        progress(state)

    for settings in plans:
        schedule, statistics = run_trial(request, settings, report, cancel, resume_from)
        trials.append(statistics)
        if best is None or _rank(schedule) < _rank(best):
            best = schedule
        if cancel.is_set():
            break
    assert best is not None
    return Result(schedule=best, trials=trials)


def _with_nothing_to_do(supplied: Supplied) -> Result:
    nothing = {"objective": 0, "lower_bound": 0, "operations": [], "jobs": []}
    schedule = Schedule(**nothing, optimal=True, final=True, metrics=dict.fromkeys(OBJECTIVES, 0))
    trials = [
        TrialStatistics(
            seed=each.seed, decoder=None, objective=0, seconds=0, evaluations=0, history=[]
        )
        for each in supplied.request.solver.trials()
    ]
    return Result(schedule=supplied.owned_up_to(schedule), trials=trials)


def _rank(schedule: Schedule) -> tuple[Misses, float]:
    return Misses.of(schedule.violations), schedule.objective
