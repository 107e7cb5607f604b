import random

import pytest

from shopsched.solver_ext.checker import check
from shopsched.solver_ext.checker.verdict import MOST_OF_A_KIND
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.validation.parsing import parse_request
from tests.random_shops import GRAIN, random_shop
from tests.slow_shop import SlowShop, rows_of

SHOP = {
    "now": 1,
    "objective": {"makespan": 1, "total_tardiness": 10},
    "machines": [
        {"id": "A", "initial_family": "x", "setups": {"default": 2}, "downtime": [[10, 20]]},
        {"id": "B", "downtime": [[30, 31]]},
    ],
    "jobs": [
        {
            "id": "P",
            "family": "x",
            "due": 5,
            "operations": [
                {"machine": "A", "duration": 3, "lag": 1},
                {"machine": "B", "duration": 2, "pausable": False},
            ],
        },
        {"id": "Q", "release": 5, "operations": [{"machine": "A", "duration": 5}]},
        {"id": "R", "after": ["Q"], "operations": [{"machine": "B", "duration": 0}]},
        {"id": "S", "operations": [{"machine": "B", "duration": 4, "fixed": {"start": 20}}]},
    ],
}
GOOD = {
    "P1": {"job": "P", "operation": 1, "machine": "A", "start": 1},
    "P2": {"job": "P", "operation": 2, "machine": "B", "start": 5},
    "Q1": {"job": "Q", "operation": 1, "machine": "A", "start": 6},
    "R1": {"job": "R", "operation": 1, "machine": "B", "start": 21},
    "S1": {"job": "S", "operation": 1, "machine": "B", "start": 20},
}
DAY_SHIFT = {
    "start": "2027-03-01T06:00+01:00",
    "calendars": {"day": {"shifts": [{"days": ["mon", "tue"], "from": "08:00", "to": "16:00"}]}},
    "machines": [{"id": "A", "calendar": "day"}],
    "jobs": [{"id": "P", "due": "2027-03-01", "operations": [{"machine": "A", "duration": 90}]}],
}


def verdict_on(shop, rows, **figures):
    return check(parse_request(shop), {"operations": list(rows), **figures})


def broken(verdict):
    assert verdict.feasible == (not verdict.violations)
    return [(each.rule, each.job) for each in verdict.violations]


def test_a_plan_worked_out_on_paper():
    verdict = verdict_on(SHOP, GOOD.values())

    assert broken(verdict) == []
    assert verdict.objective == 24 + 10 * 2
    assert verdict.metrics == {
        "makespan": 24,
        "total_tardiness": 2,
        "earliness_tardiness": 2,
        "max_tardiness": 2,
        "tardy_jobs": 1,
        "total_flow_time": 7 + (21 - 5) + 21 + 24,
        "total_setup_time": 2,
        "total_cost": 0,
    }


@pytest.mark.parametrize(
    ("row", "change", "rule", "words"),
    [
        ("P1", {"start": 0.5}, "now", "before `now`, 1"),
        ("P1", {"machine": "B"}, "machine", "cannot run on machine B"),
        ("P1", {"end": 4.001}, "duration", "ends at 4, not at 4.001"),
        ("P2", {"start": 3}, "order", "before operation 1 of job P ends at 4"),
        ("P2", {"start": 4.5}, "lag", "is over at 5"),
        ("P2", {"start": 23}, "overlap", "of job S holds machine B until 24"),
        ("P2", {"start": 29}, "unbroken", "may not pause"),
        ("P2", {"start": 30}, "working_time", "when machine B is stopped"),
        ("Q1", {"start": 5}, "setup", "needs 2 minutes of setup"),
        ("Q1", {"setup": 0}, "setup", "has a setup of 2 minutes, not of 0 minutes"),
        ("Q1", {"setup_start": 3}, "setup", "cannot have its setup begin at 3"),
        ("Q1", {"setup_start": 5}, "setup", "cannot have its setup begin at 5"),
        ("R1", {"start": 20}, "after", "of job Q ends at 21"),
        ("S1", {"start": 21}, "fixed", "is fixed at 20, but starts at 21"),
    ],
)
def test_each_broken_rule_is_named(row, change, rule, words):
    rows = GOOD | {row: GOOD[row] | change}

    [violation] = verdict_on(SHOP, rows.values()).violations

    assert (violation.rule, violation.job + violation.operation) == (rule, row)
    assert violation.machine == rows[row]["machine"]
    assert words in violation.detail


