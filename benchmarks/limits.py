"""How soon a file just past each default limit is refused: python -m benchmarks.limits

Each is read in a fresh process that may use 2 GB. The exit status is 1 if one is not refused.
`body_bytes` is left to the server, which refuses by a body's stated length.
"""

import json
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from math import isqrt
from pathlib import Path

from benchmarks.compare.cases import read_file
from benchmarks.compare.isolation import Failure, isolated
from benchmarks.compare.scaling import peak_megabytes
from benchmarks.shops import Document
from shopsched import InvalidRequest, Limits
from tests.sheet_files import zipped

MEMORY, PATIENCE = 2 * 10**9, 120
LIMITS = Limits()
STEP = {"machine": "0", "duration": 1}
DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
SHIFTS = {"week": {"shifts": [{"days": DAYS, "from": "06:00", "to": "14:00"}]}}


def shop(*routes: list[Document], **fields: object) -> Document:
    jobs = [{"id": number, "operations": route} for number, route in enumerate(routes or [[STEP]])]
    return {"jobs": jobs} | fields


def named(count: int, **fields: object) -> list[Document]:
    return [{"id": str(number)} | fields for number in range(count)]


def on_shifts(machines: int, days: int) -> Document:
    route: list[Document] = [{"machine": str(each), "duration": 1} for each in range(machines)]
    route[0]["lag"] = days * 1440
    calendar = {"start": "2027-01-04", "calendars": SHIFTS}
    return shop(route, machines=named(machines, calendar="week"), **calendar)


def files() -> Iterator[tuple[str, Document | bytes]]:
    yield "unpacked_bytes", zipped({"shop.csv": b" " * (LIMITS.unpacked_bytes + 1)})
    yield "nesting", b'{"jobs":' + b"[" * 10**7
    yield "operations", shop(*[[STEP] * 10] * (LIMITS.operations // 10 + 1))
    rows = (f"{row // 10},M{row % 10},1\n" for row in range(LIMITS.operations + 1))
    yield "operations, in a sheet", f"job,machine,duration\n{''.join(rows)}".encode()
    choice = {"alternatives": [STEP | {"machine": str(each)} for each in range(100)]}
    yield "alternatives", shop(*[[choice]] * (LIMITS.alternatives // 100 + 1))
    wide = shop(*[[STEP | {"follows": []}] * (isqrt(LIMITS.arcs) + 1)] * 2)
    wide["jobs"][1]["after"] = [0]
    yield "arcs", wide
    yield "machines", shop(machines=named(LIMITS.machines + 1))
    yield "resources", shop(resources=named(LIMITS.resources + 1))
    families = range(isqrt(LIMITS.setup_entries))
    changes = [{"from": str(each), "to": str(each + 1), "duration": 1} for each in families]
    yield "setup_entries", shop(machines=named(1, setups={"changes": changes}))
    yield "time_value", shop([STEP | {"duration": 2 * LIMITS.time_value}])
    yield "calendar_days", on_shifts(2, LIMITS.calendar_days + 1)
    yield "calendar_shifts", on_shifts(1000, LIMITS.calendar_shifts // 1000 + 1)
    for name in "time_limit", "replications", "threads", "population_size":
        yield name, shop(solver={"algorithm": "ga", name: getattr(LIMITS, name) + 1})
    most = {"algorithm": "ga", "population_size": LIMITS.population_size}
    yield "genes", shop([STEP] * (LIMITS.genes // LIMITS.population_size + 1), solver=most)


def refusal(path: Path) -> str:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    started = time.monotonic()
    try:
        read_file(path)
    except InvalidRequest as error:
        seconds = time.monotonic() - started
        return f"{seconds:.2f} | {peak_megabytes():.0f} | {error.faults[0].detail}"
    raise ValueError("it was accepted")


def main() -> None:
    print("| limit | seconds | peak memory, MB | refusal |\n|---|--:|--:|---|")
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "shop")
        for name, file in files():
            path.write_bytes(file if isinstance(file, bytes) else json.dumps(file).encode())
            try:
                print(f"| {name} | {isolated(partial(refusal, path), PATIENCE, fresh=True)} |")
            except Failure as failure:
                print(f"| {name} | | | **{failure}** |")
                failures += 1
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
