"""The commands for shops, which are lasting plans on a server."""

from __future__ import annotations

import shlex
import sys
import uuid
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from shopsched.services.cli import display
from shopsched.services.cli.flags import files_argument, input_file, output_flags, reading_flags
from shopsched.services.cli.outputs import read_inputs, write_outputs
from shopsched.services.cli.remote import see_through, wait_flag, with_client

if TYPE_CHECKING:
    from shopsched.services.client import Client
    from shopsched.services.shop_client import ShopStatus

_name = click.argument("shop_name", metavar="NAME")
_until_planned = click.option("--wait", is_flag=True, help="Wait until nothing is pending.")


@click.group()
def shop() -> None:
    """Keep one current plan on a server.

    \b
    shopsched shop put plant export.xlsx --wait    tell it all that the ERP knows
    shopsched shop report plant events.json        tell it what the floor has done
    shopsched shop status plant -o plan.xlsx       fetch its plan
    """


@shop.command("list")
@with_client
def list_shops(client: Client) -> None:
    """List your shops."""
    for each in client.shops():
        display.say(_headline(each))


@shop.command()
@_name
@files_argument
@click.option("--preview", is_flag=True, help="Show what would change, and store nothing.")
@click.option("--confirm", is_flag=True, help="Allow closing more than half of the open jobs.")
@_until_planned
@output_flags
@with_client
@reading_flags
def put(
    client: Client,
    shop_name: str,
    files: tuple[Path, ...],
    preview: bool,
    confirm: bool,
    wait: bool,
    outputs: list[Path],
    as_json: bool,
    **flags: Any,
) -> None:
    """Make the shop NAME from FILE, or update it. Jobs that FILE lacks are closed."""
    from shopsched.services.formats.options import ReadOptions

    contents, options = read_inputs(files, outputs), ReadOptions(**flags)
    with display.faults_reported(*files):
        state = client.shop(shop_name).put(contents, options, confirm=confirm, preview=preview)
    if preview and not as_json:
        _show_preview(state)
    else:
        _report(client, state, wait and not preview, [] if preview else outputs, as_json)


@shop.command()
@_name
@_until_planned
@output_flags
@with_client
def status(client: Client, shop_name: str, wait: bool, outputs: list[Path], as_json: bool) -> None:
    """Show how a shop stands, and with -o fetch its plan as it is now."""
    state = client.shop(shop_name).wait() if wait else client.shop(shop_name).status()
    _show(client, state, outputs, as_json)


@shop.command()
@_name
@click.argument("events", type=input_file)
@with_client
def report(client: Client, shop_name: str, events: Path) -> None:
    """Post the floor's EVENTS, a JSON list. The exit status is 2 if any is rejected."""
    with display.faults_reported(events):
        body = _json_in(events, (list, dict))
        listed = body if isinstance(body, list) else body.get("events", [body])
        results = client.shop(shop_name).report(listed if isinstance(listed, list) else [listed])
    counts = Counter(result["status"] for result in results)
    display.say(", ".join(f"{count} {status}" for status, count in counts.items()) or "No events.")
    for number, result in enumerate(results, 1):
        if result["status"] == "rejected":
            display.say(f"  {result['id'] or f'number {number}'}: {result['detail']}", err=True)
    if counts["rejected"]:
        sys.exit(display.BAD_INPUT)


@shop.command()
@_name
@click.argument("changes", type=input_file)
@click.option("--scenario", is_flag=True, help="Only show what would happen, as a run.")
@wait_flag
@output_flags
@with_client
def change(
    client: Client,
    shop_name: str,
    changes: Path,
    scenario: bool,
    wait: bool,
    outputs: list[Path],
    as_json: bool,
) -> None:
    """Apply a planner's CHANGES: a JSON file as for `reschedule`, which needs no `now`."""
    with display.faults_reported(changes):
        body = _json_in(changes, dict)
        if scenario:
            see_through(client, client.shop(shop_name).scenario(body), wait, outputs, as_json)
        else:
            _report(client, client.shop(shop_name).change(body), wait, outputs, as_json)


