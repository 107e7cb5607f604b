"""The machines' working time, before and after the new downtime."""

from bisect import bisect_right

import numpy as np

from shopsched.solver_ext.replanning.changes import Changes
from shopsched.solver_ext.schema.faults import InvalidRequest, fault_at
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.worktime.calendars import Calendars
from shopsched.solver_ext.worktime.clock import Clock
from shopsched.solver_ext.worktime.stretches import NEVER, Stretches


class WorkingTime:
    """Answers in ticks, with the new downtime counted in unless it says otherwise."""

    def __init__(self, request: Request, changes: Changes, clock: Clock, limits: Limits) -> None:
        self._clock, self._limits, self._then = clock, limits, clock.point(request.now)
        self._old, self._new = Calendars(request, clock), Calendars(request, clock)
        self._stops: dict[str, tuple[list[int], list[int]]] = {}
        for machine, windows in changes.downtime.items():
            starts = [clock.point(start) for start, _ in windows]
            ends = [clock.closing(end) for _, end in windows]
            stops, known = Stretches.covering(starts, ends), self._old.downtime.get(machine, NEVER)
            self._stops[machine] = stops.start.tolist(), stops.end.tolist()
            self._new.downtime[machine] = Stretches.covering(
                [*known.start, *starts], [*known.end, *ends]
            )

    def is_hit(self, machine: str, begin: int, end: int) -> bool:
        """Whether the new downtime reaches into a span."""
        starts, ends = self._stops.get(machine, ([], []))
        number = bisect_right(ends, begin)
        return begin < end and number < len(starts) and starts[number] < end

    def as_planned(self, machine: str, begin: int, end: int) -> int:
        """The working time in a span, without the new downtime."""
        return self._old.stretches(machine, begin, end).total if begin < end else 0

    def between(self, machine: str, begin: int, end: int) -> int:
        if begin >= end:
            return 0
        self._stay_in_reach(machine, begin, end)
        return self._new.stretches(machine, begin, end).total

    def finish(self, machine: str, ready: int, work: int) -> int:
        if not work or self._new.always_works(machine):
            return ready + work
        stretches = self._with_room(machine, ready, work)
        return int(stretches.finish(np.array([ready]), np.array([work]))[0])

    def first_start(self, machine: str, ready: int, unbroken: int) -> int:
        """The first time from `ready` on at which so much working time follows unbroken."""
        room = unbroken
        while True:
            stretches = self._with_room(machine, ready, room)
            if len(starts := stretches.start[stretches.end - stretches.start >= unbroken]):
                return int(starts[0])
            room = stretches.total + unbroken

    def last_start(self, machine: str, ready: int, deadline: int, work: int) -> int | None:
        """The last time at which work can begin and end by `deadline`, unless before `ready`."""
        if not work or self._new.always_works(machine):
            return deadline - work if deadline - work >= ready else None
        stretches = self._new.stretches(machine, ready, deadline)
        if stretches.total < work:
            return None
        return int(stretches.latest_start(np.array([deadline]), np.array([work]))[0])

    def _with_room(self, machine: str, ready: int, work: int) -> Stretches:
        if week := self._new.weeks.get(machine):
            end = ready + work / week.working_share
            self._stay_in_reach(machine, ready, end + self._new.delay(machine, ready, end))
        return self._new.with_room(machine, ready, ready, work)

    def _stay_in_reach(self, machine: str, begin: int, end: float) -> None:
        days = self._limits.calendar_days
        reach = max(self._then - begin, end - self._then)
        if machine in self._new.weeks and reach > days * self._clock.per_day:
            detail = f"work on {machine} would lie over {days:,} days off, the limit with calendars"
            raise InvalidRequest([fault_at((), detail)])
