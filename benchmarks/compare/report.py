"""Writes the tables and plots of the suites, and fills a manual's page with them."""

import re
from collections.abc import Callable
from pathlib import Path

from benchmarks.compare.plot import can_plot, plot_gaps
from benchmarks.compare.rows import Row
from benchmarks.compare.suites import Suite
from benchmarks.compare.tables import results_table, scaling_table, targets_table


def section(suite: Suite, rows: list[Row], *, judged: bool) -> str:
    parts = [(scaling_table if suite.probe else results_table)(rows), _conditions(suite, rows)]
    if suite.targets:
        parts.append(targets_table(suite.targets, rows, judged=judged))
    return "\n\n".join(parts)


def _conditions(suite: Suite, rows: list[Row]) -> str:
    runs = [run for row in rows for run in row.runs]
    seeds = " or ".join(map(str, sorted({len(row.seeds) for row in rows})))
    workers = sorted({run.variant for run in runs if run.side == "peer"})
    conditions = {
        "Time limit": f"{suite.seconds:g} s",
        "The other release's": f"{suite.release * suite.seconds:g} s" if suite.release > 1 else "",
        "Seeds": seeds,
        "Peer's workers": " and ".join(map(str, workers)),
        "Commit": ", ".join(sorted({run.commit for run in runs if run.side == "ours"})),
        "Machine": "; ".join(sorted({run.machine for run in runs})),
    }
    return " ".join(f"{label}: {value}." for label, value in conditions.items() if value)


def plot_name(suite: str) -> str:
    return f"gap-{suite}.svg"


def write_plot(suite: Suite, rows: list[Row], folder: Path) -> None:
    if can_plot(rows):
        plot_gaps(rows, suite.seconds, folder / plot_name(suite.name))


def fill(page: str, table: Callable[[list[str]], str | None]) -> str:
    """Between `<!-- SUITE… -->` and the next `<!-- end -->`, put their table, if there is one."""

    def filled(place: re.Match[str]) -> str:
        text = table(place[1].split())
        return f"<!-- {place[1]} -->\n{text}\n<!-- end -->" if text else place[0]

    return re.sub(r"<!-- ([\w -]+) -->.*?<!-- end -->", filled, page, flags=re.DOTALL)
