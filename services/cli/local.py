"""The commands that need no server."""

from __future__ import annotations

import json
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from shopsched.services.cli import display
from shopsched.services.cli.flags import files_argument, output_flags, reading_flags
from shopsched.services.cli.outputs import Kind, read_inputs, write_outputs

if TYPE_CHECKING:
    from shopsched.solver_ext.result import Progress, Result
    from shopsched.solver_ext.schema.request import Request
    from shopsched.solver_ext.schema.schedule import Schedule


@click.command()
@files_argument
@output_flags
@reading_flags
def solve(files: tuple[Path, ...], outputs: list[Path], as_json: bool, **flags: Any) -> None:
    """Solve FILE here, with no server.

    FILE is a JSON request, a sheet (CSV, TSV, xlsx, xls, ods) or a benchmark file (OR-Library,
    Taillard, .fjs); - is standard input. Several files, or a zip, are the tables of one shop. Flags
    override the file. Ctrl-C stops and keeps the best so far.

    Bad input exits with status 2, and a plan that misses a deadline or another hard rule with 3.
    """
    from shopsched.services.formats.labels import objective_label
    from shopsched.services.formats.options import ReadOptions
    from shopsched.services.formats.overrides import objective_warnings
    from shopsched.services.formats.reading import File, read_request

    contents = [File(*file) for file in read_inputs(files, outputs)]
    with display.faults_reported(*files):
        request, warnings = read_request(contents, ReadOptions(**flags))
        display.warn(warnings + objective_warnings(request))
        schedule = _search(request).schedule
    display.warn(schedule.warnings)
    if as_json:
        click.echo(_render(request, schedule, "json"), nl=False)
        display.show_misses(schedule, err=True)
    else:
        display.show_summary(schedule, objective_label(request))
    write_outputs(outputs, lambda kind: _render(request, schedule, kind))
    display.exit_if_missed(schedule)


@click.command()
@files_argument
@click.option("--json", "as_json", is_flag=True, help="Print JSON and nothing else.")
@click.option(
    "--write-mapping",
    "out",
    metavar="OUT",
    type=click.Path(dir_okay=False, readable=False, writable=True, path_type=Path),
    help="Write this reading as JSON, to be edited and then given as --mapping.",
)
@reading_flags
def inspect(files: tuple[Path, ...], as_json: bool, out: Path | None, **flags: Any) -> None:
    """Show what is understood of FILE, without solving.

    It tells which column became what, in which unit, the counts, and the first job in full. FILE
    and the flags are those of `solve`. Bad input is shown as far as it was understood, and exits
    with status 2.
    """
    from shopsched.services.cli.understanding import show_inspection
    from shopsched.services.formats.inspection import inspect_files
    from shopsched.services.formats.reading import File, ReadOptions

    if out and out.suffix.lower() != ".json":
        raise click.UsageError(f"{out} must end in .json.")
    outputs = [out] if out else []
    contents = [File(*file) for file in read_inputs(files, outputs)]
    found = inspect_files(contents, ReadOptions(**flags))
    if as_json:
        click.echo(found.model_dump_json().encode())
    else:
        show_inspection(found)
        display.warn(found.warnings)
    if mapping := found.model_dump(mode="json")["mapping"]:
        text = json.dumps(mapping, ensure_ascii=False, indent=2) + "\n"
        write_outputs(outputs, lambda _: text.encode())
    elif out and found.readable:
        raise click.UsageError("Only sheets have a mapping, and FILE holds none.")
    if not found.readable:
        display.refuse(files, ((fault.pointer, fault.detail) for fault in found.faults))


def _search(request: Request) -> Result:
    """Searches on another thread, so that Ctrl-C interrupts only the waiting."""
    from concurrent.futures import ThreadPoolExecutor, wait

    from shopsched.solver_ext.solve import solve

    cancel = threading.Event()
    latest: Progress | None = None

    def note(progress: Progress) -> None:
        nonlocal latest
        latest = progress

    with ThreadPoolExecutor(1) as pool:
        search = pool.submit(solve, request, progress=note, cancel=cancel)
        try:
            with display.progress_bar() as show:
                while wait([search], timeout=0.1).not_done:
                    if latest:
                        best = display.standing(latest.objective, latest.lower_bound)
                        show(latest.fraction, f"best {best}")
        except KeyboardInterrupt:
            display.say("Stopped: keeping the best schedule so far.", err=True)
        finally:
            cancel.set()
        return search.result()


def _render(request: Request, schedule: Schedule, kind: Kind) -> bytes:
    if kind == "json":
        return json.dumps(schedule.document(), ensure_ascii=False).encode() + b"\n"
    from shopsched.services.formats.gantt import gantt_svg
    from shopsched.services.formats.writing import schedule_csv, schedule_xlsx

    if kind == "svg":
        return gantt_svg(request, schedule).encode()
    return schedule_csv(request, schedule) if kind == "csv" else schedule_xlsx(request, schedule)


@click.command()
@click.argument("out", default="shop.xlsx", type=click.Path(dir_okay=False, path_type=Path))
def template(out: Path) -> None:
    """Write a workbook to fill in, by default shop.xlsx.

    It holds a small example with machines, people, tools, shifts and setups, and a sheet of help.
    An existing file is never overwritten.
    """
    from shopsched.services.formats.template import template_xlsx

    if out.suffix.lower() != ".xlsx":
        raise click.UsageError(f"{out} must end in .xlsx.")
    if out.exists():
        raise click.UsageError(f"{out} exists. Name another file.")
    write_outputs([out], lambda _: template_xlsx())