@shop.command()
@_name
@click.option("--like", metavar="JOB", help="A job of the shop, whose route is copied.")
@click.option("--quantity", type=float, help="Default: that job's.")
@click.option(
    "--job", "file", type=input_file, help="A JSON file with the job, in place of --like."
)
@with_client
def promise(
    client: Client, shop_name: str, like: str | None, quantity: float | None, file: Path | None
) -> None:
    """Find how soon a new job can be done, if it is to make no other late or later."""
    with display.faults_reported(file or "--like"):
        job = _json_in(file, dict) if file else None
        job_id = str(job.get("id")) if job else f"Promise {uuid.uuid4().hex[:6]}"
        run = client.wait(
            client.shop(shop_name).promise(job, like=like, quantity=quantity, id=job_id)
        )
    display.warn(run.warnings)
    if run.objective is None:
        raise click.ClickException(f"There is no date: {run.error or run.status}")
    schedule = client.schedule(run)
    display.show_misses(schedule)
    says = "It can be done by" if schedule.feasible else "With those misses, it would be done by"
    for each in schedule.jobs:
        if each.id == job_id:
            display.say(f"{says} {each.completion_at or display.number(each.completion)}.")
    display.say(f"To take it on: shopsched shop publish {shlex.quote(shop_name)} {run.id}")
    display.exit_if_missed(schedule)


@shop.command()
@_name
@click.argument("run_id", metavar="[RUN]", required=False)
@with_client
def publish(client: Client, shop_name: str, run_id: str | None) -> None:
    """Make the proposal the plan, or adopt the changes of the scenario RUN."""
    if run_id is None:
        if (proposal := client.shop(shop_name).status().proposal) is None:
            raise click.ClickException("The shop has no proposal.")
        run_id = proposal.run
    with display.faults_reported(run_id):
        _report(client, client.shop(shop_name).publish(run_id), False, [], False)


@shop.command("set")
@_name
@click.argument("settings", metavar="SETTING=VALUE...", nargs=-1)
@with_client
def configure(client: Client, shop_name: str, settings: tuple[str, ...]) -> None:
    """Change settings such as publish=manual or freeze=120, and show them all."""
    if not all("=" in each for each in settings):
        raise click.UsageError("Write each setting as SETTING=VALUE. No value clears an option.")
    values = {key: value or None for key, _, value in (each.partition("=") for each in settings)}
    with display.faults_reported("the settings"):
        state = client.shop(shop_name).configure(**values)
    for key, value in state.settings.items():
        if value is not None:
            display.say(f"{key}={value}")


@shop.command()
@_name
@click.confirmation_option(prompt="Delete the shop, with its events and all its runs?")
@with_client
def delete(client: Client, shop_name: str) -> None:
    """Delete a shop, with its events and all its runs."""
    client.shop(shop_name).delete()


def _json_in(file: Path, kinds: type | tuple[type, ...]) -> Any:
    from shopsched.services.formats.draft import refusal
    from shopsched.services.formats.json_text import load_json

    if not isinstance(body := load_json(read_inputs([file], [])[0][1]), kinds):
        raise refusal("The file must hold a JSON object.")
    return body


def _show_preview(state: ShopStatus) -> None:
    from shopsched.solver_ext.schema.faults import listed

    display.warn(state.warnings)
    for what, jobs in (state.sync or {}).items():
        display.say(f"{len(jobs):,} {what}{': ' + listed(jobs) if jobs else ''}")
    for each in state.differences:
        step = f", operation {each['operation']}" if each.get("operation") else ""
        before, after = _stated(each["before"]), _stated(each["after"])
        display.say(f"  Job {each['job']}{step}: {each['field']} from {before} to {after}")
    display.say("This is a preview, and nothing was stored.")


def _stated(value: float | str | None) -> str:
    return display.number(value) if isinstance(value, float | int) else value or "none"


def _report(
    client: Client, state: ShopStatus, wait: bool, outputs: list[Path], as_json: bool
) -> None:
    """The answer to a write, and if that is asked for the plan that comes of it."""
    display.warn(state.warnings)
    display.show_sync(state.sync)
    if wait or outputs:
        state = client.shop(state.name).wait().model_copy(update={"sync": state.sync})
    _show(client, state, outputs, as_json)


def _show(client: Client, state: ShopStatus, outputs: list[Path], as_json: bool) -> None:
    if as_json:
        click.echo(state.model_dump_json().encode())
    else:
        display.say(_headline(state))
    if (latest := state.proposal or state.plan) and not (as_json or state.pending):
        if state.proposal:
            display.say("If the proposal is published:")
        run = client.status(latest.run)
        display.warn(run.warnings)
        display.show_summary(client.schedule(run), run.objective_name)
    write_outputs(outputs, client.shop(state.name).download)
    if state.error and not state.replan:
        raise click.ClickException(f"The last replan failed: {state.error}")


def _headline(state: ShopStatus) -> str:
    parts = [
        f"revision {state.revision}",
        f"as of {state.now_at or display.number(state.now)}",
        f"plan {state.plan.run}" if state.plan else "no plan yet",
        *([f"proposal {state.proposal.run}"] if state.proposal else []),
        *(["failing" if state.error else "pending"] if state.pending else []),
    ]
    return f"{state.name}: {', '.join(parts)}"
