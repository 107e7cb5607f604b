"""Why job P is late."""

import pytest

from tests.small_shops import booked, job, on, scheduled, shop, step, worker

ANN = [worker("Ann")]
SETUP = {"initial_family": "x", "setups": {"default": 3}}


def late(*route, **fields):
    return job(*route, due=0, **fields)


CASES = {
    "queue": (shop(late(step()), step("A", 5)), {"P": [5], "Q": [0]}, {("queue", "A"): 5}),
    "setup": (shop(late(step()), machines=on(**SETUP)), {"P": [3]}, {("setup", "A"): 3}),
    "lag and release": (
        shop(late(step("A", 1, lag=4), step("B", 1), release=3)),
        {"P": [3, 8]},
        {("release", None): 3, ("lag", None): 4},
    ),
    "a component is one lump": (
        shop(late(step(), after=["Q"]), [step("B", 1, lag=4), step("B", 1)]),
        {"P": [6], "Q": [0, 5]},
        {("component", "Q"): 6},
    ),
    "downtime outranks the shifts": (
        shop(late(step()), machines=on(calendar="day", downtime=[[3, 5]])),
        {"P": [5]},
        {("off_shift", "A"): 3, ("downtime", "A"): 2},
    ),
    "a worker goes home": (
        shop(late(step(uses=["Ann"])), resources=[worker("Ann", calendar="early")], now=7),
        {"P": [7]},
        {("off_shift", "Ann"): 16, ("held", None): 7},
    ),
    "a worker is taken": (
        shop(late(step(uses=["Ann"])), step("B", 5, uses=["Ann"]), resources=ANN),
        {"P": [5], "Q": [0]},
        {("resource", "Ann"): 5},
    ),
    "the queue outranks the worker": (
        shop(late(step(uses=["Ann"])), step("B", 5, uses=["Ann"]), step("A", 1), resources=ANN),
        {"P": [5], "Q": [0], "R": [0]},
        {("resource", "Ann"): 4, ("queue", "A"): 1},
    ),
    "a stretch that is too short": (
        shop(late(step(pausable=False)), machines=on(downtime=[[1, 4]])),
        {"P": [4]},
        {("downtime", "A"): 4},
    ),
    "a booking": (shop(late(booked(9))), {}, {("held", None): 9}),
    "the branch that came last": (
        shop(late(step("A", 1, lag=3), step("B", 2, follows=[]), step("B", 1, follows=[1, 2]))),
        {"P": [0, 0, 4]},
        {("lag", None): 3},
    ),
    "overlap counts once": (
        shop(late(step("A", 1.5, transfer=1), step("B", 1.5), quantity=3)),
        {"P": [0, 0.5]},
        {},
    ),
}


@pytest.mark.parametrize(("document", "plan", "losses"), CASES.values(), ids=CASES)
def test_two_hours_of_work_and_what_else_the_time_went_to(document, plan, losses):
    causes = scheduled(document, **plan).jobs[0].lateness.causes

    found = {(each.cause, each.machine or each.resource or each.job): each.time for each in causes}
    assert found == losses | {("work", None): 2}
    assert list(found.values()) == sorted(found.values(), reverse=True)


def test_the_sentence_names_the_largest_and_does_not_count_the_release_as_lost():
    document = shop(job(step(), release=3, due=6), step("A", 7))

    assert scheduled(document, P=[7], Q=[0]).jobs[0].lateness.explanation == (
        "Job P is 3 hours late: it lost 4 hours in the queue at A; "
        "its release came only after 3 hours."
    )


def test_a_job_that_began_before_time_0_has_not_waited_for_a_release():
    document = shop(job(step(fixed={"start": -9, "end": -7}), step("B"), due=1))

    causes = scheduled(document, P=[-9, 0]).jobs[0].lateness.causes

    assert sorted((each.cause, each.time) for each in causes) == [("held", 7), ("work", 4)]
