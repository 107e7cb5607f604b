import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
import schemathesis

from tests.support.api import Api
from tests.support.processes import PATIENCE_SECONDS
from tests.support.shops import tiny
from tests.support.stack import Stack

KEY = "schemathesis-key"
CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]


def test_the_document_is_valid_and_has_every_route_of_the_api(app_client):
    client = app_client()
    document = client.get("/openapi.json").json
    assert document["openapi"] == "3.1.0"
    schemathesis.openapi.from_dict(document).validate()
    routes = {
        (rule.rule.replace("<run_id>", "{id}"), method.lower())
        for rule in client.application.url_map.iter_rules()
        if not rule.endpoint.startswith(("pages.", "viewer."))
        for method in rule.methods - {"HEAD", "OPTIONS"}
    }
    assert routes == {(path, method) for path, item in document["paths"].items() for method in item}


@pytest.fixture
def cluster(tmp_path, postgres, redis):
    """On PostgreSQL, which refuses more values than SQLite does."""
    with closing(Stack(tmp_path, postgres, redis, api_keys=f"fuzzer:{KEY}")) as stack:
        stack.serve()
        yield stack


def test_schemathesis_finds_no_500_and_no_answer_outside_the_document(cluster, tmp_path):
    api = Api(cluster.url, KEY)
    run_id = api.solve(tiny())
    # Every route gets a real run, but the one that would delete it.
    (tmp_path / "schemathesis.toml").write_text(
        f'[[operations]]\nexclude-method = "DELETE"\nparameters = {{ "path.id" = "{run_id}" }}\n'
    )
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{cluster.url}/openapi.json"]
    command += ["--header", f"Authorization: Bearer {KEY}", "--checks", ",".join(CHECKS)]
    command += ["--phases", "fuzzing", "--seed", "1", "--max-examples", "12"]
    command += ["--generation-database", "none", "--suppress-health-check", "all"]
    command += ["--request-timeout", str(PATIENCE_SECONDS)]
    environment = os.environ | {"NO_PROXY": "127.0.0.1"}
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    assert 'endpoint="results.get_schedule",status="200"' in api.get("/metrics").text
    assert not [entry for entry in cluster.processes[0].log if entry["level"] == "ERROR"]
