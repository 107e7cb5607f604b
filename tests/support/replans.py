"""Plans that can be followed on paper, and replanned."""

from shopsched.solver_ext.checker import check
from shopsched.solver_ext.compiled import compile_request
from shopsched.solver_ext.replanning import Changes, reschedule
from shopsched.solver_ext.solve import solve
from shopsched.solver_ext.validation.parsing import parse_part, parse_request

SOLVER = {"iterations": 1500, "threads": 1}


def is_of_progress(warning):
    return warning.startswith("With no report")


class Plan:
    """A request with its schedule. Operations go by job and position, as in "P1"."""

    def __init__(self, request, schedule=None, warnings=()):
        self.request, self.warnings = request, [w for w in warnings if not is_of_progress(w)]
        self.progress = " ".join(filter(is_of_progress, warnings))
        self.schedule = schedule or solve(request).schedule
        self.rows = {row.job + row.operation: row for row in self.schedule.operations}
        self.pins = {
            job.id + each.id: each.fixed
            for job in request.jobs
            for each in job.operations
            if each.fixed
        }

    @classmethod
    def of(cls, jobs, starts, **fields):
        document = {"jobs": jobs, "solver": SOLVER} | fields
        steps = [
            {"job": job["id"], "operation": number, "machine": each.get("machine", "A")}
            for job in jobs
            for number, each in enumerate(job["operations"], 1)
        ]
        rows = [step | {"start": start} for step, start in zip(steps, starts, strict=True)]
        request = parse_request(document | {"initial_schedule": rows})
        compiled = compile_request(request)
        schedule = compiled.schedule(
            compiled.placement(request.initial_schedule),
            lower_bound=None,
            optimal=False,
            final=True,
        )
        assert check(request, schedule).violations == []
        assert [row.start for row in schedule.operations] == starts
        return cls(request, schedule)

    @classmethod
    def solved(cls, jobs, **fields):
        return cls(parse_request({"jobs": jobs, "solver": SOLVER} | fields))

    def then(self, **changes):
        request, warnings = reschedule(self.request, self.schedule, parse_part(Changes, changes))
        return Plan(request, warnings=warnings)

    def span(self, name):
        return self.rows[name].start, self.rows[name].end

    def setup(self, name):
        return self.rows[name].setup_start, self.rows[name].setup

    def crew(self, name):
        return [each.id for each in self.rows[name].resources]

    @property
    def disturbed(self):
        return self.schedule.changes.reassigned, self.schedule.changes.resequenced

    @property
    def warned(self):
        """The operations that the warnings begin with."""
        words = [each.replace(",", "").split() for each in self.warnings]
        return [each[1] + each[3] for each in words if each[2] == "operation"]


def job(name, *steps, **fields):
    operations = [
        {"machine": machine, "duration": duration} | dict(*more)
        for machine, duration, *more in steps
    ]
    return {"id": name, "operations": operations} | fields


def named(name, **fields):
    return {"job": name[0], "operation": name[1]} | fields


def actual(name, start, **fields):
    return named(name, start=start, **fields)
