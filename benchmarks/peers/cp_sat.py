"""The usual CP-SAT model of a job shop: an interval an operation, and no overlap on a machine.

Resources are cumulative. Where there is a choice of them, it starts from a dispatch rule's plan,
since by itself it often finds none.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from itertools import product

from ortools.sat.python import cp_model

from benchmarks.peers.dispatch import dispatch
from benchmarks.peers.problem import Answer, Mode, Order, Plan, Problem, Slot, Step
from benchmarks.peers.rules import RULES
from benchmarks.shops import Document

Terms = list[tuple[Fraction, cp_model.LinearExprT]]


def can_model(problem: Problem) -> bool:
    """It knows no breaks, setups or pins."""
    plain = not any(
        station.breaks or station.changes or station.default_setup
        for station in problem.stations.values()
    )
    return plain and all(step.fixed_start is None for step in problem.steps)


def solve(problem: Problem, seconds: float, workers: int) -> Answer:
    shop = _Model(problem)
    return answer_of(
        shop.model, shop.scale, lambda solver: problem.schedule(shop.plan(solver)), seconds, workers
    )


def answer_of(
    model: cp_model.CpModel,
    scale: int,
    schedule_of: Callable[[cp_model.CpSolver], Document],
    seconds: float,
    workers: int,
) -> Answer:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    history = _History(scale)
    status = solver.solve(model, history)
    if status == cp_model.UNKNOWN:
        return Answer(None, solver.wall_time)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise ValueError(f"CP-SAT answered {solver.status_name(status)}")
    schedule = schedule_of(solver)
    return Answer(schedule, solver.wall_time, status == cp_model.OPTIMAL, history=history.points)


class _History(cp_model.CpSolverSolutionCallback):
    def __init__(self, scale: int) -> None:
        super().__init__()
        self._scale = scale
        self.points: list[tuple[float, float]] = []

    def on_solution_callback(self) -> None:
        self.points.append((self.wall_time, self.objective_value / self._scale))


class _Model:
    def __init__(self, problem: Problem) -> None:
        self.model = cp_model.CpModel()
        self._problem = problem
        self._horizon = _horizon(problem)
        self._starts: dict[Step, cp_model.IntVar] = {}
        self._ends: dict[Step, cp_model.LinearExprT] = {}
        self._intervals: dict[Step, cp_model.IntervalVar] = {}  # of those with one mode
        self._choices: dict[Step, dict[Mode, cp_model.IntVar]] = {}
        self._takers: dict[str, list[tuple[cp_model.IntervalVar, int]]] = defaultdict(list)
        self._hint: Plan = {}
        if problem.resources and any(len(step.modes) > 1 for step in problem.steps):
            self._hint = dispatch(problem, RULES["MWKR"])
        for step in problem.steps:
            self._add_step(step)
        for step in problem.steps:
            for before in step.predecessors:
                start, end = self._starts[step], self._ends[before]
                self.model.add(start >= end + before.lag)
                if problem.transport and before.order is step.order:
                    self._add_transport(before, step)
                if before.max_lag is not None and before.order is step.order:
                    self.model.add(start <= end + before.max_lag)
        self._add_blocking()
        for name, takers in self._takers.items():
            self._add_capacity(name, takers)
        self.scale = self._minimize()

    def plan(self, solver: cp_model.CpSolver) -> Plan:
        def slot(step: Step) -> Slot:
            chosen = [mode for mode, on in self._choices.get(step, {}).items() if solver.value(on)]
            [mode] = chosen or step.modes
            start = solver.value(self._starts[step])
            return Slot(mode.machine, start, start + mode.duration, mode.crew)

        return {step: slot(step) for step in self._problem.steps}

    def _add_step(self, step: Step) -> None:
        earliest = max(self._problem.now, step.order.release)
        start = self._starts[step] = self.model.new_int_var(earliest, self._horizon, "")
        if self._hint:
            self.model.add_hint(start, self._hint[step].start)
        if len(step.modes) > 1:
            self._add_alternatives(step, start)
            return
        [mode] = step.modes
        self._ends[step] = start + mode.duration
        interval = self.model.new_fixed_size_interval_var(start, mode.duration, "")
        self._intervals[step] = interval
        for name, amount in _taken(mode):
            self._takers[name].append((interval, amount))

    def _add_alternatives(self, step: Step, start: cp_model.IntVar) -> None:
        """One optional interval for each machine and resource, however many modes share it."""
        model = self.model
        lengths = cp_model.Domain.from_values([mode.duration for mode in step.modes])
        length = model.new_int_var_from_domain(lengths, "")
        end = self._ends[step] = model.new_int_var(0, self._horizon, "")
        model.new_interval_var(start, length, end, "")
        choices = self._choices[step] = {mode: model.new_bool_var("") for mode in step.modes}
        model.add_exactly_one(choices.values())
        hinted = None
        if slot := self._hint.get(step):
            hinted = Mode(slot.machine, slot.end - slot.start, slot.crew)
            model.add_hint(length, hinted.duration)
            model.add_hint(end, slot.end)
        sharing = defaultdict(list)
        for mode, chosen in choices.items():
            model.add(length == mode.duration).only_enforce_if(chosen)
            if hinted:
                model.add_hint(chosen, mode == hinted)
            for taken in _taken(mode):
                sharing[taken].append(mode)
        for (name, amount), modes in sharing.items():
            if len(modes) == 1:
                size, takes = modes[0].duration, choices[modes[0]]
                interval = model.new_optional_fixed_size_interval_var(start, size, takes, "")
            else:
                takes = model.new_bool_var("")
                model.add_exactly_one(~takes, *(choices[mode] for mode in modes))
                if hinted:
                    model.add_hint(takes, hinted in modes)
                interval = model.new_optional_interval_var(start, length, end, takes, "")
            self._takers[name].append((interval, amount))

    def _add_blocking(self) -> None:
        """A step on a blocking machine has one interval there, up to its follower's start."""
        for step in self._problem.steps:
            for before in (each for each in step.predecessors if each.order is step.order):
                mode = before.modes[0]
                if mode.duration and self._problem.stations[mode.machine].blocks:
                    start, leaves = self._starts[before], self._starts[step] - before.lag
                    size = self.model.new_int_var(mode.duration, self._horizon, "")
                    stay = self.model.new_interval_var(start, size, leaves, "")
                    takers, work = self._takers[mode.machine], self._intervals[before]
                    takers[:] = [(stay if each is work else each, n) for each, n in takers]

    def _add_transport(self, before: Step, step: Step) -> None:
        """The shortest holds in any case, and each longer one if its two modes are chosen."""
        start, end = self._starts[step], self._ends[before]
        pairs = product(before.modes, step.modes)
        trips = {(a, b): self._problem.transport[a.machine, b.machine] for a, b in pairs}
        least = min(trips.values())
        self.model.add(start >= end + before.lag + least)
        for modes, trip in trips.items():
            ends = zip((before, step), modes, strict=True)
            chosen = [self._choices[each][mode] for each, mode in ends if each in self._choices]
            if trip > least:
                self.model.add(start >= end + before.lag + trip).only_enforce_if(chosen)

    def _add_capacity(self, name: str, takers: list[tuple[cp_model.IntervalVar, int]]) -> None:
        intervals, amounts = zip(*takers, strict=True)
        resource = self._problem.resources.get(name)
        if resource and 2 * min(amounts) <= resource.capacity:
            unit = math.gcd(*amounts)
            self.model.add_cumulative(
                intervals, [amount // unit for amount in amounts], resource.capacity // unit
            )
        elif not resource and (capacity := self._problem.stations[name].capacity) > 1:
            self.model.add_cumulative(intervals, [1] * len(intervals), capacity)
        elif resource or not self._problem.stations[name].is_unlimited:
            self.model.add_no_overlap(intervals)

    def _minimize(self) -> int:
        """Set the objective in whole numbers, and return the factor that made them whole."""
        terms = [
            (weight * factor, value)
            for name, weight in self._problem.objective.items()
            for factor, value in self._measure(name)
        ]
        scale = math.lcm(*(factor.denominator for factor, _ in terms))
        self.model.minimize(sum(int(factor * scale) * value for factor, value in terms))
        return scale

    def _measure(self, name: str) -> Terms:
        unit, orders = self._problem.unit, self._problem.orders
        dated = [(order, *order.window) for order in orders if order.window]
        match name:
            case "makespan":
                return [(unit, self._largest([self._end(order) for order in orders]))]
            case "total_flow_time":
                return [(unit, self._end(order) - order.release) for order in orders]
            case "total_tardiness":
                return [
                    (unit * order.tardiness_weight, self._largest([0, self._end(order) - close]))
                    for order, _, close in dated
                ]
            case "earliness_tardiness":
                return self._measure("total_tardiness") + [
                    (unit * order.earliness_weight, self._largest([0, opening - self._end(order)]))
                    for order, opening, _ in dated
                ]
            case "max_tardiness":
                scale = math.lcm(*(order.tardiness_weight.denominator for order in orders))
                costs = [
                    int(order.tardiness_weight * scale) * (self._end(order) - close)
                    for order, _, close in dated
                ]
                return [(unit / scale, self._largest([0, *costs]))]
            case "tardy_jobs":
                return [
                    (order.tardiness_weight, self._is_late(order, close))
                    for order, _, close in dated
                ]
        return []  # a shop without setups has no setup time

    def _end(self, order: Order) -> cp_model.LinearExprT:
        awaited = {before for step in order.steps for before in step.predecessors}
        ends = [self._ends[step] for step in order.steps if step not in awaited]
        return ends[0] if len(ends) == 1 else self._largest(ends)

    def _largest(self, values: list[cp_model.LinearExprT]) -> cp_model.IntVar:
        largest = self.model.new_int_var(0, 2**42, "")  # presolve narrows it
        self.model.add_max_equality(largest, values)
        return largest

    def _is_late(self, order: Order, close: int) -> cp_model.IntVar:
        late = self.model.new_bool_var("")
        self.model.add(self._end(order) > close).only_enforce_if(late)
        self.model.add(self._end(order) <= close).only_enforce_if(~late)
        return late


def _taken(mode: Mode) -> list[tuple[str, int]]:
    return [(mode.machine, 1), *mode.crew] if mode.duration else []


def _horizon(problem: Problem) -> int:
    """Room for all the work, one operation at a time, after the last reason to wait."""
    waits = [problem.now, *(order.release for order in problem.orders)]
    if "earliness_tardiness" in problem.objective:
        waits += [order.window[0] for order in problem.orders if order.window]
    trip = max(problem.transport.values(), default=0)
    return max(waits) + sum(step.longest + step.lag + trip for step in problem.steps)
