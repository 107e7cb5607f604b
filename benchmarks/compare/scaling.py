"""How soon the first schedule comes, in how much memory, and how promptly a search stops.

This runs in a fresh interpreter whose memory is measured, so it imports no peer.
"""

import re
import threading
import time
from pathlib import Path

from benchmarks.compare.cases import read_file
from benchmarks.compare.rows import excess
from benchmarks.compare.targets import THREADS
from shopsched.solver_ext.result import Progress
from shopsched.solver_ext.schema.request import Request, Solver
from shopsched.solver_ext.solve import solve

SEARCH_BEFORE_CANCEL = 1.0
PATIENCE = 60.0


def probe(path: Path, time_limit: float) -> dict[str, float]:
    """A search that ends by itself before it is stopped has no figure for that stop."""
    started = time.monotonic()
    request = read_file(path)
    figures = _cancelled_search(request, started)
    started = time.monotonic()
    result = solve(limited(request, time_limit))
    if not result.schedule.optimal:
        figures["past_limit"] = time.monotonic() - started - time_limit
    gap = excess(result.schedule.objective, result.schedule.lower_bound or 0)
    return figures | {"megabytes": peak_megabytes(), "above_bound": gap}


def _cancelled_search(request: Request, started: float) -> dict[str, float]:
    moments: dict[str, float] = {}
    cancel = threading.Event()

    def stop() -> None:
        moments["cancel"] = time.monotonic()
        cancel.set()

    timer = threading.Timer(SEARCH_BEFORE_CANCEL, stop)

    def take_first(progress: Progress) -> None:
        if not moments:
            progress.schedule()
            moments["first"] = time.monotonic()
            timer.start()

    solve(limited(request, PATIENCE), progress=take_first, cancel=cancel)
    ended = time.monotonic()
    timer.cancel()
    figures = {"first_schedule": moments.get("first", ended) - started}
    if moments.get("cancel", ended) < ended:
        figures["past_cancel"] = ended - moments["cancel"]
    return figures


def limited(request: Request, seconds: float, seed: int = 0, threads: int = THREADS) -> Request:
    settings = Solver(time_limit=seconds, seed=seed, threads=threads)
    return request.model_copy(update={"solver": settings})


def peak_megabytes() -> float:
    """From /proc, because `getrusage` also counts the peak of the parent."""
    [kibibytes] = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kibibytes) * 1024 / 1e6
