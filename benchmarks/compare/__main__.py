"""The command: `python -m benchmarks.compare FOLDER [SUITE]...`."""

import shutil
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import get_args

import click

from benchmarks.compare.cases import Case, Folder
from benchmarks.compare.report import fill, plot_name, section, write_plot
from benchmarks.compare.rows import Row, rows_of
from benchmarks.compare.runner import missing, run_case
from benchmarks.compare.runs import Journal, Run, Side
from benchmarks.compare.suites import OWN, Suite, all_suites
from benchmarks.compare.tables import number, overview_table
from shopsched.solver_ext.search.methods import METHODS, switched_off

SIDES: tuple[Side, ...] = get_args(Side)


@click.command(context_settings={"show_default": True})
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("names", metavar="[SUITE]...", nargs=-1)
@click.option("--only", multiple=True, metavar="INSTANCE", help="Run just this instance.")
@click.option(
    "--side", "sides", multiple=True, type=click.Choice(SIDES), help="Run just this side."
)
@click.option("--again", is_flag=True, help="First forget the saved runs of what is selected.")
@click.option("--seeds", type=click.IntRange(1), help="Runs an instance, if not the suite's.")
@click.option("--workers", multiple=True, type=click.IntRange(1), help="The peer's workers.")
@click.option("--time-limit", type=click.FloatRange(0, min_open=True), help="Seconds a run.")
@click.option(
    "--release",
    "python",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="The Python of another installed release, to run beside this one.",
)
@click.option(
    "--without",
    multiple=True,
    type=click.Choice(list(METHODS)),
    help="Switch off this method of the search. Give another --out too.",
)
@click.option("--no-run", is_flag=True, help="Only say what is left to run, and write the report.")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="build/benchmarks",
    help="The folder for runs.jsonl, report.md and the plots.",
)
@click.option(
    "--docs",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="A Markdown page whose marked places get the tables.",
)
def main(
    folder: Path,
    names: tuple[str, ...],
    only: tuple[str, ...],
    sides: tuple[Side, ...],
    again: bool,
    seeds: int | None,
    workers: tuple[int, ...],
    time_limit: float | None,
    python: Path | None,
    without: tuple[str, ...],
    no_run: bool,
    out: Path,
    docs: Path | None,
) -> None:
    """Run shopsched and its peers, check every schedule, and write tables and plots.

    With no SUITE, all the standard ones run. The suite `own` takes every instance in FOLDER.
    Each run is saved as it ends, and the same command carries on from there.
    --only, --side, --workers and --without may be repeated.
    """
    standard = _standard_suites(folder, names)
    suites = {
        name: replace(_adjusted(suite, seeds, workers, time_limit), python=python)
        for name, suite in standard.items()
    }
    chosen = [suites[name] for name in names or suites if names or name != OWN]
    work = _selected(chosen, only)
    running = set(sides or SIDES)
    out.mkdir(parents=True, exist_ok=True)
    journal = Journal(out / "runs.jsonl")
    if again:
        keys = {(suite.name, case.name, suite.seconds) for suite, case in work}
        journal.forget(
            lambda run: run.side in running and (run.suite, run.case, run.time_limit) in keys
        )
    _announce(work, running, journal)
    try:
        with switched_off(*without):
            for suite, case in [] if no_run else work:
                _run(suite, case, running, journal)
    finally:
        sections = _write_report(suites, standard, journal, out)
    shown = {suite.name: sections[suite.name] for suite in chosen if suite.name in sections}
    click.echo(_page(shown))
    if docs:
        _fill_page(docs, suites, journal, out)


def _standard_suites(folder: Path, names: tuple[str, ...]) -> dict[str, Suite]:
    try:
        suites = all_suites(Folder(folder))
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    if unknown := set(names) - set(suites):
        raise click.UsageError(f"No suite {min(unknown)}. There are: {', '.join(suites)}.")
    return suites


def _adjusted(
    suite: Suite, seeds: int | None, workers: tuple[int, ...], time_limit: float | None
) -> Suite:
    return replace(
        suite,
        seeds=suite.seeds if suite.probe else seeds or suite.seeds,
        workers=suite.workers and (workers or suite.workers),
        seconds=time_limit or suite.seconds,
    )


def _selected(suites: list[Suite], only: tuple[str, ...]) -> list[tuple[Suite, Case]]:
    work = [(suite, case) for suite in suites for case in suite.cases]
    known = list(dict.fromkeys(case.name for _, case in work))
    if unknown := set(only) - set(known):
        raise click.UsageError(f"No instance {min(unknown)}. There are: {', '.join(known)}.")
    return [(suite, case) for suite, case in work if not only or case.name in only]


def _announce(work: list[tuple[Suite, Case]], sides: set[Side], journal: Journal) -> None:
    left: dict[str, list[float]] = {}
    for suite, case in work:
        for side, _ in missing(suite, case, journal):
            if side in sides:
                left.setdefault(suite.name, []).append(suite.limit(case, side))
    for name, limits in left.items():
        click.echo(f"{name}: {len(limits)} runs left, {sum(limits):.0f} s of limits", err=True)


def _run(suite: Suite, case: Case, sides: set[Side], journal: Journal) -> None:
    try:
        for run in run_case(suite, case, sides, journal):
            click.echo(_summary(run), err=True)
    except (FileNotFoundError, ValueError) as error:
        click.echo(f"{suite.name} {case.name}: skipped: {error}", err=True)


def _summary(run: Run) -> str:
    result = run.failure or ", ".join(f"{key} {value:.3f}" for key, value in run.figures.items())
    if run.objective is not None:
        result = f"{number(run.objective)} in {run.seconds:.2f} s"
    variant = {"peer": f" {run.variant} workers", "rules": ""}.get(run.side, f" seed {run.variant}")
    return f"{run.suite} {run.case}: {run.solver or run.side}{variant}: {result}"


def _write_report(
    suites: dict[str, Suite], standard: dict[str, Suite], journal: Journal, out: Path
) -> dict[str, str]:
    """Report on all that the journal holds, and return the section of each suite."""
    sections = {}
    for name, suite in suites.items():
        if rows := _rows(suite, journal, suite.cases):
            whole = not any(missing(suite, case, journal) for case in suite.cases)
            judged = whole and suite.seconds == standard[name].seconds
            sections[name] = section(suite, rows, judged=judged)
            write_plot(suite, rows, out)
    (out / "report.md").write_text(_page(sections), "utf-8")
    return sections


def _page(sections: dict[str, str]) -> str:
    return "\n".join(f"## {name}\n\n{text}\n" for name, text in sections.items())


def _rows(suite: Suite, journal: Journal, cases: Iterable[Case]) -> list[Row]:
    return rows_of([case.name for case in cases], journal.find(suite.name, suite.seconds))


def _fill_page(docs: Path, suites: dict[str, Suite], journal: Journal, out: Path) -> None:
    """A table is left as it is unless each of its suites has been run."""

    def table(names: list[str]) -> str | None:
        parts = [
            (name, suites[name].seconds * patience, _rows(suites[name], journal, cases))
            for name in names
            for patience, cases in groupby(suites[name].cases, lambda case: case.patience)
        ]
        return overview_table(parts) if parts and all(rows for _, _, rows in parts) else None

    page = fill(docs.read_text("utf-8"), table)
    docs.write_text(page, "utf-8")
    for plot in map(plot_name, suites):
        if f"({plot})" in page and (out / plot).exists():
            shutil.copy(out / plot, docs.parent)


if __name__ == "__main__":
    main()
