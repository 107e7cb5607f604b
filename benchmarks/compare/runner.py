"""Works through a suite, one run at a time, skipping what the journal already has."""

import os
import platform
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from benchmarks.compare.cases import Case
from benchmarks.compare.contenders import Contest
from benchmarks.compare.isolation import MEMORY
from benchmarks.compare.runs import Journal, Run, Side
from benchmarks.compare.suites import Suite
from shopsched.solver_ext.schema.open_work import open_work

Entry = tuple[Side, int]
"""A side, and its seed or number of workers."""


def missing(suite: Suite, case: Case, journal: Journal) -> list[Entry]:
    """A peer that has proved its optimum need not run again with other workers."""
    runs = [run for run in journal.find(suite.name, suite.seconds) if run.case == case.name]
    entries: list[Entry] = [("ours", seed) for seed in range(suite.seeds)]
    if not any(run.side == "peer" and run.optimal for run in runs):
        entries += [("peer", workers) for workers in suite.workers]
    if suite.rules:
        entries.append(("rules", 0))
    if suite.release and suite.python:
        entries += [("release", seed) for seed in range(suite.seeds if suite.release == 1 else 1)]
    done = {(run.side, run.variant) for run in runs}
    return [entry for entry in entries if entry not in done]


def run_case(suite: Suite, case: Case, sides: set[Side], journal: Journal) -> Iterator[Run]:
    def next_entry() -> Entry | None:
        return next((entry for entry in missing(suite, case, journal) if entry[0] in sides), None)

    if not next_entry():
        return
    request = case.load()
    contest = Contest(request, suite.python, suite.threads)
    while entry := next_entry():
        planned = Run(
            suite=suite.name,
            case=case.name,
            operations=sum(len(job.operations) for job in open_work(request).jobs),
            best_known=case.best_known,
            side=entry[0],
            variant=entry[1],
            time_limit=suite.seconds,
            commit=COMMIT,
            machine=MACHINE,
        )
        run = contest.run(planned, suite.limit(case, entry[0]), probing=suite.probe)
        journal.add(run)
        yield run


def _commit() -> str:
    command = ["git", "-C", str(Path(__file__).parent), "rev-parse", "--short", "HEAD"]
    try:
        return subprocess.run(command, capture_output=True, text=True).stdout.strip()
    except FileNotFoundError:
        return ""


def _machine() -> str:
    names = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    processor = names[0] if names else platform.machine()
    cores, gibibytes = len(os.sched_getaffinity(0)), round(MEMORY / 2**30)
    return f"{processor}, {cores} cores, {gibibytes} GiB, Python {platform.python_version()}"


COMMIT = _commit()
MACHINE = _machine()
