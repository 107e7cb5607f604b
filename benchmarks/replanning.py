"""What a replan disturbs, gains and takes: python -m benchmarks.replanning"""

import argparse
import json
import time
from collections import defaultdict
from pathlib import Path
from statistics import mean
from unittest.mock import patch

import shopsched
from benchmarks.factories import factory_shop
from benchmarks.month import REPLANS, Replan, month
from benchmarks.shops import Document
from shopsched import Request, Schedule
from shopsched.services.formats.reading import read_request
from shopsched.solver_ext.report.changes import classify
from shopsched.solver_ext.search.keeping import prices
from shopsched.solver_ext.validation.parsing import request_document

Sample = tuple[float, int, float]  # seconds, open operations and kilobytes

KEEPS = ("order", "most", "nothing")
SHIFT, DAY = 480, 1440  # minutes
MOST_DISTURBED = {"none": 0, "down 30 min": 10, "rush order": 10}  # per cent of the next shift
LEAST_WON_BACK = 90  # per cent, after a day's breakdown


def news_for(request: Request, schedule: Schedule) -> dict[str, Document]:
    """At a fifth of the makespan, in a shop that counts minutes.

    The busy machine has the most work in the next eight hours in which any is done. The rush
    order copies the first job, and is due in twice its working time.
    """
    now = round(schedule.metrics["makespan"] / 5)
    rows = [row for row in schedule.operations if row.end > now]
    down = max(now, min(row.start for row in rows))
    load = defaultdict[str, float](float)
    for row in rows:
        load[row.machine] += max(0, min(row.end, down + SHIFT) - max(row.start, down))
    busy = max(load, key=load.__getitem__)
    model = request_document(request)["jobs"][0]
    work = sum(row.end - row.start for row in schedule.operations if row.job == model["id"])
    steps = [{k: v for k, v in step.items() if k != "fixed"} for step in model["operations"]]
    rush = {"id": "Rush", "release": now, "due": now + 2 * work, "tardiness_weight": 10}
    changes: dict[str, Document] = {
        "none": {},
        "down 30 min": {"downtime": {busy: [[down, down + 30]]}},
        "rush order": {"add_jobs": [model | rush | {"operations": steps}]},
        "down a day": {"downtime": {busy: [[down, down + DAY]]}},
    }
    return {name: each | {"now": now} for name, each in changes.items()}


def replanned(request: Request, old: Schedule, changes: Document) -> tuple[Schedule, float, float]:
    """With the seconds that it took, on the clock and of CPU."""
    wall, processor = time.perf_counter(), time.process_time()
    schedule = shopsched.solve(shopsched.reschedule(request, old, changes)[0]).schedule
    return schedule, time.perf_counter() - wall, time.process_time() - processor


def disturbed(schedule: Schedule) -> int:
    assert schedule.changes
    return schedule.changes.reassigned + schedule.changes.resequenced


def open_operations(schedule: Schedule) -> int:
    return sum(not row.fixed for row in schedule.operations)


def planned(document: Document, solver: Document) -> tuple[Request, Schedule]:
    request = shopsched.parse_request(document | {"solver": solver})
    return request, shopsched.solve(request).schedule


def disturbed_soon(request: Request, old: Schedule, new: Schedule) -> float:
    """Per cent of the open work that starts in the next eight hours in which any is done.

    An operation counts if either plan starts it then.
    """
    changes, was = classify(request, old.operations, new.operations), _starts(old)
    starts = {step: min(start, was[step]) for step, start in _starts(new).items() if step in was}
    end = min(starts.values()) + SHIFT
    soon = [step for step, start in starts.items() if start < end]
    return 100 * mean(changes.get(step, "shifted") != "shifted" for step in soon)


def _starts(schedule: Schedule) -> dict[tuple[str, str], float]:
    return {(row.job, row.operation): row.start for row in schedule.operations if not row.fixed}


def _read(path: Path | None) -> Document:
    if path is None:
        return factory_shop(1600)
    return request_document(read_request(path.read_bytes()).request)


def _solver(options: argparse.Namespace) -> Document:
    limit = (
        {"iterations": options.iterations}
        if options.iterations
        else {"time_limit": options.seconds}
    )
    return limit | {"threads": options.threads, "seed": options.seed}


def report_news(options: argparse.Namespace) -> None:
    request, old = planned(_read(options.file), _solver(options))
    print("| news | `order` | `most` | `nothing` | won back | next 8 h disturbed | all | target |")
    print("|---|--:|--:|--:|--:|--:|--:|---|")
    for name, changes in news_for(request, old).items():
        costs, soon, keeps = {}, {}, KEEPS[:2] if name in MOST_DISTURBED else KEEPS
        for keep in keeps:
            new = shopsched.reschedule(request, old, changes | {"keep": keep})[0]
            plan = shopsched.solve(new).schedule
            costs[keep], soon[keep] = plan.objective, disturbed_soon(new, old, plan)
            if keep == "most":
                share = 100 * disturbed(plan) / open_operations(plan)
        figures = [f"{costs[keep]:,.0f}" for keep in keeps]
        if name in MOST_DISTURBED:
            figures += ["", "", f"{soon['most']:.0f} %"]
            is_met = soon["most"] <= MOST_DISTURBED[name]
        else:
            gain = costs["order"] - costs["nothing"]
            won = 100 * (costs["order"] - costs["most"]) / gain if gain else 100
            figures += [f"{won:.0f} %", f"{soon['most']:.0f} %, against {soon['nothing']:.0f} %"]
            is_met = won >= LEAST_WON_BACK and soon["most"] <= soon["nothing"] / 2
        verdict = "met" if is_met else "MISSED"
        print(f"| {name} | {' | '.join(figures)} | {share:.0f} % | {verdict} |", flush=True)


