"""PyJobShop's model of a factory: modes, breaks, setups between pairs of tasks, and lags.

Its setups run on through breaks, and it knows no initial family. So it solves a slightly easier
shop, and its machines and order of work are then given times that follow every rule.
Left to itself it seldom finds any schedule of a factory, so it starts from a dispatch rule's.
"""

import math
from collections import defaultdict
from itertools import permutations

import pyjobshop
from pyjobshop.constants import MAX_VALUE

from benchmarks.peers.dispatch import dispatch
from benchmarks.peers.floor import retimed
from benchmarks.peers.problem import Answer, Order, Plan, Problem, Slot, Step
from benchmarks.peers.rules import RULES

OBJECTIVES = {"makespan", "total_tardiness", "max_tardiness", "tardy_jobs", "total_setup_time"}
STARTING_RULE = RULES["ATCS 6/1"]
HORIZON_MARGIN = 1.5  # over the start's makespan: every break up to there enlarges the model


def can_model(problem: Problem) -> bool:
    """Its earliness and flow time are weighted otherwise than ours."""
    is_plain = not (
        problem.resources
        or any(station.is_unlimited for station in problem.stations.values())
        or any(step.max_lag is not None for step in problem.steps)
    )
    return is_plain and set(problem.objective) <= OBJECTIVES


def solve(problem: Problem, seconds: float, workers: int) -> Answer:
    start = dispatch(problem, STARTING_RULE)
    horizon = round(HORIZON_MARGIN * max(slot.end for slot in start.values()))
    data = _model(problem, horizon).data()
    result = pyjobshop.solve(
        data,
        time_limit=seconds,
        num_workers=workers,
        initial_solution=_solution(data, problem, start),
    )
    if result.status == pyjobshop.SolveStatus.INFEASIBLE:
        raise ValueError("PyJobShop found its model infeasible")
    if math.isinf(result.objective):
        return Answer(None, result.runtime)
    machines = list(problem.stations)
    plan = {
        step: Slot(machines[task.resources[0]], task.start, task.end)
        for step, task in zip(problem.steps, result.best.tasks, strict=True)
    }
    return Answer(problem.schedule(retimed(problem, plan)), result.runtime)


def _solution(data: pyjobshop.ProblemData, problem: Problem, plan: Plan) -> pyjobshop.Solution:
    tasks = []
    for index, step in enumerate(problem.steps):
        machine, start, end, *_ = plan[step]
        mode = data.task2modes(index)[list(step.durations).index(machine)]
        paused = end - start - step.durations[machine]
        resources = data.modes[mode].resources
        tasks.append(pyjobshop.ScheduledTask(mode, resources, start, end, breaks=paused))
    return pyjobshop.Solution(data, tasks)


def _model(problem: Problem, horizon: int) -> pyjobshop.Model:
    model = pyjobshop.Model()
    machines = {
        name: model.add_machine([pause for pause in station.breaks if pause[0] < horizon])
        for name, station in problem.stations.items()
    }
    scale = math.lcm(*(order.tardiness_weight.denominator for order in problem.orders))
    jobs = {order: _add_job(model, order, scale, horizon) for order in problem.orders}
    tasks = {step: _add_task(model, jobs[step.order], step, problem.now) for step in problem.steps}
    steps_at: dict[str, list[Step]] = defaultdict(list)
    for step, task in tasks.items():
        for before in step.predecessors:
            model.add_end_before_start(tasks[before], task, before.lag)
        for name, duration in step.durations.items():
            model.add_mode(task, machines[name], duration)
            steps_at[name].append(step)
    for name, steps in steps_at.items():
        for first, second in permutations(steps, 2):
            both_fixed = first.fixed_start is not None and second.fixed_start is not None
            setup = problem.stations[name].setup(first.family, second.family)
            if setup and not both_fixed:
                model.add_setup_time(machines[name], tasks[first], tasks[second], setup)
    weights = _objective_weights(problem, scale)
    if not model.constraints.setup_times:
        weights.pop("weight_total_setup_time", None)  # which it would refuse
    model.set_objective(**weights)
    return model


def _add_job(model: pyjobshop.Model, order: Order, scale: int, horizon: int) -> pyjobshop.Job:
    due = order.window[1] if order.window else horizon
    return model.add_job(int(order.tardiness_weight * scale), deadline=horizon, due_date=due)


def _add_task(model: pyjobshop.Model, job: pyjobshop.Job, step: Step, now: int) -> pyjobshop.Task:
    earliest, latest = max(now, step.order.release), MAX_VALUE
    if step.fixed_start is not None:
        earliest = latest = step.fixed_start
    return model.add_task(job, earliest, latest, allow_breaks=step.pausable)


def _objective_weights(problem: Problem, job_scale: int) -> dict[str, int]:
    """Whole weights that keep the proportions between the terms."""
    weights = {
        name: weight
        * (1 if name == "tardy_jobs" else problem.unit)
        / (job_scale if "tard" in name else 1)
        for name, weight in problem.objective.items()
    }
    scale = math.lcm(*(weight.denominator for weight in weights.values()))
    return {f"weight_{name}": int(weight * scale) for name, weight in weights.items()}
