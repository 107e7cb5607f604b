import math

import pytest

from benchmarks.compare import targets
from benchmarks.compare.plot import mean_gap_at
from benchmarks.compare.report import fill
from benchmarks.compare.rows import Row
from benchmarks.compare.runs import Run
from benchmarks.compare.tables import overview_table, results_table, targets_table


def row(name, ours, peer=(), rules=(), best_known=None, operations=300, **fields):
    """None stands for a run that found no schedule."""
    sides = [("ours", "shopsched", ours), ("peer", "CP-SAT", peer), ("rules", "EDD", rules)]
    runs = [
        Run(
            suite="suite",
            case=name,
            operations=operations,
            best_known=best_known,
            side=side,
            solver=solver,
            time_limit=10,
            objective=value,
            failure="no schedule" if value is None else None,
            **{"seconds": 10, "evaluations": 50_000} | fields,
        )
        for side, solver, values in sides
        for value in values
    ]
    return Row(name, runs)


ROWS = [
    row("a", [100, 101, 102], peer=[120, 110], best_known=100),
    row("b|c", [206, 206, 206], peer=[None, 204], best_known=200),
]


def test_the_table_has_our_mean_and_the_peers_best():
    assert results_table(ROWS).splitlines()[2:] == [
        "| a | 300 | 100 | 101 | 1 | 2 | 110 | 10 | 10 |",
        "| b\\|c | 300 | 200 | 206 | 3 | 0 | 204 | 2 | 10 |",
        "| **mean** |  |  |  | 2 |  |  | 6 |  |",
    ]


def test_a_shop_with_no_best_known_value_has_leads_and_no_gaps():
    rows = [row("a", [60], [80], [100]), row("b", [90], [None], [100])]
    assert results_table(rows).splitlines()[2:] == [
        "| a | 300 | 60 | 80 | 25 | 100 (EDD) | 40 | 10 |",
        "| b | 300 | 90 | no schedule | – | 100 (EDD) | 10 | 10 |",
    ]


@pytest.mark.parametrize(
    ("target", "rows", "measured", "met"),
    [
        (targets.mean_gap(2.1), ROWS, 2, True),
        (targets.mean_gap(1.9), ROWS, 2, False),
        (targets.mean_gap(50), [row("a", [100, None], best_known=100)], math.inf, False),
        (targets.behind_on_none("CP-SAT"), ROWS, 1, False),
        (targets.behind_on_none("CP-SAT"), [row("a", [5], [None]), row("b", [0], [0])], 0, True),
        (targets.behind_on_none("CP-SAT"), [row("a", [None], [None])], 1, False),
        (targets.ahead_on_all("CP-SAT"), [row("a", [5], [5])], 1, False),
        (targets.share_of_peer_gap("a"), ROWS, 0.1, True),
        (targets.share_of_peer_gap("b|c"), ROWS, 1.5, False),
        (targets.share_of_peer_gap("a"), [row("a", [6], [None], best_known=5)], 0, True),
        (targets.share_of_peer_gap("a"), [row("a", [6], [5], best_known=5)], math.inf, False),
        (targets.seeds_at_best_known(90), ROWS[:1], 100 / 3, False),
        (targets.below_rules(25, up_to=300), [row("a", [70], rules=[100])], 30, True),
        (targets.LEAD_IN_TIME, [row("a", [80], [100]), row("b", [1], [None])], 20, False),
        (targets.SEEDS_AGREE, ROWS, 2, True),
        (targets.without_a_miss(95), [row("a", [1, None]), row("b", [1])], 75, False),
        (targets.at_most_above("a", "b", 3), [row("a", [102]), row("b", [100])], 2, True),
        (targets.never_rises("a"), [row(f"a-x{n}", [n]) for n in (20, 10, 11)], 10, False),
    ],
)
def test_targets(target, rows, measured, met):
    assert target.measure(rows) == pytest.approx(measured)
    assert target.is_met(rows) is met


def test_growth_is_the_cost_of_an_operation_in_the_largest_shop_over_the_smallest():
    rows = [
        row("small", [1], operations=10_000, figures={"megabytes": 100}),
        row("large", [1], operations=100_000, figures={"megabytes": 2000}),
    ]
    assert targets.grows_linearly("memory", "megabytes").measure(rows) == pytest.approx(2)


def test_what_was_not_measured_is_not_judged():
    never_behind, gap = targets.behind_on_none("CP-SAT"), targets.mean_gap(5)
    assert targets_table([gap], ROWS, judged=True).endswith("| ≤ 5 | 2 | met |")
    assert targets_table([gap], ROWS, judged=False).endswith("| not judged |")
    assert targets_table([never_behind], [row("a", [1])], judged=True).endswith("| not judged |")
    unmodelled, lead = [row("a", [1], rules=[None])], targets.below_rules(25, up_to=300)
    assert targets_table([lead], unmodelled, judged=True).endswith("| not judged |")


def test_the_plot_waits_until_every_instance_has_a_schedule():
    rows = [
        row("a", [100], best_known=100, history=[(1, 120), (3, 100)]),
        row("b", [110], best_known=100, history=[(2, 110)]),
    ]
    gaps = [mean_gap_at(rows, "ours", seconds) for seconds in (1, 2, 3)]
    assert gaps == pytest.approx([math.inf, 15, 5])


def test_an_overview_has_mean_gaps_or_else_costs_and_hides_no_failure():
    gaps = [*ROWS, row("d", [100], peer=[None], best_known=100, operations=2000)]
    costs = [row("e", [1000, 1200], peer=[None], rules=[1500])]
    assert overview_table([("public", 10, gaps), ("own", 0.5, costs)]).splitlines()[::2] == [
        "| shops | operations | time | shopsched | peer | best rule |",
        "| public (3) | 300 to 2,000 | 10 s | 1.33 % | 6.00 %, and 1 with no schedule | – |",
    ]
    assert overview_table([("own", 0.5, costs)]).endswith(
        "| e | 300 | 0.5 s | 1,100 | no schedule | 1,500 |"
    )


def test_only_the_places_of_a_page_that_have_a_table_are_filled():
    page = "<!-- a c -->\nold\n<!-- end -->\n<!-- b -->\nkept\n<!-- end -->\n"
    filled = fill(page, lambda names: "\\1" if names == ["a", "c"] else None)
    assert filled == page.replace("old", "\\1")