def test_all_broken_rules_are_named_at_once():
    rows = GOOD | {"Q1": GOOD["Q1"] | {"start": 2}}

    assert broken(verdict_on(SHOP, rows.values())) == [("release", "Q"), ("overlap", "Q")]


def test_rows_that_do_not_match_the_request_leave_no_score():
    rows = [
        GOOD["P1"],
        GOOD["P1"],
        GOOD["P1"] | {"job": "Z"},
        GOOD["R1"],
        GOOD["S1"] | {"start": 0},
    ]

    verdict = verdict_on(SHOP, rows)

    assert broken(verdict) == [
        ("unknown", "Z"),
        ("doubled", "P"),
        ("missing", "P"),
        ("missing", "Q"),
        ("fixed", "S"),
    ]
    assert (verdict.objective, verdict.metrics) == (None, {})


def test_no_rows_at_all():
    assert {rule for rule, _ in broken(verdict_on(SHOP, []))} == {"missing"}


@pytest.mark.parametrize(
    "figures",
    [
        {"objective": 43},
        {"lower_bound": 45},
        {"metrics": {"makespan": 23, "one of their own": 1}},
        {"jobs": [{"id": "P", "completion": 7, "tardiness": 0}]},
    ],
)
def test_a_wrong_figure_is_a_violation(figures):
    verdict = verdict_on(SHOP, GOOD.values(), **figures)

    assert [each.rule for each in verdict.violations] == ["misstated"]
    assert verdict.objective == 44


def test_a_long_operation_overlaps_all_that_start_within_it():
    lengths = {"long": 10, "first": 1, "second": 1}
    jobs = [
        {"id": id, "operations": [{"machine": "A", "duration": d}]} for id, d in lengths.items()
    ]
    rows = [
        {"job": job, "operation": 1, "machine": "A", "start": 2 * n}
        for n, job in enumerate(lengths)
    ]

    assert broken(verdict_on({"jobs": jobs}, rows)) == [("overlap", "first"), ("overlap", "second")]


def test_rows_may_give_dates():
    row = GOOD["P1"] | {"start": "2027-03-02T15:00", "end_at": "2027-03-08T07:30:00Z"}

    verdict = verdict_on(DAY_SHIFT, [row])

    assert broken(verdict) == []
    assert verdict.metrics["total_tardiness"] == 6 * 1440 + 8.5 * 60
    assert broken(verdict_on(DAY_SHIFT, [row | {"start_at": "2027-03-02T15:00:01"}])) == [
        ("misstated", "P")
    ]


@pytest.mark.parametrize(
    ("start", "rules"), [(0, ["setup"]), (2.5, ["setup"]), (5, ["setup"]), (7, [])]
)
def test_a_current_setup_is_finished_first_and_decides_the_next(start, rules):
    machine = {"id": "A", "initial_family": "P", "setups": {"default": 4}}
    shop = {
        "machines": [machine | {"current_setup": {"family": "other", "remaining": 3}}],
        "jobs": [{"id": "P", "operations": [{"machine": "A", "duration": 1}]}],
    }

    verdict = verdict_on(shop, [GOOD["P1"] | {"start": start}])

    assert [each.rule for each in verdict.violations] == rules
    assert verdict.metrics["total_setup_time"] == 4


