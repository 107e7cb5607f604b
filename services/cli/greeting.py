"""What `serve` prints once its parts are up, and the demonstrations."""

import json
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from http.client import HTTPConnection, HTTPException
from importlib.resources import files
from typing import TypeVar
from urllib.parse import quote

import click
import sqlalchemy as sa

from shopsched.services.api.access import ANONYMOUS
from shopsched.services.cli import demo as demo_shop
from shopsched.services.client import Client, ServiceError
from shopsched.services.runs import plans, queries, submitting
from shopsched.services.runs.database import Database, DatabaseDown
from shopsched.services.runs.queries import Row
from shopsched.services.runs.submitting import Idempotency, Submission
from shopsched.services.runs.tables import UNFINISHED, Status, runs
from shopsched.services.settings import Settings
from shopsched.solver_ext.validation.parsing import parse_request

_DEMO = Idempotency("shopsched serve --demo", fingerprint="demo")
_DEMO_SECONDS = 3

T = TypeVar("T")


def greet(settings: Settings, host: str, port: int, *, demo: bool) -> None:
    host = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    database = Database(settings)
    _wait_for(lambda: _answers(host, port) and _read(database, queries.count_live_workers))
    click.echo(f"shopsched is at {url}, and its API is described at {url}/docs. Ctrl-C stops it.")
    client = next((key.client for key in settings.keys), ANONYMOUS)
    is_new = demo and _read(database, _is_empty)
    if demo and (run_id := _demo_run(database, client)):
        click.echo("Demo: the paper's shop, 100 operations of 10 jobs on 10 machines ...")
        outcome = _wait_for(lambda: _outcome(_read(database, queries.find_run, client, run_id)))
        click.echo(f"  {outcome}")
        click.echo(f"  chart     {url}/runs/{run_id}")
        click.echo(f"  schedule  {url}/v1/runs/{run_id}/schedule")
    if is_new:
        _open_shop(settings, url)
    if demo and _read(database, plans.find_shop, client, demo_shop.NAME):
        click.echo(f"Start here, at the demo shop:  {url}/shops/{quote(demo_shop.NAME)}")
    database.close()


def _is_empty(db: sa.Connection) -> bool:
    return db.scalar(sa.select(runs.c.id).limit(1)) is None


def _open_shop(settings: Settings, url: str) -> None:
    click.echo("Demo: a machine shop with people and material, worked on up to now ...")
    key = next((key.secret.get_secret_value() for key in settings.keys), None)
    try:
        demo_shop.open_demo(Client(url, key).shop(demo_shop.NAME), datetime.now().astimezone())
    except ServiceError as error:
        click.echo(f"  {error}")


def _demo_run(database: Database, client: str) -> str | None:
    """The run of an earlier start, or a new one if the store is empty."""
    document = json.loads((files("shopsched.examples") / "paper.json").read_bytes())
    document |= {"name": "The paper's shop", "solver": {"time_limit": _DEMO_SECONDS}}
    submission = Submission(parse_request(document), warnings=[])
    with database.writing() as db:
        if not _is_empty(db):
            return submitting.earlier_run(db, client, _DEMO)
        return submitting.submit(db, client, submission, _DEMO, max_unfinished=1)


def _outcome(run: Row | None) -> str | None:
    if run is None:
        return "deleted"
    if run.status == Status.SUCCEEDED:
        return f"makespan  {run.objective:g} (no schedule can be below {run.lower_bound or 0:g})"
    return None if run.status in UNFINISHED else f"{run.status}  {run.error or ''}"


def _answers(host: str, port: int) -> bool:
    connection = HTTPConnection(host, port, timeout=5)
    try:
        connection.request("GET", "/healthz")
        return bool(connection.getresponse().status)
    except (OSError, HTTPException):
        return False
    finally:
        connection.close()


def _read(database: Database, query: Callable[..., T], *arguments: str) -> T:
    with database.reading() as db:
        return query(db, *arguments)


def _wait_for(condition: Callable[[], T | None]) -> T:
    while True:
        with suppress(DatabaseDown):
            if result := condition():
                return result
        time.sleep(0.1)
