"""Docker and Compose, through their command lines."""

import json
import os
import shlex
import subprocess
from functools import cache

from tests.support.processes import PATIENCE_SECONDS, wait_until
from tests.support.stack import clean_environment

BUILD_SECONDS = 3000


def eventually(condition):
    """Asking the engine is costly, so this asks seldom."""
    return wait_until(condition, pause=0.5)


def run(*command, timeout=PATIENCE_SECONDS, variables=None, **options):
    """The command's output. If it fails, so does the test, with all that it printed."""
    ended = subprocess.run(
        [str(word) for word in command],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=timeout,
        env=clean_environment() | (variables or {}),
        **options,
    )
    assert ended.returncode == 0, f"{command}\n{ended.stdout[-5000:]}\n{ended.stderr[-5000:]}"
    return ended.stdout


def docker(*arguments, **options):
    return run("docker", *arguments, **options)


@cache
def compose_command():
    """The command in the variable COMPOSE, or else the one that is installed."""
    if chosen := os.environ.get("COMPOSE"):
        return shlex.split(chosen)
    return ["docker", "compose"] if has_plugin("compose") else ["docker-compose"]


def has_plugin(name):
    return subprocess.run(["docker", name, "version"], capture_output=True).returncode == 0


class Container:
    def __init__(self, identifier):
        self.id = identifier.strip()

    def do(self, *command):
        return docker(*command, self.id)

    def execute(self, *command):
        return docker("exec", self.id, *command)

    def inspect(self):
        return json.loads(self.do("inspect"))[0]

    def is_healthy(self):
        return self.inspect()["State"]["Health"]["Status"] == "healthy"

    def logged(self, text, **fields):
        output = subprocess.run(["docker", "logs", self.id], capture_output=True, text=True).stderr
        log = [json.loads(line) for line in output.split("\n")[:-1] if line.startswith("{")]
        return [e for e in log if text in e["message"] and fields.items() <= e.items()]
