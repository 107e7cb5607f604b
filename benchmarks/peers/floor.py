"""Puts operations on machines one after another, each as early as the shop's rules allow."""

from bisect import bisect_right
from collections import deque

from benchmarks.peers.problem import Crew, Mode, Plan, Problem, Slot, Station, Step
from benchmarks.peers.stock import Stock


def run_through(breaks: list[tuple[int, int]], ready: int, work: int, pausable: bool) -> range:
    """The earliest span from `ready` on in which a machine with these breaks does this work."""
    start = time = ready
    left = work
    for index in range(bisect_right(breaks, ready, key=lambda pause: pause[1]), len(breaks)):
        begin, end = breaks[index]
        if left <= max(0, begin - time):
            break
        if pausable and begin > time:
            left -= begin - time
        else:
            start = end
        time = end
    return range(start, time + left)


class Lane:
    """One machine: where its sequence ends so far, and the fixed work that is still ahead."""

    def __init__(self, name: str, station: Station, now: int, fixed: Plan, stock: Stock) -> None:
        self.name, self.station, self._stock = name, station, stock
        self.free, self.family = now, station.initial_family
        mine = [(slot, step) for step, slot in fixed.items() if slot.machine == name]
        self._ahead = deque(sorted(mine, key=lambda pair: pair[0].start))

    def earliest(self, step: Step, mode: Mode, ready: int) -> Slot:
        if not mode.duration:
            return Slot(self.name, ready, ready)
        free, family = self.free, self.family
        for fixed_slot, fixed in self._ahead:
            slot = self._after(free, family, step, mode, ready)
            if self._set_up(slot.end, step.family, fixed.family) <= fixed_slot.start:
                return slot
            free, family = max(free, fixed_slot.end), fixed.family
        return self._after(free, family, step, mode, ready)

    def occupy(self, step: Step, slot: Slot) -> None:
        self._stock.take(slot.crew, range(slot.start, slot.end))
        self._stock.take(slot.setters, slot.setup)
        if slot.setup:
            self._stock.take(self._stock.tools(slot.crew), range(slot.setup.start, slot.start))
        if slot.end > slot.start and not self.station.is_unlimited:
            self.free, self.family = slot.end, step.family
            while self._ahead and self._ahead[0][0].start < slot.start:
                self._ahead.popleft()

    def _after(self, free: int, family: str | None, step: Step, mode: Mode, ready: int) -> Slot:
        length, tools = self.station.setup(family, step.family), self._stock.tools(mode.crew)
        if tools:  # which are not mounted long before they are needed
            free = max(free, ready - length)
        while True:
            setups = [(self._fit(free, length, True, crew), crew) for crew in self.station.setters]
            setup, setters = min(setups, key=lambda pair: pair[0].stop)
            span = self._fit(max(ready, setup.stop), mode.duration, step.pausable, mode.crew)
            free = self._stock.short_until(tools, range(setup.start, span.start)) if length else 0
            if not free:
                staffed = (setup, setters) if length and (setters or tools) else (range(0), ())
                return Slot(self.name, span.start, span.stop, mode.crew, *staffed)

    def _fit(self, ready: int, work: int, pausable: bool, crew: Crew) -> range:
        """Workers are kept over breaks as well, which costs nothing where all break together."""
        while True:
            span = run_through(self.station.breaks, ready, work, pausable)
            if not (ready := self._stock.short_until(crew, span)):
                return span

    def _set_up(self, free: int, before: str | None, after: str) -> int:
        setup = self.station.setup(before, after)
        return run_through(self.station.breaks, free, setup, True).stop


class Floor:
    """A plan that grows from the fixed work on."""

    def __init__(self, problem: Problem) -> None:
        self._now = problem.now
        self.stock = Stock(problem.resources)
        self.plan: Plan = {}
        for step in problem.steps:
            if step.fixed_start is not None:
                [(machine, duration)] = step.durations.items()
                breaks = problem.stations[machine].breaks
                span = run_through(breaks, step.fixed_start, duration, step.pausable)
                self.plan[step] = Slot(machine, span.start, span.stop)
        blocking = {step: slot for step, slot in self.plan.items() if slot.end > slot.start}
        self.lanes = {
            name: Lane(name, station, problem.now, blocking, self.stock)
            for name, station in problem.stations.items()
        }

    def can_place(self, step: Step) -> bool:
        return step not in self.plan and all(before in self.plan for before in step.predecessors)

    def ready(self, step: Step) -> int:
        arrivals = [self.plan[before].end + before.lag for before in step.predecessors]
        return max(self._now, step.order.release, *arrivals)

    def place(self, step: Step, machines: list[str]) -> None:
        """On the one of these machines that finishes it first."""
        ready = self.ready(step)
        modes = [mode for mode in step.modes if mode.machine in machines]
        slots = [self.lanes[mode.machine].earliest(step, mode, ready) for mode in modes]
        slot = self.plan[step] = min(slots, key=lambda slot: slot.end)
        self.lanes[slot.machine].occupy(step, slot)


def retimed(problem: Problem, plan: Plan) -> Plan:
    """The same machines and order of work, with times that follow every rule."""
    floor = Floor(problem)
    waiting = sorted(plan, key=lambda step: (plan[step].start, plan[step].end))
    while waiting:  # more than one pass only where operations that take no time tie
        for step in waiting:
            if floor.can_place(step):
                floor.place(step, [plan[step].machine])
        waiting = [step for step in waiting if step not in floor.plan]
    return floor.plan
