"""How fast large sheets are read and written: python -m benchmarks.sheets"""

import argparse
import random
import time
from collections.abc import Callable, Sequence
from datetime import date, timedelta

from shopsched import solve
from shopsched.services.formats.reading import ReadOptions, read_request
from shopsched.services.formats.writing import schedule_csv, schedule_xlsx
from shopsched.services.formats.xlsx_out import Listing, Value, workbook_bytes

STEPS, MACHINES = 10, 200
HEADERS = ["Work order", "Step", "Name", "Machine", "Duration (min)", "Due"]
OPTIONS = ReadOptions(start="2027-03-01T06:00", time_limit=0.1)


def operations(count: int) -> list[list[Value]]:
    draw = random.Random(0).randrange
    return [
        [
            f"WO-{row // STEPS}",
            10 * (row % STEPS + 1),
            f"Task {draw(50)}",
            f"Machine {draw(MACHINES)}",
            draw(10, 2000) / 10,
            date(2027, 3, 2) + timedelta(row // STEPS % 60),
        ]
        for row in range(count)
    ]


def report(label: str, work: Callable[[], object]) -> None:
    wall, processor = time.perf_counter(), time.process_time()
    work()
    wall, processor = time.perf_counter() - wall, time.process_time() - processor
    print(f"{label:12} {wall:5.2f} s, {processor:5.2f} s of CPU")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000)
    rows = operations(parser.parse_args().rows)
    lines: list[Sequence[object]] = [HEADERS, *rows]
    text = "\n".join(",".join(map(str, row)) for row in lines).encode()
    book = workbook_bytes({"Operations": Listing(HEADERS, rows)})
    report("read CSV", lambda: read_request(text, OPTIONS))
    report("read xlsx", lambda: read_request(book, OPTIONS))
    request = read_request(text, OPTIONS).request
    schedule = solve(request).schedule
    report("write CSV", lambda: schedule_csv(request, schedule))
    report("write xlsx", lambda: schedule_xlsx(request, schedule))


if __name__ == "__main__":
    main()
