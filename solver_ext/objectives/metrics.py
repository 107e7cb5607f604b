"""What a schedule scores, and the same in the terms of the kernels."""

import math

import numpy as np

from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.shop.shop import Weights
from shopsched.solver_ext.tools.arrays import Ticks

DUE_DATE_OBJECTIVES = ("total_tardiness", "earliness_tardiness", "max_tardiness", "tardy_jobs")


def tidy(value: float) -> float:
    """A weighted sum without the noise of binary fractions: 0.3 for 0.1 + 0.2."""
    return value if value == round(value, 3) else float(f"{value:.14g}")


def metrics(
    routes: Routes, completion: Ticks, setup: int, jobs: np.ndarray | slice = slice(None)
) -> dict[str, float]:
    """Every objective's value over these jobs, given the completions of all."""
    completion, per_unit = completion[jobs], routes.clock.per_unit
    tardiness = np.maximum(completion - routes.due[jobs], 0) * routes.tardiness_weight[jobs]
    earliness = np.maximum(routes.opens[jobs] - completion, 0) * routes.earliness_weight[jobs]
    return {
        "makespan": max(completion.tolist(), default=0) / per_unit,
        "total_tardiness": tidy(math.fsum(tardiness) / per_unit),
        "earliness_tardiness": tidy(math.fsum(earliness + tardiness) / per_unit),
        "max_tardiness": tidy(float(tardiness.max(initial=0)) / per_unit),
        "tardy_jobs": tidy(math.fsum(routes.tardiness_weight[jobs][tardiness > 0])),
        "total_flow_time": sum((completion - routes.release[jobs]).tolist()) / per_unit,
        "total_setup_time": setup / per_unit,
    }


def objective_value(request: Request, values: dict[str, float]) -> float:
    if isinstance(request.objective, str):
        return values[request.objective]
    return tidy(math.fsum(weight * values[name] for name, weight in request.objective.items()))


def kernel_weights(request: Request, tick: float) -> Weights:
    weight = request.objective_weights.get
    return Weights(
        makespan=weight("makespan", 0.0),
        tardiness=weight("total_tardiness", 0.0) + weight("earliness_tardiness", 0.0),
        earliness=weight("earliness_tardiness", 0.0),
        max_tardiness=weight("max_tardiness", 0.0),
        tardy_jobs=weight("tardy_jobs", 0.0) / tick,
        completion=weight("total_flow_time", 0.0),
        setup=weight("total_setup_time", 0.0),
    )


def objective_offset(routes: Routes, completion: Ticks, settled_setup: int) -> float:
    """The part of the objective that no search can change, given the wholly fixed jobs' ends."""
    done = routes.is_fixed[routes.last_operation]
    values = metrics(routes, completion, settled_setup, done)
    values["makespan"] = routes.clock.units(routes.now)
    values["max_tardiness"] = 0  # a maximum, so the shop has it as a floor
    values["total_flow_time"] += routes.clock.units(
        sum((routes.now - routes.release[~done]).tolist())
    )
    weights = routes.request.objective_weights
    return math.fsum(weight * values[name] for name, weight in weights.items())
