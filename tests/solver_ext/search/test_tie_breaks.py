"""A schedule that scores well must also look sane."""

import pytest

from benchmarks.shops import random_shop
from shopsched import solve

SOLVER = {"iterations": 40_000, "threads": 1}


def job(name, *steps, **fields):
    operations = [{"machine": machine, "duration": duration} for machine, duration in steps]
    return {"id": name, "operations": operations, **fields}


def solved(jobs, objective, **fields):
    return solve({"jobs": jobs, "objective": objective, "solver": SOLVER, **fields}).schedule


def starts(schedule):
    return {(row.job, row.operation): row.start for row in schedule.operations}


@pytest.mark.parametrize("objective", ["total_tardiness", "max_tardiness", "tardy_jobs"])
def test_where_nothing_is_late_the_makespan_is_least(objective):
    jobs = random_shop(5, 4)["jobs"]
    least = solved(jobs, "makespan").objective

    schedule = solved([job | {"due": 10_000} for job in jobs], objective)

    assert (schedule.objective, schedule.optimal) == (0, True)
    assert schedule.metrics["makespan"] == least


def test_at_equal_makespan_the_flow_time_is_least():
    jobs = [job(name, ("A", length)) for name, length in zip("PQRS", [9, 2, 5, 1], strict=True)]

    schedule = solved(jobs, "makespan")

    assert [row.job for row in sorted(schedule.operations, key=lambda r: r.start)] == list("SQRP")


def test_a_job_with_no_due_date_is_not_left_behind_idle_time():
    jobs = [job("P", ("A", 2), due=1000), job("Q", ("A", 3), ("B", 1))]

    assert starts(solved(jobs, "earliness_tardiness")) == {
        ("P", "1"): 998,
        ("Q", "1"): 0,
        ("Q", "2"): 3,
    }


def test_a_job_that_may_not_end_early_does_not_start_early():
    jobs = [job("P", ("A", 2), ("B", 3), due=5000), job("Q", ("A", 4), ("B", 1), due=100)]

    assert starts(solved(jobs, "earliness_tardiness")) == {
        ("P", "1"): 4995,
        ("P", "2"): 4997,
        ("Q", "1"): 95,
        ("Q", "2"): 99,
    }


def test_a_late_start_stops_short_of_being_split_by_a_break():
    steps = [{"machine": "A", "duration": 4, "lag": 1}, {"machine": "B", "duration": 2}]
    machines = [{"id": "A", "downtime": [[90, 95]]}, {"id": "B"}]

    schedule = solved(
        [{"id": "P", "due": 100, "operations": steps}], "earliness_tardiness", machines=machines
    )

    assert starts(schedule) == {("P", "1"): 86, ("P", "2"): 98}


def test_the_fewest_changes_come_before_any_other_tie_break():
    jobs = [job("P", ("A", 9), due=50), job("Q", ("A", 1), due=50)]
    planned = [
        {"job": "P", "operation": "1", "machine": "A", "start": 7},
        {"job": "Q", "operation": "1", "machine": "A", "start": 30},
    ]

    kept = solved(jobs, "total_tardiness", initial_schedule=planned, minimize_changes=True)
    free = solved(jobs, "total_tardiness", initial_schedule=planned)

    assert starts(kept) == {("P", "1"): 7, ("Q", "1"): 30}
    assert starts(free) == {("P", "1"): 1, ("Q", "1"): 0}


def test_earlier_steps_wait_in_turn_for_the_person_they_share():
    jobs = [job(name, (name, 3), (f"Pack {name}", 1), due=100) for name in "PQR"]
    for each in jobs:
        each["operations"][0]["uses"] = ["Ann"]

    schedule = solved(jobs, "earliness_tardiness", resources=[{"id": "Ann", "kind": "worker"}])

    assert sorted(starts(schedule).values()) == [90, 93, 96, 99, 99, 99]
