"""One run of one solver on one instance, with the checker's word on its schedule."""

import json
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from benchmarks.compare.isolation import Failure, isolated
from benchmarks.compare.runs import Run
from benchmarks.compare.scaling import limited, probe
from benchmarks.compare.targets import THREADS
from benchmarks.peers import cp_sat, cp_sat_choices, py_job_shop
from benchmarks.peers.dispatch import dispatch
from benchmarks.peers.problem import Answer, Problem
from benchmarks.peers.rules import RULES
from benchmarks.peers.translation import Unsupported, refuse_what_needs_cp_sat, translate
from benchmarks.shops import random_shop
from shopsched.solver_ext.checker import check
from shopsched.solver_ext.schema.choices import has_choices
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.solve import solve
from shopsched.solver_ext.validation.parsing import request_document

GRACE = 30.0  # seconds past the time limit, for building a model, before a solver is killed
UNTIMED = 600.0

Outcome = dict[str, Any]
"""The fields of a `Run` that say how it went."""


class Contest:
    """The runs on one instance."""

    def __init__(
        self, request: Request, python: Path | None = None, threads: int = THREADS
    ) -> None:
        self._request, self._python, self._threads = request, python, threads

    def run(self, planned: Run, seconds: float, *, probing: bool = False) -> Run:
        variant = planned.variant
        try:
            if probing:
                outcome = self._probe(seconds)
            elif planned.side == "ours":
                ours = partial(_solve, limited(self._request, seconds, variant, self._threads))
                outcome = self._race("shopsched", ours, seconds)
            elif planned.side == "peer":
                outcome = self._peer(seconds, variant)
            elif planned.side == "release":
                outcome = self._release(seconds, variant)
            else:
                outcome = self._best_rule()
        except (Failure, Unsupported) as failure:
            outcome = {"failure": str(failure)}
        return planned.model_copy(update=outcome)

    @cached_property
    def _problem(self) -> Problem:
        return translate(self._request)

    def _peer(self, seconds: float, workers: int) -> Outcome:
        if has_choices(self._request):
            run = partial(cp_sat_choices.Model(self._request).solve, seconds, workers)
            return self._race("CP-SAT", run, seconds)
        if cp_sat.can_model(problem := translate(self._request, for_cp_sat=True)):
            return self._race("CP-SAT", partial(cp_sat.solve, problem, seconds, workers), seconds)
        refuse_what_needs_cp_sat(self._request)
        if py_job_shop.can_model(problem):
            run = partial(py_job_shop.solve, problem, seconds, workers)
            return self._race("PyJobShop", run, seconds)
        raise Unsupported("this objective with these rules")

    def _release(self, seconds: float, seed: int) -> Outcome:
        document = json.dumps(
            request_document(limited(self._request, seconds, seed, self._threads))
        )
        command = [str(self._python), "-I", str(Path(__file__).with_name("release.py"))]
        try:
            done = subprocess.run(
                command, input=document, capture_output=True, text=True, timeout=seconds + GRACE
            )
        except subprocess.TimeoutExpired:
            raise Failure(f"killed after {seconds + GRACE:g} s") from None
        if done.returncode:
            raise Failure(done.stderr.strip().rpartition("\n")[2])
        name, schedule, took = json.loads(done.stdout)
        return self.checked(Answer(schedule, took)) | {"solver": name}

    def _race(self, name: str, solver: Callable[[], Answer], seconds: float) -> Outcome:
        try:
            return self.checked(isolated(solver, seconds + GRACE)) | {"solver": name}
        except Failure as failure:
            return {"solver": name, "failure": str(failure)}

    def _best_rule(self) -> Outcome:
        """A rule that breaks the shop's rules fails them all: it is a fault of this baseline."""
        outcomes = []
        for name, rule in RULES.items():
            started = time.monotonic()
            schedule = self._problem.schedule(dispatch(self._problem, rule))
            answer = Answer(schedule, time.monotonic() - started)
            outcomes.append(self.checked(answer) | {"solver": name})
        return min(outcomes, key=lambda outcome: outcome["objective"])

    def _probe(self, seconds: float) -> Outcome:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "request.json")
            path.write_text(json.dumps(request_document(self._request)), "utf-8")
            figures = isolated(partial(probe, path, seconds), UNTIMED, fresh=True)
        return {"solver": "shopsched", "figures": figures}

    def checked(self, answer: Answer) -> Outcome:
        if answer.schedule is None:
            raise Failure("no schedule")
        verdict = check(self._request, answer.schedule)
        if not verdict.feasible:
            raise Failure(f"INFEASIBLE: {verdict.violations[0].detail}")
        return {
            "objective": verdict.objective,
            "optimal": answer.optimal,
            "seconds": answer.seconds,
            "evaluations": answer.evaluations,
            "history": answer.history,
        }


def _solve(request: Request) -> Answer:
    # A fork pays for each page that it first touches, which is no cost of the solver's.
    solve(random_shop(5, 5) | {"solver": {"time_limit": 0.01}})
    started = time.monotonic()
    result = solve(request)
    seconds = time.monotonic() - started
    [trial] = result.trials
    schedule = result.schedule
    return Answer(schedule.document(), seconds, schedule.optimal, trial.evaluations, trial.history)
