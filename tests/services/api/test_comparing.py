import pytest

from tests.support.shops import tiny


def job(name, start, due=None, machine="M", duration=60):
    step = {"machine": machine, "duration": duration, "fixed": {"start": start}}
    return {"id": name, "due": due, "operations": [step]}


def plan(server, *jobs, **fields):
    return server.api.solve({"jobs": jobs, "solver": {"iterations": 1}, **fields})


@pytest.fixture(scope="module")
def monday(server):
    """One machine does A to E in turn, an hour each from 08:00."""
    dues = {"A": 90, "B": 90, "C": None, "D": None, "E": None}
    jobs = [job(name, 60 * place, due) for place, (name, due) in enumerate(dues.items())]
    return plan(server, *jobs, start="2027-03-01T08:00")


def test_jobs_and_operations_are_told_by_what_happened_to_them(server, monday):
    jobs = job("B", 0, 90), job("A", 60, 90), job("C", 120), job("D", 180, machine="N")
    run_id = plan(server, *jobs, job("F", 200), start="2027-03-01T08:00")
    found = server.api.json(f"/v1/runs/{run_id}/comparison", params={"base": monday})

    changes = {each["id"]: each["change"] for each in found["jobs"]}
    assert changes == {"A": "became_late", "B": "became_on_time", "E": "removed", "F": "added"}
    assert found["changes"] == {"reassigned": 1, "resequenced": 1, "shifted": 1, "max_delay": 60}
    assert [(each["job"], each["machine"], each["start"]) for each in found["operations"]] == [
        ("A", "M", 0),
        ("B", "M", 60),
        ("D", "M", 180),
        ("E", "M", 240),
    ]
    assert (found["open_operations"], found["same_objective"]) == (4, True)
    figures = [(found[side]["makespan"], found[side]["time_late"]) for side in ("before", "after")]
    assert figures == [(300, 30), (260, 30)]


def test_the_base_is_put_on_this_runs_clock(server, monday):
    jobs = job("A", 2, 3.5, duration=1), job("B", 3.5, 3.5, duration=1)
    run_id = plan(server, *jobs, start="2027-03-01T07:00+01:00", time_unit="hour")
    found = server.api.json(f"/v1/runs/{run_id}/comparison", params={"base": monday})

    assert not found["same_objective"]
    assert found["jobs"][0] == {
        "id": "B",
        "change": "later",
        "before": {"completion": 4, "tardiness": 0.5},
        "after": {"completion": 4.5, "tardiness": 1},
    }


def test_a_replan_is_compared_with_its_parent(server):
    parent = server.api.solve(tiny())
    news = {"now": 1, "downtime": {"saw": [[4, 6]]}, "solver": {"iterations": 2000}}
    run = server.api.ended(server.api.post(f"/v1/runs/{parent}/reschedule", json=news).json()["id"])
    found = server.api.json(run["links"]["comparison"])
    assert found["base"] == parent
    assert found["changes"] == {"reassigned": 0, "resequenced": 0, "shifted": 1, "max_delay": 2}


def test_what_cannot_be_compared_is_refused(server, monday):
    path = f"/v1/runs/{plan(server, job('Z', 0))}/comparison"
    for query, status, words in [
        ({}, 409, "no parent"),
        ({"base": monday}, 409, "no job in common"),
        ({"base": 32 * "0"}, 404, "no such run"),
    ]:
        response = server.api.get(path, params=query)
        assert (response.status_code, words in response.json()["detail"]) == (status, True)
