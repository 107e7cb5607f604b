"""The compose stack, as far as it can be tried with no Docker engine."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack, nullcontext
from graphlib import TopologicalSorter
from pathlib import Path

import pytest
import yaml

from shopsched.services.cli.startup import BadSettings, require_keys_beyond_loopback
from shopsched.services.settings import Settings
from tests.conftest import skipping_if_not_installed
from tests.support.api import Api
from tests.support.processes import Process, free_port, wait_until
from tests.support.servers import NotInstalled, find_program
from tests.support.shops import paper
from tests.support.stack import clean_environment

ROOT = Path(__file__).parents[1]
FILE = ROOT / "docker-compose.yml"
BIN = Path(sys.executable).parent
ENTRYPOINT = yaml.safe_load(
    re.search(r"^ENTRYPOINT (.*)", (ROOT / "Dockerfile").read_text(), re.M)[1]
)


def interpolated(**env_file):
    def value(variable):
        return env_file.get(variable[1], variable[2])

    return re.sub(r"\$\{(\w+):-([^}]*)\}", value, FILE.read_text())


def test_the_file_fits_the_compose_schema():
    schema = ["--builtin-schema", "vendor.compose-spec"]
    subprocess.run([BIN / "check-jsonschema", *schema, FILE], check=True)


def test_compose_accepts_the_file_with_no_env_file(tmp_path):
    with skipping_if_not_installed():
        if not (compose := shutil.which("docker-compose")):
            raise NotInstalled("docker-compose is not installed")
    shutil.copy(FILE, tmp_path)
    result = subprocess.run([compose, "config", "-q"], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0 and "not set" not in result.stderr, result.stderr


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


@pytest.fixture
def local_services(postgres):
    """The file's services, with its hosts and ports turned into free ones on loopback."""
    postgres.create_database("shopsched")
    ports = {"5432": postgres.port, "6379": free_port(), "8000": free_port()}
    text = re.sub(r"\b(5432|6379|8000)\b", lambda port: str(ports[port[0]]), interpolated())
    text = re.sub(r"(?<=@)postgres(?=:)|(?<=//)redis(?=:)|0\.0\.0\.0", "127.0.0.1", text)
    services = yaml.safe_load(text)["services"]
    services["redis"]["command"] += ["--bind", "127.0.0.1"]
    with skipping_if_not_installed():
        folders = [BIN, *(Path(find_program(name)).parent for name in ("pg_isready", "redis-cli"))]
    return services, os.pathsep.join(map(str, folders)), ports["8000"]


def test_the_files_own_commands_and_health_checks_solve_a_request(local_services, tmp_path):
    services, path, port = local_services
    needs = {name: service.get("depends_on", {}) for name, service in services.items()}

    def options(service):
        own = {name: value or "" for name, value in service.get("environment", {}).items()}
        return {"env": clean_environment() | own | {"PATH": path}, "cwd": tmp_path}

    def is_healthy(service):
        _cmd, *check = service["healthcheck"]["test"]
        return subprocess.run(check, capture_output=True, **options(service)).returncode == 0

    with ExitStack() as running:
        for name in TopologicalSorter(needs).static_order():
            service = services[name]
            if name == "postgres":  # its image has an entry point of its own; the fixture stands in
                assert is_healthy(service)
                continue
            assert name == "migrate" or not is_healthy(service)
            command = (ENTRYPOINT if "build" in service else []) + service["command"]
            process = Process(command, tmp_path / f"{name}.log", **options(service))
            running.callback(process.kill)
            if name == "migrate":
                assert process.popen.wait() == 0, process.output
            else:
                wait_until(lambda service=service: is_healthy(service))
        api = Api(f"http://127.0.0.1:{port}")
        assert api.schedule(api.solve(paper(time_limit=0.2)))["final"]
