"""With FUZZ_SECONDS=300, each generated test goes on for that long, from a new seed."""

import json
import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
import schemathesis

from shopsched.services.api.openapi import path_of
from shopsched.solver_ext.schema.values import LONGEST_ID
from tests.support.api import Api
from tests.support.processes import PATIENCE_SECONDS
from tests.support.stack import Stack

KEY = "schemathesis-key"
CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]

# Jobs, operations and machines share their names, so that a guess at one is often right.
NAMES = ["1", "2", "3"]
_STEPS = [
    {"machine": "1", "duration": 3, "uses": ["3"]},
    {"alternatives": [{"machine": "1", "duration": 4}, {"machine": "2", "duration": 2}]},
]
SHOP = {
    "resources": [{"id": "3", "kind": "worker"}],
    "machines": [{"id": "1", "setups": {"default": 1}}, {"id": "2", "capacity": 2}],
    "jobs": [{"id": name, "deadline": 6, "operations": _STEPS} for name in NAMES[:2]],
    "solver": {"iterations": 50},
}


def test_the_document_is_valid_and_has_every_route_of_the_api(app_client):
    client = app_client()
    document = client.get("/openapi.json").json
    assert document["openapi"] == "3.1.0"
    schemathesis.openapi.from_dict(document).validate()
    routes = {
        (path_of(rule), method.lower())
        for rule in client.application.url_map.iter_rules()
        if not rule.endpoint.startswith(("pages.", "viewer."))
        for method in rule.methods - {"HEAD", "OPTIONS"}
    }
    assert routes == {(path, method) for path, item in document["paths"].items() for method in item}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, postgres, redis):
    """On PostgreSQL, which refuses more values than SQLite does."""
    folder = tmp_path_factory.mktemp("cluster")
    with closing(Stack(folder, postgres, redis, api_keys=f"fuzzer:{KEY}")) as stack:
        stack.start("migrate").popen.wait()
        stack.start_api()
        stack.start_worker(settings={"limit_time_limit": 0.1})
        stack.api = Api(stack.url, KEY)
        yield stack


def fuzz(cluster, folder, document, *options):
    """Every route gets a real replan or shop, but those that would delete it."""
    api = cluster.api
    replan = api.post(f"/v1/runs/{api.solve(SHOP)}/reschedule", json={"now": 0}).json()["id"]
    assert api.ended(replan)["feasible"] is False
    assert api.call("PUT", "/v1/shops/plant", json=SHOP).ok
    api.json("/v1/shops/plant?wait=50")
    (folder / "openapi.json").write_text(json.dumps(document))
    (folder / "schemathesis.toml").write_text(
        '[[operations]]\nexclude-method = "DELETE"\n'
        f'parameters = {{ "path.id" = "{replan}", "path.name" = "plant" }}\n'
    )
    command = [Path(sys.executable).with_name("schemathesis"), "run", "openapi.json", *options]
    command += ["--url", cluster.url, "--header", f"Authorization: Bearer {KEY}"]
    command += ["--checks", ",".join(CHECKS), "--phases", "fuzzing"]
    command += ["--generation-database", "none", "--suppress-health-check", "all"]
    command += ["--request-timeout", str(PATIENCE_SECONDS)]
    seconds = os.environ.get("FUZZ_SECONDS")
    command += ["--max-time", seconds] if seconds else ["--seed", "1"]
    environment = os.environ | {"NO_PROXY": "127.0.0.1"}
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    print(result.stdout, result.stderr)
    assert result.returncode == 0
    return replan


def test_any_request_gets_no_500_and_no_answer_outside_the_document(cluster, tmp_path):
    fuzz(cluster, tmp_path, cluster.api.json("/openapi.json"), "--max-examples", "12")
    metrics = cluster.api.get("/metrics").text
    for view in ("results.get_schedule", "comparing.get_comparison", "inspections.inspect_upload"):
        assert f'endpoint="{view}",status="200"' in metrics
    assert cluster.errors() == []


def plausible(schema):
    """Narrowed to known names, small numbers and short lists, which get past validation."""
    kind = schema.get("type")
    if schema.get("maxLength") == LONGEST_ID and "integer" in kind:
        return {"enum": NAMES}
    if kind == ["number", "string"] or (kind == "number" and "maximum" not in schema):
        return {"enum": list(range(9))}
    if kind == "array":
        return {"maxItems": 2} | schema
    if kind == "object" and isinstance(schema.get("additionalProperties"), dict):
        has_names = "enum" in schema.get("propertyNames", {})  # as an objective has
        return schema if has_names else schema | {"propertyNames": {"enum": NAMES}}
    return schema


def test_plausible_news_is_refused_or_planned_and_crashes_nothing(cluster, tmp_path):
    api = cluster.api
    document = api.json("/openapi.json")
    route = "/v1/runs/{id}/reschedule"
    post = document["paths"][route]["post"]
    del post["requestBody"]["content"]["multipart/form-data"]
    post["parameters"] = [each for each in post["parameters"] if each["in"] == "path"]
    schemas = document["components"]["schemas"]
    answers = {name: schemas[name] for name in ("Run", "ProblemDocument")}
    schemas.update(json.loads(json.dumps(schemas), object_hook=plausible) | answers)
    del schemas["Changes"]["properties"]["solver"]  # which might ask for a thousand trials
    schemas["Changes"]["required"] = ["now"]  # only a `shop` can do without it

    options = ["--include-path", route, "--mode", "positive", "--max-examples", "60"]
    parent = fuzz(cluster, tmp_path, document, *options)

    replans = api.json("/v1/runs", params={"parent": parent, "limit": 500})["runs"]
    assert len(replans) >= 10
    for run in replans:
        assert api.ended(run["id"])["status"] == "succeeded", api.json(run["links"]["request"])
        assert api.get(run["links"]["comparison"]).status_code in (200, 409)
    assert cluster.errors() == []
