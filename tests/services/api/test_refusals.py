"""Bad input gets a problem document that names the place, and is never queued."""

import io
import json

import pytest

from tests.support.shops import tiny

JSON = "application/json"


@pytest.fixture
def client(app_client):
    client = app_client()
    yield client
    assert client.get("/v1/runs").json["runs"] == []


def refusal(response, status):
    assert (response.status_code, response.mimetype) == (status, "application/problem+json")
    assert response.json["status"] == status and response.json["detail"]
    return [fault["pointer"] for fault in response.json.get("errors", [])]


def test_every_fault_is_listed(client):
    request = tiny(objectiv="makespan")
    request["jobs"][1]["operations"][0]["duration"] = -3
    pointers = refusal(client.post("/v1/runs", json=request), 422)
    assert sorted(pointers) == ["/jobs/1/operations/0/duration", "/objectiv"]


@pytest.mark.parametrize("duration", ["NaN", "Infinity", "-Infinity", "1e999", "true", "1e308"])
def test_a_duration_that_is_no_usable_number(client, duration):
    body = json.dumps(tiny()).replace('"duration": 4', f'"duration": {duration}')
    response = client.post("/v1/runs", data=body, content_type=JSON)
    assert refusal(response, 422) == ["/jobs/1/operations/0/duration"]


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"name": "a\0b"}, "/name"),
        ({"name": "\ud800"}, "/name"),
        ({"solver": {"seed": 2**63}}, "/solver/seed"),
        ({"solver": {"seed": 2**63 - 1, "replications": 2}}, "/solver/seed"),
        ({"solver": {"replications": 101}}, "/solver/replications"),
        ({"solver": {"time_limit": 3601}}, "/solver/time_limit"),
    ],
)
def test_what_a_database_or_a_worker_could_not_take(client, fields, pointer):
    assert refusal(client.post("/v1/runs", json=tiny(**fields)), 422) == [pointer]


def test_options_are_checked_like_the_body(client):
    for query in ("name=a%00b", "time_limit=nan", "seed=x", "sed=1", "seed=1&seed=2"):
        assert refusal(client.post(f"/v1/runs?{query}", json=tiny()), 422)


def test_unreadable_bodies(client):
    refusal(client.post("/v1/runs", data='{"jobs": [', content_type=JSON), 400)
    refusal(client.post("/v1/runs", data="not JSON", content_type=JSON), 400)
    refusal(client.post("/v1/checks", data="{", content_type=JSON), 400)
    refusal(client.post("/v1/checks", data="{}", content_type="text/plain"), 415)
    refusal(client.post("/v1/runs", data="x", headers={"Content-Encoding": "gzip"}), 415)
    refusal(client.post("/v1/runs", data={"file": "text"}, content_type="multipart/form-data"), 400)
    refusal(client.post("/v1/runs", data={"file": (io.BytesIO(), "empty.csv")}), 422)
    refusal(client.post("/v1/runs", json=tiny(), headers={"Idempotency-Key": "k" * 256}), 400)


def test_faults_in_a_check_point_into_its_body(client):
    body = {"request": {"jobs": []}, "schedule": {}}
    assert refusal(client.post("/v1/checks", json=body), 422) == ["/request/jobs"]
    body["request"] = tiny()
    assert refusal(client.post("/v1/checks", json=body), 422) == ["/schedule/operations"]


def test_unknown_runs_routes_methods_and_queries(client):
    for path in ("/v1/runs/" + "0" * 32, "/v1/runs/a%00b/schedule", "/v2"):
        refusal(client.get(path), 404)
    response = client.put("/v1/runs")
    refusal(response, 405)
    assert "POST" in response.headers["Allow"]
    for name, value in [("status", "done"), ("limit", "0"), ("cursor", "x")]:
        assert refusal(client.get(f"/v1/runs?{name}={value}"), 422) == [f"/{name}"]


def test_the_first_of_several_faults_ends_its_sentence(client):
    detail = client.post("/v1/checks", json={}).json["detail"]
    assert detail == "request is missing. And 1 more: see errors."
