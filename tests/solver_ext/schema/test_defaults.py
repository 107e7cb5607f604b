"""Generated clients spell out what a person leaves out: as `null`, or as the advertised default."""

import pytest

from shopsched.solver_ext.replanning import Changes
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.schema.request import GA_FIELDS, Job, Machine, Operation, Request, Solver
from shopsched.solver_ext.validation.parsing import parse_part, parse_request, request_document
from tests.support.shops import tiny


def with_nulls(model, given):
    return dict.fromkeys(field.alias or name for name, field in model.model_fields.items()) | given


def test_null_for_any_optional_field_is_as_leaving_it_out():
    plain = tiny(machines=[{"id": "saw"}, {"id": "drill"}])
    jobs = [
        with_nulls(Job, job | {"operations": [with_nulls(Operation, o) for o in job["operations"]]})
        for job in plain["jobs"]
    ]
    machines = [with_nulls(Machine, machine) for machine in plain["machines"]]
    for solver in (None, with_nulls(Solver, {})):
        spelt = with_nulls(Request, {"jobs": jobs, "machines": machines, "solver": solver})
        assert parse_request(spelt).model_dump() == parse_request(plain).model_dump()
    changes = parse_part(Changes, with_nulls(Changes, {"now": 3}))
    assert changes.model_dump() == Changes(now=3).model_dump()


def test_null_is_still_refused_where_a_value_is_needed():
    with pytest.raises(InvalidRequest) as refusal:
        parse_request({"jobs": [{"id": "A", "operations": None, "after": [None], "release": None}]})
    pointers = [fault.pointer for fault in refusal.value.faults]
    assert pointers == ["/jobs/0/after/0", "/jobs/0/operations"]


def test_hybrid_takes_the_fields_of_ga_at_their_defaults_only():
    defaults = {name: Solver.model_fields[name].default for name in GA_FIELDS}
    assert request_document(parse_request(tiny(solver=defaults)))["solver"] == {
        "algorithm": "hybrid"
    }
    with pytest.raises(InvalidRequest) as refusal:
        parse_request(tiny(solver=defaults | {"elites": 3}))
    assert [fault.pointer for fault in refusal.value.faults] == ["/solver/elites"]
