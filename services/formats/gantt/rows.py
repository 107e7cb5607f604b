"""The chart's rows: machines and their stations, then people, then tools."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from operator import attrgetter
from typing import Literal

import numpy as np

from shopsched.services.formats.gantt.axis import number
from shopsched.services.formats.gantt.shapes import Bar, Pool, Row, Share, Span, Stint, StintKind
from shopsched.services.formats.gantt.stops import Stops
from shopsched.services.formats.labels import natural_key
from shopsched.solver_ext.report.vessels import vessels
from shopsched.solver_ext.schema.plant import Machine, Resource
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule, ScheduledOperation, Taken
from shopsched.solver_ext.schema.values import MILLION, millionths
from shopsched.solver_ext.worktime.profile import Profile

MOST_IDLE_STATIONS = 12  # beyond these, only stations with work get a row
MOST_ROWS_WITH_NO_QUEUE = 4

Timed = Bar | Stint | ScheduledOperation
Claim = tuple[Span, float, StintKind]


class Rows:
    """`operations` are the schedule's, in the order of their bars."""

    def __init__(
        self,
        request: Request,
        schedule: Schedule,
        operations: list[ScheduledOperation],
        stops: Stops,
    ) -> None:
        self.rows: list[Row] = []
        self.first: dict[str, int] = {}
        """The first row of each machine and resource."""
        self.places = [0] * len(operations)
        """The row of each operation."""
        self._stops = stops
        self._resources = {resource.id: resource for resource in request.resources}
        self._vessels = vessels(request)
        machines = {machine.id: machine for machine in request.machines or []}
        work: dict[str, list[int]] = {name: [] for name in _machine_ids(request, schedule)}
        for index, operation in enumerate(operations):
            work[operation.machine].append(index)
        for name, indexes in work.items():
            lines = self._add_machine(name, machines.get(name), [operations[i] for i in indexes])
            for index, line in zip(indexes, lines, strict=True):
                self.places[index] = self.first[name] + line
        for each in sorted(request.resources, key=lambda r: (r.kind == "tool", natural_key(r.id))):
            if each.id in self._vessels:
                self.first[each.id] = self.first[self._vessels[each.id]]
            else:
                self._add(each.id, each.id, each.kind)

    def stints(self, operations: list[ScheduledOperation], bars: list[Bar]) -> list[Stint]:
        """What the bars take of each resource. A pool gets its levels, and no stints."""
        stints = [
            Stint(index, self.first[part.machine], part.start, part.end, "part")
            for index, operation in enumerate(operations)
            for part in operation.parts or ()
        ]
        stints += (
            Stint(index, bar.row, bar.end, bar.leaves, "blocked")
            for index, bar in enumerate(bars)
            if bar.leaves is not None
        )
        pools: dict[str, list[Claim]] = {
            name: []
            for name, resource in self._resources.items()
            if isinstance(resource.capacity, dict) or resource.capacity > 1
        }
        for index, bar in enumerate(bars if self._resources else []):
            for name, claim in self._claims(bar):
                if name in self._vessels and claim[2] != "kept":
                    continue  # the bar itself stands there
                if name not in pools:
                    stints.append(Stint(index, self.first[name], *claim[0], claim[2]))
                elif bar.opens_load or not bar.load or claim[2] != "work":
                    pools[name].append(claim)
        for name, claims in pools.items():
            self._fill_pool(self._resources[name], claims)
        return sorted(stints, key=lambda stint: stint.start)

    def _add(
        self,
        name: str,
        label: str,
        kind: Literal["machine", "worker", "tool"] = "machine",
        station: int | None = None,
    ) -> None:
        self.first.setdefault(name, len(self.rows))
        off, down = self._stops.off_shift(name), self._stops.downtime(name)
        self.rows.append(
            Row(id=name, label=label, kind=kind, station=station, off_shift=off, downtime=down)
        )

    def _add_machine(
        self, name: str, machine: Machine | None, work: list[ScheduledOperation]
    ) -> list[int]:
        """Returns on which of the machine's rows each operation lies."""
        if machine is None or machine.stations == 1:
            self._add(name, name)
            return [0] * len(work)
        if machine.stations:
            used = {row.station or 1 for row in work}
            stations = sorted(used.union(range(1, min(machine.stations, MOST_IDLE_STATIONS) + 1)))
            for station in stations:
                self._add(name, f"{name} · {station}", station=station)
            line_of = {station: line for line, station in enumerate(stations)}
            return [line_of[row.station or 1] for row in work]
        lines = [0] * len(work)
        for index, (lane, _) in shares(work).items():
            lines[index] = lane % MOST_ROWS_WITH_NO_QUEUE
        for line in range(max(lines, default=0) + 1):
            self._add(name, "" if line else f"{name} ∞")
        return lines

    def _claims(self, bar: Bar) -> Iterator[tuple[str, Claim]]:
        """A worker is taken while work goes on, and a tool through setups and pauses too."""
        for each in bar.kept or ():
            if each.since < each.until:
                yield each.id, ((each.since, each.until), each.amount, "kept")
        if bar.start == bar.end:
            return
        setup = bar.setup or []
        for use in bar.uses or ():
            is_tool = self._resources[use.id].kind == "tool"
            if is_tool and setup and setup[0][0] < bar.start:
                yield use.id, ((setup[0][0], bar.start), use.amount, "setup")
            for span in [(bar.start, bar.end)] if is_tool else _within(bar.work, use):
                yield use.id, (span, use.amount, "work")
        for use in bar.setup_uses or ():
            is_tool = self._resources[use.id].kind == "tool"
            for span in [(setup[0][0], setup[-1][1])] if is_tool and setup else setup:
                yield use.id, (span, use.amount, "setup")

    def _fill_pool(self, resource: Resource, claims: list[Claim]) -> None:
        clock, row = self._stops.clock, self.rows[self.first[resource.id]]
        starts, ends = (clock.many_ticks([claim[0][edge] for claim in claims]) for edge in (0, 1))
        used = Profile.piled(starts, ends, [millionths(claim[1]) for claim in claims])
        capacity = self._stops.capacity(resource.id)
        time = np.union1d(used.time, capacity.time)
        # Rounded, so that three thirds are seen to fill a unit.
        in_use, there = (np.round(each.at(time) / MILLION, 3) for each in (used, capacity))
        levels = zip((time / clock.per_unit).tolist(), in_use.tolist(), there.tolist(), strict=True)
        peak = float(there.max(initial=0))
        row.pool = Pool(list(levels), max(peak, float(in_use.max(initial=0))) or 1)
        row.label = f"{resource.id} × {number(peak)}"


