from datetime import UTC, datetime

import pytest

from shopsched.services.cli import demo
from shopsched.solver_ext.solve import solve
from shopsched.solver_ext.validation.parsing import parse_request


@pytest.mark.parametrize(("day", "first_day"), [(1, 26), (3, 2), (6, 5), (7, 5)])
def test_the_demo_shop_has_a_past_and_a_future_on_any_day_of_the_week(day, first_day):
    now = datetime(2027, 3, day, 23, tzinfo=UTC)  # the first is a Monday
    statement = demo.statement(now) | {"solver": {"iterations": 1, "threads": 1}}
    schedule = solve(parse_request(statement)).schedule
    kinds = [event["type"] for event in demo.events(schedule.operations, now)]

    assert statement["start"][8:] == f"{first_day:02}T06:00:00+00:00"
    assert schedule.feasible
    assert not schedule.purchases
    assert 20 < kinds.count("finished") < kinds.count("started") < len(schedule.operations) - 50
