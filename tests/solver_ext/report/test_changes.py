import random
from itertools import combinations

import pytest

from shopsched import parse_request
from shopsched.solver_ext.report.changes import classify, disturbance
from shopsched.solver_ext.schema.schedule import Disturbance, ScheduledOperation, Taken


def shop(names, fixed=None, **machine):
    fixed = fixed or {}
    steps = {name: {"machine": "M", "duration": 1, "fixed": fixed.get(name)} for name in names}
    jobs = [{"id": name, "operations": [step]} for name, step in steps.items()]
    return parse_request({"jobs": jobs, "machines": [{"id": "M", **machine}]})


def row(job, start, machine="M", **fields):
    return ScheduledOperation(job, "1", machine, start, start + 1, **fields)


def queue(names):
    return [row(name, start) for start, name in enumerate(names)]


@pytest.mark.parametrize("seed", range(20))
def test_the_resequenced_are_the_fewest_that_leave_the_rest_in_order(seed):
    order = random.Random(seed).sample("ABCDEFG", 7)
    changes = classify(shop(order), queue(sorted(order)), queue(order))
    kept = [name for name in order if changes.get((name, "1")) != "resequenced"]
    assert kept == sorted(kept)
    assert not any(list(more) == sorted(more) for more in combinations(order, len(kept) + 1))


def test_a_new_job_shifts_others_and_disturbs_none():
    assert disturbance(shop("ABN"), queue("AB"), queue("ANB")) == Disturbance(0, 0, 1, 1)


@pytest.mark.parametrize(
    "old", [{"machine": "N"}, {"station": 2}, {"resources": [Taken("Ann", 1)]}]
)
def test_another_machine_station_or_worker_is_a_reassignment(old):
    new = [row("A", 0, station=1, resources=[Taken("Bob", 1)])]
    assert classify(shop("A"), [row("A", 0, **old)], new) == {("A", "1"): "reassigned"}


def test_facts_and_machines_with_no_queue_keep_no_order():
    done = shop("AB", fixed={"B": {"start": 0, "end": 1}})
    assert classify(done, queue("AB"), queue("BA")) == {("A", "1"): "shifted"}
    assert disturbance(shop("AB", capacity="unlimited"), queue("AB"), queue("BA")).resequenced == 0
