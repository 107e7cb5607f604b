"""What a plan owns up to, and when that is proved unavoidable."""

import pytest

from tests.small_shops import booked, job, on, scheduled, shop, step

BAN = {"initial_family": "x", "setups": {"changes": [{"from": "x", "to": "P", "forbidden": True}]}}
UNPROVED = "not proved unavoidable"
RIVALS = job(step(), deadline=2), job(step(), deadline=3)

CASES = [
    (shop(job(step(), deadline=1)), {"P": [0]}, "deadline", 1, "job P could not meet"),
    (shop(job(step(), deadline=2)), {"P": [2]}, "deadline", 2, UNPROVED),
    (shop(*RIVALS), {"P": [0], "Q": [2]}, "deadline", 1, "A has 4 hours of work to do by"),
    (shop(*RIVALS, machines=on(capacity=2)), {"P": [0], "Q": [2]}, "deadline", 1, UNPROVED),
    (shop(*RIVALS, machines=on(batch_size=2)), {"P": [0], "Q": [2]}, "deadline", 1, UNPROVED),
    (shop([step(), booked(1, "B")]), {"P": [0]}, "order", 1, "the work before operation 2"),
    (shop([step(), booked(2, "B")]), {"P": [2]}, "order", 2, UNPROVED),
    (shop([step(max_lag=1), step("B")]), {"P": [0, 5]}, "max_lag", 2, UNPROVED),
    (
        shop([booked(0) | {"max_lag": 1}, step("B", release=5)]),
        {"P": [0, 5]},
        "max_lag",
        2,
        "could not start soon enough",
    ),
    (shop(machines=on(**BAN)), {"P": [0]}, "forbidden_changeover", 0, "A has no work that"),
    (
        shop(step(), step(), machines=on(**BAN)),
        {"P": [0], "Q": [2]},
        "forbidden_changeover",
        0,
        UNPROVED,
    ),
]


@pytest.mark.parametrize(("document", "plan", "rule", "amount", "verdict"), CASES)
def test_a_miss_has_its_amount_and_a_verdict(document, plan, rule, amount, verdict):
    schedule = scheduled(document, **plan)

    assert [(each.rule, each.amount) for each in schedule.violations] == [(rule, amount)]
    assert not schedule.feasible and not schedule.optimal
    assert verdict in schedule.warnings[0]


def test_the_warning_counts_each_kind_and_the_largest_comes_first():
    schedule = scheduled(shop(*RIVALS, machines=on(**BAN)), P=[1], Q=[4])

    assert "it has 1 forbidden changeover and misses 2 deadlines." in schedule.warnings[0]
    assert [(each.job, each.amount) for each in schedule.violations[1:]] == [("Q", 3), ("P", 1)]
