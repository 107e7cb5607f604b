"""Pieces that are done or scrapped, and users' own data."""

import random

import pytest

from shopsched import InvalidRequest, check, parse_request, solve

SOLVER = {"iterations": 200, "threads": 1}


def solved(*jobs, **fields):
    return solve({"jobs": list(jobs), "solver": SOLVER} | fields).schedule


def spans(schedule):
    return {row.job + row.operation: (row.start, row.end) for row in schedule.operations}


def order(*steps, name="P", **fields):
    operations = [{"machine": f"M{at}"} | step for at, step in enumerate(steps)]
    return {"id": name, "quantity": 10, "operations": operations} | fields


@pytest.mark.parametrize("seed", range(40))
def test_a_route_takes_what_counting_each_piece_gives(seed):
    chance, steps, pieces, times = random.Random(seed), [], 10, {}
    for number in range(1, 6):
        once, each = chance.choice([(20, 0), (0, 3), (20, 3)])
        scrap = chance.choice([0, 0, 0, min(pieces, 2)])
        done = chance.choice([0, False, True, chance.randint(0, pieces - scrap)])
        steps.append({"duration": once, "unit_duration": each, "done": done, "scrap": scrap})
        left = 0 if done is True else pieces - scrap - done
        if left and (done or scrap):
            times[f"P{number}"] = each * left or once * left / pieces
        elif left:
            times[f"P{number}"] = once + each * left
        pieces -= scrap

    schedule = solved(order(*steps))

    lengths = {name: end - start for name, (start, end) in spans(schedule).items()}
    assert lengths == pytest.approx(times, abs=1e-3)
    assert schedule.objective == pytest.approx(sum(times.values()), abs=5e-3)


def test_what_follows_a_done_step_waits_for_what_that_follows():
    part = order({"machine": "X", "duration": 30}, name="C")
    steps = {"duration": 5, "max_lag": 0}, {"duration": 9, "done": True, "after": ["C"], "lag": 99}

    schedule = solved(order(*steps, {"duration": 1}), part)

    assert spans(schedule) == {"P1": (0, 5), "P3": (30, 31), "C1": (0, 30)}


def test_a_job_that_is_all_done_is_neither_planned_nor_waited_for():
    done = {"id": "C", "due": -5, "operations": [{"done": True}]}
    request = {"jobs": [done, order({"duration": 5}, after=["C"])], "objective": "total_tardiness"}

    schedule = solve(request).schedule

    assert ([job.id for job in schedule.jobs], schedule.objective) == (["P"], 0)
    row = {"job": "C", "operation": "1", "machine": "M0", "start": 0}
    verdict = check(request, {"operations": [*schedule.document()["operations"], row]})
    assert [each.rule for each in verdict.violations] == ["unknown"]


def test_a_shop_that_is_all_done_has_an_empty_plan():
    request = {"jobs": [order({"duration": 5, "done": 10})]}

    schedule = solve(request).schedule

    assert (schedule.operations, schedule.objective) == ([], 0)
    assert check(request, schedule).feasible


def test_only_the_open_pieces_take_room_in_a_load_and_move_on_in_whole_lots():
    oven = [{"id": "M0", "batch_size": 4}]
    jobs = [
        order({"duration": 10, "done": 6, "size": 4}),
        order({"duration": 4, "size": 2}, name="Q"),
    ]
    assert (
        solve(
            {"jobs": [job | {"family": "x"} for job in jobs], "machines": oven}
        ).schedule.objective
        == 4
    )
    steps = {"unit_duration": 1, "done": 4, "transfer": 2}, {"unit_duration": 1, "done": 4}
    assert spans(solved(order(*steps))) == {"P1": (0, 6), "P2": (2, 8)}


def test_a_fault_behind_done_work_keeps_its_place():
    jobs = [order({"done": True, "duration": 1}, name="C")]
    jobs.append(order({"done": True, "duration": 1}, {"duration": 1, "size": 21}))

    with pytest.raises(InvalidRequest) as refusal:
        parse_request({"jobs": jobs, "machines": [{"id": "M0"}, {"id": "M1", "batch_size": 2}]})

    assert [fault.pointer for fault in refusal.value.faults] == ["/jobs/1/operations/1/size"]


def nested(depth):
    return {"a": nested(depth - 1) if depth > 1 else 1}


@pytest.mark.parametrize(
    ("step", "solver", "words"),
    [
        ({"done": -1}, {}, "done must be true, false or a number of pieces"),
        ({"done": "yes"}, {}, "done must be true, false or a number of pieces"),
        ({"done": 1}, {"algorithm": "ga"}, "ga cannot honour a step's done"),
        ({"metadata": [1]}, {}, "metadata must be an object"),
        ({"metadata": {"a": "x" * 20_000}}, {}, "the limit is 16,384"),
        ({"metadata": nested(9)}, {}, "more than 8 deep"),
        ({"metadata": {"a": float("nan")}}, {}, "only what JSON can"),
        ({"metadata": {"a": "\ud800"}}, {}, "valid Unicode"),
    ],
)
def test_nonsense_is_refused_at_its_place(step, solver, words):
    with pytest.raises(InvalidRequest) as refusal:
        parse_request({"jobs": [order({"duration": 1} | step)], "solver": solver})

    [fault] = refusal.value.faults
    assert fault.pointer == f"/jobs/0/operations/0/{next(iter(step))}"
    assert words in fault.detail


def test_metadata_comes_back_as_it_was_sent_and_only_then():
    data = {"customer": "Müller", "none": None, "start": "soon", "deep": nested(7), "n": [1, 2.5]}
    jobs = (
        order({"duration": 1, "metadata": data}, metadata={"po": 7}),
        order({"duration": 1}, name="Q"),
    )

    document = solved(*jobs).document()

    assert [row.get("metadata", "-") for row in document["operations"]] == [data, "-"]
    assert [job.get("metadata", "-") for job in document["jobs"]] == [{"po": 7}, "-"]
