"""From the floor's `down` and `up` to a replan's `downtime` and `repaired`."""

import math
from collections.abc import Iterable

from shopsched.services.shops.floor import Document, Entry, in_order
from shopsched.services.shops.timeline import Timeline
from shopsched.solver_ext.schema.request import Request

Window = list[float]  # from and to, in the shop's seconds
Breakdowns = dict[str, list[Window]]  # by machine or resource


def breakdowns_of(entries: Iterable[Entry], now: float, repair_seconds: float) -> Breakdowns:
    """A `down` during a breakdown gives it a new end. An `up` ends it, however long it took."""
    found: Breakdowns = {}
    is_up: dict[str, bool] = {}
    for entry in in_order(e for e in entries if e.counts and e.at <= now and "job" not in e.event):
        name = entry.event.get("machine") or entry.event["resource"]
        windows = found.setdefault(name, [])
        is_down = not is_up.get(name, True) and entry.at <= windows[-1][1]
        if entry.event["type"] == "down":
            begin = windows.pop()[0] if is_down else entry.at
            windows.append([begin, math.inf if entry.until is None else entry.until])
        elif is_down:
            windows[-1][1] = entry.at
        is_up[name] = entry.event["type"] == "up"
    for windows in found.values():
        if windows and windows[-1][1] == math.inf:
            begin = windows[-1][0]
            windows[-1][1] = begin + ((now - begin) // repair_seconds + 1) * repair_seconds
    return {name: [w for w in windows if w[0] < w[1]] for name, windows in found.items()}


def breakdown_changes(
    planned: Breakdowns, told: Breakdowns, request: Request, line: Timeline, now: float
) -> Document:
    """What turns the breakdowns that a plan knows into those that are told now."""
    parts = {part.id: part for part in (*(request.machines or ()), *request.resources)}
    downtime, repaired = {}, {}
    for name in sorted(planned.keys() | told.keys()):
        old, new = planned.get(name, []), told.get(name, [])
        windows = [window for window in new if window not in old]
        # What was over by the plan's own time holds up no open work, so it may as well stay.
        begin, end = max(old, key=lambda window: window[1], default=(0, -math.inf))
        free = next((b for a, b in new if a <= begin < b), begin)
        if name in parts and free < end and end > min(now, line.seconds(request.now)):
            stated = [
                [line.seconds(a), line.seconds(b, closing=True)] for a, b in parts[name].downtime
            ]
            others = [window for window in stated if window[0] != begin]
            # A repair ends all the downtime that it falls in, so maintenance is told again.
            windows = [window for window in windows if window[0] < begin and window[1] <= free]
            windows += _reached(free, end, others, [w for w in new if w[1] > free])
            repaired[name] = line.point(free)
        if windows:
            downtime[name] = [list(map(line.point, window)) for window in windows]
    return {"downtime": downtime, "repaired": repaired}


def _reached(free: float, end: float, others: list[Window], later: list[Window]) -> list[Window]:
    """From `free` on: the later windows, and the others that join the stretch up to `end`."""
    joined = []
    for window in sorted(others):
        if window[0] <= end and window[1] > free:
            joined.append(window)
            end = max(end, window[1])
    return [[max(begin, free), stop] for begin, stop in joined + later]
