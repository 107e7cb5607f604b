"""Runs a shop by a dispatch rule: no machine stands idle while work waits for it."""

import math
from collections import defaultdict

from benchmarks.peers.floor import Floor, Lane, run_through
from benchmarks.peers.problem import Plan, Problem, Step
from benchmarks.peers.rules import Rule, Waiting

LEAST_WEIGHT = 1e-9


def dispatch(problem: Problem, rule: Rule) -> Plan:
    return _Dispatcher(problem, rule).run()


class _Dispatcher:
    def __init__(self, problem: Problem, rule: Rule) -> None:
        self._rule = rule
        self._floor = Floor(problem)
        self._queues: dict[str, dict[Step, int]] = {name: {} for name in problem.stations}
        self._next_choice: dict[str, int] = {}  # when each machine with a queue can go on
        self._successors: dict[Step, list[Step]] = defaultdict(list)
        self._rest = _rest_of_routes(problem)
        self._weights = {
            order: max(float(order.tardiness_weight), LEAST_WEIGHT) for order in problem.orders
        }
        for step in problem.steps:
            for before in dict.fromkeys(step.predecessors):
                self._successors[before].append(step)
            self._enqueue(step)
        self._refresh(set(self._queues))

    def run(self) -> Plan:
        while self._next_choice:
            machine = min(self._next_choice, key=lambda name: (self._next_choice[name], name))
            if self._put_off_work_without_tools(machine):
                continue
            step = self._choose(self._floor.lanes[machine], self._next_choice[machine])
            self._floor.place(step, list(step.durations))
            touched = set(step.durations)
            for name in touched:
                del self._queues[name][step]
            for successor in self._successors[step]:
                self._enqueue(successor)
                touched.update(successor.durations)
            self._refresh(touched)
        return self._floor.plan

    def _enqueue(self, step: Step) -> None:
        if self._floor.can_place(step):
            for machine in step.durations:
                self._queues[machine][step] = self._floor.ready(step)

    def _refresh(self, machines: set[str]) -> None:
        for machine in machines:
            lane, queue = self._floor.lanes[machine], self._queues[machine]
            if queue:
                ready = max(lane.free, min(queue.values()))
                self._next_choice[machine] = run_through(lane.station.breaks, ready, 1, True).start
            else:
                self._next_choice.pop(machine, None)

    def _put_off_work_without_tools(self, machine: str) -> bool:
        """Such work arrives anew with its tools, so that the machine does not wait for it."""
        stock, queue, time = self._floor.stock, self._queues[machine], self._next_choice[machine]
        waits = {
            step: until
            for step, arrival in queue.items()
            if arrival <= time and (crew := step.modes[0].crew)
            if (until := stock.short_until(stock.tools(crew), range(time, time + 1)))
        }
        queue |= waits
        self._next_choice[machine] = max(time, min(queue.values()))
        return bool(waits)

    def _choose(self, lane: Lane, time: int) -> Step:
        arrivals = self._queues[lane.name]
        steps = [step for step, arrival in arrivals.items() if arrival <= time]
        durations = {step: max(1, step.durations[lane.name]) for step in steps}
        setups = {step: lane.station.setup(lane.family, step.family) for step in steps}
        means = sum(durations.values()) / len(steps), sum(setups.values()) / len(steps)

        def priority(step: Step) -> tuple[float, int]:
            window = step.order.window
            waiting = Waiting(
                arrivals[step],
                durations[step],
                setups[step],
                *self._rest[step],
                window[1] - time if window else math.inf,
                self._weights[step.order],
                *means,
            )
            return self._rule(waiting), waiting.arrival

        return min(steps, key=priority)


def _rest_of_routes(problem: Problem) -> dict[Step, tuple[int, int]]:
    """For each operation, the least time after it and the operations from it on."""
    rest = {}
    for order in problem.orders:
        work = 0
        for count, step in enumerate(reversed(order.steps), 1):
            work += step.lag if count > 1 else 0
            rest[step] = work, count
            work += min(step.durations.values())
    return rest
