"""What a whole plan scores, and where a schedule says otherwise."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from shopsched.solver_ext.checker.choices import Choices
from shopsched.solver_ext.checker.claims import ClaimedSchedule
from shopsched.solver_ext.checker.crews import Crew
from shopsched.solver_ext.checker.machine_rules import Sequence
from shopsched.solver_ext.checker.placed import PlacedRows
from shopsched.solver_ext.checker.queues import Queues
from shopsched.solver_ext.checker.verdict import Violation
from shopsched.solver_ext.schema.objectives import OBJECTIVES
from shopsched.solver_ext.schema.request import Job
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.schema.values import MILLION, plain
from shopsched.solver_ext.tools.arrays import FAR, numbered
from shopsched.solver_ext.worktime.clock import Clock
from shopsched.solver_ext.worktime.relays import Relay


class Score:
    def __init__(
        self, plan: PlacedRows, queues: Queues, setups: Sequence, choices: Choices
    ) -> None:
        self._jobs = jobs = plan.request.jobs
        per_unit = plan.clock.per_unit
        completion = plan.latest_by_job(plan.end)
        release = plan.ticks([job.release for job in jobs])
        opens, closes = np.array([_window(job, plan.clock) for job in jobs]).T
        early, late = np.maximum(opens - completion, 0), np.maximum(completion - closes, 0)
        late_weight = np.array([job.tardiness_weight for job in jobs], np.float64)
        early_cost = early * np.array([job.earliness_weight for job in jobs], np.float64)
        late_cost = late * late_weight
        self._by_job = {
            "completion": completion / per_unit,
            "earliness": early / per_unit,
            "tardiness": late / per_unit,
        }
        self.metrics = {
            "makespan": int(completion.max()) / per_unit,
            "total_tardiness": _rounded(math.fsum(late_cost) / per_unit),
            "earliness_tardiness": _rounded(math.fsum(early_cost + late_cost) / per_unit),
            "max_tardiness": _rounded(float(late_cost.max()) / per_unit),
            "tardy_jobs": _rounded(math.fsum(late_weight[late > 0])),
            "total_flow_time": sum((completion - release).tolist()) / per_unit,
            "total_setup_time": sum(setups.setup.tolist()) / per_unit,
            "total_cost": _rounded(_cost(plan, queues, setups) + choices.route_cost),
        }
        weights = plan.request.objective_weights
        total = math.fsum(weight * self.metrics[name] for name, weight in weights.items())
        self.objective = total if isinstance(plan.request.objective, str) else _rounded(total)
        if choices.skip_cost:
            self.objective = _rounded(self.objective + choices.skip_cost)

    def misstated(self, claims: Schedule | ClaimedSchedule) -> Iterator[Violation]:
        if _differs(claims.objective, self.objective):
            yield _misstated("objective", self.objective, claims.objective)
        bound = claims.lower_bound
        if bound is not None and bound > self.objective and _differs(bound, self.objective):
            detail = (
                f"The lower bound {plain(bound)} is above the objective {plain(self.objective)}."
            )
            yield Violation(rule="misstated", detail=detail)
        for name, value in self.metrics.items():
            if _differs(claims.metrics.get(name), value):
                yield _misstated(name, value, claims.metrics[name])
        yield from self._misstated_jobs(claims)

    def _misstated_jobs(self, claims: Schedule | ClaimedSchedule) -> Iterator[Violation]:
        numbers = {job.id: number for number, job in enumerate(self._jobs)}
        for job in claims.jobs:
            if job.id not in numbers:
                detail = f"Job {job.id} is not in the request."
                yield Violation(rule="unknown", job=job.id, detail=detail)
        known = [job for job in claims.jobs if job.id in numbers]
        for field, column in self._by_job.items():
            values = column.tolist()
            for job in known:
                stated, value = getattr(job, field), values[numbers[job.id]]
                if stated != value and _differs(stated, value):
                    yield _misstated(f"{field} of job {job.id}", value, stated, job.id)


class IdleScore(Score):
    """Of a plan that leaves out all work."""

    def __init__(self, skip_cost: float) -> None:
        self._jobs, self._by_job = [], {}
        self.metrics, self.objective = dict.fromkeys(OBJECTIVES, 0), _rounded(skip_cost)


def _cost(plan: PlacedRows, queues: Queues, setups: Sequence) -> float:
    """Work is paid by its standard time, also where a fact took longer, and once for a load."""

    def rates(crews: Collection[Crew]) -> np.ndarray:
        distinct, crew = numbered(list(crews))
        resources, known = plan.crews.resources, map(plan.crews.known, distinct)
        paid = [sum(resources[id].cost_rate * n for id, n in each) / MILLION for each in known]
        return np.asarray(np.array(paid)[crew])

    of_machine = np.array([machine.cost_rate for machine in plan.machines.values()])[plan.machine]
    mixes = np.array([machine.mixed_times for machine in plan.machines.values()])[plan.machine]
    work = plan.standard_work * queues.is_head
    np.maximum.at(work, queues.head[mixes], plan.standard_work[mixes])
    of_crew = rates(plan.crew)
    relays = np.flatnonzero([isinstance(crew, Relay) for crew in plan.crew])
    if len(relays):  # people who take turns share the standard time as they shared the work
        legs = plan.legs(relays, plan.start[relays], plan.end[relays])
        clocks = plan.clocks[legs.row]
        worked = clocks.worked(legs.end) - clocks.worked(legs.start)
        paid, whole = (np.bincount(legs.row, worked * x, len(work)) for x in (rates(legs.crew), 1))
        of_crew = np.where(whole > 0, paid / np.maximum(whole, 1), of_crew)
    by_time = (of_machine + of_crew) * work
    by_time += (of_machine + setups.is_placed * rates(setups.crew)) * setups.setup
    pairs = zip(plan.operations, plan.options, strict=True)
    sums = (step.cost + (0 if option is step else option.cost) for step, option in pairs)
    return math.fsum(sums) + math.fsum(by_time) / plan.clock.per_unit


def _window(job: Job, clock: Clock) -> tuple[int, int]:
    opens, closes = job.due_window or (job.due, job.due)
    if opens is None or closes is None:
        return -FAR, FAR
    return clock.point(opens), clock.closing(closes)


def _rounded(value: float) -> float:
    """Without the noise that weights leave in the last digits."""
    return value if value == round(value, 3) else float(f"{value:.14g}")


def _differs(stated: float | None, value: float) -> bool:
    """A figure that is given to three decimals is taken as right."""
    return stated is not None and not math.isclose(stated, value, rel_tol=1e-12, abs_tol=5.01e-4)


def _misstated(what: str, value: float, stated: float | None, job: str | None = None) -> Violation:
    detail = f"The {what} is {plain(value)}, not {plain(stated)}."
    return Violation(rule="misstated", job=job, detail=detail)
