"""Every suite: its instances, its time limit, who runs, and its targets."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce
from pathlib import Path

from benchmarks import choices, factories, shops
from benchmarks.compare import targets
from benchmarks.compare.cases import Case, Folder, generated, read_file
from benchmarks.compare.runs import Side
from benchmarks.compare.targets import THREADS, Target, sized
from benchmarks.factories import by_the_piece, factory_shop, with_lots
from benchmarks.make_and_pack import make_and_pack
from benchmarks.materials import allotted_by_due_date, with_materials
from benchmarks.planted import booked_factory, planted_factory

FACTORY_60 = Path(__file__).parents[2] / "tests/cases/factory-60.json"
BOOKED_JOB_SHOP = FACTORY_60.parent / "faults/bookings-poor-plan.json"
CLASSICS = "ft10 la29 abz7 yn1 swv06 ta11 ta21 ta31 ta41 ta51 ta71 dmu16 dmu41"
LARGE = "tai_100_100_1 dct-short-1000-10000-1 dct-long-100-10000-1"
OWN = "own"
# Public instances with richer rules: the mean gap to reach, and whether release 0.1.0 reads them.
FAMILIES = {
    "flow": (1.0, True),
    "setups": (0.2, True),
    "transport": (1.0, False),
    "setups-flexible": (0.2, True),
    "assembly": (0.3, True),
    "just-in-time": (0.0, True),
    "workers": (1.5, False),
    "operators": (0.5, False),
    "project": (2.0, False),
    "no-wait": (2.0, False),
    "setups-tardiness": (5.0, True),
    "hybrid-flow": (0.3, False),
    "open-shop": (1.5, False),
    "multi-skill": (0.5, False),
    "test-lab": (0.1, False),
    "stock": (1.0, False),
    "blocking": (4.0, False),
    "lines": (1.0, False),
    "order-acceptance": (3.0, False),
}
OPEN_FLEXIBLE = {"behnke13": 225, "behnke16": 399, "behnke17": 398, "behnke20": 396}
PATIENCE = (1, 3, 10, 60)
OTHER_OBJECTIVES = (
    "makespan max_tardiness tardy_jobs earliness_tardiness total_flow_time total_setup_time"
)
LIMITS = ("machines", "pools", "skills", "jigs")
PLANTED_SIZES = (300, 600, 1000, 2000)
MAKE_AND_PACK_COSTS = {0: 13_225, 1: 14_385, 2: 13_795}  # by seed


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
    release: float = 0  # how many times as long another release runs; if longer, on one seed
    python: Path | None = None  # of that release
    threads: int = THREADS

    def limit(self, case: Case, side: Side) -> float:
        return self.seconds * case.patience * {"rules": 0, "release": self.release}.get(side, 1)


def all_suites(folder: Folder) -> dict[str, Suite]:
    own = Suite(OWN, 10, folder.every_case(), [], rules=True, release=1)
    suites = [*_makespan(folder), *_due_dates(folder), *_families(folder), *_factories(folder)]
    suites += [*_cost_of_rules(), _limits(), _scaling(), _first_schedule(), _million(), own]
    suites += [_material(), _choices(), _lots()]
    suites += [_make_and_pack(), _bookings()]
    return {suite.name: suite for suite in suites}


def _makespan(folder: Folder) -> list[Suite]:
    classics = folder.cases(CLASSICS)
    never_behind = targets.behind_on_none("CP-SAT")
    return [
        Suite(
            "makespan",
            10,
            classics,
            [targets.mean_gap(0.4), never_behind, targets.NO_WORSE],
            release=1,
        ),
        Suite("instant", 0.1, classics, [targets.mean_gap(2.5)], workers=()),
        Suite(
            "alternatives",
            10,
            folder.cases("mk06 mk10 mk15 07a 13a 18a"),
            [targets.mean_gap(1.2), never_behind, targets.NO_WORSE],
            release=1,
        ),
        Suite(
            "open-flexible",
            20,
            folder.cases(" ".join(OPEN_FLEXIBLE)),
            [targets.cost_of(*each) for each in OPEN_FLEXIBLE.items()],
            workers=(1,),
            threads=1,
        ),
        Suite(
            "large",
            60,
            folder.cases(f"bel00 {LARGE} tai_1000_100_1"),
            [
                targets.gap_of("bel00", 0),
                *map(targets.share_of_peer_gap, LARGE.split()),
                targets.gap_of("tai_100_100_1", 1.5),
                targets.gap_of("dct-long-100-10000-1", 3),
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
            [targets.mean_gap(1), targets.NO_WORSE],
            release=1,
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
            [
                targets.behind_on_none("CP-SAT"),
                targets.LEAD_IN_TIME,
                targets.SEEDS_AGREE,
                targets.cost_of("jit-15x10", 135),
            ],
        ),
        Suite(
            "large-tardiness",
            60,
            [generated("tardiness-500x20", shops.tardiness_shop)],
            [targets.ahead_on_all("CP-SAT"), targets.below_rules(15, up_to=10_000)],
            rules=True,
        ),
    ]


def _families(folder: Folder) -> list[Suite]:
    suites = [
        Suite(f"rich-{name}", 10, folder.family(name), [targets.mean_gap(gap)], release=is_read)
        for name, (gap, is_read) in FAMILIES.items()
    ]
    flow, no_wait = folder.family("flow"), folder.family("no-wait")
    necks = [each.within_a_plant() for each in folder.family("setups-tardiness")]
    return [
        *(replace(suite, workers=(2,)) for suite in suites),
        Suite("bottleneck", 10, necks, [], workers=(2,), release=1),
        Suite("instant-flow", 0.3, flow, [targets.mean_gap(4)], workers=(), release=1),
        Suite("instant-no-wait", 0.1, no_wait, [targets.without_a_miss(100)], workers=()),
    ]


def _factories(folder: Folder) -> list[Suite]:
    by_size = {
        operations: generated(f"generated-{operations}", partial(factory_shop, operations))
        for operations in (90, 300, 600, 1200, 10_000)
    }
    aimed = list(map(by_size[1200].under, OTHER_OBJECTIVES.split()))
    staffed = [generated(f"staffed-{size}", partial(_staffed, size)) for size in (700, 1600)]
    timed = [by_size[600], *folder.cases("ta41"), *folder.tightly_due("la31")]
    planted = [
        generated(f"planted-{size}-{seed}", partial(_planted, size, seed))
        for size in PLANTED_SIZES
        for seed in range(5)
    ]
    return [
        Suite(
            "factory",
            10,
            [Case("factory-60", partial(read_file, FACTORY_60)), *by_size.values()],
            [targets.below_rules(25, up_to=1200), targets.behind_on_none("PyJobShop")],
            rules=True,
            release=1,
        ),
        Suite("objectives", 10, aimed, [targets.NO_WORSE], workers=(), release=1),
        Suite(
            "staffed",
            10,
            staffed,
            [targets.below_rules(25, up_to=2000)],
            workers=(),
            rules=True,
            release=10,
        ),
        _more_time(timed),
        Suite("planted", 10, planted, [targets.without_a_miss(95)], seeds=1, workers=()),
    ]


def _more_time(cases: list[Case]) -> Suite:
    timed = [case.given(each) for case in cases for each in PATIENCE]
    limits = [targets.never_rises(case.name) for case in cases]
    return Suite("more-time", 1, timed, limits, workers=())


def _staffed(operations: int) -> shops.Document:
    """Without its one booking, which the dispatch rules cannot staff."""
    factory = factories.with_staff(factory_shop(operations))
    del factory["jobs"][0]["operations"][0]["fixed"]
    return factory


def _planted(operations: int, seed: int = 0) -> shops.Document:
    return planted_factory(operations, seed)[0]


def _changed(change: Callable[[shops.Document], shops.Document], size: int) -> shops.Document:
    return change(factory_shop(size))


def _cost_of_rules() -> list[Suite]:
    """Each factory with a rule that need not make it worse, and then without."""

    def suite(name: str, change: Callable[[shops.Document], shops.Document], limit: float) -> Suite:
        cases, limits = [], []
        for size in (300, 1200):
            cases.append(generated(f"{name}-{size}", partial(_changed, change, size)))
            cases.append(generated(f"generated-{size}", partial(factory_shop, size)))
            limits.append(targets.at_most_above(cases[-2].name, cases[-1].name, limit))
        return Suite(name, 10, cases, limits, workers=())

    def few_jobs() -> Suite:
        changes = {
            "jig": factories.with_a_jig,
            "oven": factories.with_an_oven,
            "wait": factories.with_longest_waits,
        }
        cases = [generated(name, partial(_changed, each, 700)) for name, each in changes.items()]
        cases.append(generated("plain", partial(factory_shop, 700)))
        limits = [targets.at_most_above(name, "plain", 5) for name in changes]
        return Suite("few-jobs", 10, cases, limits, 5, workers=())

    return [
        suite("overlap", factories.with_overlap, 0),
        suite("ample-pool", factories.with_ample_pool, 3),
        few_jobs(),
    ]


def _stocked(count: int, on_hand: float) -> shops.Document:
    return with_materials(factory_shop(1600), count, on_hand)


def _by_due_date(count: int, on_hand: float) -> shops.Document:
    return allotted_by_due_date(_stocked(count, on_hand))


def _material() -> Suite:
    """Ample stock beside none at all, and scarce stock beside an allotment by due date."""
    cases = [generated("ample", partial(_stocked, 500, 1))]
    cases.append(generated("none", partial(factory_shop, 1600)))
    limits = [targets.at_most_above("ample", "none", 3)]
    for count in (20, 100):
        cases.append(generated(f"scarce-{count}", partial(_stocked, count, 0.4)))
        cases.append(generated(f"by-due-date-{count}", partial(_by_due_date, count, 0.4)))
        limits.append(targets.at_most_above(cases[-2].name, cases[-1].name, 0))
    return Suite("material", 10, cases, limits, workers=())


def _by_the_piece(operations: int, *lots: int) -> shops.Document:
    factory = by_the_piece(factory_shop(operations))
    return with_lots(factory, *lots) if lots else factory


def _lots() -> Suite:
    """Steps with no fixed time: whole, all in three lots, and every fifth in twelve."""
    cases, limits = [], []
    for size in (340, 1600):
        for name, lots in (("thirds", (4,)), ("some-singly", (1, 5))):
            cases.append(generated(f"{name}-{size}", partial(_by_the_piece, size, *lots)))
            limits.append(targets.at_most_above(cases[-1].name, f"whole-{size}", 2))
        cases.append(generated(f"whole-{size}", partial(_by_the_piece, size)))
    return Suite("lots", 10, cases, limits, workers=())


def _make_and_pack() -> Suite:
    """The best known cost of each plant is that of the plan that it is built around."""

    def plant(seed: int) -> shops.Document:
        return make_and_pack(2000, seed)[0]

    costs = MAKE_AND_PACK_COSTS.items()
    cases = [generated(f"plant-{seed}", partial(plant, seed), cost) for seed, cost in costs]
    limits = [targets.without_a_miss(100), *(targets.gap_of(case.name, 0) for case in cases)]
    return Suite("make-and-pack", 10, cases, limits, workers=())


def _changed_factory(*changes: Callable[[shops.Document], shops.Document]) -> shops.Document:
    return reduce(lambda factory, change: change(factory), changes, factory_shop(1600))


def _choices() -> Suite:
    """Each kind of choice beside the same factory as a rule of thumb decides it."""
    cases, limits = [], []
    for name, choice, by_hand in (
        ("routes", choices.with_routes, choices.by_quickest_route),
        ("skips", choices.with_skip_costs, choices.by_cheapest_skips),
        ("visits", choices.with_return_visits, choices.with_machines_in_turn),
    ):
        cases.append(generated(name, partial(_changed_factory, choice)))
        cases.append(generated(f"{name}-by-hand", partial(_changed_factory, choice, by_hand)))
        limits.append(targets.at_most_above(name, f"{name}-by-hand", 1))
    return Suite("choices", 10, cases, limits, workers=())


def _bookings() -> Suite:
    """Bookings in mid-route. The first shop also has short shifts, one setter and holidays."""
    cases = [Case("booked-job-shop", partial(read_file, BOOKED_JOB_SHOP))]
    cases += [generated(f"booked-{size}", partial(booked_factory, size)) for size in (220, 600)]
    limits = [targets.without_a_miss(100), targets.cost_on_every_seed(cases[0].name, 72_000)]
    return Suite("bookings", 10, cases, limits, 5, workers=())


def _limits() -> Suite:
    """Shops with the same plans. In the first of each kind, machines are the limits."""
    kinds = [
        [generated(f"{each}-{size}", partial(factories.limited_by, each, size)) for each in LIMITS]
        for size in (700, 1700, 6000)
    ]
    limits = [
        targets.at_most_above(case.name, kind[0].name, 4) for kind in kinds for case in kind[1:]
    ]
    cases = [case for machines, *others in kinds for case in (*others, machines)]
    return Suite("limits", 10, cases, limits, 5, workers=())


def _first_schedule() -> Suite:
    cases = [
        generated("100-workers", lambda: factories.with_named_workers(factory_shop(10_000), 100)),
        generated("factory-100000", partial(factory_shop, 100_000)),
        generated("every-rule", lambda: factories.with_special_machines(_planted(100_000))),
    ]
    workers, largest = targets.named("100-workers"), sized(least=50_000)
    limits = [
        targets.probed("first schedule with 100 named workers, s", "first_schedule", 3, workers),
        targets.probed("first schedule of 100,000 operations, s", "first_schedule", 5, largest),
        targets.probed("past a cancel at 100,000 operations, s", "past_cancel", 2, largest),
        targets.probed("peak memory at 100,000 operations, MB", "megabytes", 1500, largest),
    ]
    return Suite("first-schedule", 15, cases, limits, seeds=1, workers=(), probe=True)


def _million() -> Suite:
    """Like Da Col and Teppan's tai_1000_1000."""
    case = generated("random-1000x1000", partial(shops.random_shop, 1000, 1000, longest=1000))
    limits = [
        targets.probed("first schedule, s", "first_schedule", 30, sized()),
        targets.probed("peak memory, MB", "megabytes", 5000, sized()),
    ]
    return Suite("million", 60, [case], limits, seeds=1, workers=(), probe=True)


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
