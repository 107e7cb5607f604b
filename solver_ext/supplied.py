"""The work for which there is material, and what a schedule says of the rest."""

from typing import NamedTuple

from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.shortages import Shortages
from shopsched.solver_ext.objectives.metrics import tidy
from shopsched.solver_ext.schema.choices import may_be_skipped
from shopsched.solver_ext.schema.faults import listed
from shopsched.solver_ext.schema.open_work import without_skipped
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import MOST_OF_A_KIND, Schedule, Skipped, Violation
from shopsched.solver_ext.tools.arrays import Indices


class Supplied(NamedTuple):
    request: Request
    skipped: list[Skipped]
    turn: Indices | None  # of each of its operations, if it has materials
    skip_costs: dict[str, float]  # those of `skipped` that have one miss nothing

    @classmethod
    def of(cls, request: Request) -> "Supplied":
        """Of open work."""
        if not (request.materials and request.jobs):
            return cls(request, [], None, {})
        shortages = Shortages(routes := Routes(request))
        reasons = shortages.reasons
        stays = routes.is_fact | [job not in reasons for job in routes.operation_job_ids]
        skipped = [Skipped(job, f"Job {job} is left out: {why}.") for job, why in reasons.items()]
        costs = {
            j.id: j.skip_cost or 0 for j in request.jobs if j.id in reasons and may_be_skipped(j)
        }
        return cls(without_skipped(request, set(reasons)), skipped, shortages.turn[stays], costs)

    @property
    def skip_cost(self) -> float:
        return sum(self.skip_costs.values())

    def owned_up_to(self, schedule: Schedule) -> Schedule:
        """The schedule of `request`, as one of the whole."""
        if not self.request.materials:
            return schedule
        update: dict[str, object] = {"skipped": self.skipped, "purchases": schedule.purchases or []}
        if self.skip_cost:
            update["objective"] = tidy(schedule.objective + self.skip_cost)
            if schedule.lower_bound is not None:
                update["lower_bound"] = tidy(schedule.lower_bound + self.skip_cost)
        if not (lacking := [each for each in self.skipped if each.job not in self.skip_costs]):
            return schedule.model_copy(update=update)
        misses = [
            Violation(rule="material", job=each.job, amount=0, detail=each.reason)
            for each in lacking[:MOST_OF_A_KIND]
        ]
        jobs = listed([each.job for each in lacking])
        warning = f"There will never be enough material, so this plan leaves out {jobs}."
        missed = {
            "feasible": False,
            "optimal": False,
            "violations": misses + schedule.violations,
            "warnings": [warning, *schedule.warnings],
        }
        return schedule.model_copy(update=update | missed)
