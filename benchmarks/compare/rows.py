"""The figures of one instance, from its runs. Having no schedule counts as an infinite cost."""

import math
from dataclasses import dataclass
from statistics import fmean

from benchmarks.compare.runs import Run, Side


def cost(run: Run) -> float:
    return math.inf if run.objective is None else run.objective


def excess(value: float, reference: float) -> float:
    """By how many per cent a value lies above another."""
    if math.isnan(value) or math.isnan(reference):
        return math.nan
    if math.isinf(value):
        return math.inf
    if math.isclose(value, reference, rel_tol=1e-9, abs_tol=1e-9):
        return 0.0
    return 100 * (value / reference - 1) if reference else math.inf


@dataclass(frozen=True)
class Row:
    """A figure that has not been measured is NaN, and so is all that is computed from it."""

    name: str
    runs: list[Run]

    def side(self, side: Side) -> list[Run]:
        return [run for run in self.runs if run.side == side]

    def best(self, side: Side) -> Run | None:
        return min(self.side(side), key=cost, default=None)

    @property
    def operations(self) -> int:
        return self.runs[-1].operations

    @property
    def best_known(self) -> float:
        known = self.runs[-1].best_known
        return math.nan if known is None else known

    @property
    def seeds(self) -> list[float]:
        return [cost(run) for run in self.side("ours")]

    @property
    def ours(self) -> float:
        return fmean(self.seeds) if self.seeds else math.nan

    @property
    def peer(self) -> float:
        return min(map(cost, self.side("peer")), default=math.nan)

    @property
    def rule(self) -> float:
        return min(map(cost, self.side("rules")), default=math.nan)

    @property
    def release(self) -> float:
        runs = self.side("release")
        return fmean(map(cost, runs)) if runs else math.nan

    @property
    def below_release(self) -> float:
        return 0 - excess(self.ours, self.release)

    @property
    def our_gap(self) -> float:
        return excess(self.ours, self.best_known)

    @property
    def peer_gap(self) -> float:
        return excess(self.peer, self.best_known)

    @property
    def below_peer(self) -> float:
        return 0 - excess(self.ours, self.peer)

    @property
    def below_rule(self) -> float:
        """Where the rules cannot model a shop, there is nothing to lead."""
        return math.nan if math.isinf(self.rule) else 0 - excess(self.ours, self.rule)

    @property
    def spread(self) -> float:
        return excess(max(self.seeds), min(self.seeds)) if len(self.seeds) > 1 else math.nan

    @property
    def seconds(self) -> float:
        return max((run.seconds for run in self.side("ours")), default=math.nan)

    def figure(self, name: str) -> float:
        return next((run.figures[name] for run in self.runs if name in run.figures), math.nan)


def rows_of(names: list[str], runs: list[Run]) -> list[Row]:
    """A row for each of these instances that has been run."""
    rows = [Row(name, [run for run in runs if run.case == name]) for name in names]
    return [row for row in rows if row.runs]
