"""Which operations keep a tool or their station, and which later ones release it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.arcs import Arcs
from shopsched.solver_ext.columns.fixed_work import FixedWork
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.staff import Crew
from shopsched.solver_ext.schema.kept import kept_uses
from shopsched.solver_ext.schema.pieces import sharing_pieces
from shopsched.solver_ext.schema.values import millionths
from shopsched.solver_ext.tools.arrays import FAR, NONE, Ticks, grouped, indices


class Keeping(NamedTuple):
    holder: int  # NONE if it is done
    tools: Crew  # of each, it keeps what it was given, up to this amount
    releases: list[int]

    def among(self, crew: Crew) -> Crew:
        most = dict(self.tools)
        return self.tools if self.holder == NONE else tuple(n for n in crew if n[0] in most)


class Kept:
    """`blocking` has the arcs along which work may have to wait on its machine."""

    def __init__(self, routes: Routes, arcs: Arcs, fixed: FixedWork) -> None:
        self._routes, self._fixed = routes, fixed
        self.tools = [*self._of_operations(), *self._left_behind()] if routes.staff.tools else []
        self.blocks = np.array([machine.blocking for machine in routes.machines], bool)
        self.blocking = indices(())
        if self.blocks.any():
            may_block = (self.blocks & (routes.stations > 0))[routes.option_machine]
            may_block = np.logical_or.reduceat(may_block, routes.option_first[:-1])
            before, after = (each[: arcs.inside] for each in arcs.pairs)
            has_arrived = np.isin(after, [step for step, done in routes.parts.items() if done])
            self.blocking = np.flatnonzero(may_block[before] & ~has_arrived).astype(np.int32)

    def displaced_at(self) -> Ticks:
        """By operation, when the next fact on a fact's station shows that it has left; or FAR."""
        fixed, time = self._fixed, np.full(len(self._routes.operations), FAR)
        rows = fixed.in_queue_order[fixed.is_history[fixed.in_queue_order]]
        for machine, on in grouped(fixed.machine[rows]):
            for _, at in grouped(fixed.station[rows[on]]) if self.blocks[machine] else ():
                loads = fixed.start[rows[on[at]]]
                members = np.flatnonzero(np.isin(fixed.pins.head, rows[on[at]]))
                following = loads.searchsorted(fixed.start[members], "right")
                time[fixed.operation[members]] = np.append(loads, [FAR])[following]
        return time

    def _of_operations(self) -> Iterator[Keeping]:
        """Entries that could take the same tool are one, so that it is not kept twice."""
        routes = self._routes
        for job, first in zip(routes.request.jobs, routes.operation_first.tolist(), strict=False):
            tools: dict[tuple[int, str | None], dict[str, int]] = defaultdict(dict)
            for at, step in enumerate(job.operations):
                for use in kept_uses(step):
                    tools[at, use.until] |= dict.fromkeys(routes.staff.members[use.resource], FAR)
            sharing = sharing_pieces(job) if tools else None
            for (at, until), members in tools.items():
                if sharing and (releases := sharing(job.operations[at], until)):
                    yield Keeping(first + at, tuple(members.items()), [first + n for n in releases])

    def _left_behind(self) -> Iterator[Keeping]:
        number = self._routes.operation_number if self._routes.request.left_behind else {}
        for each in self._routes.request.left_behind:
            if releases := [number[key] for key in each.releases if key in number]:
                yield Keeping(NONE, ((each.tool, millionths(each.amount)),), releases)
