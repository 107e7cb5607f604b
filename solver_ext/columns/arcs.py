"""Which operation waits for which. Routes, `follows` and `after` are ways of writing arcs."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.trips import trip_ranges
from shopsched.solver_ext.schema.precedence import in_order, steps_followed
from shopsched.solver_ext.tools.arrays import FAR, NONE, Indices, Ticks, firsts, runs


class TripRanges(NamedTuple):
    """The transport that the choice of machines allows."""

    least: Ticks  # along each arc
    most: Ticks
    onward: Ticks  # what each option adds to the least, if the steps after it run nearest to it


class Arcs:
    """`after[i]` waits for `before[i]`. The first `inside` arcs lie within a job.

    Fixed work starts when it was told to, so nothing can be passed on through it. A job's `after`
    therefore reaches each of its steps that no free step comes before, from each step of the
    other job that no free step follows.
    """

    def __init__(self, routes: Routes) -> None:
        self._routes = routes
        self._within = before, after = _within_jobs(routes)
        self.inside = len(before)
        is_free, steps = ~routes.is_fixed, len(routes.operations)
        self._closing = np.flatnonzero(np.bincount(before[is_free[after]], minlength=steps) == 0)
        is_led = np.bincount(after[is_free[before]], minlength=steps) > 0
        is_first = np.bincount(after, minlength=steps) == 0
        opens = np.where(routes.is_fixed, is_first | ~routes.is_fact, ~is_led)
        self.opening = np.flatnonzero(opens)
        self._opening_first = self._by_job(self.opening)
        self._closing_first = self._by_job(self._closing)

    @property
    def count(self) -> int:
        """Known before they are laid out, as two wide jobs make very many."""
        closing, opening = np.diff(self._closing_first), np.diff(self._opening_first)
        awaited, waiting = _pairs(self._routes.after)
        of_jobs = np.dot(closing[awaited].astype(np.int64), opening[waiting])
        return self.inside + int(of_jobs + closing[_pairs(self._routes.step_after)[0]].sum())

    @cached_property
    def pairs(self) -> tuple[Indices, Indices]:
        """`before` and `after`."""
        awaited, waiting = _pairs(self._routes.after)
        link, step = runs(self._opening_first, waiting)
        for_step, its_step = _pairs(self._routes.step_after)
        link, other = runs(self._closing_first, np.append(awaited[link], for_step))
        before, after = self._closing[other], np.append(self.opening[step], its_step)[link]
        return (
            np.append(self._within[0], before).astype(np.int32),
            np.append(self._within[1], after).astype(np.int32),
        )

    @cached_property
    def transfer(self) -> np.ndarray:
        """The lot in which pieces move along each arc, or 0 if they all go together."""
        lot = self._routes.transfer[self.pairs[0]]
        lot[self.inside :] = 0
        return lot

    @cached_property
    def longest(self) -> Ticks:
        """The `max_lag` along each arc, or FAR. Work that has begun is past minding it."""
        has_begun = self._routes.is_fact.copy()
        has_begun[[step for step, parts in self._routes.parts.items() if parts]] = True
        longest = np.where(has_begun[self.pairs[1]], FAR, self._routes.max_lag[self.pairs[0]])
        longest[self.inside :] = FAR
        return longest

    def trips(self, which: np.ndarray, before: np.ndarray, after: np.ndarray) -> Ticks:
        """The transport along some arcs, given the options at their two ends."""
        routes, machine = self._routes, self._routes.option_machine
        if routes.locations is None:
            return np.zeros(len(which), np.int64)
        return routes.locations.between(machine[before], machine[after]) * (which < self.inside)

    def gaps(self, which: np.ndarray, before: np.ndarray, after: np.ndarray) -> Ticks:
        """Likewise, with the lag."""
        return np.asarray(self._routes.lag[self.pairs[0][which]] + self.trips(which, before, after))

    @cached_property
    def trip_ranges(self) -> TripRanges:
        routes, arcs = self._routes, len(self.pairs[0])
        least, most = np.zeros((2, arcs), np.int64)
        found = TripRanges(least, most, np.zeros_like(routes.option_duration))
        if routes.locations is not None:
            can_be_taken = routes.option_fits.copy()
            for step, pin in zip(
                np.flatnonzero(routes.is_fixed).tolist(), routes.pins, strict=True
            ):
                can_be_taken[routes.options_on(step, None)] = False
                can_be_taken[routes.options_on(step, pin.machine)] = True
            location = np.where(
                can_be_taken, routes.locations.of_machine[routes.option_machine], np.int32(NONE)
            )
            within = (each[: self.inside] for each in self.pairs)
            found.least[: self.inside], found.most[: self.inside], found.onward[:] = trip_ranges(
                routes.locations.table, routes.option_first, location, *within
            )
        return found

    @cached_property
    def least_gap(self) -> Ticks:
        """The lag along each arc, with the least transport."""
        return np.asarray(self._routes.lag[self.pairs[0]] + self.trip_ranges.least)

    @cached_property
    def into(self) -> tuple[Indices, np.ndarray]:
        """The arcs by the operation that waits, and where each operation's begin."""
        after = self.pairs[1]
        first = firsts(np.bincount(after, minlength=len(self._routes.operations)))
        return first, np.argsort(after, kind="stable")

    @cached_property
    def order(self) -> list[int]:
        """All operations, each after those that it waits for."""
        routes, first = self._routes, self._routes.operation_first.tolist()
        before, after = self._within
        unsorted = set(routes.operation_job[after[before > after]].tolist())
        order: list[int] = []
        for job in routes.job_order:
            steps: Sequence[int] = range(first[job], first[job + 1])
            if job in unsorted:
                followed = steps_followed(routes.request.jobs[job])
                steps = [steps[at] for at in in_order(len(steps), followed)]
            order += steps
        return order

    def _by_job(self, operations: np.ndarray) -> Indices:
        return operations.searchsorted(self._routes.operation_first).astype(np.int32)


def _pairs(after: dict[int, list[int]]) -> np.ndarray:
    pairs = [(other, waiting) for waiting, others in after.items() for other in others]
    return np.array(pairs, np.int32).reshape(-1, 2).T


def _within_jobs(routes: Routes) -> tuple[np.ndarray, np.ndarray]:
    job, branching = routes.operation_job, routes.branching_jobs
    chained = np.flatnonzero((job[1:] == job[:-1]) & ~np.isin(job[1:], branching))
    stated = {
        first + step: [first + other for other in others]
        for number, first in zip(branching, routes.operation_first[branching].tolist(), strict=True)
        for step, others in steps_followed(routes.request.jobs[number]).items()
    }
    before, after = _pairs(stated)
    return np.append(chained, before), np.append(chained + 1, after)
