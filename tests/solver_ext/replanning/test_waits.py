"""Reports out of order, and removed jobs, leave the waits that still hold."""

import pytest

from tests.support.replans import Plan, actual, job, named

GA = {"algorithm": "ga", "generations": 2}
SKIPPING = {"actuals": [actual("P2", 2, end=8)], "not_started": [named("P1")]}


def route(**first):
    return job("P", ("A", 20, first), ("B", 6), ("C", 5), ("D", 1))


@pytest.mark.parametrize("changes", [{"keep": "order"}, {"freeze": 60}], ids=str)
def test_what_follows_a_report_waits_for_the_step_that_was_skipped(changes):
    plan = Plan.solved([route()]).then(now=10, **SKIPPING, **changes)

    assert plan.span("P3") == (30, 35)
    assert plan.then(now=12).span("P3") == (30, 35)


def test_it_is_not_taken_to_have_begun_by_the_plan():
    plan = Plan.solved([route()]).then(now=28, **SKIPPING)

    assert (plan.span("P1"), plan.span("P3")) == ((28, 48), (48, 53))


def test_the_wait_passes_through_any_number_of_reports():
    second, third = actual("P2", 2, end=8), actual("P3", 8, end=9)
    plan = Plan.solved([route()])

    at_once = plan.then(now=10, actuals=[second, third], not_started=[named("P1")])
    in_turn = plan.then(now=10, **SKIPPING).then(now=10, actuals=[third])

    assert at_once.span("P4") == in_turn.span("P4") == (30, 31)


@pytest.mark.parametrize("interrupt", [[], [named("P1")]], ids=["running", "interrupted"])
def test_it_waits_for_an_overtaken_step_that_has_begun(interrupt):
    actuals = [actual("P1", 0, remaining=15), actual("P2", 2, end=8)]

    plan = Plan.solved([route()]).then(now=10, actuals=actuals, interrupt=interrupt)

    assert plan.span("P3") == (25, 30)


def test_it_waits_for_a_component_that_the_reported_step_did_without():
    jobs = [job("Q", ("A", 20)), job("P", ("B", 6, {"after": ["Q"]}), ("C", 5))]

    plan = Plan.solved(jobs).then(
        now=10, actuals=[actual("P1", 2, end=8)], not_started=[named("Q1")]
    )

    assert plan.span("P2") == (30, 35)


def test_the_longest_wait_of_a_skipped_step_binds_no_other():
    down = {"A": [[30, 99]], "C": [[0, 50]]}

    plan = Plan.solved([route(max_lag=0)]).then(now=10, **SKIPPING, downtime=down, keep="order")

    assert plan.schedule.feasible
    assert (plan.span("P1"), plan.span("P3")) == ((10, 30), (50, 55))


PART = job("P", ("A", 10, {"lag": 100}))


@pytest.mark.parametrize(
    ("waiting", "changes"),
    [
        (job("T", ("B", 5), after=["P"]), {}),
        (job("T", ("B", 5), after=["P"]), {"solver": GA}),
        (job("T", ("B", 5), after=["P"]), {"freeze": 500}),
        (job("T", ("B", 5, {"after": ["P"]})), {}),
    ],
)
def test_the_lag_of_a_removed_component_runs_on_from_its_true_end(waiting, changes):
    late = [actual("P1", 0, end=15)]

    plan = Plan.solved([PART, waiting]).then(now=20, remove_jobs=["P"], actuals=late, **changes)

    assert plan.span("T1") == plan.then(now=30).span("T1") == (115, 120)
    assert "which is removed, but for its lag until 115" in plan.warnings[0]


def test_a_new_job_waits_for_that_lag_too():
    new = job("T", ("A", 5), after=["P"])

    plan = Plan.solved([PART]).then(now=20, remove_jobs=["P"], add_jobs=[new])

    assert plan.span("T1") == (110, 115)


def test_a_component_that_is_removed_unfinished_has_no_lag_to_wait_for():
    plan = Plan.solved([PART, job("T", ("B", 5), after=["P"])])

    assert plan.then(now=5, remove_jobs=["P"]).span("T1") == (5, 10)
