"""The commands that talk to a server."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urljoin

import click

from shopsched.services.cli import display
from shopsched.services.cli.flags import (
    files_argument,
    input_file,
    output_flags,
    reading_flags,
    server_flags,
)
from shopsched.services.cli.outputs import read_inputs, write_outputs

if TYPE_CHECKING:
    from shopsched.services.client import Client, Run

wait_flag = click.option("--wait", is_flag=True, help="Follow the run until it ends.")


def with_client(command: Callable[..., None]) -> Callable[..., None]:
    """Turns the server's flags into a client, and the client's errors into an exit status."""

    @server_flags
    @wraps(command)
    def connected(url: str | None, api_key: str | None, **arguments: Any) -> None:
        from shopsched.services.client import Client, ServiceError

        try:
            command(Client(url, api_key), **arguments)
        except ServiceError as error:
            hint = {
                None: " Is `shopsched serve` running, and is --url right?",
                401: " Set SHOPSCHED_API_KEY or --api-key.",
            }.get(error.status, "")
            display.say(f"Error: {error}{hint}", err=True)
            sys.exit(display.BAD_INPUT if error.status in (400, 413, 415, 422) else 1)

    return connected


@click.command()
@files_argument
@wait_flag
@output_flags
@with_client
@reading_flags
def submit(
    client: Client,
    files: tuple[Path, ...],
    wait: bool,
    outputs: list[Path],
    as_json: bool,
    **flags: Any,
) -> None:
    """Send FILE to a server, and print the run's id.

    FILE and the flags are those of `solve`. With --wait or -o it follows the run and reports as
    `solve` does; Ctrl-C then cancels the run and keeps the best so far.
    """
    from shopsched.services.formats.options import ReadOptions

    contents = read_inputs(files, outputs)
    with display.faults_reported(*files):
        see_through(
            client, client.submit_file(contents, ReadOptions(**flags)), wait, outputs, as_json
        )


class _WithShopFiles(click.Command):
    """An option of click's takes a fixed number of values, so each file gets its own --shop."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        spelt_out: list[str] = []
        for word in args:
            is_further = spelt_out[-2:-1] == ["--shop"] and not word.startswith("-")
            spelt_out += ["--shop", word] if is_further else [word]
        return super().parse_args(ctx, spelt_out)


@click.command(cls=_WithShopFiles)
@click.argument("run_id", metavar="RUN")
@click.argument("changes", type=input_file, required=False)
@click.option(
    "--shop",
    metavar="FILE...",
    type=input_file,
    multiple=True,
    help="The whole shop as it is now, in any files that `submit` takes.",
)
@click.option(
    "--actuals", type=input_file, help="A sheet of what has happened, such as an edited plan."
)
@click.option("--now", metavar="TIME", help="A number or a date-time. Default: as the files say.")
@wait_flag
@output_flags
@with_client
@reading_flags
def reschedule(
    client: Client,
    run_id: str,
    changes: Path | None,
    shop: tuple[Path, ...],
    actuals: Path | None,
    now: str | None,
    wait: bool,
    outputs: list[Path],
    as_json: bool,
    **flags: Any,
) -> None:
    """Plan again from RUN's schedule, and print the new run's id.

    CHANGES is a JSON file that says what has happened, such as
    {"now": 120, "downtime": {"Lathe": [[120, 300]]}}. With --shop or --now it may be left out. The
    flags are those of `submit`; what neither they nor the files set stays as in RUN.
    """
    from shopsched.services.formats.draft import refusal
    from shopsched.services.formats.json_text import load_json
    from shopsched.services.formats.options import OF_ANY_RUN, OF_ANY_SHEET, ReadOptions

    if not (changes or shop or now):
        raise click.UsageError("Say what has happened: give CHANGES, --shop or --now.")
    for name in flags.keys() - {*OF_ANY_RUN, *OF_ANY_SHEET}:
        if flags[name] is not None and not shop:
            raise click.UsageError(f"--{name.replace('_', '-')} is for the files of --shop.")
    sources = [path for path in (changes, actuals, *shop) if path]
    files = read_inputs(sources, outputs)
    with display.faults_reported(*sources):
        body = load_json(files.pop(0)[1]) if changes else {}
        if not isinstance(body, dict):
            raise refusal('The changes must be a JSON object, such as {"now": 120}.')
        if now is not None:
            body["now"] = float(now) if re.fullmatch(r"-?\d+(\.\d+)?", now) else now
        sheet, options = files.pop(0) if actuals else None, ReadOptions(**flags)
        run = client.reschedule(run_id, body, actuals=sheet, shop=files or None, options=options)
        display.show_sync(run.sync)
        see_through(client, run, wait, outputs, as_json)


