"""Shops and plans that are short enough to write out, and to check on paper."""

from shopsched.solver_ext.checker import vouched_for
from shopsched.solver_ext.compiled import compile_request
from shopsched.solver_ext.schema.request import PlannedRow
from shopsched.solver_ext.validation.parsing import parse_request

WEEK = ["mon", "tue", "wed", "thu", "fri"]
SHIFTS = {
    "start": "2027-03-01T06:00",
    "time_unit": "hour",
    "calendars": {
        "early": {"shifts": [{"days": WEEK, "from": "06:00", "to": "14:00"}]},
        "late": {"shifts": [{"days": WEEK, "from": "14:00", "to": "22:00"}]},
        "day": {"shifts": [{"days": WEEK, "from": "10:00", "to": "18:00"}]},
    },
}


def step(machine="A", duration=2, **fields):
    return {"machine": machine, "duration": duration, **fields}


def booked(start, machine="A", uses=None, **fixed):
    return step(machine, uses=uses, fixed={"start": start, **fixed})


def job(*route, **fields):
    return {"operations": list(route), **fields}


def shop(*jobs, **fields):
    """Jobs P to S, each given as a job, a route or one step. Times are hours from Monday 06:00."""
    routes = [each if isinstance(each, list) else [each] for each in jobs or [step()]]
    whole = [route[0] if "operations" in route[0] else job(*route) for route in routes]
    named = [{"id": name} | each for name, each in zip("PQRS", whole, strict=False)]
    return SHIFTS | {"jobs": named, **fields}


def worker(name, *skills, **fields):
    return {"id": name, "kind": "worker", "skills": list(skills), **fields}


def on(**fields):
    """Machine A with these fields, and a plain B."""
    return [{"id": "A", **fields}, {"id": "B"}]


def rows_of(document, **plan):
    """`P=[0, 2]` gives the starts of that job's steps. A step may have all its row's fields."""
    return [
        {"job": each["id"], "operation": str(number), "machine": operation["machine"]}
        | (place if isinstance(place, dict) else {"start": place})
        for each in document["jobs"]
        for number, (operation, place) in enumerate(
            zip(each["operations"], plan.get(each["id"], ()), strict=False), 1
        )
    ]


def scheduled(document, **plan):
    """The checked schedule of that plan."""
    request = parse_request(document)
    compiled = compile_request(request)
    placement = compiled.placement(map(PlannedRow.model_validate, rows_of(document, **plan)))
    schedule = compiled.schedule(placement, lower_bound=None, optimal=True, final=True)
    return vouched_for(request, schedule)
