"""Picks out the free work of a request, and turns all the rest into its surroundings."""

import math
from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np

from shopsched.solver_ext.columns.fixed_work import FixedWork, current_setup_ends
from shopsched.solver_ext.columns.horizon import horizon
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.setups import SetupTables
from shopsched.solver_ext.objectives.metrics import kernel_weights, objective_offset
from shopsched.solver_ext.schema.request import PlannedRow
from shopsched.solver_ext.schema.schedule import ScheduledOperation
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import FAR, NONE, Indices, Ticks, firsts, indices
from shopsched.solver_ext.worktime.stretches import ALWAYS, NEVER

Row = PlannedRow | ScheduledOperation

_POINTS = (
    *("job_ready", "job_opens", "job_due", "planned_start", "machine_ready"),
    *("stretch_start", "stretch_end", "block_start", "block_end", "makespan_floor"),
)
_SPANS = ("lag", "option_duration", "setup_duration", "setup_default")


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
            | self._operation_columns()
            | self._setup_columns()
            | self._stretch_columns()
            | self._block_columns()
        )
        self.step = self._common_step()

    def shop(self) -> Shop:
        routes, columns = self.routes, self._columns
        done = routes.is_fixed[routes.last_operation]
        completion = self.fixed_end[routes.last_operation]
        lateness = (completion - routes.due)[done] * routes.tardiness_weight[done]
        tick = routes.clock.units(self.step)
        scaled = dict(columns)
        scaled |= {name: self.points(columns[name]) for name in _POINTS}
        scaled |= {name: columns[name] // self.step for name in _SPANS}
        scaled["makespan_floor"] = scaled["makespan_floor"].item()
        return Shop(
            **scaled,
            horizon=int(self.points(np.array([self._horizon]))[0]),
            weights=kernel_weights(routes.request, tick),
            tick=tick,
            objective_offset=objective_offset(routes, completion, int(self.fixed.setup.sum())),
            max_tardiness_floor=float(lateness.max(initial=0)) / self.step,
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

    def _common_step(self) -> int:
        points = np.concatenate([self._columns[name] for name in _POINTS])
        offsets = points[np.abs(points) != FAR] - self.routes.now
        times = (offsets, *(self._columns[name] for name in _SPANS))
        return math.gcd(*(int(np.gcd.reduce(each)) for each in times)) or 1

    def _job_columns(self) -> dict[str, Any]:
        routes, jobs = self.routes, self.jobs
        over = np.where(routes.is_fixed, self.fixed_end + routes.lag, -FAR)
        ready = np.maximum.reduceat(over, routes.operation_first[:-1])
        ready = np.maximum(ready, np.maximum(routes.release, routes.now))
        shop_job = np.full(len(ready), NONE)
        shop_job[jobs] = np.arange(len(jobs))
        after: list[list[int]] = [[]] * len(jobs)
        for job, others in routes.after.items():
            if shop_job[job] != NONE:
                ready[job] = over[routes.last_operation[others]].max(initial=ready[job])
                after[shop_job[job]] = [each for each in shop_job[others].tolist() if each != NONE]
        return {
            "operation_first": firsts(np.bincount(routes.operation_job[self.operations])[jobs]),
            "job_ready": ready[jobs],
            "job_opens": routes.opens[jobs],
            "job_due": routes.due[jobs],
            "job_earliness_weight": routes.earliness_weight[jobs],
            "job_tardiness_weight": routes.tardiness_weight[jobs],
            "after_first": firsts(map(len, after)),
            "after_job": indices(chain.from_iterable(after)),
            "makespan_floor": self.fixed_end[routes.last_operation].max(keepdims=True),
        }

    def _operation_columns(self) -> dict[str, Any]:
        routes, operations, options = self.routes, self.operations, self.options
        machine, duration = routes.option_machine[options], routes.option_duration[options]
        machine[duration == 0] = len(routes.machines) + np.arange(self._instant_options)
        planned_option, planned_start = self.planned(routes.request.initial_schedule)
        return {
            "lag": routes.lag[operations],
            "pausable": routes.pausable[operations].astype(np.uint8),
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
        now = self.routes.now
        working = [
            NEVER if len(each) == 1 and each.start[0] <= now else each for each in self.working
        ]
        return {
            "stretch_first": firsts(self._padded(indices(map(len, working)), 0)),
            "stretch_start": np.concatenate([each.start for each in working]),
            "stretch_end": np.concatenate([each.end for each in working]),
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
            "block_family": families.astype(np.int32),
        }

    def _padded(self, by_machine: np.ndarray, value: int) -> np.ndarray:
        """A machine column, with entries for the extra machines of options that need no time."""
        return np.append(by_machine, np.full(self._instant_options, value, by_machine.dtype))
