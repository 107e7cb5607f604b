"""What the commands show: progress, warnings, faults and the summary."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NoReturn

import click

if TYPE_CHECKING:
    from shopsched.solver_ext.schema.schedule import Schedule, ScheduledJob

BAD_INPUT = 2
MISSED = 3
MOST_MISSES = 10
MOST_LATE_JOBS = 10
PLACES_IN_A_FILE = ("/rows/", "/sheets/", "/lines/")

ShowProgress = Callable[[float, str], None]


def say(line: str, *, err: bool = False) -> None:
    """Prints a line that may hold a user's text, which must not steer the terminal."""
    stream = sys.stderr if err else sys.stdout
    encoding = getattr(stream, "encoding", None) or "utf-8"
    shown = "".join(char if char.isprintable() else " " for char in line)
    click.echo(shown.encode(encoding, "backslashreplace").decode(encoding), err=err)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}", err=True)


def show_sync(sync: dict[str, list[str]] | None) -> None:
    if sync:
        counts = (f"{len(jobs):,} {what}" for what, jobs in sync.items())
        say(f"Jobs: {', '.join(counts)}.", err=True)


@contextmanager
def faults_reported(*sources: object) -> Iterator[None]:
    """Lists the faults of bad input, and exits with its status."""
    from shopsched.solver_ext.schema.faults import InvalidRequest

    try:
        yield
    except InvalidRequest as error:
        refuse(sources, error.faults)


def refuse(sources: Iterable[object], faults: Iterable[tuple[str, str]]) -> NoReturn:
    say(f"Error: cannot use {', '.join(map(str, sources))}:", err=True)
    for pointer, detail in faults:
        says_where = not pointer or pointer.startswith(PLACES_IN_A_FILE)
        say(f"  {'' if says_where else pointer + ': '}{detail}", err=True)
    sys.exit(BAD_INPUT)


@contextmanager
def progress_bar() -> Iterator[ShowProgress]:
    """A bar on standard error if that is a terminal, else nothing."""
    if not sys.stderr.isatty():
        yield lambda fraction, text: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    text_column = TextColumn("{task.description}", markup=False)
    columns = BarColumn(24), TaskProgressColumn(), TimeElapsedColumn(), text_column
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, refresh_per_second=5) as bar:
        task = bar.add_task("starting", total=1)
        yield lambda fraction, text: bar.update(task, completed=fraction, description=text)


def number(value: float) -> str:
    return f"{value:.3f}".rstrip("0").rstrip(".")


def standing(objective: float, lower_bound: float | None) -> str:
    """The best value and how far it can be, at most, from the optimum."""
    if lower_bound is None:
        return number(objective)
    gap = (objective - lower_bound) / objective if objective > 0 else 0
    return f"{number(objective)} (lower bound {number(lower_bound)}, gap {gap:.1%})"


def show_misses(schedule: Schedule, *, err: bool = False) -> None:
    from shopsched.services.formats.labels import missed_label

    if label := missed_label(schedule):
        say(label, err=err)
        for violation in schedule.violations[:MOST_MISSES]:
            say(f"  {violation.detail}", err=err)
        if len(schedule.violations) > MOST_MISSES:
            say(f"  and {len(schedule.violations) - MOST_MISSES} more", err=err)


def exit_if_missed(schedule: Schedule) -> None:
    if not schedule.feasible:
        sys.exit(MISSED)


def show_summary(schedule: Schedule, objective: str) -> None:
    show_misses(schedule)
    if not schedule.jobs:
        why = "Every job is left out" if schedule.skipped else "All the work is done"
        why = why if schedule.feasible else "There is material for no job"
        say(f"{why}, so there is nothing to plan.")
        return
    if schedule.optimal:
        say(f"{objective}: {number(schedule.objective)} (optimal)")
    else:
        say(f"{objective}: {standing(schedule.objective, schedule.lower_bound)}")
    machines = len({row.machine for row in schedule.operations})
    last = max(schedule.jobs, key=lambda job: job.completion)
    end = last.completion_at or number(last.completion)
    say(
        f"{count(len(schedule.jobs), 'job')}, {count(len(schedule.operations), 'operation')}, "
        f"{count(machines, 'machine')}; all done at {end}"
    )
    if skipped := len(schedule.skipped_jobs) - schedule.lacking_jobs:
        say(f"{count(skipped, 'job')} with a skip_cost left out.")
    late = [job for job in schedule.jobs if job.tardiness > 0]
    if late or not any(violation.rule == "deadline" for violation in schedule.violations):
        _show_late_jobs(late)
    if changes := schedule.changes:
        say(
            f"Against the old plan: {changes.reassigned} reassigned, {changes.resequenced} "
            f"resequenced, {changes.shifted} shifted in time."
        )
    if late and objective == "makespan":
        say("The makespan takes no account of due dates; --objective total_tardiness does.")


def _show_late_jobs(late: list[ScheduledJob]) -> None:
    say(f"{count(len(late), 'job')} late:" if late else "No job is late.")
    for job in sorted(late, key=lambda job: -job.tardiness)[:MOST_LATE_JOBS]:
        bare = f"Job {job.id} is {number(job.tardiness)} late."
        say(f"  {job.lateness.explanation if job.lateness else bare}")
    if len(late) > MOST_LATE_JOBS:
        say(f"  and {len(late) - MOST_LATE_JOBS} more")


def count(amount: int, noun: str) -> str:
    return f"{amount} {noun}" if amount == 1 else f"{amount} {noun}s"
