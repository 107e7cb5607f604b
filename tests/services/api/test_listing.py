from dataclasses import replace

import sqlalchemy as sa

from shopsched.services.runs.leases import Effort
from shopsched.solver_ext.schema.schedule import Misses, Violation
from tests.support.shops import tiny
from tests.support.store import Store, best


def test_runs_are_listed_newest_first_in_pages(app_client):
    client = app_client()
    ids = [client.post("/v1/runs", json=tiny()).json["id"] for _ in range(4)]
    first = client.get("/v1/runs?limit=2").json
    client.delete(f"/v1/runs/{first['next']}")
    second = client.get(f"/v1/runs?limit=2&cursor={first['next']}").json
    assert [run["id"] for run in first["runs"] + second["runs"]] == ids[::-1]
    assert second["next"] is None

    assert client.post(f"/v1/runs/{ids[1]}/cancel").json["status"] == "cancelled"
    assert [run["id"] for run in client.get("/v1/runs?status=cancelled").json["runs"]] == [ids[1]]


def test_a_queued_run_has_no_schedule_and_says_that_no_worker_is_alive(app_client):
    client = app_client()
    run = client.post("/v1/runs", json=tiny()).json
    assert "No worker is alive" in run["warnings"][0]
    for link in ("schedule", "csv", "xlsx", "gantt"):
        assert client.get(run["links"][link]).status_code == 409
    assert client.post(run["links"]["reschedule"], json={"now": 1}).status_code == 409
    assert client.get(run["links"]["statistics"]).json["summary"][0]["trials"] == 0


def test_polling_and_listing_never_touch_a_body(app_client, stack):
    client = app_client()
    run = client.post("/v1/runs", json=tiny()).json
    with stack.database.writing() as db:
        for table in ("requests", "schedules"):
            db.execute(sa.text(f"DROP TABLE {table}"))
    assert client.get(run["links"]["self"]).json == run
    assert client.get("/v1/runs").json["runs"] == [run]


def test_a_runs_replans_are_listed_by_their_parent(server):
    api = server.api
    parent, other = api.solve(tiny()), api.solve(tiny())
    first, _, second = (
        api.post(f"/v1/runs/{each}/reschedule", json={"now": 1, "solver": {"iterations": 9}}).json()
        for each in (parent, other, parent)
    )
    listed = api.json("/v1/runs", params={"parent": parent})["runs"]
    assert [run["id"] for run in listed] == [second["id"], first["id"]]


def test_the_trial_that_misses_least_speaks_for_the_run(app_client, stack):
    client, store = app_client(), Store(stack.database)
    path = client.post("/v1/runs", json=tiny(solver={"replications": 3})).location
    assert client.get(path).json["feasible"] is None

    def finish(*attempts):
        lease = store.claim()
        for objective, misses in attempts:
            saved = replace(best(objective), misses=misses, warnings=[f"Of {objective}."])
            store.write(lease.renew, Effort(), saved)
        run = client.get(path).json
        assert client.get(f"{path}/schedule").json["objective"] == run["objective"]
        return run["objective"], run["feasible"], run["warnings"][0]

    assert finish((5, Misses(forbidden=1))) == (5, False, "Of 5.")
    assert finish((6, Misses(time_missed=1)), (7, Misses(time_overdue=90))) == (7, False, "Of 7.")
    assert finish((9, Misses()), (8, Misses(time_overdue=1))) == (9, True, "Of 9.")
    trials = client.get(f"{path}/statistics").json["trials"]
    assert [trial["feasible"] for trial in trials] == [False, False, True]


def test_misses_are_summed_by_rank():
    amounts = {"forbidden_changeover": 0, "max_lag": 2, "order": 3, "deadline": 7, "capacity": 4}
    violations = [Violation(rule=rule, amount=time, detail="") for rule, time in amounts.items()]
    assert Misses.of(2 * violations) == (8, 2, 10, 14)
