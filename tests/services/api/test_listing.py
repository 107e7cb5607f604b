import sqlalchemy as sa

from tests.support.shops import tiny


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
