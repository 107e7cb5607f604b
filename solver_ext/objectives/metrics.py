"""Each objective as the search and the report know it. The checker scores them on its own."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.reservations import Work
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.schema.request import Alternative, Request
from shopsched.solver_ext.schema.values import MILLION
from shopsched.solver_ext.shop.measures import Costs
from shopsched.solver_ext.tools.arrays import Reals, Ticks


@dataclass(frozen=True)
class Outcome:
    """What a schedule, or its fixed part, comes to. Times are the clock's ticks after time 0."""

    routes: Routes
    completion: Ticks  # of every job; it means nothing where `is_complete` is false
    is_complete: np.ndarray
    option: np.ndarray  # of each operation that counts
    setup: Ticks  # likewise, as are the rest
    head: np.ndarray  # the one that stands for its load, or else itself
    work: Work
    setters: np.ndarray

    @property
    def tardiness(self) -> Reals:
        """Weighted, of each job."""
        late = np.maximum(self.completion - self.routes.due, 0)
        return np.where(self.is_complete, late * self.routes.tardiness_weight, 0)

    @property
    def earliness(self) -> Reals:
        early = np.maximum(self.routes.opens - self.completion, 0)
        return np.where(self.is_complete, early * self.routes.earliness_weight, 0)

    @property
    def flow_times(self) -> list[int]:
        """An open job's counts up to `now`."""
        end = np.where(self.is_complete, self.completion, self.routes.now)
        return list((end - self.routes.release).tolist())

    def units(self, ticks: float) -> float:
        return ticks / self.routes.clock.per_unit


class Charges(NamedTuple):
    option: Reals  # a sum for each
    machine: Reals  # a rate for each time unit of work and setup
    resource: dict[str, float]  # likewise, for each unit of it


class Objective(NamedTuple):
    value: Callable[[Outcome], float]
    prices: Costs  # of the kernels' measures, which count the free work only
    is_a_time: bool = True  # if not, its measure does not scale with the tick
    constant: Callable[[Outcome], float] | None = None  # the rest; else the fixed part's value
    charges: Callable[[Routes], Charges] | None = None  # for the measure of that name


def tidy(value: float) -> float:
    """A weighted sum without the noise of binary fractions: 0.3 for 0.1 + 0.2."""
    return value if value == round(value, 3) else float(f"{value:.14g}")


def _costs(routes: Routes) -> Charges:
    own = np.array([each.cost for each in routes.operations], float)[routes.option_operation]
    added = [each.cost if isinstance(each, Alternative) else 0 for each in routes.options]
    machines = [each.cost_rate for each in routes.machines]
    resources = {each.id: each.cost_rate for each in routes.staff.resources}
    return Charges(own + added, np.array(machines, float), resources)


def _total_cost(it: Outcome) -> float:
    charges, own = _costs(it.routes), it.routes.option_duration[it.option]
    work = own * (it.head == np.arange(len(own)))
    mixes = it.routes.mixes[it.routes.option_machine[it.option]]
    np.maximum.at(work, it.head[mixes], own[mixes])
    paid = [charges.machine[it.routes.option_machine[it.option]] * (work + it.setup)]
    if any(charges.resource.values()):
        rate = cache(lambda crew: sum(charges.resource[name] * n / MILLION for name, n in crew))
        paid += [work * it.work.rates(it.routes, rate), it.setup * list(map(rate, it.setters))]
    return tidy(math.fsum(charges.option[it.option]) + it.units(math.fsum(np.concatenate(paid))))


OBJECTIVES = {
    "makespan": Objective(
        lambda it: it.units(int(it.completion.max())),
        Costs(makespan=1),
        constant=lambda it: it.units(it.routes.now),
    ),
    "total_tardiness": Objective(
        lambda it: tidy(it.units(math.fsum(it.tardiness))), Costs(tardiness=1)
    ),
    "earliness_tardiness": Objective(
        lambda it: tidy(it.units(math.fsum(it.earliness + it.tardiness))),
        Costs(tardiness=1, earliness=1),
    ),
    "max_tardiness": Objective(
        lambda it: tidy(it.units(float(it.tardiness.max()))),
        Costs(max_tardiness=1),
        constant=lambda it: 0,  # the shop has the fixed part as a floor
    ),
    "tardy_jobs": Objective(
        lambda it: tidy(math.fsum(it.routes.tardiness_weight[it.tardiness > 0])),
        Costs(tardy_jobs=1),
        is_a_time=False,
    ),
    "total_flow_time": Objective(lambda it: it.units(sum(it.flow_times)), Costs(completion=1)),
    "total_setup_time": Objective(lambda it: it.units(int(it.setup.sum())), Costs(setup=1)),
    "total_cost": Objective(_total_cost, Costs(charges=1), charges=_costs),
}


def metrics(outcome: Outcome) -> dict[str, float]:
    return {name: objective.value(outcome) for name, objective in OBJECTIVES.items()}


def objective_value(request: Request, values: dict[str, float]) -> float:
    if isinstance(request.objective, str):
        return values[request.objective]
    return tidy(math.fsum(weight * values[name] for name, weight in request.objective.items()))


def _counted(request: Request) -> list[tuple[float, Objective]]:
    return [(weight, OBJECTIVES[name]) for name, weight in request.objective_weights.items()]


def kernel_weights(request: Request, tick: float) -> Costs:
    prices = sum(
        np.multiply(objective.prices, weight if objective.is_a_time else weight / tick)
        for weight, objective in _counted(request)
    )
    return Costs(*np.asarray(prices).tolist())


def kernel_charges(routes: Routes) -> Charges:
    """The charges of the one objective that has any. Its weight is the measure's price."""
    for weight, objective in _counted(routes.request):
        if weight and objective.charges:
            return objective.charges(routes)
    return Charges(np.zeros(len(routes.option_machine)), np.zeros(len(routes.machines)), {})


def objective_offset(fixed_part: Outcome) -> float:
    """The part of the objective that no search can change."""
    return math.fsum(
        weight * (objective.constant or objective.value)(fixed_part)
        for weight, objective in _counted(fixed_part.routes.request)
    )
