"""Which of an operation's alternatives the search is offered."""

import pytest

from tests.support.replans import Plan

FOR_GOOD = [[0, "9999-12-31"]]
MONDAYS = {"mondays": {"shifts": [{"days": ["mon"], "from": "06:00", "to": "14:00"}]}}


@pytest.mark.parametrize("objective", ["total_cost", "total_setup_time"])
@pytest.mark.parametrize("retired", ["A", "Jig"])
@pytest.mark.parametrize("calendar", [None, "mondays"])
def test_what_is_retired_is_not_chosen_for_being_cheap(objective, retired, calendar):
    dear = {"id": "B", "cost_rate": 1, "initial_family": "other", "setups": {"default": 5}}
    cheap = {"id": "A", "calendar": calendar, "uses": ["Jig"]}
    step = {"alternatives": [{"machine": name, "duration": 5} for name in "AB"]}
    plan = Plan.solved(
        [{"id": "P", "operations": [step]}],
        machines=[cheap, dear],
        resources=[{"id": "Jig"}],
        start="2027-03-01T06:00",
        calendars=MONDAYS,
        objective=objective,
    )
    assert plan.rows["P1"].machine == "A"

    for keep in ("order", "most", "nothing"):
        new = plan.then(now=0, downtime={retired: FOR_GOOD}, keep=keep)

        assert (new.rows["P1"].machine, new.span("P1"), new.disturbed) == ("B", (5, 10), (1, 0))
