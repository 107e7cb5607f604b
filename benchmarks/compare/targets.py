"""What each suite is meant to reach, as a figure and a limit."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from benchmarks.compare.rows import Row, excess

THREADS = 2

Figure = Callable[[Row], float]
Filter = Callable[[Row], bool]


@dataclass(frozen=True)
class Target:
    """One figure of each chosen instance, combined into one and held against a limit."""

    title: str
    figure: Figure
    combine: Callable[[list[float]], float]
    at_most: float = math.inf
    at_least: float = -math.inf
    where: Filter = lambda row: True

    def measure(self, rows: list[Row]) -> float:
        figures = [self.figure(row) for row in rows if self.where(row)]
        if not figures or any(math.isnan(figure) for figure in figures):
            return math.nan
        return self.combine(figures)

    def is_met(self, rows: list[Row]) -> bool:
        return self.at_least <= self.measure(rows) <= self.at_most


def named(*names: str) -> Filter:
    return lambda row: row.name in names


def sized(least: float = 0, most: float = math.inf) -> Filter:
    return lambda row: least <= row.operations <= most


def mean_gap(limit: float) -> Target:
    return Target("mean gap, %", lambda row: row.our_gap, fmean, at_most=limit)


def gap_of(name: str, limit: float) -> Target:
    return Target(f"gap on {name}, %", lambda row: row.our_gap, max, limit, where=named(name))


def cost_of(name: str, limit: float) -> Target:
    return Target(f"mean cost of {name}", lambda row: row.ours, max, limit, where=named(name))


def cost_on_every_seed(name: str, limit: float) -> Target:
    def worst(row: Row) -> float:
        return max(row.seeds, default=math.nan)

    return Target(f"highest cost of {name}", worst, max, limit, where=named(name))


def share_of_peer_gap(name: str) -> Target:
    def share(row: Row) -> float:
        return 0.0 if row.our_gap <= 0 else 1 + excess(row.our_gap, max(row.peer_gap, 0)) / 100

    return Target(f"our gap over CP-SAT's on {name}", share, max, 1 / 3, where=named(name))


def _count_if(figure: Figure, holds: Callable[[float], bool]) -> Figure:
    return lambda row: math.nan if math.isnan(figure(row)) else holds(figure(row))


def behind_on_none(peer: str) -> Target:
    behind = _count_if(lambda row: row.below_peer, lambda lead: lead < 0)
    return Target(f"instances behind {peer}", behind, sum, at_most=0)


def ahead_on_all(peer: str) -> Target:
    not_ahead = _count_if(lambda row: row.below_peer, lambda lead: lead <= 0)
    return Target(f"instances not ahead of {peer}", not_ahead, sum, at_most=0)


def seeds_at_best_known(per_cent: float) -> Target:
    def share(row: Row) -> float:
        reached = [excess(value, row.best_known) <= 0 for value in row.seeds]
        return 100 * sum(reached) / len(reached) if reached else math.nan

    return Target("least share of seeds at the best known value, %", share, min, at_least=per_cent)


def without_a_miss(per_cent: float) -> Target:
    def share(row: Row) -> float:
        return 100 * fmean(map(math.isfinite, row.seeds)) if row.seeds else math.nan

    return Target("runs that miss nothing, %", share, fmean, at_least=per_cent)


def at_most_above(name: str, other: str, per_cent: float) -> Target:
    """The first has to come before the other in its suite."""
    return Target(
        f"{name} above {other}, %",
        lambda row: row.ours,
        lambda costs: excess(*costs) if len(costs) == 2 else math.nan,
        at_most=per_cent,
        where=named(name, other),
    )


def never_rises(shop: str) -> Target:
    return Target(
        f"greatest rise with more time on {shop}, %",
        lambda row: row.ours,
        lambda costs: max((excess(b, a) for a, b in pairwise(costs)), default=math.nan),
        at_most=0,
        where=lambda row: row.name.startswith(f"{shop}-x"),
    )


def below_rules(per_cent: float, up_to: int) -> Target:
    title = f"least lead over the best rule up to {up_to:,} operations, %"
    return Target(
        title, lambda row: row.below_rule, min, at_least=per_cent, where=sized(most=up_to)
    )


def first_over_last(figures: list[float]) -> float:
    return figures[0] / figures[-1] if len(figures) > 1 and figures[-1] else math.nan


LEAD_IN_TIME = Target(
    "mean lead over CP-SAT from 300 operations up, where it has a schedule, %",
    lambda row: row.below_peer,
    fmean,
    at_least=30,
    where=lambda row: row.operations >= 300 and row.peer != math.inf,
)
NO_WORSE = Target(
    "mean lead over the other release, %", lambda row: row.below_release, fmean, at_least=0
)
SEEDS_AGREE = Target("widest spread of seeds, %", lambda row: row.spread, max, at_most=10)


def probed(title: str, name: str, limit: float, where: Filter) -> Target:
    return Target(title, lambda row: row.figure(name), max, at_most=limit, where=where)


def grows_linearly(what: str, name: str) -> Target:
    return Target(
        f"{what} for each operation, at 100,000 over that at 10,000",
        lambda row: row.operations / row.figure(name),
        first_over_last,
        at_most=1.5,
        where=sized(least=10_000),
    )
