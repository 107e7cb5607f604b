"""The commands that run the service. Their settings are `SHOPSCHED_*` environment variables."""

import os
import sys
from pathlib import Path

import click

_host = click.option("--host", default="127.0.0.1", show_default=True, help="Where to listen.")
_port = click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)


@click.command()
@_host
@_port
@click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where SQLite keeps the runs.  [default: shopsched-data]",
)
@click.option("--demo", is_flag=True, help="Open a demo shop, if the store is empty.")
def serve(host: str, port: int, data_dir: Path | None, demo: bool) -> None:
    """Run the whole service: migrate, then keep the API and a worker going.

    It needs no other server: the runs are kept in SQLite, unless SHOPSCHED_DATABASE_URL
    names PostgreSQL.
    """
    from shopsched.services.cli import startup
    from shopsched.services.cli.greeting import greet
    from shopsched.services.cli.supervisor import supervise

    # Through the environment, so that the parts inherit them.
    if data_dir:
        os.environ["SHOPSCHED_DATA_DIR"] = str(data_dir)
    if sys.stderr.isatty():
        os.environ.setdefault("SHOPSCHED_LOG_LEVEL", "WARNING")
    settings = startup.load_settings()
    with startup.listen(settings, host, port) as probe:
        port = probe.getsockname()[1]
    startup.migrate(settings)
    parts = [["api", "--host", host, "--port", str(port)], ["worker"]]
    supervise(parts, meanwhile=lambda: greet(settings, host, port, demo=demo))


@click.command()
@_host
@_port
def api(host: str, port: int) -> None:
    """Run the HTTP API and the planner's pages alone."""
    from shopsched.services.cli import startup
    from shopsched.services.server import run_api

    settings = startup.load_settings()
    listener = startup.listen(settings, host, port)
    startup.require_schema(settings)
    startup.warn_of_short_keys(settings)
    run_api(settings, listener)


@click.command()
@click.option(
    "--concurrency",
    type=click.IntRange(min=1),
    help="Trials at a time, which share the cores.  [default: one for every 4 cores]",
)
def worker(concurrency: int | None) -> None:
    """Run a worker alone. Start as many as you like."""
    from shopsched.services.cli import startup
    from shopsched.worker.app import run_worker

    settings = startup.load_settings()
    startup.require_schema(settings)
    sys.exit(run_worker(settings, concurrency))


@click.command()
def migrate() -> None:
    """Create the database's tables, or bring them up to date."""
    from shopsched.services.cli import startup

    startup.migrate(startup.load_settings())
    click.echo("The database is up to date.")
