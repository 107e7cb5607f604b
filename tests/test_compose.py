"""What the compose file publishes. tests/docker runs it."""

import re
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import pytest
import yaml

from shopsched.services.cli.startup import BadSettings, require_keys_beyond_loopback
from shopsched.services.settings import Settings

ROOT = Path(__file__).parents[1]
FILE = ROOT / "docker-compose.yml"
BIN = Path(sys.executable).parent


def interpolated(**env_file):
    def value(variable):
        return env_file.get(variable[1], variable[2])

    return re.sub(r"\$\{(\w+):-([^}]*)\}", value, FILE.read_text())


def test_the_file_fits_the_compose_schema():
    schema = ["--builtin-schema", "vendor.compose-spec"]
    subprocess.run([BIN / "check-jsonschema", *schema, FILE], check=True)


def test_only_the_api_is_published_and_only_on_loopback():
    services = yaml.safe_load(interpolated())["services"]
    published = {name: service["ports"] for name, service in services.items() if "ports" in service}
    assert published == {"api": ["127.0.0.1:8000:8000"]}


@pytest.mark.parametrize(
    ("env_file", "is_refused"),
    [
        ({}, False),
        ({"PUBLISH_ON": "127.0.0.1:9000"}, False),
        ({"PUBLISH_ON": "[::1]:9000"}, False),
        ({"PUBLISH_ON": "9000"}, True),
        ({"PUBLISH_ON": "0.0.0.0:8000"}, True),
        ({"PUBLISH_ON": "0.0.0.0:8000", "SHOPSCHED_API_KEYS": "mes:key"}, False),
        ({"PUBLISH_ON": "0.0.0.0:8000", "SHOPSCHED_ALLOW_ANONYMOUS": "true"}, False),
    ],
)
def test_publishing_beyond_loopback_needs_keys(monkeypatch, env_file, is_refused):
    api = yaml.safe_load(interpolated(**env_file))["services"]["api"]
    for name, value in api["environment"].items():
        monkeypatch.setenv(name, str(value or ""))
    host = api["command"][api["command"].index("--host") + 1]
    with pytest.raises(BadSettings, match="SHOPSCHED_API_KEYS") if is_refused else nullcontext():
        require_keys_beyond_loopback(Settings(), host)
