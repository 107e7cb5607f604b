"""A copy of the project in which only the base images' names differ, under Compose."""

import re
import shlex
import shutil

from tests.docker.engine import (
    BUILD_SECONDS,
    Container,
    compose_command,
    eventually,
    has_plugin,
    run,
)
from tests.docker.images import ROOT
from tests.support.api import Api
from tests.support.processes import PATIENCE_SECONDS, free_port

_NOT_IN_A_CLONE = shutil.ignore_patterns(".git", ".venv", ".env", ".*_cache", "build", "*-data")
_NAMED_IN = {
    "python": "Dockerfile",
    "postgres": "docker-compose.yml",
    "redis": "docker-compose.yml",
}


class Project:
    def __init__(self, folder, stand_ins):
        self.folder, self.name = folder, stand_ins.name
        shutil.copytree(ROOT, folder, ignore=_NOT_IN_A_CLONE, dirs_exist_ok=True)
        for base, name in _NAMED_IN.items():
            official = rf"\b{base}:[\d.]+(-slim)?-bookworm\b"
            text, found = re.subn(official, stand_ins.tag(base), (folder / name).read_text())
            assert found == 1
            (folder / name).write_text(text)
        # On a free port and under a name of its own, so that it meets no stack of the user's.
        address = f"127.0.0.1:{free_port()}"
        self._variables = {"COMPOSE_PROJECT_NAME": self.name, "PUBLISH_ON": address}
        if not has_plugin("buildx"):
            # Or Compose 2 and `docker build` would use two builders, and each compile the kernels.
            self.set(DOCKER_BUILDKIT="0")
        self.api = Api(f"http://{address}")

    def shell(self, script):
        script = script.replace("docker compose", shlex.join(compose_command()))
        variables = self._variables | {"COMPOSE_HTTP_TIMEOUT": str(PATIENCE_SECONDS)}
        options = {"cwd": self.folder, "variables": variables, "timeout": BUILD_SECONDS}
        return run("bash", "-ec", script, **options)

    def up(self, *, workers=1):
        self.shell(f"docker compose up --detach --scale worker={workers}")
        self.await_workers(workers)

    def set(self, **variables):
        """For every later command, as `.env` would."""
        self._variables |= variables

    def await_workers(self, count):
        def are_ready():
            return self.api.answers("/readyz") and self.api.json("/readyz")["workers"] >= count

        eventually(are_ready)

    def containers(self, service):
        labels = {"project": self.name, "service": service}
        filters = [f"--filter=label=com.docker.compose.{k}={v}" for k, v in labels.items()]
        return [Container(each) for each in run("docker", "ps", "-aq", *filters).split()]

    def print_logs(self):
        print(self.shell("docker compose logs --no-color --tail 60"))
