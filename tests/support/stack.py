"""The service as real processes, started by its own commands."""

import itertools
import os
import sys
from contextlib import closing
from pathlib import Path

from shopsched.migrations import runner
from shopsched.services.runs.database import Database
from shopsched.services.settings import Settings
from tests.support.api import Api
from tests.support.processes import Process, free_port, wait_until

SHOPSCHED = Path(sys.executable).with_name("shopsched")


def clean_environment():
    """With bytecode caching on: compiling every import anew makes each start four times slower."""
    unwanted = ("SHOPSCHED_", "PYTHONDONTWRITEBYTECODE")
    return {name: value for name, value in os.environ.items() if not name.startswith(unwanted)}


class Stack:
    """Embedded, unless given servers. Settings are named as in the environment, in lower case."""

    def __init__(self, folder, postgres=None, redis=None, **settings):
        self.folder, self.postgres, self.redis = Path(folder), postgres, redis
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.api = Api(self.url)
        self.processes = []
        self._numbers = itertools.count()
        stores = {"data_dir": self.folder / "data"}
        if postgres:
            stores["database_url"] = postgres.create_database()
        if redis:
            stores["broker_url"] = redis.url
        self.database_url = stores.get("database_url")
        self.settings = Settings(**stores)
        self.database = Database(self.settings)
        self._environment = stores | settings

    def start(self, *arguments, program=(SHOPSCHED,), settings=None, **options):
        environment = clean_environment() | {"TMPDIR": str(self.folder)}
        for name, value in (self._environment | (settings or {})).items():
            environment[f"SHOPSCHED_{name.upper()}"] = str(value)
        log_path = self.folder / f"{next(self._numbers)}-{arguments[0]}.log"
        command = [*program, *arguments]
        self.processes.append(Process(command, log_path, env=environment, **options))
        return self.processes[-1]

    def migrate(self):
        self.settings.data_dir.mkdir(exist_ok=True)
        with closing(self.database), self.database.writing() as db:
            runner.upgrade(db)

    def serve(self, *arguments, **options):
        process = self.start("serve", "--port", self.port, *arguments, **options)
        self._wait(process, lambda: "shopsched is at" in process.output)
        return process

    def start_api(self, **options):
        process = self.start("api", "--port", self.port, **options)
        self._wait(process, self.api.answers)
        return process

    def start_worker(self, concurrency=1, **options):
        return self.start("worker", "--concurrency", concurrency, **options)

    def errors(self):
        return [entry for each in self.processes for entry in each.log if entry["level"] == "ERROR"]

    def output(self):
        return "\n".join(f"--- {p.log_path.name}\n{p.output}" for p in self.processes)

    def close(self):
        for process in self.processes:
            process.kill()
        self.database.close()

    def _wait(self, process, ready):
        wait_until(lambda: process.popen.poll() is not None or ready())
        assert process.popen.poll() is None, process.output
