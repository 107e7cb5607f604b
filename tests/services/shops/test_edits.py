"""Statements, changes and settings."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from tests.sheet_files import CASES
from tests.support.plant import QUICK, Plant, event, job, workshop


def many(count, **fields):
    return workshop(jobs=[job(f"J{n}", ("saw", 10)) for n in range(count)], **fields)


def test_a_shop_from_its_first_statement_to_its_end(either_plant):
    plant = either_plant
    response = plant.api.call("PUT", plant.path, json=workshop())
    shop = response.json()
    assert (response.status_code, response.headers["Location"]) == (201, plant.path)
    assert (response.headers["ETag"], shop["pending"], shop["plan"]) == ('"1"', True, None)
    plant.send("GET", "/schedule", expect=409)
    assert plant.api.get(f"/v1/runs/{shop['replan']}/request").status_code == 409

    first = plant.run()
    assert (first["shop"], first["kind"], first["revision"]) == ("plant", "replan", 1)
    assert first["objective_name"] == "total_tardiness"
    assert plant.send("PUT", body=workshop())["revision"] == 1
    for link in ("schedule", "csv", "xlsx", "gantt"):
        assert (
            plant.api.get(shop["links"][link]).content
            == plant.api.get(first["links"][link]).content
        )
    assert len(plant.send("GET", "/schedule", params={"machine": "saw"})["operations"]) == 2

    jobs = [job("B", ("saw", 100), ("drill", 60), due=240), job("C", ("mill", 5))]
    sync = {"added": ["C"], "changed": ["B"], "closed": ["A"]}
    preview = plant.send("PUT", body={"jobs": jobs, "now": 10}, params={"preview": "true"})
    assert (preview["sync"], preview["revision"], preview["pending"]) == (sync, 1, False)
    assert plant.send("PUT", body={"jobs": jobs, "now": 10})["sync"] == sync
    second = plant.run()
    assert (second["sync"], second["parent"]) == (sync, first["id"])
    assert plant.request()["solver"].items() >= QUICK.items()
    assert second["objective_name"] == "total_tardiness"
    assert "as of 10" in plant.send("PUT", body=workshop(now=9), expect=409)["detail"]
    assert [each["run"] for each in plant.send("GET", "/plans")["plans"]] == [
        second["id"],
        first["id"],
    ]
    assert [each["name"] for each in plant.api.json("/v1/shops")["shops"]] == ["plant"]

    plant.send("DELETE", expect=204)
    plant.send("GET", expect=404)
    assert plant.api.json("/v1/runs")["runs"] == []


def test_a_preview_makes_no_shop(plant):
    assert plant.send("PUT", body=workshop(), params={"preview": "1"})["sync"]["added"] == [
        "A",
        "B",
    ]
    plant.send("GET", expect=404)


def test_closing_most_jobs_needs_a_confirmation_and_none_need_be_left(plant):
    plant.create(many(10))
    plant.report(event("d", 0, "down", machine="saw", until=30))
    assert "6 of the 10" in plant.send("PUT", body=many(4), expect=409)["detail"]
    plant.send("PUT", body=many(5), params={"preview": "true"})
    machines = [{"id": "saw"}]
    plant.send("PUT", body=many(0, machines=machines), params={"confirm": "true"})
    assert plant.rows() == {}
    for route in ("/schedule.csv", "/schedule.xlsx", "/gantt.svg"):
        assert plant.api.get(plant.path + route).status_code == 200
    plant.send("PUT", body=many(1))
    assert plant.rows() == {"J01": (30, 40)}
    plant.change(remove_jobs=["J0"])
    assert plant.rows() == {}


def test_jobs_that_are_finished_are_closed_with_no_confirmation(plant):
    plant.create(many(20))
    plant.report(*(event(n, 10 * n, "finished", f"J{n}1") for n in range(5, 12)))
    plant.work()
    plant.report(*(event(n, 10 * n, "finished", f"J{n}1") for n in range(12, 16)))
    assert len(plant.send("PUT", body=many(5))["sync"]["closed"]) == 15


def test_a_shop_may_begin_empty(plant):
    run = plant.api.run(plant.create({"jobs": []})["plan"]["run"])
    for link in ("request", "statistics", "csv", "xlsx", "gantt", "page"):
        assert plant.api.get(run["links"][link]).status_code == 200
    assert plant.api.get(f"/runs/{run['id']}/chart").status_code == 200
    plant.send("PUT", body=workshop())
    assert plant.run()["objective_name"] == "total_tardiness"
    plant.send("PUT", body=many(1))  # which has no due date
    assert plant.rows() == {"J01": (0, 10)}
    plant.send("PUT", body={"jobs": []})
    assert plant.rows() == {}
    assert plant.api.post("/v1/runs", json={"jobs": []}).status_code == 422


def test_times_stay_put_when_the_clock_changes(plant):
    plant.create(workshop(start="2027-03-01T06:00", timezone="Europe/Berlin"), freeze=30)
    plant.report(
        event("1", 30, "started", "A1"),
        event("2", "2027-03-01T06:40", "down", machine="drill", until=240),
    )
    hours = [job("A", ("saw", 1), ("drill", 1), due=1), job("C", ("mill", 1))]
    plant.report(event("3", "2027-03-01T05:45Z", "started", "C1"))
    shop = plant.send("PUT", body={"start": "2027-03-01T07:00", "time_unit": "hour", "jobs": hours})
    assert (shop["now"], shop["now_at"]) == (0, "2027-03-01T07:00:00+01:00")
    assert shop["settings"]["freeze"] == 0.5
    assert plant.rows() == {"A1": (-0.5, 0.5), "A2": (3, 4), "C1": (-0.25, 0.75)}


def test_files_are_read_with_the_options_that_the_shop_keeps(plant):
    sheet = b"Auftrag,Anlage,duration,customer\nA,saw,5,Smith\n"
    options = {"columns": "job=Auftrag,machine=Anlage", "iterations": 20}
    shop = plant.send("PUT", files={"file": ("monday.csv", sheet)}, data=options, expect=201)
    assert (shop["settings"]["columns"], shop["settings"]["iterations"]) == (
        options["columns"],
        None,
    )
    plant.send("PUT", data=sheet + b"B,saw,7,Jones\n")
    assert plant.rows().keys() == {"A1", "B1"}
    assert plant.send("GET", "/schedule")["jobs"][1]["metadata"] == {"customer": "Jones"}
    refusal = plant.send("PUT", data=sheet + b"B,saw,-7,Jones\n", expect=422)
    assert refusal["errors"][0]["pointer"].startswith("/rows/3")


def test_edits_build_on_each_other_before_any_is_planned(either_plant):
    plant = either_plant
    plant.send("PUT", body=workshop(), expect=201)
    plant.change(add_jobs=[job("C", ("saw", 10))])
    plant.change(pin=[{"job": "C", "operation": "1", "start": 500}])
    plant.change(remove_jobs=["B"])
    refusal = plant.send("POST", "/changes", {"update_jobs": [{"id": "B", "due": 5}]}, expect=422)
    assert refusal["errors"][0]["pointer"] == "/update_jobs/0/id"
    assert plant.report(event("1", 5, "started", "A1"), event("2", 5, "started", "B1")) == [
        "applied",
        "parked",
    ]
    assert plant.rows() == {"A1": (5, 65), "A2": (65, 125), "C1": (500, 510)}
    assert len(plant.send("GET", "/plans")["plans"]) == 1


def test_moves_count_from_the_plan_that_the_floor_has_seen(plant):
    plant.create()
    plant.change(downtime={"saw": [[0, 10]]})
    plant.change(downtime={"saw": [[10, 20]]}, add_jobs=[job("C", ("drill", 5))])
    plant.change(update_jobs=[{"id": "C", "due": 5}])
    plant.work()
    moved = {
        m["job"] + m["operation"]: m["from_start"] for m in plant.send("GET", "/schedule")["moved"]
    }
    assert moved == {"A1": 0, "A2": 60, "B1": 60, "B2": 180}
    assert plant.rows()["A1"] == (20, 80)


def test_a_change_that_a_late_event_makes_impossible_stops_nothing(plant):
    plant.create()
    booking = {"job": "B", "operation": "1", "start": 20}
    plant.change(now=10, pin=[booking], add_jobs=[job("C", ("saw", 1))])
    plant.report(event("1", 5, "started", "A1"))
    assert "C1" in plant.rows()
    assert "Left out of `pin`" in str(plant.run()["warnings"])


def test_writers_at_once_lose_nothing(either_plant):
    plant = either_plant
    plant.create()

    def write(number):
        plant.report(event(f"e{number}", 1, "started", f"N{number}-1"))
        body = {"add_jobs": [job(f"N{number % 6}-", ("saw", 5))]}
        return plant.api.post(plant.path + "/changes", json=body).status_code

    with ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(write, range(8))) == [200] * 6 + [422] * 2
    rows = plant.rows()
    assert [rows[f"N{number}-1"][0] for number in range(6)] == [1] * 6
    assert plant.send("GET")["revision"] == 1 + 8 + 6


def test_a_change_with_a_key_is_made_once(plant):
    plant.create()
    body, key = {"add_jobs": [job("C", ("saw", 5))]}, {"Idempotency-Key": "rush"}
    for _ in range(2):
        assert (
            plant.send("POST", "/changes", body, headers=key | {"If-Match": '"1"'})["revision"] == 2
        )
        plant.work()
    plant.send("POST", "/changes", {"now": 5}, headers=key, expect=422)


@pytest.mark.parametrize(
    ("method", "route", "body"),
    [
        ("PUT", "", workshop(now=5)),
        ("PATCH", "", {"keep": "order"}),
        ("POST", "/events", {"events": [event("1", 0, "started", "A1")]}),
        ("POST", "/changes", {"now": 5}),
        ("DELETE", "", None),
    ],
)
def test_if_match(plant, method, route, body):
    before = plant.create()
    plant.send(method, route, body, headers={"If-Match": '"0", "11"'}, expect=412)
    assert plant.work() == before and plant.run()
    answer = plant.send(
        method, route, body, headers={"If-Match": 'W/"1"'}, expect=200 if body else 204
    )
    assert answer is None or answer["revision"] == 2


def test_settings(plant):
    plant.create()
    assert plant.send("PATCH", body={"keep": "most"})["revision"] == 1
    assert plant.send("PATCH", body={"settings": {"date_order": "dmy"}})["pending"] is False
    for wrong in ({"clock": "wall"}, {"keep": "all"}, {"objective": "x"}, {"time_limit": 1e9}):
        plant.send("PATCH", body=wrong, expect=422)
    shop = plant.send(
        "PATCH", body={"progress": "planned", "objective": "makespan", "date_order": None}
    )
    assert shop["pending"] and shop["settings"]["date_order"] is None
    plant.change(now=100)
    assert plant.rows()["A1"] == (0, 60) and plant.run()["objective_name"] == "makespan"


def test_a_shop_may_follow_the_servers_clock(either_plant):
    plant, began = either_plant, datetime.now(UTC) - timedelta(hours=10)
    shop = plant.create(workshop(start=began.isoformat()), clock="wall")
    assert 600 <= plant.rows()["A1"][0] <= shop["now"] + 1 < 660
    assert plant.report(event("1", 590, "started", "A1"), event("2", 700, "finished", "A1")) == [
        "applied",
        "rejected",
    ]
    plant.send("PATCH", body={"clock": "told"})
    assert plant.work()["now"] == 590 and plant.rows()["A1"] == (590, 650)


def test_shops_are_limited_named_with_care_and_their_clients_own(stack):
    stack.migrate()
    keys = {"api_keys": "alice:one,bob:two", "max_shops": 1}
    plant = Plant(type(stack.settings)(data_dir=stack.settings.data_dir, **keys), "Werk Süd")
    alice, bob = ({"Authorization": f"Bearer {key}"} for key in ("one", "two"))
    shop = plant.send("PUT", body=workshop(), headers=alice, expect=201)
    assert shop["links"]["self"] == "/v1/shops/Werk%20S%C3%BCd"
    plant.send("GET", headers=bob, expect=404)
    plant.send("PUT", body=workshop(), headers=bob, expect=201)
    assert "limit" in plant.send("PUT", "2", workshop(), headers=bob, expect=409)["detail"]
    plant.send("PUT", "%00", workshop(), headers=bob, expect=422)


@pytest.mark.parametrize(("name", "added", "closed"), [("food", 4, 2), ("jobshop", 5, 3)])
def test_tuesdays_workbook_updates_mondays(plant, name, added, closed):
    for day, status in ((1, 201), (2, 200)):
        files = {"file": ("export.xlsx", (CASES / "plants" / f"{name}_day{day}.xlsx").read_bytes())}
        options = QUICK | ({"objective": "max_tardiness"} if day == 1 else {})
        plant.send("PUT", files=files, data=options, expect=status)
        run = plant.run()
        assert plant.send("GET", "/schedule")["feasible"]
    assert (len(run["sync"]["added"]), len(run["sync"]["closed"])) == (added, closed)
    assert plant.request()["objective"] == "max_tardiness"
