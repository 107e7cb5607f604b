"""Work keeps a tool until a later step has ended, and a blocking machine until it moves on."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import numpy as np

from shopsched.solver_ext.checker.flow_rules import Flow
from shopsched.solver_ext.checker.machine_rules import Sequence
from shopsched.solver_ext.checker.matching import violation
from shopsched.solver_ext.checker.placed import UNSTATED, PlacedRows
from shopsched.solver_ext.checker.queues import Queues
from shopsched.solver_ext.checker.resource_rules import Reservations
from shopsched.solver_ext.checker.verdict import Violation
from shopsched.solver_ext.schema.keys import key_of
from shopsched.solver_ext.schema.pieces import sharing_pieces
from shopsched.solver_ext.schema.values import millionths
from shopsched.solver_ext.tools.arrays import Ticks, grouped
from shopsched.solver_ext.worktime.profile import Profile
from shopsched.solver_ext.worktime.stretches import Stretches


class Kept:
    """Other work that comes too soon is a miss of the one that still holds the place."""

    def __init__(self, plan: PlacedRows, queues: Queues, setups: Sequence, flow: Flow) -> None:
        self._plan, self._queues, self._setups = plan, queues, setups
        self._blocking = [
            rows[queues.is_queued[queues.head[rows]]]
            for name, rows in plan.on_machine.items()
            if plan.machines[name].blocking
        ]
        self._leaves = self._departures(flow.setting_off()) if self._blocking else plan.end

    def broken(self) -> Iterator[Violation]:
        plan = self._plan
        stated = plan.stated("leaves") if self._blocking else np.full_like(plan.end, UNSTATED)
        yield from plan.where(
            (stated != UNSTATED) & (stated != self._leaves),
            "misstated",
            lambda n: f"leaves at {plan.time(self._leaves[n])}, not at {plan.time(stated[n])}",
        )

    def misses(self, reservations: Reservations | None) -> Iterator[Violation]:
        plan = self._plan
        for number, tool, time in (*self._tools(reservations), *self._stations()):
            if time > 0:
                place = tool or plan.machine_label(number)
                says = f"still holds {place} for {plan.span(time)} in which other work needs it"
                amount = plan.clock.units(time)
                yield violation("capacity", plan.rows[number], says, amount, resource=tool)

    def _each_station(self) -> Iterator[np.ndarray]:
        for rows in self._blocking:
            yield from (rows[at] for _, at in grouped(self._queues.station[rows]))

    def _departures(self, sets_off: Ticks) -> Ticks:
        """A fact has left by the time at which another has begun in its place."""
        plan, leaves = self._plan, self._plan.end.copy()
        for rows in self._each_station():
            facts = rows[self._queues.is_fact[self._queues.head[rows]]]
            starts = np.unique(plan.start[facts])
            following = starts.searchsorted(plan.start[facts], "right")
            sets_off[facts] = np.minimum(sets_off[facts], np.append(starts, [-UNSTATED])[following])
            leaves[rows] = np.maximum(plan.end[rows], sets_off[rows])
        return leaves

    def _stations(self) -> Iterator[tuple[int, None, int]]:
        plan = self._plan
        begin = np.where(self._setups.is_placed, self._setups.begin, plan.start)
        for rows in self._each_station():
            since = np.maximum(plan.end[rows], plan.now)
            until = np.maximum(since, self._leaves[rows])
            times = Stretches.covering(begin[rows], plan.end[rows]).worked_between(since, until)
            yield from zip(rows.tolist(), [None] * len(rows), times.tolist(), strict=True)

    def _tools(self, reservations: Reservations | None) -> Iterator[tuple[int, str, int]]:
        plan, spans = self._plan, defaultdict(list)
        if reservations is None:
            return
        for tool, *span in self._kept_spans():
            spans[tool].append(span)
        for tool, kept in spans.items():
            number, since, until, amount = np.array(kept, np.int64).T
            since = np.maximum(since, plan.now)
            until = np.maximum(since, until)
            taken = np.append(reservations.spans(tool), (since, until, amount), axis=1)
            too_much = plan.calendars.roster(tool).peak + 1
            times = Profile.piled(*taken).at_least(too_much).worked_between(since, until)
            yield from zip(number.tolist(), [tool] * len(kept), times.tolist(), strict=True)

    def _kept_spans(self) -> Iterator[tuple[str, int, int, int, int]]:
        """The tool, the row that answers for it, from when, until when, and the amount."""
        plan, jobs = self._plan, self._plan.request.jobs
        sharing = cache(lambda job: sharing_pieces(jobs[job]))
        numbers = cache(lambda: {key_of(row): n for n, row in enumerate(plan.rows)})
        for number, (step, option) in enumerate(zip(plan.operations, plan.options, strict=True)):
            if not (step.uses or option.uses):
                continue
            job, every = jobs[plan.job[number]], (step, *(step.alternatives or ()))
            until = {u.resource: u.until for part in every for u in part.uses or () if u.until}
            for tool, amount in plan.crews.known(plan.crew[number]) if until else ():
                names = (tool, *plan.crews.resources[tool].skills)
                later = next(filter(None, map(until.get, names)), None)
                ids = [job.operations[at].id for at in sharing(plan.job[number])(step, later)]
                if rows := [numbers()[job.id, id] for id in ids if (job.id, id) in numbers()]:
                    yield tool, number, plan.end[number], plan.end[rows].max(), amount
        for _, tool, units, releases in plan.request.left_behind:
            if rows := [numbers()[key] for key in releases if key in numbers()]:
                yield tool, rows[0], plan.now, plan.end[rows].max(), millionths(units)
