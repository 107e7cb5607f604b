"""Solves and replans seeded shops of mixed rules, and counts the failures.

    python -m benchmarks.stress [--seeds 0 2000] [--processes 2] [--folder build/stress]
    python -m benchmarks.stress --replay build/stress/17-replan-2.json

A failure is a crash, a refusal of valid input, a plan that the checker rejects, a logged error, an
overrun of the time limit, a hang, an ignored cancel, or harm from harmless news. Each failing case
is saved in the folder, and the exit status is then 1.
"""

import argparse
import json
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.compare.isolation import Failure, isolated
from benchmarks.stress.cases import Case, Outcome, run
from benchmarks.stress.chains import Settings, chain

HANG_SECONDS = 20  # beyond the time limit


def run_isolated(case: Case, seconds: float) -> Outcome:
    try:
        return isolated(partial(run, case), seconds)
    except Failure as failure:
        return Outcome([f"{'hang' if str(failure).startswith('killed') else 'crash'}: {failure}"])


def stress(seed: int, settings: Settings, folder: Path) -> tuple[Counter[str], Counter[str]]:
    """How many cases of each kind have run, and how many failures of each kind there were."""
    cases, failures = Counter[str](), Counter[str]()
    runner = partial(run_isolated, seconds=2 * settings.time_limit + HANG_SECONDS)
    for case, outcome in chain(seed, settings, runner):
        cases["probes" if case.is_harmless else "replans" if case.changes else "shops"] += 1
        cases["of them cancelled"] += case.cancel_after is not None
        failures.update({each.partition(":")[0] for each in outcome.failures})
        if outcome.failures:
            folder.mkdir(parents=True, exist_ok=True)
            saved = {"failures": outcome.failures} | vars(case)
            (folder / f"{case.name}.json").write_text(json.dumps(saved), "utf-8")
            print(f"{case.name}: {outcome.failures[0].splitlines()[0]}", flush=True)
    return cases, failures


def replay(path: Path) -> list[str]:
    """In this process, so that a debugger or a profiler can follow it."""
    saved = json.loads(path.read_text("utf-8"))
    del saved["failures"]
    return run(Case(**saved)).failures


def warm_up() -> None:
    """Each case runs in a fork, which would otherwise pay for all that is done on first use."""
    list(chain(0, Settings(sizes=(9, 9), iterations=10, replans=1), run))


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add, usual = parser.add_argument, Settings()
    add("--seeds", type=int, nargs=2, default=(0, 2000), metavar=("FIRST", "BEFORE"))
    add("--processes", type=int, default=2)
    add("--sizes", type=int, nargs=2, default=usual.sizes, help="the least and most operations")
    add("--time-limit", type=float, default=usual.time_limit, help="mean seconds for a solve")
    add("--iterations", type=int, help="in place of time limits and cancels, to be repeatable")
    add("--replans", type=int, help="in each chain; by default up to four, and one on average")
    add("--folder", type=Path, default=Path("build/stress"), help="for the failing cases")
    add("--replay", type=Path, help="run one saved case again")
    return parser.parse_args()


def main() -> int:
    given = arguments()
    if given.replay:
        found = replay(given.replay)
        print("\n".join(found) or "No failure.")
        return bool(found)
    settings = Settings(tuple(given.sizes), given.time_limit, given.iterations, given.replans)
    cases, failures, started = Counter[str](), Counter[str](), time.monotonic()
    with ProcessPoolExecutor(given.processes, initializer=warm_up) as pool:
        one_seed = partial(stress, settings=settings, folder=given.folder)
        for ran, failed in pool.map(one_seed, range(*given.seeds)):
            cases += ran
            failures += failed
    kinds = ("shops", "replans", "probes", "of them cancelled")
    print(*(f"{cases[k]:,} {k}" for k in kinds), f"in {time.monotonic() - started:.0f} s", sep=", ")
    print(", ".join(f"{kind}: {count}" for kind, count in failures.most_common()) or "No failure.")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
