"""The files that a command reads, and those that `-o` asks for."""

import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Literal

import click

Kind = Literal["json", "csv", "xlsx", "svg"]
KINDS: dict[str, Kind] = {".json": "json", ".csv": "csv", ".xlsx": "xlsx", ".svg": "svg"}


def check_outputs(_: click.Context, __: click.Parameter, paths: tuple[Path, ...]) -> list[Path]:
    """Refuses before the search what would fail after it."""
    for path in paths:
        if path.suffix.lower() not in KINDS:
            raise click.BadParameter(f"{path} must end in .json, .csv, .xlsx or .svg.")
        if not path.parent.is_dir():
            raise click.BadParameter(f"the folder {path.parent} does not exist.")
        if not path.exists() and not os.access(path.parent, os.W_OK):
            raise click.BadParameter(f"the folder {path.parent} is not writable.")
    return list(paths)


def read_inputs(files: Sequence[Path], outputs: list[Path]) -> list[tuple[str, bytes]]:
    """The name and content of each file, unless -o would overwrite one. - is standard input."""
    for file in files:
        if file.exists() and any(path.exists() and path.samefile(file) for path in outputs):
            raise click.UsageError(f"-o would overwrite the input, {file}.")
    return [
        ("", sys.stdin.buffer.read())
        if str(file) == "-"
        else (click.format_filename(file.name), file.read_bytes())
        for file in files
    ]


def write_outputs(paths: list[Path], render: Callable[[Kind], bytes]) -> None:
    """Writes every file that can be written, so that one failure costs no more than that file."""
    failures = []
    for path in paths:
        content = render(KINDS[path.suffix.lower()])
        try:
            path.write_bytes(content)
            click.echo(f"Wrote {path}", err=True)
        except OSError as error:
            failures.append(f"Cannot write {path}: {error.strerror}.")
    if failures:
        raise click.ClickException(" ".join(failures))