def _within(pieces: list[Span], use: Taken) -> list[Span]:
    """Where work is handed over, each person has only their own stint."""
    if use.start is None or use.end is None:
        return pieces
    own = ((max(start, use.start), min(end, use.end)) for start, end in pieces)
    return [(start, end) for start, end in own if start < end]


def _machine_ids(request: Request, schedule: Schedule) -> list[str]:
    names = {machine.id for machine in request.machines or []}
    names |= {row.machine for row in schedule.operations}
    names |= {part.machine for row in schedule.operations for part in row.parts or ()}
    names |= {move.from_machine for move in schedule.moved or []}
    return sorted(names, key=natural_key)


def shares(items: Sequence[Timed]) -> dict[int, Share]:
    """Lays items, in order of start, side by side where they overlap. Gives those by position."""
    found: dict[int, Share] = {}
    reach, first = -math.inf, 0
    for index, item in enumerate(items):
        if item.start >= reach:
            if index > first + 1:
                found |= _stacked(items, range(first, index))
            first = index
        if item.end > reach:
            reach = item.end
    return found | _stacked(items, range(first, len(items)))


def _stacked(items: Sequence[Timed], group: range) -> dict[int, Share]:
    """In the fewest lanes. Work that takes no time takes no lane."""
    busy: list[tuple[float, int]] = []
    free: list[int] = []
    lanes = {}
    for index in (index for index in group if items[index].start < items[index].end):
        while busy and busy[0][0] <= items[index].start:
            heappush(free, heappop(busy)[1])
        lanes[index] = heappop(free) if free else len(busy)
        heappush(busy, (items[index].end, lanes[index]))
    count = len(busy) + len(free)
    return {index: (lane, count) for index, lane in lanes.items() if count > 1}


def share_rows(bars: list[Bar], stints: Iterable[Stint]) -> None:
    """Gives each bar and stint its share of its row, and each bar its share of its job's."""
    by_row: dict[int, list[Bar | Stint]] = defaultdict(list)
    by_job: dict[int, list[Bar]] = defaultdict(list)
    for bar in bars:
        by_row[bar.row].append(bar)
        by_job[bar.job].append(bar)
    for stint in stints:
        by_row[stint.row].append(stint)
    for items in by_row.values():
        items.sort(key=attrgetter("start"))
        for index, share in shares(items).items():
            items[index].share = share
    for route in by_job.values():
        for index, share in shares(route).items():
            route[index].job_share = share