@click.command()
@click.argument("run_id", metavar="RUN")
@wait_flag
@output_flags
@with_client
def status(client: Client, run_id: str, wait: bool, outputs: list[Path], as_json: bool) -> None:
    """Show how a run stands, and with -o fetch its best schedule.

    A failed run exits with status 1, and one whose plan misses a hard rule with 3. Ctrl-C during
    --wait leaves the run alone.
    """
    run = client.status(run_id)
    if wait:
        run = _follow(client, run)
    if as_json:
        click.echo(run.model_dump_json().encode())
    else:
        _show(client, run)
    if outputs or run.status == "failed":
        _require_schedule(run)
    write_outputs(outputs, lambda kind: client.download(run, kind))
    if run.ended and run.objective is not None:
        display.exit_if_missed(client.schedule(run))


@click.command()
@click.argument("run_id", metavar="RUN")
@with_client
def cancel(client: Client, run_id: str) -> None:
    """Stop a run, keeping its best schedule so far."""
    _show(client, _follow(client, client.cancel(run_id)))


def see_through(client: Client, run: Run, wait: bool, outputs: list[Path], as_json: bool) -> None:
    """Reports a new run: by its id, or by its result."""
    display.warn(run.warnings)
    display.say(f"Submitted: {_page(client, run)}", err=True)
    if not (wait or outputs):
        click.echo(run.model_dump_json().encode() if as_json else run.id)
        return
    try:
        run = _follow(client, run)
    except KeyboardInterrupt:
        display.say("Stopping: keeping the best schedule so far.", err=True)
        run = _follow(client, client.cancel(run))
    _require_schedule(run)
    schedule = client.schedule(run)
    if as_json:
        click.echo(client.download(run, "json").rstrip())
        display.show_misses(schedule, err=True)
    else:
        display.show_summary(schedule, run.objective_name)
    write_outputs(outputs, lambda kind: client.download(run, kind))
    display.exit_if_missed(schedule)


def _follow(client: Client, run: Run) -> Run:
    """Waits for the end, passing on warnings as they arise, such as that no worker is alive."""
    seen = set(run.warnings)
    with display.progress_bar() as show:

        def note(state: Run) -> None:
            display.warn(warning for warning in state.warnings if warning not in seen)
            seen.update(state.warnings)
            show(state.progress, _best(state) or state.status)

        return client.wait(run, progress=note)


def _best(run: Run) -> str | None:
    if run.objective is None:
        return None
    return f"best {display.standing(run.objective, run.lower_bound)}"


def _show(client: Client, run: Run) -> None:
    state = f"running, {run.progress:.0%}" if run.status == "running" else run.status
    display.say(f"{run.name or run.id}: {state}")
    display.warn(run.warnings)
    if run.ended and run.objective is not None:
        display.show_summary(client.schedule(run), run.objective_name)
    elif best := _best(run):
        display.say(best)
    display.say(_page(client, run))


def _page(client: Client, run: Run) -> str:
    return urljoin(client.url, run.links["page"])


def _require_schedule(run: Run) -> None:
    if run.status == "failed":
        raise click.ClickException(f"The run failed: {run.error}")
    if run.objective is None:
        raise click.ClickException(f"The run is {run.status} and has no schedule.")
