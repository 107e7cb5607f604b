"""`python -m benchmarks.paper_tables`: Tables 6 to 8 of Zhang et al. (2008), run again."""

from statistics import fmean
from typing import NamedTuple, get_args

import click

from benchmarks.compare.tables import markdown, number
from benchmarks.paper_examples import random_chromosomes
from benchmarks.shops import Document, paper_shop, paper_shop_due, paper_shop_window
from shopsched import decode, solve
from shopsched.solver_ext.schema.request import Decoder

DECODERS: tuple[Decoder, ...] = get_args(Decoder)
HEADER = ["objective", "decoder", "paper", "shopsched", "mean against the paper's", "verdict"]


class Experiment(NamedTuple):
    name: str
    request: Document
    tolerance: float  # by which our mean may exceed the paper's
    printed: list[tuple[float, ...]]  # for each decoder: best, mean, and worst where it is given


EXPERIMENTS = [
    Experiment(
        "Table 6: makespan",
        paper_shop(),
        0.015,
        [(976, 1002.9, 1044), (958, 971.7, 983), (940, 958.2, 976)],
    ),
    Experiment(
        "Table 7: tardiness, due at 900",
        paper_shop_due(900),
        0.15,
        [(169, 340.4, 530), (145, 180.6, 219), (112, 152.7, 189)],
    ),
    Experiment(
        "Table 8: window [900, 930]",
        paper_shop_window(900),
        0.15,
        [(105, 148.3), (101, 122.8), (79, 98.7)],
    ),
    Experiment(
        "Table 8: window [1200, 1230]",
        paper_shop_window(1200),
        0.15,
        [(61, 62.1), (65, 76.1), (65, 73.0)],
    ),
    Experiment(
        "Table 8: window [1500, 1530]",
        paper_shop_window(1500),
        0.15,
        [(61, 62.0), (100, 184.8), (482, 604.2)],
    ),
]


def lines_of(experiment: Experiment, runs: int) -> list[list[str]]:
    solver = {"algorithm": "ga", "decoder": list(DECODERS), "replications": runs}
    trials = solve(experiment.request | {"solver": solver}).trials
    lines: list[list[str]] = []
    for decoder, printed in zip(DECODERS, experiment.printed, strict=True):
        values = [trial.objective for trial in trials if trial.decoder == decoder]
        excess = fmean(values) / printed[1] - 1
        lines.append(
            [
                "" if lines else experiment.name,
                decoder.replace("_", "-"),
                _figures(*printed),
                _figures(min(values), fmean(values), max(values)),
                f"{100 * excess:+.1f} %",
                verdict(excess, experiment.tolerance),
            ]
        )
    return lines


def verdict(excess: float, tolerance: float) -> str:
    allowed = f"{number(100 * tolerance)} %"
    if excess > tolerance:
        return f"**worse by over {allowed}**"
    return f"better by over {allowed}" if excess < -tolerance else f"within {allowed}"


def shortened_by_second_decoding(count: int) -> int:
    request = paper_shop()
    once = (decode(request, genes) for genes in random_chromosomes(request, count))
    return sum(decode(request, genes).schedule.objective < first.objective for first, genes in once)


def _figures(*values: float) -> str:
    return " / ".join(f"{round(value, 1):g}" for value in values)


@click.command(context_settings={"show_default": True})
@click.option(
    "--runs", type=click.IntRange(1), default=10, help="With seeds from 0, for each cell."
)
def main(runs: int) -> None:
    """Print best / mean / worst of the paper's experiments as Markdown. Every run is repeatable."""
    click.echo(markdown(HEADER, [line for each in EXPERIMENTS for line in lines_of(each, runs)]))
    count = 100 * runs
    click.echo(
        f"\nA second full-active decoding shortens {shortened_by_second_decoding(count)} "
        f"of {count} random chromosomes."
    )


if __name__ == "__main__":
    main()
