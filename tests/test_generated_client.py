"""Drives runs and a shop with a client that was generated from /openapi.json."""

import importlib
import json
import subprocess
import sys
from io import BytesIO
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).parents[1]
RUSH_ORDER = "WO-4121 Spare shaft"


@pytest.fixture
def generated(server, tmp_path, monkeypatch):
    """The client's models, and `call(route, …)`, which returns an answer as the client reads it."""
    (tmp_path / "openapi.json").write_text(server.api.get("/openapi.json").text, "utf-8")
    (tmp_path / "config.yml").write_text("post_hooks: []")
    command = [Path(sys.executable).with_name("openapi-python-client"), "generate", "--meta=none"]
    command += ["--path=openapi.json", "--config=config.yml", "--output-path=mes"]
    subprocess.run([*command, "--fail-on-warning"], cwd=tmp_path, check=True)
    monkeypatch.syspath_prepend(tmp_path)
    package, models, types = map(importlib.import_module, ("mes", "mes.models", "mes.types"))

    def call(route, *arguments, **options):
        module = importlib.import_module(f"mes.api.{route}")
        response = module.sync_detailed(*arguments, client=client, **options)
        assert response.status_code in (200, 201, 202), response.content
        return response.parsed

    with package.Client(server.url, httpx_args={"trust_env": False}) as client:
        yield SimpleNamespace(call=call, models=models, File=types.File)


def test_a_week_a_breakdown_a_rush_order_and_a_check(generated):
    call, models = generated.call, generated.models

    def ended(run):
        while run.finished_at is None:
            run = call("runs.get_run", run.id, wait=30)
        assert run.status == "succeeded"
        return run

    request = models.Request.from_dict(
        json.loads((ROOT / "examples/machine-shop.json").read_text())
    )
    request.solver = models.Solver(time_limit=0.2)
    week = ended(call("runs.submit_run", body=request, idempotency_key="generated"))
    plan = call("results.get_schedule", week.id)

    row = next(row for row in plan.operations if row.start < 1680 < row.end)
    outage = {"5-axis mill": [["2027-03-02T10:00", "2027-03-02T18:00"]]}
    breakdown = models.Changes(
        now="2027-03-02T10:00",
        downtime=models.ChangesDowntime.from_dict(outage),
        actuals=[
            models.Actual(job=row.job, operation=row.operation, start=row.start, remaining=90)
        ],
        freeze=120,
    )
    repaired = ended(call("runs.reschedule_run", week.id, body=breakdown))
    assert repaired.parent == week.id

    turning = models.Operation(machine="Lathe 1", duration=20, unit_duration=12)
    order = models.Job(id=RUSH_ORDER, operations=[turning], quantity=4, due="2027-03-03T12:00")
    rush = models.Changes(now="2027-03-02T13:00", freeze=60, add_jobs=[order])
    rushed = ended(call("runs.reschedule_run", repaired.id, body=rush))

    needed = ("job", "operation", "machine", "start", "resources", "setup_resources", "setup_end")
    rows = [
        models.ClaimedRow.from_dict({k: v for k, v in row.to_dict().items() if k in needed})
        for row in call("results.get_schedule", rushed.id).operations
    ]
    edit = models.Check(
        request=call("results.get_request", rushed.id),
        schedule=models.ClaimedSchedule(operations=rows),
    )
    assert call("results.check_schedule", body=edit).feasible
    next(row for row in rows if row.job == RUSH_ORDER).start = "2027-03-02T12:00"
    assert "now" in [each.rule for each in call("results.check_schedule", body=edit).violations]

    assert RUSH_ORDER in call("results.get_schedule_csv", rushed.id)
    assert call("results.get_schedule_xlsx", rushed.id).payload.read(2) == b"PK"
    assert b"</svg>" in call("results.get_gantt", rushed.id).payload.read()

    sheet = generated.File(BytesIO(b"job,machine,duration\nA,saw,3\n"), file_name="orders.csv")
    assert ended(call("runs.submit_run", body=models.SubmitRunFilesBody(file=sheet))).objective == 3

    tables = {
        "orders.csv": b"order,product,qty\nA,Shaft,4\n",
        "routings.csv": b"product,machine,cycle time\nShaft,Saw,3\n",
    }
    files = [generated.File(BytesIO(table), file_name=name) for name, table in tables.items()]
    several = call("runs.submit_run", body=models.SubmitRunFilesBody(files=files))
    assert ended(several).objective == 12

    call("shops.put_shop", "generated", body=request)
    down = models.Event(id="1", at=60, type_=models.EventType.DOWN, machine="5-axis mill")
    receipt = call("shops.post_events", "generated", body=models.Batch(events=[down]))
    assert [result.status for result in receipt.results] == ["applied"]
    while (shop := call("shops.get_shop", "generated", wait=30)).pending:
        assert shop.error is None
    rows = call("plans.get_shop_schedule", "generated", machine="5-axis mill").operations
    assert min(row.start for row in rows) >= 60 + 240
