"""Picks out the free work of a request, and turns all the rest into its surroundings."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from shopsched.solver_ext.columns.fixed_work import FixedWork, current_setup_ends
from shopsched.solver_ext.columns.horizon import horizon
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.setups import SetupTables
from shopsched.solver_ext.objectives.metrics import (
    Outcome,
    kernel_charges,
    kernel_weights,
    objective_offset,
)
from shopsched.solver_ext.schema.request import PlannedRow
from shopsched.solver_ext.schema.schedule import ScheduledOperation
from shopsched.solver_ext.shop.kinds import Array, Point, Span
from shopsched.solver_ext.shop.shop import ARRAYS, Shop
from shopsched.solver_ext.tools.arrays import FAR, NONE, Indices, Ticks, firsts
from shopsched.solver_ext.worktime.stretches import ALWAYS, NEVER, Stretches

Row = PlannedRow | ScheduledOperation


class Flattening:
    """`jobs`, `operations` and `options` map the shop's numbers to those of `routes`.

    All times are the clock's ticks after time 0, until `shop` counts them in steps from `now`.
    """

    def __init__(self, routes: Routes, horizon_scale: int) -> None:
        self.routes = routes
        self.fixed = FixedWork(routes)
        self.setups = SetupTables(routes)
        is_free = ~routes.is_fixed
        self.jobs = np.flatnonzero(is_free[routes.last_operation])
        self.operations = np.flatnonzero(is_free)
        self.options = np.flatnonzero(is_free[routes.option_operation] & routes.option_fits)
        self.fixed_end = np.full(len(is_free), -FAR)  # by operation
        self.fixed_end[self.fixed.operation] = self.fixed.end
        self._instant_options = int(np.count_nonzero(routes.option_duration[self.options] == 0))

        self._horizon = horizon(routes, int(self.fixed_end.max()), horizon_scale)
        self.working = [
            ALWAYS
            if routes.calendars.always_works(name)
            else routes.calendars.open_ended(name, routes.now, self._horizon)
            for name in routes.machine_ids
        ]
        self._columns = (
            self._job_columns()
            | self._arc_columns()
            | self._operation_columns()
            | self._setup_columns()
            | self._stretch_columns()
            | self._block_columns()
        )
        self.step = self._common_step()

    def shop(self) -> Shop:
        routes, fixed = self.routes, self.fixed
        done = routes.is_fixed[routes.last_operation]
        completion = self.fixed_end[routes.last_operation]
        fixed_part = Outcome(routes, completion, done, fixed.option, fixed.setup)
        tick = routes.clock.units(self.step)
        option_charge, machine_rate = kernel_charges(routes)
        return Shop.of(
            **self._columns
            | {name: self.points(times) for name, times in self._times(Point).items()}
            | {name: times // self.step for name, times in self._times(Span).items()},
            option_charge=option_charge[self.options] / tick,
            machine_rate=self._padded(machine_rate, 0),
            horizon=int(self.points(np.array([self._horizon]))[0]),
            weights=kernel_weights(routes.request, tick),
            tick=tick,
            objective_offset=objective_offset(fixed_part),
            makespan_floor=int(self.points(completion.max(keepdims=True))[0]),
            max_tardiness_floor=float(fixed_part.tardiness.max()) / self.step,
            minimize_changes=routes.request.minimize_changes,
        )

    def points(self, ticks: Ticks) -> Ticks:
        """Points in time as the shop counts them."""
        return np.where(np.abs(ticks) == FAR, ticks, (ticks - self.routes.now) // self.step)

    def planned(self, rows: Iterable[Row]) -> tuple[Indices, Ticks]:
        """For each free operation, the shop's option and the start that the rows give it."""
        routes = self.routes
        chosen, starts = [], []
        for row in rows:
            operation = routes.operation_number.get((row.job, row.operation))
            option = None if operation is None else routes.option_on(operation, row.machine)
            if option is not None:
                chosen.append(option)
                starts.append(routes.clock.point(row.start))
        shop_option = np.full(len(routes.option_machine), NONE, np.int32)
        shop_option[self.options] = np.arange(len(self.options))
        options = np.full(len(routes.operations), NONE, np.int32)
        options[routes.option_operation[chosen]] = shop_option[chosen]
        start = np.full(len(routes.operations), routes.now, np.int64)
        start[routes.option_operation[chosen]] = starts
        return options[self.operations], start[self.operations]

    def _times(self, kind: type[Array]) -> dict[str, Ticks]:
        return {name: each for name, each in self._columns.items() if type(ARRAYS[name]) is kind}

    def _common_step(self) -> int:
        last_fixed = self.fixed_end[self.routes.last_operation].max(keepdims=True)
        points = np.concatenate([last_fixed, *self._times(Point).values()])
        times = (points[np.abs(points) != FAR] - self.routes.now, *self._times(Span).values())
        return math.gcd(*(int(np.gcd.reduce(each)) for each in times)) or 1

    def _job_columns(self) -> dict[str, Any]:
        routes, jobs = self.routes, self.jobs
        return {
            "operation_first": firsts(np.bincount(routes.operation_job[self.operations])[jobs]),
            "job_opens": routes.opens[jobs],
            "job_due": routes.due[jobs],
            "job_earliness_weight": routes.earliness_weight[jobs],
            "job_tardiness_weight": routes.tardiness_weight[jobs],
        }

    def _arc_columns(self) -> dict[str, Any]:
        """An arc from fixed work becomes a ready time."""
        routes, is_free = self.routes, ~self.routes.is_fixed
        before, after = routes.arcs
        is_kept = is_free[before] & is_free[after]
        over = np.where(is_free, -FAR, self.fixed_end + routes.lag)
        ready = np.maximum(routes.release, routes.now)
        ready = np.maximum(ready, np.maximum.reduceat(over, routes.operation_first[:-1]))
        ready = ready[routes.operation_job]
        in_job = routes.operation_job[before] == routes.operation_job[after]
        ready[after[is_kept & in_job]] = routes.now
        np.maximum.at(ready, after, over[before])
        number = np.cumsum(is_free) - 1
        return {
            "operation_ready": ready[self.operations],
            "arc_from": number[before[is_kept]],
            "arc_to": number[after[is_kept]],
            "arc_gap": routes.lag[before[is_kept]],
        }

    def _operation_columns(self) -> dict[str, Any]:
        routes, operations, options = self.routes, self.operations, self.options
        machine, duration = routes.option_machine[options], routes.option_duration[options]
        machine[duration == 0] = len(routes.machines) + np.arange(self._instant_options)
        planned_option, planned_start = self.planned(routes.request.initial_schedule)
        return {
            "pausable": routes.pausable[operations],
            "option_first": firsts(np.bincount(routes.option_operation[options])[operations]),
            "planned_option": planned_option,
            "planned_start": planned_start,
            "option_machine": machine,
            "option_duration": duration,
            "option_family": np.where(duration == 0, 0, self.setups.option_family[options]),
        }

    def _setup_columns(self) -> dict[str, Any]:
        setups = self.setups
        return {
            "named_families": self._padded(setups.named, 0),
            "setup_first": self._padded(setups.first, setups.first[-1]),
            "setup_duration": setups.duration,
            "setup_default": self._padded(setups.default, 0),
        }

    def _stretch_columns(self) -> dict[str, Any]:
        """Machines that work at the same times share a calendar."""
        numbers: dict[bytes, int] = {}
        calendars: list[Stretches] = []
        calendar_of = np.full(len(self.working), NONE)
        for machine, each in enumerate(self.working):
            if len(each) > 1 or each.start[0] > self.routes.now:
                key = each.start.tobytes() + each.end.tobytes()
                calendar_of[machine] = numbers.setdefault(key, len(calendars))
                calendars += [each] * (len(numbers) > len(calendars))
        return {
            "machine_calendar": self._padded(calendar_of, NONE),
            "stretch_first": firsts(map(len, calendars)),
            "stretch_start": np.concatenate([each.start for each in (NEVER, *calendars)]),
            "stretch_end": np.concatenate([each.end for each in (NEVER, *calendars)]),
        }

    def _block_columns(self) -> dict[str, Any]:
        fixed, now = self.fixed, self.routes.now
        ready = np.full(len(self.routes.machines), now, np.int64)
        set_up_for = self.setups.initial_family.copy()
        setup_ends = current_setup_ends(self.routes)
        ready[list(setup_ends)] = list(setup_ends.values())
        blocks: list[tuple[int, int, int, int]] = []
        family = self.setups.option_family[fixed.option]
        columns = (fixed.machine, fixed.start, fixed.end, family, fixed.is_settled)
        for machine, start, end, its_family, settled in zip(
            *(column[fixed.in_machine_order].tolist() for column in columns), strict=True
        ):
            if end <= now and machine in setup_ends:
                continue
            follows_block = bool(blocks) and blocks[-1][0] == machine
            if settled:  # a settled setup leaves no room for other work before it
                start = blocks[-1][2] if follows_block else now
            if start <= now:
                ready[machine], set_up_for[machine] = max(now, end), its_family
            else:
                blocks.append((machine, start, end, its_family))
        machines, starts, ends, families = np.array(blocks, np.int64).reshape(-1, 4).T
        return {
            "machine_ready": self._padded(ready, now),
            "machine_family": self._padded(set_up_for, NONE),
            "block_first": firsts(self._padded(np.bincount(machines, minlength=len(ready)), 0)),
            "block_start": starts,
            "block_end": ends,
            "block_family": families,
        }

    def _padded(self, by_machine: np.ndarray, value: int) -> np.ndarray:
        """A machine column, with entries for the extra machines of options that need no time."""
        return np.append(by_machine, np.full(self._instant_options, value, by_machine.dtype))
