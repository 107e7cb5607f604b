"""Running work waits for each transfer lot, as planned work does."""

import random

import pytest

from tests.support.replans import Plan, actual


def overlapping(making, using, quantity, lot, **first):
    steps = [
        {"machine": "A", "unit_duration": making, "transfer": lot} | first,
        {"machine": "B", "unit_duration": using},
    ]
    return {"id": "P", "quantity": quantity, "operations": steps}


def test_a_slow_step_runs_out_of_pieces_when_its_feeder_stops():
    plan = Plan.solved([overlapping(1, 8, 60, 2)]).then(now=12, downtime={"A": [[12, 400]]})

    assert plan.span("P2") == plan.then(now=200).span("P2") == (2, 402 + 48 * 8)
    assert plan.then(now=200, repaired={"A": 200}).span("P2") == (2, 202 + 48 * 8)


def test_the_first_lot_comes_after_the_time_that_no_piece_takes():
    plan = Plan.solved([overlapping(1, 2, 10, 2, duration=20)])
    assert plan.span("P2") == (22, 42)

    new = plan.then(now=23, actuals=[actual("P1", 5)])

    assert (new.span("P2"), new.warned) == ((27, 47), ["P2"])


def done_at(time, work, stops):
    while work:
        work -= not any(begin <= time < end for begin, end in stops)
        time += 1
    return time


@pytest.mark.parametrize("seed", range(30))
def test_it_ends_when_a_walk_through_the_lots_does(seed):
    chance = random.Random(seed)
    making, using, lot, lag = (chance.randint(1, 4) for _ in range(4))
    plan = Plan.solved([overlapping(making, using, 12 * lot, lot, lag=lag)])
    start = int(plan.rows["P2"].start)
    now, end = start + 1, start
    down = {
        name: [[at, at + chance.randint(1, 30)] for at in chance.sample(range(now, now + 30), 3)]
        for name in "AB"
    }
    for number in range(1, 13):
        arrives = done_at(0, number * lot * making, down["A"]) + lag
        end = done_at(max(end, arrives), lot * using, down["B"])

    assert plan.then(now=now, downtime=down).span("P2") == (start, end)
