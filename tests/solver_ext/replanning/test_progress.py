"""Believing the floor: only reports count, and they may count pieces."""

import pytest

from shopsched.solver_ext.validation.parsing import request_document
from tests.support.replans import Plan, actual, job, named

DAY = 1440


@pytest.fixture(scope="module")
def line():
    return Plan.of([job("P", ("A", 10), ("B", 10), ("C", 10))], [0, 10, 20])


@pytest.fixture(scope="module")
def lot():
    steps = [
        {"machine": "A", "duration": 4, "unit_duration": 2},
        {"machine": "B", "unit_duration": 5},
    ]
    return Plan.of([{"id": "P", "quantity": 10, "operations": steps}], [0, 24])


def reported(plan, now, *actuals, **changes):
    return plan.then(now=now, progress="reported", actuals=list(actuals), **changes)


def test_what_the_plan_assumes_is_said_once(line):
    later = line.then(now=15)

    assert "2 operations are taken as done or running by the plan: 15 minutes" in later.progress
    assert "operation 2 of job P is taken" in later.then(now=18).progress
    assert line.then(now=5, actuals=[actual("P1", 0)]).progress == ""


def test_what_was_only_assumed_is_open_again(line):
    new = reported(line.then(now=15).then(now=25), 40)

    assert [new.span(name) for name in ("P1", "P3")] == [(40, 50), (60, 70)]
    assert "3 operations are overdue" in new.progress


def test_started_work_runs_through_any_number_of_replans_until_it_is_reported_finished(line):
    plan = reported(line, 5, actual("P1", 0))
    assert plan.span("P1") == (0, 10)
    for now in (30, 60):
        plan = reported(plan, now)
        assert (plan.span("P1"), plan.span("P2")) == ((0, now), (now, now + 10))
        assert "still running" in plan.progress

    assert reported(plan, 70, actual("P1", 0, end=65)).span("P1") == (0, 65)


def test_a_report_implies_the_steps_before_it_for_good(line):
    plan = reported(line, 16, actual("P3", 15))
    for now in (17, 50):
        assert [plan.span(name) for name in ("P1", "P2")] == [(0, 10), (10, 15)]
        plan = reported(plan, now)

    assert reported(line, 5, actual("P3", 4)).span("P2") == (4, 4)
    assert reported(plan, 50, not_started=[named("P3")]).span("P1") == (50, 60)


def test_it_implies_nothing_of_a_step_that_is_not_started_or_has_its_own_report(line):
    skipped = reported(line, 12, actual("P2", 10), not_started=[named("P1")])
    skipped = reported(skipped, 30, actual("P2", 10, end=20))
    assert [skipped.span(name) for name in ("P1", "P3")] == [(30, 40), (40, 50)]

    assert reported(line, 15, actual("P1", 0), actual("P2", 10)).span("P1") == (0, 15)


def test_a_setup_on_time_is_believed_and_an_overdue_one_is_not():
    machines = [{"id": "A", "setups": {"default": 10}, "initial_family": "X"}]
    plan = Plan.of([job("P", ("A", 5))], [10], machines=machines)

    assert reported(plan, 6).span("P1") == (10, 15)
    assert reported(plan, 30).span("P1") == (40, 45)


def test_counts_last_and_later_ones_correct_them(lot):
    plan = reported(lot, 10, actual("P1", 0, good=2, scrap=1))
    assert (plan.span("P1"), plan.span("P2")) == ((0, 24), (24, 69))

    assert reported(plan, 12).span("P2") == (24, 69)
    assert reported(plan, 12, actual("P1", 0, good=1, scrap=0)).span("P2") == (30, 80)
    assert reported(plan, 12, actual("P1", 0, good=9)).span("P1") == (0, 12)
    assert reported(plan, 20, actual("P1", 0, end=20)).span("P2") == (20, 65)
    assert reported(plan, 12, not_started=[named("P1")]).span("P2") == (36, 86)
    assert reported(plan, 12, update_jobs=[{"id": "P", "quantity": 12}]).span("P2") == (28, 83)


@pytest.mark.parametrize("end", [{}, {"end": 12}])
@pytest.mark.parametrize("lot_size", [None, 4])
def test_more_pieces_than_the_job_has_get_a_warning(end, lot_size):
    steps = [{"machine": "A", "unit_duration": 2}, {"machine": "B", "unit_duration": 5}]
    plan = Plan.solved([{"id": "P", "quantity": 10, "lot_size": lot_size, "operations": steps}])

    def slips(**counts):
        warnings = reported(plan, 12, actual("P1", 0, **counts, **end)).warnings
        return sum("if that is a slip" in each for each in warnings)

    assert (slips(good=100), slips(good=9, scrap=2), slips(good=9, scrap=1)) == (1, 1, 0)


def test_only_the_good_pieces_of_a_finished_step_move_on(lot):
    short = lot.then(now=24, actuals=[actual("P1", 0, end=24, good=7, scrap=1)])
    assert short.span("P2") == (24, 59)
    assert "the other 2 count as scrap" in short.warnings[0]

    lost = lot.then(now=24, actuals=[actual("P1", 0, end=24, good=0, scrap=10)])
    assert list(lost.rows) == ["P1"]
    assert "later steps have no work" in lost.warnings[0]
    assert lost.then(now=30, actuals=[actual("P1", 0, end=24, good=9, scrap=1)]).span("P2") == (
        30,
        75,
    )


def test_pieces_are_counted_rightly_across_an_interruption(lot):
    by_count = reported(lot, 10, actual("P1", 0, good=3), interrupt=[named("P1")])
    assert by_count.span("P1") == (10, 24)

    by_time = lot.then(now=12, interrupt=[named("P1")])
    assert reported(by_time, 14, actual("P1", 12, good=6)).span("P1") == (12, 22)


def test_a_job_that_has_long_been_finished_keeps_only_its_ids():
    machines = [{"id": "A", "setups": {"default": 10}}]
    plan = Plan.of(
        [job("P", ("A", 5)), job("Q", ("A", 5), release=9 * DAY)], [0, 9 * DAY], machines=machines
    )
    plan = reported(plan, 9, actual("P1", 0, end=5), downtime={"A": [[6, 8]]})
    assert "P1" in reported(plan, 6 * DAY).rows

    plan = reported(plan, 8 * DAY)

    document = request_document(plan.request)
    assert document["jobs"][0] == {"id": "P", "operations": [{"id": "1", "done": True}]}
    assert "downtime" not in document["machines"][0]
    assert (list(plan.rows), plan.setup("Q1")[1]) == (["Q1"], 10)
    assert list(reported(plan, 8 * DAY, remove_jobs=["P"]).rows) == ["Q1"]
