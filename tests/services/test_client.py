import json
import threading
from datetime import datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest.mock import Mock

import pytest

from shopsched import (
    Client,
    InvalidRequest,
    ReadOptions,
    Request,
    Schedule,
    ServiceError,
    parse_request,
)
from tests.sheet_files import CASES
from tests.support.processes import free_port
from tests.support.shops import endless, overdue, tiny


@pytest.fixture
def client(server):
    return Client(server.url)


@pytest.fixture
def faltering(server):
    """A proxy that passes each POST on, and then answers as `script` says."""

    class Proxy(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            headers = {name: self.headers[name] for name in ("Content-Type", "Idempotency-Key")}
            answer = server.api.post(self.path, data=body, headers=headers)
            proxy.run_ids.append(answer.json()["id"])
            status = proxy.script.pop(0)
            if status != "hang up":
                self.send_response(status)
                self.end_headers()
                self.wfile.write(answer.content if status == 202 else b"<h1>Bad gateway</h1>")

    with HTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        proxy.url, proxy.run_ids = f"http://127.0.0.1:{proxy.server_port}", []
        threading.Thread(target=proxy.serve_forever, args=[0.02], daemon=True).start()
        yield proxy
        proxy.shutdown()


def test_submit_wait_fetch_and_reschedule(client):
    seen = []
    run = client.wait(client.submit(parse_request(tiny())), progress=seen.append)
    assert (run.status, run.objective, seen[-1]) == ("succeeded", 7, run)
    assert len(client.schedule(run).operations) == 4
    assert client.statistics(run.id)["summary"][0]["best"] == 7
    assert client.download(run, "svg").count(b"<svg") == 1
    again = client.wait(client.reschedule(run, {"now": 0, "downtime": {"drill": [[0, 10]]}}))
    assert (again.parent, again.objective) == (run.id, 17)


def test_a_run_that_misses_something_says_so_wherever_it_is_asked(client, server):
    run = client.wait(client.submit(overdue(replications=2)))
    schedule, statistics = client.schedule(run), client.statistics(run)
    assert run.status == "succeeded"
    assert (run.feasible, schedule.feasible, schedule.optimal) == (False, False, False)
    assert [(each.rule, each.amount) for each in schedule.violations] == [("deadline", 2)]
    assert run.warnings == schedule.warnings != []
    assert [trial["feasible"] for trial in statistics["trials"]] == [False, False]
    assert statistics["summary"][0]["infeasible"] == 2
    listed = {each["id"]: each["feasible"] for each in server.api.json("/v1/runs")["runs"]}
    assert listed[run.id] is False

    relaxed = {"now": 0, "update_jobs": [{"id": "B", "deadline": 7}]}
    replan = client.wait(client.reschedule(run, relaxed))
    assert (replan.feasible, replan.warnings) == (True, [])


def test_files_go_by_path_or_content_with_their_options(client):
    path = CASES / "sheet-chinese.csv"
    run = client.wait(client.submit_file(path))
    assert (run.name, run.objective) == (path.name, 87.5)
    assert any("备注" in warning for warning in run.warnings)
    assert client.submit_file(path.read_bytes(), ReadOptions(name="九周")).name == "九周"


def test_date_times_may_be_python_objects(client):
    run = client.wait(client.submit(tiny(start=datetime(2027, 3, 1, 6))))
    assert client.schedule(run).jobs[0].completion_at.startswith("2027-03-01T06:0")


def test_a_timeout_leaves_the_run_going_and_cancel_keeps_the_best(client, server):
    run = client.submit(endless())
    try:
        with pytest.raises(TimeoutError):
            client.wait(run, timeout=0.1)
        server.api.saved(run.id)
    finally:
        client.cancel(run)
    ended = client.wait(run)
    assert (ended.status, ended.objective) == ("cancelled", client.schedule(run).objective)


def test_a_lost_answer_makes_no_second_run(faltering):
    faltering.script = ["hang up", 503, 202]
    run = Client(faltering.url).submit_file(CASES / "sheet-wide.csv")
    assert faltering.run_ids == [run.id] * 3


def test_retries_end_with_a_plain_error(faltering):
    faltering.script = [502, 502]
    with pytest.raises(ServiceError, match="answered 502") as failure:
        Client(faltering.url, retries=1).submit(tiny())
    assert (failure.value.status, faltering.script) == (502, [])
    with pytest.raises(ServiceError, match=r"Cannot reach .*refused"):
        Client(f"127.0.0.1:{free_port()}", retries=0).status("any")


def test_ones_own_key_gives_the_same_run_and_none_gives_another(client):
    first, second = (client.submit(tiny(), idempotency_key="week 9") for _ in range(2))
    assert first.id == second.id != client.submit(tiny()).id


def test_refusals(client):
    with pytest.raises(InvalidRequest) as refusal:
        client.submit({"jobs": [{"id": "A", "operations": [{"machine": "M", "duration": -1}]}]})
    assert [fault.pointer for fault in refusal.value.faults] == ["/jobs/0/operations/0/duration"]
    with pytest.raises(ServiceError) as failure:
        client.status("no?such#run")
    assert failure.value.status == 404


def test_the_key_comes_from_the_environment(keyed_server, monkeypatch):
    monkeypatch.setenv("SHOPSCHED_URL", keyed_server.url)
    monkeypatch.setenv("SHOPSCHED_API_KEY", "alice-secret-key")
    run = Client().submit(tiny())
    with pytest.raises(ServiceError) as failure:
        Client(api_key="bob-secret-key").status(run)
    assert failure.value.status == 404


def test_a_wait_outlasts_an_outage(stack):
    servers, seen = [stack.serve(settings={"lease_seconds": 3})], []
    client = Client(stack.url, retries=0)

    def interfere(run):
        seen.append(run)
        if len(seen) == 1:
            servers[0].kill()
        elif len(servers) == 1:
            servers.append(stack.serve())
            client.cancel(run)

    run = client.wait(client.submit(endless()), progress=interfere, timeout=120)
    assert run.status == "cancelled"
    assert seen[1] is seen[0]  # nothing could be heard in between


def test_a_shops_wait_outlasts_an_outage_too(monkeypatch):
    def state(is_pending):
        shop = {"name": "plant", "revision": 1, "now": 0, "pending": is_pending, "replan": "1"}
        return json.dumps(shop).encode()

    client = Client()
    answers = Mock(side_effect=[state(True), ServiceError("It is away."), state(False)])
    monkeypatch.setattr(client._server, "send", answers)
    monkeypatch.setattr("shopsched.services.calls.time.sleep", lambda _: None)
    assert not client.shop("plant").wait().pending


def test_what_a_later_server_adds_is_passed_over(server):
    client = Client(server.url)
    run = client.wait(client.submit(overdue()))
    schedule, request = server.api.schedule(run.id), server.api.json(run.links["request"])
    schedule["violations"][0]["rule"] = "gravity"
    request["jobs"][0]["colour"] = "red"
    read = client._server.read

    assert read(Schedule, json.dumps(schedule)).violations[0].rule == "gravity"
    assert read(Request, json.dumps(request)).jobs[0].id == "A"
