"""The plot of mean gap against time."""

import math
from collections.abc import Callable
from pathlib import Path
from statistics import fmean

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, NullFormatter

from benchmarks.compare.rows import Row, excess
from benchmarks.compare.runs import Run, Side

EARLIEST = 0.01


def cost_at(run: Run, seconds: float) -> float:
    if run.objective is None:
        return math.inf
    return min((value for when, value in run.history if when <= seconds), default=math.inf)


def mean_gap_at(rows: list[Row], side: Side, seconds: float) -> float:
    """Over the mean of our seeds, or the peer's best run so far. Infinite while one is lacking."""
    combine: Callable[[list[float]], float] = fmean if side == "ours" else min
    return fmean(
        excess(combine([cost_at(run, seconds) for run in row.side(side)]), row.best_known)
        for row in rows
    )


def can_plot(rows: list[Row]) -> bool:
    return bool(rows) and all(row.best_known > 0 and row.seeds and row.side("peer") for row in rows)


def plot_gaps(rows: list[Row], time_limit: float, path: Path) -> None:
    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.subplots()
    times = np.geomspace(min(EARLIEST, time_limit / 10), time_limit, 120)
    peers = " or ".join(sorted({run.solver for row in rows for run in row.side("peer")}))
    lines: list[tuple[Side, str, str]] = [
        ("ours", "shopsched", "#0b62c4"),
        ("peer", peers, "#c4510b"),
    ]
    for side, label, colour in lines:
        gaps = [mean_gap_at(rows, side, seconds) for seconds in times]
        last = f"{gaps[-1]:.2f} %" if math.isfinite(gaps[-1]) else "not every instance scheduled"
        axes.plot(times, gaps, color=colour, linewidth=2, label=f"{label}: {last}")
    axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=1)
    lowest, highest = min(0, axes.dataLim.y0), max(1, 1.3 * axes.dataLim.y1)
    axes.set_yticks([0, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000])
    axes.set_xlim(times[0], time_limit)
    axes.set_ylim(lowest, highest)
    axes.set_xlabel("seconds")
    axes.set_ylabel(f"mean gap of {len(rows)} instances, %")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FormatStrFormatter("%g"))
        axis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower left", frameon=False, title=f"at {time_limit:g} s")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "gap"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
