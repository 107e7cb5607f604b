"""Throwaway PostgreSQL and Redis servers on loopback."""

import itertools
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from tests.support.processes import Process, free_port, wait_until


class NotInstalled(Exception):
    pass


def find_program(name):
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    if found := shutil.which(name) or (debian and debian[-1]):
        return found
    raise NotInstalled(f"{name} is not installed")


def make_certificate(folder, name):
    """A certificate for this host name that is its own authority, and its key."""
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    command = [find_program("openssl"), "req", "-x509", "-nodes", "-out", certificate]
    command += ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-keyout", key]
    command += ["-subj", f"/CN={name}", "-addext", f"subjectAltName=DNS:{name}"]
    subprocess.run(command, check=True, capture_output=True)
    return certificate, key


class Postgres:
    PASSWORD = "postgres-secret-password"

    def __init__(self, *, durable=False, standby_of=None):
        initdb, postgres = find_program("initdb"), find_program("postgres")
        self.port = free_port()
        self._names = (f"db{number}" for number in itertools.count())
        # Not under pytest's folder, which only its owner may enter: PostgreSQL will not be root.
        self._folder = Path(tempfile.mkdtemp(prefix="shopsched-postgres-"))
        options = {"cwd": self._folder}
        if os.geteuid() == 0:
            shutil.chown(self._folder, "nobody")
            options["user"] = "nobody"
        data = self._folder / "data"
        create = [initdb, data, "--username=shopsched", "--auth=trust", "--encoding=UTF8"]
        if standby_of:
            create = [find_program("pg_basebackup"), "--pgdata", data, "--write-recovery-conf"]
            create += ["--checkpoint=fast", "--dbname", standby_of._url("postgres")]
        subprocess.run([*create, "--no-sync"], check=True, capture_output=True, **options)
        command = [postgres, "-D", data, "-h", "127.0.0.1", "-p", self.port, "-k", self._folder]
        command += ["-c", f"fsync={'on' if durable else 'off'}"]
        self.process = Process(command, self._folder / "log", **options)
        wait_until(self._answers)

    def create_database(self, options=""):
        name = next(self._names)
        self.execute(f"CREATE DATABASE {name} {options}")
        return self._url(name)

    def execute(self, *statements):
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            for statement in statements:
                connection.execute(statement)

    def crash(self):
        """An immediate shutdown, from which it recovers as from a power cut."""
        self.process.stop(signal.SIGQUIT)

    def start(self):
        if self.process.popen.poll() is not None:
            self.process.start()
        self.process.thaw()
        wait_until(self._answers)

    def close(self):
        self.process.thaw()
        self.crash()
        shutil.rmtree(self._folder)

    def _url(self, name):
        return f"postgresql://shopsched:{self.PASSWORD}@127.0.0.1:{self.port}/{name}"

    def _answers(self):
        try:
            psycopg.connect(self._url("postgres")).close()
        except psycopg.OperationalError:
            return False
        return True


class Redis:
    """It keeps nothing on disk, so it always starts empty."""

    PASSWORD = "redis-secret-password"

    def __init__(self, folder, *options):
        self.port = free_port()
        self.url = f"redis://:{self.PASSWORD}@127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url, retry=Retry(NoBackoff(), 1))
        command = [find_program("redis-server"), "--bind", "127.0.0.1", "--port", self.port]
        command += ["--save", "", "--requirepass", self.PASSWORD, *options]
        self.process = Process(command, folder / "redis.log", cwd=folder)
        wait_until(self._answers)

    def crash(self):
        self.process.kill()

    def start(self):
        if self.process.popen.poll() is not None:
            self.process.start()
        self.process.thaw()
        wait_until(self._answers)

    def close(self):
        self.client.close()
        self.crash()

    def _answers(self):
        try:
            return self.client.ping()
        except redis.ConnectionError:
            return False