def report_request(options: argparse.Namespace) -> None:
    document = _read(options.file) | {"solver": _solver(options)}
    print("| `keep` | cost | disturbed |\n|---|--:|--:|")
    for keep in KEEPS:
        plan = shopsched.solve(document | {"keep": keep}).schedule
        print(f"| `{keep}` | {plan.objective:,.0f} | {disturbed(plan)} |", flush=True)


def report_growth(options: argparse.Namespace) -> None:
    print("| operations | news | seconds | of CPU |\n|--:|---|--:|--:|")
    for size in options.sizes:
        request, old = planned(factory_shop(size), {"iterations": 1000, "threads": options.threads})
        for name, changes in news_for(request, old).items():
            settings = {"keep": "order", "solver": {"threads": options.threads}}
            _, wall, processor = replanned(request, old, changes | settings)
            print(f"| {size:,} | {name} | {wall:.2f} | {processor:.2f} |", flush=True)


def month_row(keep: str, options: argparse.Namespace, *, archive: bool) -> str:
    """Means over the seeds. Times are of CPU, in the first and the last tenth of the month."""
    solver = {"iterations": options.iterations, "threads": 1}
    tardiness, moves, early, late = [], [], list[Sample](), list[Sample]()
    for seed in options.seeds:
        moves.append(0)
        for number, replan in enumerate(
            month(keep, solver, seed, archive=archive, progress=options.progress)
        ):
            if changed := replan.rewritten():  # `solve` has had the checker see to all else
                raise SystemExit(f"finished work has changed: {changed}")
            moves[-1] += disturbed(replan.schedule)
            if not 0.1 * REPLANS <= number < 0.9 * REPLANS:
                sample = replan.seconds, open_operations(replan.schedule), _kilobytes(replan)
                (early if number < REPLANS / 2 else late).append(sample)
        tardiness.append(replan.archived_tardiness + replan.schedule.objective)
    times = [
        "{:.2f} s, {:.0f} open, {:.0f} KB".format(*map(mean, zip(*samples, strict=True)))
        for samples in (early, late)
    ]
    return f"{mean(tardiness) / 60:,.0f} | {mean(moves):,.0f} | {' | '.join(times)} |"


def _kilobytes(replan: Replan) -> float:
    return len(json.dumps([request_document(replan.request), replan.schedule.document()])) / 1000


def _month_heading(first: str) -> None:
    print(f"| {first} | weighted hours late | disturbed | an early replan | a late one |")
    print("|---|--:|--:|--:|--:|")


def report_month(options: argparse.Namespace) -> None:
    _month_heading("`keep`")
    for keep in options.keeps:
        print(f"| `{keep}` | {month_row(keep, options, archive=options.archive)}", flush=True)


def report_prices(options: argparse.Namespace) -> None:
    _month_heading("price")
    for factor in options.factors:
        usual = prices.PRICE
        price = usual._replace(
            typical_changes=factor * usual.typical_changes, noise=factor * usual.noise
        )
        with patch.object(prices, "PRICE", price):
            print(f"| × {factor:g} | {month_row('most', options, archive=True)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    news = commands.add_parser("news", help="one plan of a factory, under four kinds of news")
    request = commands.add_parser("request", help="a replanned request, under each `keep`")
    news.add_argument("file", type=Path, nargs="?", help="by default, a generated factory")
    request.add_argument("file", type=Path)
    for command in news, request:
        command.add_argument("--seconds", type=float, default=10)
        command.add_argument("--iterations", type=int, help="in place of the seconds")
        command.add_argument("--seed", type=int, default=0)
    growth = commands.add_parser("growth", help="the time of `keep: order` by the shop's size")
    growth.add_argument("--sizes", type=int, nargs="+", default=[1600, 6400])
    a_month = commands.add_parser("month", help=f"{REPLANS} replans in a chain, under each `keep`")
    a_month.add_argument("--keeps", nargs="+", choices=KEEPS, default=KEEPS)
    a_month.add_argument("--archive", action="store_true", help="remove the finished jobs")
    priced = commands.add_parser("prices", help="the month at other prices of a disturbance")
    priced.add_argument("--factors", type=float, nargs="+", default=[0.25, 1, 4])
    for command in news, request, growth:
        command.add_argument("--threads", type=int, default=2)
    for command in a_month, priced:
        command.add_argument("--progress", choices=("planned", "reported"), default="planned")
        command.add_argument("--seeds", type=int, nargs="+", default=[0])
        command.add_argument("--iterations", type=int, default=30_000, help="for each replan")
    reports = report_news, report_request, report_growth, report_month, report_prices
    for command, report in zip((news, request, growth, a_month, priced), reports, strict=True):
        command.set_defaults(report=report)
    options = parser.parse_args()
    options.report(options)


if __name__ == "__main__":
    main()
