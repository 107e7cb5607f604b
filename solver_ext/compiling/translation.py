"""Puts the arrays together as a `Shop`, which counts time in steps from `now`."""

import math
from collections.abc import Iterable
from functools import cache
from itertools import chain

import numpy as np

from shopsched.solver_ext.columns.pins import load_work
from shopsched.solver_ext.columns.reservations import by_hours
from shopsched.solver_ext.columns.staff import crew_of
from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.compiling.flow import flow_arrays
from shopsched.solver_ext.compiling.loads import load_arrays
from shopsched.solver_ext.compiling.machines import Arrays, block_arrays, machine_arrays
from shopsched.solver_ext.compiling.materials import material_arrays
from shopsched.solver_ext.compiling.planned import Planned, Row
from shopsched.solver_ext.compiling.resources import Resources
from shopsched.solver_ext.objectives.metrics import (
    Outcome,
    kernel_charges,
    kernel_weights,
    objective_offset,
)
from shopsched.solver_ext.shop.kinds import Array, Fractional, Point, Span
from shopsched.solver_ext.shop.shop import ARRAYS, Placement, Shop, Staffing
from shopsched.solver_ext.tools.arrays import FAR, NONE, Indices, Ticks, firsts, grouped, indices
from shopsched.solver_ext.worktime.relays import Relay, everyone_in, in_turn, legs_of


