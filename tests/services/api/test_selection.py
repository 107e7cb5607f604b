import pytest

SHOP = {
    "start": "2027-03-01T06:00",
    "timezone": "Europe/Berlin",
    "resources": [{"id": "Ann", "kind": "worker"}],
    "jobs": [
        {
            "id": "A",
            "operations": [
                {"machine": "saw", "duration": 60},
                {"machine": "drill", "duration": 60, "uses": ["Ann"]},
            ],
        },
        {"id": "B", "release": 1440, "operations": [{"machine": "saw", "duration": 30}]},
    ],
    "objective": "total_flow_time",
    "solver": {"iterations": 50},
}


@pytest.fixture(scope="module")
def path(server):
    return f"/v1/runs/{server.api.solve(SHOP)}/schedule"


@pytest.mark.parametrize(
    ("query", "steps"),
    [
        ({"machine": "saw"}, "A1 B1"),
        ({"job": "A"}, "A1 A2"),
        ({"resource": "Ann"}, "A2"),
        ({"machine": "saw", "job": "B"}, "B1"),
        ({"machine": "mill"}, ""),
        ({"from": 60}, "A2 B1"),
        ({"from": 59, "to": 60}, "A1"),
        ({"from": "2027-03-01T07:30+01:00", "to": "2027-03-01"}, "A2"),
        ({"cache": "1"}, "A1 A2 B1"),
    ],
)
def test_a_schedule_is_cut_down(server, path, query, steps):
    schedule = server.api.json(path, params=query)
    assert sorted(row["job"] + row["operation"] for row in schedule["operations"]) == steps.split()
    assert {job["id"] for job in schedule["jobs"]} == {step[0] for step in steps.split()}
    assert schedule["objective"] == 150


@pytest.mark.parametrize("time", ["soon", "nan", "2027-13-01"])
def test_a_bad_time_is_named(server, path, time):
    assert server.api.get(path, params={"to": time}).json()["errors"][0]["pointer"] == "/to"