@pytest.mark.parametrize(("start", "expected"), [(0, [("setup", "S")]), (24, [])])
def test_nothing_free_goes_before_a_settled_setup(start, expected):
    fixed = {"start": 20, "setup": 3, "setup_start": 17}
    jobs = [
        {"id": "P", "operations": [{"machine": "B", "duration": 1}]},
        {"id": "S", "operations": [{"machine": "B", "duration": 4, "fixed": fixed}]},
    ]

    verdict = verdict_on(
        {"jobs": jobs}, [GOOD["P1"] | {"machine": "B", "start": start}, GOOD["S1"]]
    )

    assert broken(verdict) == expected
    assert verdict.metrics["total_setup_time"] == 3


@pytest.mark.parametrize(
    ("shop", "schedule", "pointer"),
    [
        (SHOP, [], ""),
        (SHOP, {}, "/operations"),
        (SHOP, {"operations": [{"job": "P", "operation": 1, "start": 0}]}, "/operations/0/machine"),
        (SHOP, {"operations": [GOOD["P1"] | {"start": True}]}, "/operations/0/start"),
        (SHOP, {"operations": [GOOD["P1"] | {"start": float("nan")}]}, "/operations/0/start"),
        (SHOP, {"operations": [GOOD["P1"] | {"end": 1e300}]}, "/operations/0/end"),
        (SHOP, {"operations": [GOOD["P1"] | {"start": "2027-03-01"}]}, "/operations/0/start"),
        (DAY_SHIFT, {"operations": [GOOD["P1"] | {"end_at": "noon"}]}, "/operations/0/end_at"),
        (DAY_SHIFT, {"operations": [GOOD["P1"] | {"start": 1e10}]}, "/operations/0/start"),
    ],
)
def test_an_unreadable_schedule_is_refused_by_place(shop, schedule, pointer):
    with pytest.raises(InvalidRequest) as refusal:
        check(parse_request(shop), schedule)

    assert [fault.pointer for fault in refusal.value.faults] == [pointer]


def test_the_answer_stays_bounded():
    route = [{"machine": "A", "duration": 1}] * (MOST_OF_A_KIND + 5)

    assert len(verdict_on({"jobs": [{"id": "P", "operations": route}]}, []).violations) == 1000


@pytest.mark.parametrize("seed", range(40))
def test_it_agrees_with_the_slow_reference_on_good_and_damaged_plans(seed):
    document, rng = random_shop(seed), random.Random(seed)
    request, shop = parse_request(document), SlowShop(document)
    good = shop.random_plan(rng)
    assert shop.is_feasible(good)

    for plan in [good, *(damaged(shop, good, rng) for _ in range(12))]:
        ends = [{"end": end * GRAIN} for _, _, end in plan.values()]
        rows = [row | end for row, end in zip(rows_of(plan), ends, strict=True)]
        verdict = check(request, {"operations": rows})

        assert verdict.feasible == shop.is_feasible(plan), verdict.violations
        if verdict.feasible:
            assert verdict.metrics == pytest.approx(shop.metrics(plan))
            assert verdict.objective == pytest.approx(shop.objective(plan))


def damaged(shop, plan, rng):
    step = rng.choice(shop.steps)
    machine = rng.choice(sorted(step.needs))
    start = plan[step][1] + rng.choice([-1, -1, 1, rng.randint(-40, 40)])
    return plan | {step: (machine, start, shop.end(step, machine, start))}


@pytest.mark.parametrize(("start", "expected"), [(17, []), (18, [("setup", "S")])])
def test_free_work_leaves_room_for_the_setup_of_fixed_work(start, expected):
    jobs = [
        {"id": "P", "operations": [{"machine": "B", "duration": 1}]},
        {"id": "S", "operations": [{"machine": "B", "duration": 4, "fixed": {"start": 20}}]},
    ]
    shop = {"jobs": jobs, "machines": [{"id": "B", "setups": {"default": 2}}]}

    verdict = verdict_on(shop, [GOOD["P1"] | {"machine": "B", "start": start}, GOOD["S1"]])

    assert broken(verdict) == expected
    assert verdict.metrics["total_setup_time"] == 2