class Translation:
    """A step is the most ticks of the clock that divide every time in the shop.

    `staffed` has the operation that each row of a `Staffing` stands for. A request with materials
    needs the `turn` of its `Shortages`.
    """

    def __init__(self, flat: Flattening, turn: Indices | None = None) -> None:
        self.flat, self._routes = flat, flat.routes
        arrays, self._blocks = block_arrays(flat)
        self.resources = Resources(flat, self._blocks)
        self.staffed = np.append(flat.operations, flat.fixed.operation[self._blocks])
        arrays |= machine_arrays(flat) | flow_arrays(flat) | self.resources.arrays()
        arrays |= load_arrays(flat, self.resources) if "operation_size" in arrays else {}
        arrays |= {} if turn is None else material_arrays(flat, turn)
        arrays |= self._planned(Planned(flat, flat.routes.request.initial_schedule))
        points, spans = _of_kind(arrays, Point), _of_kind(arrays, Span)
        last_fixed = flat.fixed_completion.max(keepdims=True)
        offsets = (
            each[np.abs(each) != FAR] - flat.routes.now for each in (last_fixed, *points.values())
        )
        fractional = _of_kind(arrays, Fractional)
        lengths = [each[each != FAR] for each in spans.values()]
        lengths += [np.rint(each).astype(np.int64) for each in fractional.values()]
        self.step = math.gcd(*(int(np.gcd.reduce(each)) for each in (*offsets, *lengths))) or 1
        arrays |= {name: self.points(each) for name, each in points.items()}
        arrays |= {
            name: np.where(each == FAR, FAR, each // self.step) for name, each in spans.items()
        }
        arrays |= {name: each / self.step for name, each in fractional.items()}
        self.shop = self._with_objective(arrays)

    def points(self, ticks: Ticks) -> Ticks:
        """Points in time as the shop counts them."""
        return np.where(np.abs(ticks) == FAR, ticks, (ticks - self._routes.now) // self.step)

    def ticks(self, points: Ticks) -> Ticks:
        """And back."""
        is_far = np.abs(points) == FAR
        return np.where(is_far, points, self._routes.now + np.where(is_far, 0, points) * self.step)

    def crews(self, option: Indices, staffing: Staffing | None) -> np.ndarray:
        """Of the free operations."""
        if staffing is None:
            return self._crews(option, None)
        crews = self._crews(option, staffing.work[: len(option)])
        if not len(staffing.reliefs):
            return crews
        step, time, need, resource = staffing.reliefs.T
        picks = staffing.work[step]
        for at in range(len(step)):
            picks[at] = picks[at - 1] if at and step[at - 1] == step[at] else picks[at]
            picks[at, need[at]] = resource[at]
        after, since = self._crews(option[step], picks), self.ticks(time)
        for each, own in grouped(step):
            turns = {-FAR: crews[each]} | dict(zip(since[own].tolist(), after[own], strict=True))
            crews[each] = in_turn(turns.items())
        return crews

    def _crews(self, option: Indices, picks: Indices | None) -> np.ndarray:
        flat, demands = self.flat, self._routes.demands
        chosen = flat.options[option]
        asked = np.where(self._routes.option_duration[chosen] > 0, demands.of_option[chosen], 0)
        return self.resources.crews(
            demands.distinct, asked, self.resources.option_demand[option], picks
        )

    def placement(self, rows: Iterable[Row]) -> Placement | None:
        """The rows in the shop's terms, or None unless they place and staff every free operation.

        They are not checked against the rules. A start between two of the shop's ticks moves to
        the earlier one.
        """
        flat, routes = self.flat, self._routes
        planned = Planned(flat, rows)
        option, start = planned.option, planned.start
        if (option == NONE).any() or (start < routes.now).any():
            return None
        staffing = self._staffing(planned) if self.resources.wanted else None
        if self.resources.wanted and staffing is None:
            return None
        start -= (start - routes.now) % self.step
        crews = self.crews(option, staffing)
        every = flat.joined(flat.options[option], flat.fixed.option)
        of_load = load_work(routes, every, flat.joined(start, flat.fixed.start), ~routes.is_fact)
        work = np.maximum(routes.option_duration[every], of_load)[flat.operations]
        end = start + work
        for hours, at in by_hours(
            routes, routes.option_machine[flat.options[option]], crews.tolist()
        ):
            working = flat.open_ended(hours)
            if not hours.working_share:  # they meet in overtime at most
                room = working.worked_between(start[at], np.full(len(at), flat.horizon))
                if (room < work[at]).any():
                    return None
            end[at] = working.finish(start[at], work[at])
        return Placement(option, self.points(start), self.points(end), staffing)

    def _staffing(self, planned: Planned) -> Staffing | None:
        """A setup whose row does not say when and by whom it is done is left for the timetable."""
        flat, routes, resources = self.flat, self._routes, self.resources
        shape = len(self.staffed), max(map(len, resources.wanted))
        times = np.full((2, shape[0]), -FAR)
        staffing = Staffing(*np.full((2, *shape), NONE, np.int32), *times)
        picks_of, reliefs = cache(resources.picks), list[tuple[int, int, int, int]]()
        for step, wanted in enumerate(resources.option_demand[planned.option].tolist()):
            if wanted != NONE:
                for since, _, crew in legs_of(planned.crew(step)):
                    if (picks := picks_of(wanted, crew)) is None:
                        return None
                    if since == -FAR:
                        staffing.work[step, : len(picks)] = picks
                    else:
                        reliefs += [(step, since, *each) for each in enumerate(picks)]
        options = np.append(flat.options[planned.option], flat.fixed.option[self._blocks])
        for step, wanted in enumerate(resources.setup_demand[routes.option_machine[options]]):
            row = planned.by_operation.get(self.staffed[step])
            if wanted == NONE or not (row and row.setup_resources) or row.setup_start is None:
                continue
            if picks := picks_of(wanted, crew_of(row.setup_resources)):
                staffing.setup[step, : len(picks)] = picks
                staffing.setup_start[step] = routes.clock.point(row.setup_start)
        turns = np.array(reliefs, np.int64).reshape(-1, 4)
        turns[:, 1] = self.points(turns[:, 1])
        return staffing._replace(setup_start=self.points(staffing.setup_start), reliefs=turns)

    def _planned(self, planned: Planned) -> Arrays:
        arrays: Arrays = {"planned_option": planned.option, "planned_start": planned.start}
        arrays["planned_end"] = planned.end
        if self.resources.wanted and planned.rows:
            number, crews = self.resources.number, [*map(planned.crew, range(len(planned.option)))]
            uses = [[number[name] for name, _ in crew if name in number] for crew in crews]
            arrays["planned_use_first"] = firsts(map(len, uses))
            arrays["planned_use_resource"] = indices(chain.from_iterable(uses))
            keeps_order = self._routes.request.keep == "order"
            reliefs = [
                [number[name] for name in everyone_in(crew) if name in number]
                if keeps_order or isinstance(crew, Relay)
                else []
                for crew in crews
            ]
            arrays["planned_relief_first"] = firsts(map(len, reliefs))
            arrays["planned_relief"] = indices(chain.from_iterable(reliefs))
        return arrays

    def _with_objective(self, arrays: Arrays) -> Shop:
        flat, routes, fixed = self.flat, self._routes, self.flat.fixed
        completion = flat.fixed_completion
        counted = fixed.option, flat.fixed_setup, fixed.pins.head, fixed.work, fixed.setups.crew
        fixed_part = Outcome(routes, completion, ~routes.is_open, *counted)
        tick = routes.clock.units(self.step)
        option_charge, rate, resource_rate = kernel_charges(routes)
        own_rate = rate[routes.option_machine[flat.options[flat.unqueued]]]
        keep, minimize = routes.request.keep, routes.request.minimize_changes
        has_plan = bool(routes.request.initial_schedule)
        if self.resources.wanted:
            arrays["resource_rate"] = np.array(
                [resource_rate.get(name, 0) for name in self.resources.ids]
            )
        return Shop.of(
            **arrays,
            option_charge=option_charge[flat.options] / tick,
            machine_rate=flat.by_machine(rate[flat.queues.machine], own_rate),
            horizon=int(self.points(np.array([flat.horizon]))[0]),
            weights=kernel_weights(routes.request, tick),
            tick=tick,
            objective_offset=objective_offset(fixed_part),
            makespan_floor=int(self.points(completion.max(keepdims=True))[0]),
            max_tardiness_floor=float(fixed_part.tardiness.max()) / self.step,
            keep=(keep or ("ties" if minimize else None)) if has_plan else None,
            year=365 * routes.clock.per_day // self.step,
        )


def _of_kind(arrays: Arrays, kind: type[Array]) -> Arrays:
    return {name: each for name, each in arrays.items() if type(ARRAYS[name]) is kind}
