"""Markdown tables of a suite's figures and of its targets."""

import math
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean

from benchmarks.compare.rows import Row, excess
from benchmarks.compare.runs import Side
from benchmarks.compare.targets import Figure, Target

BLANK = "–"
_SIDES: dict[str, Figure] = {
    "shopsched": lambda row: row.ours,
    "peer": lambda row: row.peer,
    "best rule": lambda row: row.rule,
    "last release": lambda row: row.release,
}


def number(value: float, decimals: int = 2) -> str:
    if not math.isfinite(value):
        return BLANK if math.isnan(value) else "∞" if value > 0 else "-∞"
    text = f"{round(value, decimals) + 0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def markdown(header: Sequence[str], lines: Iterable[Sequence[str]]) -> str:
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join(
        "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in line) + " |"
        for line in [header, rule, *lines]
    )


Column = tuple[str, Callable[[Row], str]]


def _figure(figure: Figure, decimals: int = 2) -> Callable[[Row], str]:
    return lambda row: number(figure(row), decimals)


def _ours(row: Row) -> str:
    runs = row.side("ours")
    if failure := next((run.failure for run in runs if run.failure), None):
        return f"**failed: {failure}**"
    proved = bool(runs) and all(run.optimal for run in runs)
    return number(row.ours, 1) + (" (proved)" if proved else "")


def _best(row: Row, side: Side, *, named: bool) -> str:
    run = row.best(side)
    if run is None:
        return BLANK
    proved = any(other.optimal for other in row.side(side))
    notes = [run.solver] * named + ["proved"] * proved
    value = str(run.failure) if run.objective is None else number(run.objective, 1)
    return f"{value} ({', '.join(notes)})" if notes else value


def _lead(lead: float, other: float) -> str:
    return BLANK if math.isinf(other) else number(lead, 1)


def results_table(rows: list[Row]) -> str:
    """One line an instance, without the columns that would be blank throughout."""
    peers = {run.solver for row in rows for run in row.side("peer")}
    peer = min(peers) if len(peers) == 1 else "peer"
    release = min((run.solver for row in rows for run in row.side("release")), default="release")
    gaps: dict[str, Figure] = {
        "gap, %": lambda row: row.our_gap,
        f"{peer} gap, %": lambda row: row.peer_gap,
    }
    columns: list[Column] = [
        ("best known", _figure(lambda row: row.best_known)),
        ("shopsched", _ours),
        ("gap, %", _figure(gaps["gap, %"])),
        ("spread, %", _figure(lambda row: row.spread, 1)),
        (peer, lambda row: _best(row, "peer", named=len(peers) > 1)),
        (f"{peer} gap, %", _figure(gaps[f"{peer} gap, %"])),
        (f"below {peer}, %", _lead_without_best_known),
        ("best rule", lambda row: _best(row, "rules", named=True)),
        ("below rule, %", lambda row: _lead(row.below_rule, row.rule)),
        (release, _figure(lambda row: row.release, 1)),
        (f"below {release}, %", _figure(lambda row: row.below_release)),
        ("longest run, s", _figure(lambda row: row.seconds)),
    ]
    means = {title: number(fmean(map(gap, rows))) for title, gap in gaps.items()}
    return _table(rows, columns, means if len(rows) > 1 else {})


def _lead_without_best_known(row: Row) -> str:
    return _lead(row.below_peer, row.peer) if math.isnan(row.best_known) else BLANK


def overview_table(suites: Sequence[tuple[str, float, list[Row]]]) -> str:
    """A line of mean gaps for each suite, given as its name, its time limit and its rows.

    Where no best values are known, there is a line of costs for each instance instead.
    """
    lines = []
    for name, seconds, rows in suites:
        has_gaps = not any(math.isnan(row.best_known) for row in rows)
        for group in [rows] if has_gaps else [[row] for row in rows]:
            sizes = sorted({row.operations for row in group})
            label = f"{name} ({len(group)})" if has_gaps else group[0].name
            span = " to ".join(f"{size:,}" for size in dict.fromkeys([sizes[0], sizes[-1]]))
            cells = [(_mean_gap if has_gaps else _cost)(group, side) for side in _SIDES.values()]
            lines.append([label, span, f"{seconds:g} s", *cells])
    header = ["shops", "operations", "time", *_SIDES]
    shown = [column for column in zip(header, *lines, strict=True) if set(column[1:]) != {BLANK}]
    header, *lines = map(list, zip(*shown, strict=True))
    return markdown(header, lines)


def _mean_gap(rows: list[Row], side: Figure) -> str:
    gaps = [excess(side(row), row.best_known) for row in rows]
    found = [gap for gap in gaps if gap != math.inf]
    text = BLANK if not found or math.isnan(fmean(found)) else f"{fmean(found):.2f} %"
    return (
        text
        if len(found) == len(gaps)
        else f"{text}, and {len(gaps) - len(found)} with no schedule"
    )


def _cost(rows: list[Row], side: Figure) -> str:
    return "no schedule" if side(rows[0]) == math.inf else number(side(rows[0]), 0)


def scaling_table(rows: list[Row]) -> str:
    def probed(name: str, decimals: int = 2) -> Callable[[Row], str]:
        return _figure(lambda row: row.figure(name), decimals)

    columns: list[Column] = [
        ("first checked schedule, s", probed("first_schedule")),
        ("peak memory, MB", probed("megabytes", 0)),
        ("past the time limit, s", probed("past_limit", 3)),
        ("past a cancel, s", probed("past_cancel", 3)),
        ("failure", lambda row: row.runs[-1].failure or BLANK),
    ]
    return _table(rows, columns, {})


def _table(rows: list[Row], columns: list[Column], means: dict[str, str]) -> str:
    shown = [(title, cell) for title, cell in columns if any(cell(row) != BLANK for row in rows)]
    lines = [[row.name, f"{row.operations:,}", *(cell(row) for _, cell in shown)] for row in rows]
    if any(mean != BLANK for mean in means.values()):
        lines.append(["**mean**", "", *(means.get(title, "") for title, _ in shown)])
    return markdown(["instance", "operations", *(title for title, _ in shown)], lines)


def targets_table(targets: Sequence[Target], rows: list[Row], *, judged: bool) -> str:
    """Only a suite that was run whole, at its own time limit, is `judged`."""

    def line(target: Target) -> list[str]:
        measured = target.measure(rows)
        upper = math.isfinite(target.at_most)
        limit = f"≤ {number(target.at_most)}" if upper else f"≥ {number(target.at_least)}"
        verdict = "met" if target.is_met(rows) else "**missed**"
        if not judged or math.isnan(measured):
            verdict = "not judged"
        return [target.title, limit, number(measured, 0 if abs(measured) > 1000 else 3), verdict]

    return markdown(["figure", "target", "measured", "verdict"], map(line, targets))
