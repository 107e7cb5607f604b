"""`python -m benchmarks.paper_speed`: the decoders against plain Python, and the GA on threads."""

import time
from collections.abc import Callable
from statistics import fmean, median

import click
import numpy as np

from benchmarks import paper_reference as reference
from benchmarks.compare.tables import markdown, number
from benchmarks.paper_examples import random_chromosomes
from benchmarks.paper_tables import DECODERS
from benchmarks.shops import paper_shop
from shopsched import parse_request, solve
from shopsched.solver_ext.compiled import compile_request
from shopsched.solver_ext.result import TrialStatistics
from shopsched.solver_ext.schema.request import Decoder
from shopsched.solver_ext.search.genetic.decoder import ChromosomeDecoder, mirror_of
from shopsched.solver_ext.shop.view import ShopView


def decoder_line(name: Decoder, count: int, rounds: int) -> list[str]:
    """Both sides decode and rewrite the same random chromosomes, one call from Python for each."""
    request = paper_shop()
    routes, ids = reference.routes_of(request), [job["id"] for job in request["jobs"]]
    releases = [0.0] * len(ids)
    lists = [[ids.index(job) for job in genes] for genes in random_chromosomes(request, count)]
    arrays = np.array(lists, np.int32)
    shop = compile_request(parse_request(request)).shop
    kernel = ChromosomeDecoder(ShopView(shop), name, mirror_of(shop))

    def in_python() -> list[float]:
        decode = reference.DECODERS[name]
        return [reference.makespan(decode(routes, genes, releases)) for genes in lists]

    def compiled() -> list[float]:
        return [kernel.decode(genes) for genes in arrays.copy()]

    if in_python() != list(map(shop.objective, compiled())):
        raise click.ClickException(f"the {name} decoder disagrees with the reference")
    slow, fast = (1e6 * _seconds(each, rounds) / count for each in (in_python, compiled))
    return [name.replace("_", "-"), number(slow, 0), number(fast, 1), f"{slow / fast:.0f} ×"]


def thread_lines(rounds: int) -> list[list[str]]:
    """The thread counts take turns, so that a change in the machine's load hits both."""
    runs: dict[int, list[TrialStatistics]] = {1: [], 2: []}
    for seed in range(rounds):
        for threads, trials in runs.items():
            solver = {"algorithm": "ga", "seed": seed, "threads": threads}
            trials += solve(paper_shop() | {"solver": solver}).trials
    seconds = {threads: fmean(each.seconds for each in trials) for threads, trials in runs.items()}
    return [
        [
            str(threads),
            number(fmean(each.objective for each in trials), 1),
            number(fmean(each.evaluations for each in trials), 0),
            f"{seconds[threads]:.3f}",
            f"{seconds[1] / seconds[threads]:.2f} ×",
        ]
        for threads, trials in runs.items()
    ]


def _seconds(work: Callable[[], object], rounds: int) -> float:
    def once() -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return median(once() for _ in range(rounds))


@click.command(context_settings={"show_default": True})
@click.option("--rounds", type=click.IntRange(1), default=10, help="Measurements of each figure.")
def main(rounds: int) -> None:
    """Print two Markdown tables for the paper's shop. It needs two idle cores."""
    header = ["decoder", "Python reference (µs)", "compiled (µs)", "speed-up"]
    click.echo(markdown(header, [decoder_line(name, 100 * rounds, rounds) for name in DECODERS]))
    header = ["threads", "mean makespan", "chromosomes scored", "seconds a run", "speed-up"]
    click.echo(f"\n{markdown(header, thread_lines(rounds))}")


if __name__ == "__main__":
    main()
