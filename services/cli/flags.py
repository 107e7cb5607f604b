"""The flags that several commands share. Those about the file mirror ReadOptions."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from shopsched.services.cli.display import faults_reported
from shopsched.services.cli.outputs import check_outputs
from shopsched.solver_ext.schema.objectives import HOW_TO_WRITE

Command = TypeVar("Command", bound=Callable[..., Any])


def _together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _choice(flag: str, choices: str, text: str) -> Callable[[Any], Any]:
    return click.option(flag, type=click.Choice(choices.split()), help=text)


def _mapping_text(_context: click.Context, _flag: click.Parameter, path: Path | None) -> str | None:
    from shopsched.services.formats.text import decode_text

    if path is None:
        return None
    with faults_reported(path):
        return decode_text(path.read_bytes(), None)[0]


input_file = click.Path(exists=True, dir_okay=False, allow_dash=True, path_type=Path)
files_argument = click.argument(
    "files", metavar="FILE...", nargs=-1, required=True, type=input_file
)

output_flags = _together(
    click.option(
        "-o",
        "--output",
        "outputs",
        metavar="OUT",
        multiple=True,
        type=click.Path(dir_okay=False, readable=False, writable=True, path_type=Path),
        callback=check_outputs,
        help="Write the schedule as .json, .csv, .xlsx or .svg (a Gantt chart). May be repeated.",
    ),
    click.option("--json", "as_json", is_flag=True, help="Print JSON and nothing else."),
)

reading_flags = _together(
    click.option(
        "--objective",
        metavar="NAME",
        help=f"{HOW_TO_WRITE} Default: makespan.",
    ),
    _choice("--algorithm", "hybrid ga", "The search: hybrid (default), or the plain GA."),
    click.option("--time-limit", type=float, metavar="SECONDS", help="Default: 10 for hybrid."),
    click.option(
        "--iterations", type=int, metavar="N", help="A limit on work, for repeatable runs."
    ),
    click.option("--seed", type=int, metavar="N", help="Default: 0."),
    click.option("--threads", type=int, metavar="N", help="Default: every core."),
    click.option("--name", help="The run's name. Default: the file's."),
    click.option("--start", metavar="DATETIME", help="Time 0, such as 2027-03-01T06:00."),
    click.option("--timezone", metavar="ZONE", help="Such as Asia/Shanghai. Default: UTC."),
    _choice("--time-unit", "second minute hour day", "Of times whose header states no unit."),
    click.option(
        "--mapping",
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        callback=_mapping_text,
        help="A file that says what sheets, columns and words mean. `inspect` writes one.",
    ),
    click.option(
        "--metadata", is_flag=True, default=None, help="Keep the columns that are not read."
    ),
    click.option("--columns", metavar="MAP", help="Other headers: job=Auftrag,machine=Anlage."),
    click.option("--sheet", metavar="NAME", help="The workbook's sheet of operations."),
    click.option("--encoding", metavar="NAME", help="A text file's code page, such as cp1250."),
    _choice("--decimal", "point comma", "The decimal mark; settles 1,250."),
    _choice("--date-order", "dmy mdy ymd", "Settles 03/04/2027."),
    _choice("--repeated-steps", "alternatives sequence", "What rows with one job and step are."),
    _choice("--conflicts", "first last min max", "Which holds if a job has, say, two due dates."),
    _choice("--machine-lists", "split names", "Whether Cut/Weld is two machines, or one."),
    click.option("--instance", metavar="NAME", help="Picks from a benchmark file of several."),
    _choice("--layout", "orlib fjs flow", "Settles a benchmark file that fits several."),
)

server_flags = _together(
    click.option("--url", help="The service. Default: $SHOPSCHED_URL, or http://127.0.0.1:8000."),
    click.option("--api-key", metavar="KEY", help="Default: $SHOPSCHED_API_KEY, which is safer."),
)
