"""What each kind of `keep` disturbs."""

import random
from itertools import combinations_with_replacement, permutations

import pytest

from tests.support.replans import Plan, job

LATENESS = {"objective": "total_tardiness"}


def either(name, on_a, on_b, **fields):
    ways = [{"machine": "A", "duration": on_a}, {"machine": "B", "duration": on_b}]
    return {"id": name, "operations": [{"alternatives": ways}]} | fields


@pytest.mark.parametrize(
    ("keep", "due", "first"),
    [("order", 100, "P"), ("most", 100, "Q"), ("most", 199, "P"), ("nothing", 199, "Q")],
)
def test_a_disturbance_has_to_gain_enough(keep, due, first):
    plan = Plan.of([job("P", ("A", 100), due=500), job("Q", ("A", 100), due=500)], [0, 100])

    new = plan.then(now=0, update_jobs=[{"id": "Q", "due": due}], keep=keep, **LATENESS)

    assert new.span(f"{first}1") == (0, 100)


def test_only_the_work_of_a_machine_that_never_returns_leaves_its_order():
    jobs = [either("P", 10, 20), either("Q", 10, 20), job("R", ("B", 9)), job("S", ("B", 1))]
    plan = Plan.of(jobs, [0, 10, 5, 14])

    new = plan.then(now=4, downtime={"A": [[4, 10**6]]}, keep="order")

    assert (new.schedule.objective, new.disturbed) == (4 + 12 + 20 + 10, (2, 0))
    assert new.span("R1") < new.span("S1")
    assert "is interrupted" in new.warnings[0]


def test_a_new_component_goes_before_the_old_work_that_waits_for_it():
    jobs = [job("P", ("A", 2)), job("Q", ("A", 2), after=["P"]), job("R", ("A", 2))]
    plan = Plan.of(jobs, [1, 3, 5])

    new = plan.then(now=0, remove_jobs=["P"], add_jobs=[job("P", ("A", 7))], keep="order")

    assert ([new.span(f"{name}1")[0] for name in "PQR"], new.disturbed) == ([0, 7, 9], (0, 0))


def test_new_work_takes_a_hole_rather_than_shift_others():
    plan = Plan.of([job("P", ("A", 5), due=99), job("Q", ("A", 5), due=99)], [0, 20], **LATENESS)

    new = plan.then(now=0, add_jobs=[job("X", ("A", 3), due=99)])

    assert (new.span("X1"), new.schedule.moved) == ((5, 8), [])


@pytest.mark.parametrize("seed", range(10))
def test_new_jobs_take_the_best_places_in_the_old_order(seed):
    draw = random.Random(seed).randint
    jobs = [
        job(name, ("A", draw(1, 9)), due=draw(0, 25), tardiness_weight=draw(1, 5))
        for name in "PQRSXY"
    ]
    old, added = jobs[:4], jobs[4:]

    def cost(places, newcomers):
        queue, time, total = list(old), 0, 0
        for place, newcomer in zip(reversed(places), newcomers, strict=True):
            queue.insert(place, newcomer)
        for each in queue:
            time += each["operations"][0]["duration"]
            total += each["tardiness_weight"] * max(0, time - each["due"])
        return total

    new = Plan.of(old, [0, 10, 20, 30], **LATENESS).then(now=0, add_jobs=added, keep="order")

    places = combinations_with_replacement(range(5), 2)
    least = min(cost(each, newcomers) for each in places for newcomers in permutations(added))
    assert (new.schedule.objective, new.disturbed) == (least, (0, 0))
