"""What transport and hand-overs do to a factory: python -m benchmarks.moves [--seconds 10]

A factory in two halls is planned with its transport in view, and also blind to it, with the order
then kept. One with named workers in two shifts is planned with `handover` on every skill, and
without.
"""

import argparse
import time

from benchmarks.factories import factory_shop, with_halls, with_shift_workers
from benchmarks.shops import Document
from shopsched import Schedule, solve

TRIPS = (30, 240)  # minutes
STAFFING = (0.6, 1.0)  # workers in a shift, for each machine


def timed(name: str, shop: Document, solver: Document) -> Schedule:
    began = time.process_time()
    schedule = solve(shop | {"solver": solver}).schedule
    seconds = time.process_time() - began
    handovers = sum(len(row.handovers) for row in schedule.operations)
    trips = sum(row.transport is not None for row in schedule.operations)
    print(f"| {name} | {schedule.objective:,.0f} | {trips:,} | {handovers:,} | {seconds:.1f} |")
    return schedule


def compare_halls(factory: Document, solver: Document) -> None:
    blind = timed("no transport", factory, solver).operations
    for trip in TRIPS:
        halls = with_halls(factory, trip)
        timed(
            f"trips of {trip}, blind", halls | {"initial_schedule": blind, "keep": "order"}, solver
        )
        timed(f"trips of {trip}", halls, solver)


def compare_shifts(factory: Document, solver: Document) -> None:
    for count in (round(share * len(factory["machines"])) for share in STAFFING):
        for handover in (False, True):
            name = f"{count} workers a shift{', handing over' * handover}"
            timed(name, with_shift_workers(factory, count, handover=handover), solver)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, default=1600)
    parser.add_argument("--seconds", type=float, default=10)
    given = parser.parse_args()
    factory, solver = factory_shop(given.operations), {"time_limit": given.seconds, "threads": 2}
    print("| shop | tardiness | trips | hand-overs | processor seconds |")
    print("|---|---|---|---|---|")
    compare_halls(factory, solver)
    compare_shifts(factory, solver)


if __name__ == "__main__":
    main()
