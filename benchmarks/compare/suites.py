"""Every suite: its instances, its time limit, who runs, and its targets."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from benchmarks import shops
from benchmarks.compare import targets
from benchmarks.compare.cases import Case, Folder, generated, read_file
from benchmarks.compare.targets import Target, sized
from benchmarks.factories import factory_shop

FACTORY_60 = Path(__file__).parents[2] / "tests/cases/factory-60.json"
CLASSICS = "ft10 la29 abz7 yn1 swv06 ta11 ta21 ta31 ta41 ta51 ta71 dmu16 dmu41"
LARGE = "tai_100_100_1 dct-short-1000-10000-1 dct-long-100-10000-1"
OWN = "own"


@dataclass(frozen=True)
class Suite:
    name: str
    seconds: float
    cases: list[Case]
    targets: list[Target]
    seeds: int = 3
    workers: tuple[int, ...] = (2, 8)  # the peer runs once with each
    rules: bool = False  # whether the dispatch rules run
    probe: bool = False  # whether our run is the scaling probe


def all_suites(folder: Folder) -> dict[str, Suite]:
    own = Suite(OWN, 10, folder.every_case(), [], rules=True)
    suites = [*_makespan(folder), *_due_dates(folder), *_factories(), _scaling(), own]
    return {suite.name: suite for suite in suites}


def _makespan(folder: Folder) -> list[Suite]:
    classics = folder.cases(CLASSICS)
    never_behind = targets.behind_on_none("CP-SAT")
    return [
        Suite(
            "makespan",
            10,
            classics,
            [targets.mean_gap(0.4), never_behind],
        ),
        Suite("instant", 0.1, classics, [targets.mean_gap(2.5)], workers=()),
        Suite(
            "alternatives",
            10,
            folder.cases("mk06 mk10 mk15 07a 13a 18a"),
            [targets.mean_gap(1.2), never_behind],
        ),
        Suite(
            "large",
            60,
            folder.cases(f"bel00 {LARGE} tai_1000_100_1"),
            [
                targets.gap_of("bel00", 0),
                *map(targets.share_of_peer_gap, LARGE.split()),
                targets.gap_of("tai_1000_100_1", 2),
            ],
            workers=(2,),
        ),
        Suite(
            "paper",
            2,
            [generated("paper", shops.paper_shop, 934)],
            [targets.seeds_at_best_known(90)],
            seeds=10,
        ),
    ]


def _due_dates(folder: Folder) -> list[Suite]:
    windows = [
        generated(f"window-{opening}", partial(shops.paper_shop_window, opening), best_known)
        for opening, best_known in [(900, 70.5), (1200, 61.5), (1500, 61.5)]
    ]
    just_in_time = [
        generated(f"jit-{jobs}x{machines}", partial(shops.just_in_time_shop, jobs, machines))
        for jobs, machines in [(15, 10), (30, 10), (40, 15), (50, 20), (100, 20)]
    ]
    return [
        Suite(
            "tardiness",
            10,
            folder.tightly_due("la16 la21 la26 la31 la36"),
            [targets.mean_gap(1)],
        ),
        Suite(
            "paper-due-dates",
            10,
            [generated("due-900", shops.paper_shop_due, 112), *windows],
            [targets.seeds_at_best_known(100)],
        ),
        Suite(
            "just-in-time",
            10,
            just_in_time,
            [targets.behind_on_none("CP-SAT"), targets.LEAD_IN_TIME, targets.SEEDS_AGREE],
        ),
        Suite(
            "large-tardiness",
            60,
            [generated("tardiness-500x20", shops.tardiness_shop)],
            [targets.ahead_on_all("CP-SAT"), targets.below_rules(15, up_to=10_000)],
            rules=True,
        ),
    ]


def _factories() -> list[Suite]:
    factories = [
        generated(f"generated-{operations}", partial(factory_shop, operations))
        for operations in (90, 300, 600, 1200, 10_000)
    ]
    return [
        Suite(
            "factory",
            10,
            [Case("factory-60", partial(read_file, FACTORY_60)), *factories],
            [targets.below_rules(25, up_to=1200), targets.behind_on_none("PyJobShop")],
            rules=True,
        ),
    ]


def _scaling() -> Suite:
    cases = [
        generated(f"random-{jobs}x{machines}", partial(shops.random_shop, jobs, machines))
        for jobs, machines in [(30, 20), (100, 100), (200, 150), (400, 250)]
    ]
    ordinary, large, largest = sized(most=1000), sized(least=10_000), sized(least=100_000)
    limits = [
        targets.probed("first schedule of 100,000 operations, s", "first_schedule", 5, largest),
        targets.probed("peak memory at 100,000 operations, MB", "megabytes", 1000, largest),
        targets.grows_linearly("time", "first_schedule"),
        targets.grows_linearly("memory", "megabytes"),
        targets.probed("past the time limit at 600 operations, s", "past_limit", 0.2, ordinary),
        targets.probed("past a cancel at 600 operations, s", "past_cancel", 0.2, ordinary),
        targets.probed("past the time limit from 10,000 up, s", "past_limit", 2, large),
        targets.probed("past a cancel from 10,000 up, s", "past_cancel", 2, large),
    ]
    return Suite("scaling", 5, cases, limits, seeds=1, workers=(), probe=True)
