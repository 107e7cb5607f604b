"""Each rule of resources and flow, with a plan that just keeps it and one that just breaks it."""

import pytest

from shopsched import check
from tests.small_shops import booked, job, on, rows_of, shop, step, worker

ANN = [worker("Ann")]
FITTERS = [worker("Ann", "fit"), worker("Bob", "fit"), worker("Cy")]
SETUP = {"initial_family": "x", "setups": {"default": 1}}
SETTER = {"initial_family": "x", "setups": {"default": 1, "uses": ["Ann"]}}
BAN = {"changes": [{"from": "P", "to": "Q", "forbidden": True}]}


def by(*names, start=0):
    return {"start": start, "resources": list(names)}


def both(name, **fields):
    return shop(step(uses=[name]), step("B", uses=[name]), **fields)


def oven(one, other):
    return shop(step(family="x") | one, step(family="x") | other, machines=on(batch_size=3))


def lot(first, second):
    return shop(job(step("A", first, transfer=1), step("B", second), quantity=4))


# The shop, the rule, a plan that keeps it, and what has to change in that plan to break it.
CASES = {
    "one worker": (both("Ann", resources=ANN), "capacity", {"P": [0], "Q": [2]}, {"Q": [1.5]}),
    "a skill": (
        both("fit", resources=FITTERS),
        "resource",
        {"P": [by("Ann")], "Q": [by("Bob")]},
        {"Q": [by("Cy")]},
    ),
    "nobody named": (
        shop(step(uses=["fit"]), resources=FITTERS),
        "resource",
        {"P": [by("Ann")]},
        {"P": [0]},
    ),
    "a pool shrinks": (
        both("Pool", resources=[worker("Pool", capacity={"early": 2, "late": 1})]),
        "capacity",
        {"P": [6], "Q": [6]},
        {"P": [7], "Q": [7]},
    ),
    "off shift": (
        shop(step(uses=["Ann"]), resources=[worker("Ann", calendar="late")]),
        "working_time",
        {"P": [8]},
        {"P": [7]},
    ),
    "a worker is free during a pause only": (
        both("Ann", resources=ANN, machines=on(downtime=[[1, 3]])),
        "capacity",
        {"P": [0], "Q": [1]},
        {"Q": [1.5]},
    ),
    "a tool is taken during a pause": (
        both("Jig", resources=[{"id": "Jig"}], machines=on(downtime=[[1, 3]])),
        "capacity",
        {"P": [0], "Q": [4]},
        {"Q": [1]},
    ),
    "and during the setup": (
        both("Jig", resources=[{"id": "Jig"}], machines=on(**SETUP)),
        "capacity",
        {"P": [3], "Q": [0]},
        {"P": [2]},
    ),
    "a setter": (
        shop(step(), step("B", uses=["Ann"]), resources=ANN, machines=on(**SETTER)),
        "capacity",
        {"P": [{"start": 3, "setup_start": 0}], "Q": [1]},
        {"P": [{"start": 3, "setup_start": 1}]},
    ),
    "stations": (
        shop(step(), step(), step(), machines=on(capacity=2)),
        "capacity",
        {"P": [0], "Q": [1], "R": [2]},
        {"R": [1]},
    ),
    "one station": (
        shop(step(), step(), machines=on(capacity=2)),
        "overlap",
        {"P": [{"start": 0, "station": 1}], "Q": [{"start": 1, "station": 2}]},
        {"Q": [{"start": 1, "station": 1}]},
    ),
    "a load starts together": (oven({}, {}), "overlap", {"P": [0], "Q": [0]}, {"Q": [1]}),
    "its size": (oven({"size": 2}, {"size": 2}), "batch", {"P": [0], "Q": [2]}, {"Q": [0]}),
    "its family": (oven({}, {"family": "y"}), "batch", {"P": [0], "Q": [2]}, {"Q": [0]}),
    "its time": (oven({}, {"duration": 1}), "batch", {"P": [0], "Q": [2]}, {"Q": [0]}),
    "follows": (
        shop([step(), step("B", 3, follows=[]), step(follows=[1, 2])]),
        "order",
        {"P": [0, 0, 3]},
        {"P": [0, 0, 2]},
    ),
    "a step's after": (
        shop([step(), step(after=["Q"])], step("B", 3)),
        "after",
        {"P": [0, 3], "Q": [0]},
        {"P": [0, 2]},
    ),
    "a step's release": (shop(step(release=2)), "release", {"P": [2]}, {"P": [1]}),
    "the first lot": (lot(4, 8), "order", {"P": [0, 1]}, {"P": [0, 0.5]}),
    "the last lot": (lot(8, 4), "order", {"P": [0, 5]}, {"P": [0, 4.5]}),
    "max_lag": (shop([step(max_lag=1), step()]), "max_lag", {"P": [0, 3]}, {"P": [0, 4]}),
    "a booking": (shop([step(), booked(3, "B")]), "order", {"P": [1, 3]}, {"P": [2, 3]}),
    "a deadline": (shop(job(step(), deadline=3)), "deadline", {"P": [1]}, {"P": [2]}),
    "a ban": (
        shop(step(), step(), machines=on(setups=BAN)),
        "forbidden_changeover",
        {"P": [2], "Q": [0]},
        {"Q": [4]},
    ),
}


@pytest.mark.parametrize(("document", "rule", "plan", "change"), CASES.values(), ids=CASES)
def test_it_is_kept_and_broken(document, rule, plan, change):
    def broken(plan):
        verdict = check(document, {"operations": rows_of(document, **plan)})
        return [each.rule for each in verdict.violations]

    assert broken(plan) == []
    assert broken(plan | change) == [rule]
