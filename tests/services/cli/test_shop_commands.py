"""The commands for shops, and through them the Python client."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from shopsched import Client, ServiceError, parse_request
from shopsched.services.cli.main import main
from tests.support.plant import event, job, workshop


@pytest.fixture
def shop(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SHOPSCHED_URL", server.url)

    def command(*words, document=None, status=0):
        result = CliRunner().invoke(main, ["shop", *words], input=json.dumps(document))
        assert result.exit_code == status, result.output
        return result.output

    return command


def test_a_day_on_the_command_line(shop):
    assert "2 added" in shop("put", "Hall 2", "-", "--preview", document=workshop())
    assert "no such shop" in shop("status", "Hall 2", status=1)
    assert "No job is late" in shop("put", "Hall 2", "-", "-o", "plan.csv", document=workshop())
    assert "drill" in Path("plan.csv").read_text("utf-8-sig")
    assert "publish=manual" in shop("set", "Hall 2", "publish=manual", "freeze=5")
    assert "/keep" in shop("set", "Hall 2", "keep=all", status=2)

    events = [event("1", 10, "started", "A1"), event("2", 10, "started", "A9")]
    said = shop("report", "Hall 2", "-", document=events, status=2)
    assert "1 applied, 1 rejected" in said and "2: job A has no operation" in said
    said = shop("change", "Hall 2", "-", "--wait", document={"remove_jobs": ["B"]})
    assert "If the proposal is published:" in said and "1 job late" in said
    assert "1 job late" in shop("publish", "Hall 2")
    assert "no proposal" in shop("publish", "Hall 2", status=1)

    rush = {"add_jobs": [job("C", ("saw", 5))]}
    assert "2 jobs" in shop("change", "Hall 2", "-", "--scenario", "--wait", document=rush)
    promised = shop("promise", "Hall 2", "--like", "A")
    assert "can be done by 190." in promised and "shop publish 'Hall 2' " in promised
    assert "pending" in shop("publish", "Hall 2", promised.split()[-1])
    assert "Hall 2: revision" in shop("list")
    shop("delete", "Hall 2", "--yes")
    assert "Hall 2" not in shop("list")


def test_a_preview_shows_what_differs_and_a_promise_what_it_misses(shop):
    shop("put", "Hall 3", "-", "--wait", document=workshop())
    export = workshop()
    export["jobs"][0]["due"], before = 999, export["jobs"][0]["due"]
    assert shop("put", "Hall 3", "-", "--preview", document=export).splitlines() == [
        "0 added",
        "1 changed: A",
        "0 closed",
        f"  Job A: due from {before} to 999",
        "This is a preview, and nothing was stored.",
    ]

    hopeless = job("C", ("saw", 5)) | {"deadline": 2}
    said = shop("promise", "Hall 3", "--job", "-", document=hopeless, status=3)
    assert "after its deadline" in said and "can be done" not in said
    shop("delete", "Hall 3", "--yes")


def test_the_client_puts_a_request_and_honours_a_revision(server):
    shop = Client(server.url).shop("by the client")
    state = shop.put(parse_request(workshop()))
    with pytest.raises(ServiceError) as refusal:
        shop.change({"now": 5}, if_revision=state.revision + 1)
    assert refusal.value.status == 412
    assert shop.wait().plan.revision == state.revision
    assert [row.job for row in shop.schedule(machine="saw", from_=60).operations] == ["B"]
    shop.delete()
