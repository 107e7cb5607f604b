"""A CP-SAT model with routes, jobs that may be left out, and steps that share a machine.

Every way to run a step is an optional interval. A machine with setups is a circuit through those
that are present. It knows releases, lags and deadlines, and makespan and total tardiness.
"""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

from ortools.sat.python import cp_model

from benchmarks.peers.cp_sat import answer_of
from benchmarks.peers.problem import Answer, Order, Plan, Slot, Station, Step
from benchmarks.peers.translation import Unsupported, translate
from shopsched.solver_ext.schema.choices import route_by_route
from shopsched.solver_ext.schema.request import Job, Request
from shopsched.solver_ext.worktime.clock import Clock


class _Way(NamedTuple):
    step: Step
    duration: int
    is_taken: cp_model.IntVar


class Model:
    """Raises Unsupported for a request with other rules."""

    def __init__(self, request: Request) -> None:
        jobs = route_by_route(request)
        self._problem = problem = translate(_one_job_a_route(request, jobs))
        stations = problem.stations.values()
        if (
            problem.resources
            or request.transport
            or any(job.after for job in jobs)
            or any(each.breaks or each.is_unlimited for each in stations)
            or any(
                each.fixed_start is not None or each.max_lag is not None for each in problem.steps
            )
            or not problem.objective.keys() <= {"makespan", "total_tardiness"}
        ):
            raise Unsupported("choices with these rules")
        setup = max(max([each.default_setup, *each.changes.values()]) for each in stations)
        self._horizon = max(problem.now, *(order.release for order in problem.orders))
        self._horizon += sum(step.longest + step.lag + setup for step in problem.steps)
        self._model, self._clock = cp_model.CpModel(), Clock.of(request)
        self._jobs = dict(zip(problem.orders, jobs, strict=True))
        self._starts = {step: self._time() for step in problem.steps}
        self._ways: dict[str, dict[Step, _Way]] = defaultdict(dict)
        self._makespan, self._terms = self._time(), list[tuple[Fraction, cp_model.IntVar]]()
        self._terms.append((problem.unit * problem.objective.get("makespan", 0), self._makespan))
        offers = defaultdict(list)
        for order, job in self._jobs.items():
            offers[job.id].append(self._add_route(order, job))
        for job in request.jobs:
            if job.skip_cost is not None:
                offers[job.id].append(is_skipped := self._model.new_bool_var(""))
                self._terms.append((Fraction(job.skip_cost).limit_denominator(10**6), is_skipped))
            self._model.add_exactly_one(offers[job.id])
        for name, ways in self._ways.items():
            self._add_machine(problem.stations[name], [w for w in ways.values() if w.duration])
        self._scale = math.lcm(*(factor.denominator for factor, _ in self._terms))
        self._model.minimize(sum(int(factor * self._scale) * term for factor, term in self._terms))

    def solve(self, seconds: float, workers: int) -> Answer:
        return answer_of(self._model, self._scale, self._schedule, seconds, workers)

    def _schedule(self, solver: cp_model.CpSolver) -> dict[str, object]:
        plan: Plan = {}
        for machine, ways in self._ways.items():
            for step, duration, _ in (way for way in ways.values() if solver.value(way.is_taken)):
                start = solver.value(self._starts[step])
                plan[step] = Slot(machine, start, start + duration)
        rows = self._problem.schedule(plan)["operations"]
        named = zip(rows, plan, strict=True)
        return {"operations": [row | {"job": self._jobs[step.order].id} for row, step in named]}

    def _time(self) -> cp_model.IntVar:
        return self._model.new_int_var(0, self._horizon, "")

    def _add_route(self, order: Order, job: Job) -> cp_model.IntVar:
        model, problem = self._model, self._problem
        is_taken, end = model.new_bool_var(""), cp_model.LinearExpr.constant(0)
        ready: cp_model.LinearExprT = max(problem.now, order.release)
        named = {step.id: step for step in order.steps}
        for step, operation in zip(order.steps, job.operations, strict=True):
            ways = {m: _Way(step, d, model.new_bool_var("")) for m, d in step.durations.items()}
            model.add_exactly_one(~is_taken, *(way.is_taken for way in ways.values()))
            for machine, way in ways.items():
                self._ways[machine][step] = way
                if operation.same_machine_as:
                    earlier = self._ways[machine].get(named[operation.same_machine_as])
                    model.add(way.is_taken == (earlier.is_taken if earlier else 0))
            model.add(self._starts[step] >= ready).only_enforce_if(is_taken)
            end = self._starts[step] + sum(way.duration * way.is_taken for way in ways.values())
            ready = end + step.lag
        model.add(self._makespan >= end).only_enforce_if(is_taken)
        if job.deadline is not None:
            deadline = Fraction(self._clock.closing(job.deadline), self._clock.per_unit)
            model.add(end <= deadline // problem.unit).only_enforce_if(is_taken)
        if order.window and (weight := problem.objective.get("total_tardiness")):
            late = model.new_int_var(0, self._horizon - min(0, order.window[1]), "")
            model.add(late >= end - order.window[1]).only_enforce_if(is_taken)
            self._terms.append((weight * problem.unit * order.tardiness_weight, late))
        return is_taken

    def _add_machine(self, station: Station, ways: list[_Way]) -> None:
        model, starts = self._model, self._starts
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(starts[step], duration, is_taken, "")
            for step, duration, is_taken in ways
        )
        if not (station.changes or station.default_setup):
            return
        is_idle = model.new_bool_var("")
        arcs: list[tuple[int, int, cp_model.LiteralT]] = [(0, 0, is_idle)]
        for node, (step, _, is_taken) in enumerate(ways, 1):
            is_first, is_last = model.new_bool_var(""), model.new_bool_var("")
            arcs += [(node, node, ~is_taken), (0, node, is_first), (node, 0, is_last)]
            model.add_implication(is_taken, ~is_idle)
            ready = self._problem.now + station.setup(station.initial_family, step.family)
            model.add(starts[step] >= ready).only_enforce_if(is_first)
        for (tail, one), (head, other) in permutations(enumerate(ways, 1), 2):
            arcs.append((tail, head, follows := model.new_bool_var("")))
            gap = one.duration + station.setup(one.step.family, other.step.family)
            model.add(starts[other.step] >= starts[one.step] + gap).only_enforce_if(follows)
        model.add_circuit(arcs)


def _one_job_a_route(request: Request, jobs: list[Job]) -> Request:
    """With none of the fields that this model reads for itself."""

    def plain(number: int, job: Job) -> Job:
        steps = [step.model_copy(update={"same_machine_as": None}) for step in job.operations]
        own = {"id": str(number), "family": job.family or job.id, "operations": steps}
        return job.model_copy(update=own | {"deadline": None, "skip_cost": None, "after": []})

    return request.model_copy(update={"jobs": [plain(*each) for each in enumerate(jobs)]})
