"""The shop's arrays for kept tools. To the search, each blocking station is one too."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.compiling.machines import Arrays
from shopsched.solver_ext.tools.arrays import FAR, NONE, firsts, grouped, indices

WHOLE_STATION = 10**9  # what work takes of it, where a part that waits there takes 1


class _Kept(NamedTuple):
    holder: int  # NONE for fixed work
    tools: list[str]
    amount: int
    since: int  # for fixed work
    floor: int
    releases: list[tuple[int, int]]  # free operations, with their gaps


class KeptTools:
    """`stations` has a name for each queue that may be blocked, which no resource can have."""

    def __init__(self, flat: Flattening) -> None:
        self._flat, self._routes = flat, flat.routes
        queues = np.flatnonzero(flat.kept.blocks[flat.queues.machine]).tolist()
        self.stations = {queue: f"\0{queue}" for queue in queues if len(flat.kept.blocking)}
        self._row = np.cumsum(flat.routes.is_fixed) - 1
        self._all = [*self._tools(), *self._blocked()]
        self._open = [each for each in self._all if each.holder != NONE or each.releases]
        self.names = set(chain.from_iterable(each.tools for each in self._open))

    def taken(self) -> dict[str, np.ndarray]:
        """By tool, three rows: from when and until when fixed work keeps how much of it."""
        fixed, spans = self._flat.fixed, dict[str, list[tuple[int, int, int]]]()
        for each in self._all:
            if each.holder == NONE:
                spans.setdefault(each.tools[0], []).append((each.since, each.floor, each.amount))
        begin = np.minimum(fixed.setups.start, fixed.start)
        for row in fixed.in_queue_order.tolist() if self.stations else ():
            if name := self.stations.get(self._flat.fixed_queue[row]):
                span = begin[row], fixed.loads.end[row], WHOLE_STATION
                spans.setdefault(name, []).append(span)
        return {name: np.array(each, np.int64).T for name, each in spans.items()}

    def arrays(self, resource_number: dict[str, int]) -> Arrays:
        if not self._open:
            return {}
        holder, tools, amount, _, floor, releases = zip(*self._open, strict=True)
        number = np.append(self._flat.operation_number, [NONE])
        release, gap = np.array(list(chain(*releases)), np.int64).reshape(-1, 2).T
        return {
            "kept_holder": number[list(holder)],
            "kept_floor": np.maximum(floor, self._routes.now),
            "kept_amount": np.array(amount),
            "kept_tool_first": firsts(map(len, tools)),
            "kept_tool": indices(map(resource_number.__getitem__, chain(*tools))),
            "release_first": firsts(map(len, releases)),
            "release_operation": number[release],
            "release_gap": gap,
        }

    def _tools(self) -> Iterator[_Kept]:
        routes, end = self._routes, self._flat.fixed_times.end
        for each in self._flat.kept.tools:
            floor = int(end[each.releases].max())
            free = [(step, 0) for step in each.releases if not routes.is_fixed[step]]
            if each.holder != NONE and not routes.is_fixed[each.holder]:
                yield _Kept(each.holder, list(dict(each.tools)), FAR, 0, floor, free)
                continue
            since, crew = routes.now, each.tools
            if each.holder != NONE:
                since, crew = int(end[each.holder]), self._flat.fixed.crew[self._row[each.holder]]
            for name, amount in each.among(crew):
                yield _Kept(NONE, [name], amount, since, max(since, floor), free)

    def _blocked(self) -> Iterator[_Kept]:
        flat, routes, which = self._flat, self._routes, self._flat.kept.blocking
        if not len(which):
            return
        times, displaced_at = flat.fixed_times, flat.kept.displaced_at()
        after, gap = flat.arcs.pairs[1][which], flat.arcs.least_gap[which]
        leaves = np.where(routes.is_fixed[after], times.start[after] - gap, -FAR)
        for holder, at in grouped(flat.arcs.pairs[0][which]):
            floor, at = int(leaves[at].max()), at[~routes.is_fixed[after[at]]]
            free = list(zip(after[at].tolist(), gap[at].tolist(), strict=True))
            if not routes.is_fixed[holder]:
                step = flat.operation_number[holder]
                queues = flat.option_queue[slice(*flat.option_first[step : step + 2])]
                names = list(filter(None, map(self.stations.get, dict.fromkeys(queues.tolist()))))
                yield from [_Kept(holder, names, 1, 0, floor, free)] * bool(names)
                continue
            head, since = flat.fixed.pins.head[self._row[holder]], int(times.end[holder])
            name = self.stations.get(flat.fixed_queue[head])
            if name and displaced_at[holder] == FAR and times.start[holder] < since:
                yield _Kept(NONE, [name], 1, since, max(since, floor), free)
