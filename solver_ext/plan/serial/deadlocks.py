"""Orders in which operations that keep tools do not wait for each other for ever.

They are found with no clock, by passing the tools round as tokens.
"""

import random
from bisect import insort
from collections import Counter, defaultdict
from functools import cache, cached_property
from itertools import chain
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from shopsched.solver_ext.schema.precedence import in_order
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import NONE, Indices, grouped, indices, owners, runs

_MOST_STEPS, _MOST_TRIES = 3000, 30  # for one order
# A search makes many builders of one shop.
_known: WeakKeyDictionary[Shop, dict[bytes, Indices]] = WeakKeyDictionary()


class _Outcome(NamedTuple):
    oversteps: int
    swaps: int  # of stations in one instant, which a changeover would rule out
    order: list[int]


_Need = tuple[list[int], int]  # the resources that could meet it, and the amount


class Deadlocks:
    def __init__(self, shop: Shop) -> None:
        self.shop, self._known = shop, _known.setdefault(shop, {})
        self.ways, self.tools, self._needs = cache(self._ways), cache(self._tools), cache(self._of)
        self._kept = owners(shop.release_first)  # of each release
        self._holder = shop.kept_holder[self._kept]

    @property
    def ties(self) -> np.ndarray:
        """Each release with its holder, or for fixed work with the first of its releases."""
        release = self.shop.release_operation
        first = release[self.shop.release_first[self._kept]]
        return np.stack((np.where(self._holder == NONE, first, self._holder), release))

    @property
    def priorities(self) -> np.ndarray:
        """Arcs from what releases the tool of fixed work, to all that could want that tool."""
        shop, of_fixed = self.shop, np.flatnonzero(self._holder == NONE)
        option, need = runs(shop.need_first, shop.option_demand[shop.option_demand != NONE])
        which, member = runs(shop.member_first, shop.need_group[need])
        user = owners(shop.option_first)[shop.option_demand != NONE][option[which]]
        users = dict(grouped(shop.member_resource[member]))
        arcs = [np.empty((2, 0), np.int32)]
        for release in of_fixed.tolist():
            tool = shop.kept_tool[shop.kept_tool_first[self._kept[release]]]
            after = np.unique(user[users.get(tool, [])])
            arcs.append(np.stack((np.full_like(after, shop.release_operation[release]), after)))
        return np.concatenate(arcs, axis=1)

    def in_jobs(self, operations: Indices) -> Indices:
        """The same, by job. One that branches releases each tool as soon as it can."""
        shop, job = self.shop, self.shop.operation_job
        if (key := b"") not in self._known:
            place, found = np.argsort(operations), operations.copy()
            is_next = place[shop.arc_to] == place[shop.arc_from] + 1
            is_next &= job[shop.arc_to] == job[shop.arc_from]
            links = np.bincount(job[shop.arc_to[is_next]], minlength=shop.jobs)
            branches = links < np.diff(shop.operation_first) - 1
            for number in np.intersect1d(np.flatnonzero(branches), job[shop.release_operation]):
                span = slice(*shop.operation_first[number : number + 2])
                found[span] = self._best(self._depth_first(operations[span].tolist()), [])
            self._known[key] = found
        return self._known[key]

    def untangled(self, operations: Indices) -> Indices:
        """Work of several jobs, which releases what fixed work keeps. An old plan goes first."""
        shop = self.shop
        if not len(operations):
            return operations
        if (key := operations.tobytes()) not in self._known:
            is_inside = (self._holder == NONE) & np.isin(shop.release_operation, operations)
            wanted = operations
            if (shop.planned_option[operations] != NONE).all():
                wanted = operations[np.argsort(shop.planned_start[operations], kind="stable")]
            kept = np.unique(self._kept[is_inside]).tolist()
            self._known[key] = indices(self._best(wanted.tolist(), kept))
        return self._known[key]

    @cached_property
    def before(self) -> dict[int, list[int]]:
        return _lists(self.shop.arc_to, self.shop.arc_from)

    @cached_property
    def held(self) -> dict[int, list[int]]:
        return _lists(self.shop.kept_holder, np.arange(len(self.shop.kept_holder)))

    @cached_property
    def released(self) -> dict[int, list[int]]:
        return _lists(self.shop.release_operation, self._kept)

    @cached_property
    def peak(self) -> list[int]:
        peaks = np.maximum.reduceat(self.shop.level_capacity, self.shop.level_first[:-1])
        return list(peaks.tolist())

    @cached_property
    def is_station(self) -> list[bool]:
        """For each thing that is kept."""
        shop = self.shop
        return list(shop.resource_is_station[shop.kept_tool[shop.kept_tool_first[:-1]]].tolist())

    def _tools(self, kept: int) -> list[int]:
        first = self.shop.kept_tool_first
        return list(self.shop.kept_tool[first[kept] : first[kept + 1]].tolist())

    def _ways(self, operation: int) -> list[list[_Need]]:
        """What its options need, the planned one first."""
        shop = self.shop
        options = range(*shop.option_first[operation : operation + 2])
        ranked = sorted(options, key=lambda option: option != shop.planned_option[operation])
        return [self._needs(int(shop.option_demand[option])) for option in ranked]

    def _of(self, demand: int) -> list[_Need]:
        shop = self.shop
        needs = range(*shop.need_first[demand : demand + 2]) if demand != NONE else ()
        groups = ((shop.need_group[need], int(shop.need_amount[need])) for need in needs)
        return [
            (shop.member_resource[slice(*shop.member_first[group : group + 2])].tolist(), amount)
            for group, amount in groups
        ]

    def _depth_first(self, operations: list[int]) -> list[int]:
        """Each comes only when something needs it."""
        awaited = {other for each in operations for other in self.before[each]}
        stack = [each for each in reversed(operations) if each not in awaited]
        left, order = set(operations), []
        while stack:
            if missing := left.intersection(self.before[stack[-1]]):
                stack += sorted(missing, reverse=True)
            elif (operation := stack.pop()) in left:
                left.remove(operation)
                order.append(operation)
        return order

    def _best(self, wanted: list[int], kept: list[int]) -> list[int]:
        """The wanted order as far as it works, or else the best of some random ones."""
        best, chance = _Tokens(self, wanted, kept).outcome(), random.Random(0)
        for _ in range(min(_MOST_TRIES, _MOST_STEPS // len(wanted))):
            if not (best.oversteps or best.swaps):
                break
            other = _Tokens(self, chance.sample(wanted, len(wanted)), kept).outcome()
            best = min(best, other, key=lambda each: each[:2])
        return best.order


class _Tokens:
    """One run through some operations: of those that can have their tools, the first goes."""

    def __init__(self, all_work: Deadlocks, wanted: list[int], kept: list[int]) -> None:
        self._all, self._shop = all_work, all_work.shop
        self._rank = {operation: rank for rank, operation in enumerate(wanted)}
        self._kept: dict[int, dict[int, int]] = {}  # by each, the amounts of its tools
        self._taken: dict[int, int] = {}  # their sums
        for each in kept:
            self._keep(each, {all_work.tools(each)[0]: int(self._shop.kept_amount[each])})
        self._order: list[int] = []
        self._to_release = Counter(kept for each in wanted for kept in all_work.released[each])
        self._awaited, self._after = Counter[int](), defaultdict[int, list[int]](list)
        for operation in wanted:
            for other in filter(self._rank.__contains__, all_work.before[operation]):
                self._awaited[operation] += 1
                self._after[other].append(operation)
        self._ready = [each for each in wanted if not self._awaited[each]]

    def outcome(self) -> _Outcome:
        oversteps = swaps = 0
        while self._ready:
            for operation in self._ready:
                if (crew := self._crew(operation)) is not None:
                    self._go(operation, crew)
                    break
            else:
                ring, is_swap = self._ring()
                oversteps += not is_swap
                swaps += is_swap and self._shop.has_setups
                for operation in ring:
                    self._go(operation, self._crew(operation, by_force=True) or {})
        return _Outcome(oversteps, swaps, self._order)

    def _crew(self, operation: int, *, by_force: bool = False) -> dict[int, int] | None:
        """A station that it is the last to leave is free for it."""
        work = self._all
        left = [k for k in work.released[operation] if work.is_station[k] and self._is_last(k)]
        taken, peak = {} if by_force else self._taken, work.peak
        for kept in () if by_force else filter(self._kept.__contains__, left):
            taken = taken | {tool: taken[tool] - n for tool, n in self._kept[kept].items()}
        for needs in work.ways(operation):
            crew: dict[int, int] = {}
            for members, amount in needs:
                free = (m for m in members if taken.get(m, 0) + crew.get(m, 0) + amount <= peak[m])
                if (member := next(free, None)) is None:
                    break
                crew[member] = crew.get(member, 0) + amount
            else:
                return crew
        return None

    def _is_last(self, kept: int) -> bool:
        return self._to_release[kept] == 1

    def _keep(self, kept: int, tools: dict[int, int]) -> None:
        self._kept[kept] = tools
        for tool, amount in tools.items():
            self._taken[tool] = self._taken.get(tool, 0) + amount

    def _go(self, operation: int, crew: dict[int, int]) -> None:
        self._order.append(operation)
        self._ready.remove(operation)
        for other in self._after[operation]:
            self._awaited[other] -= 1
            if not self._awaited[other]:
                insort(self._ready, other, key=self._rank.__getitem__)
        for kept in self._all.released[operation]:
            self._to_release[kept] -= 1
            if not self._to_release[kept]:
                for tool, amount in self._kept.pop(kept, {}).items():
                    self._taken[tool] -= amount
        for kept in filter(self._to_release.__getitem__, self._all.held[operation]):
            most, tools = int(self._shop.kept_amount[kept]), self._all.tools(kept)
            self._keep(kept, {tool: min(crew[tool], most) for tool in tools if tool in crew})

    def _ring(self) -> tuple[list[int], bool]:
        """Operations that can trade their stations. Or else one that has to overstep."""
        leaving = {
            tool: operation
            for operation in self._ready
            for kept in self._all.released[operation]
            if kept in self._kept and self._is_last(kept) and self._all.is_station[kept]
            for tool in self._kept[kept]
        }
        for operation in self._ready:
            ring: list[int] = []
            while operation != NONE and operation not in ring:
                ring.append(operation)
                needs = chain.from_iterable(self._all.ways(operation))
                stations = (leaving.get(members[0], operation) for members, _ in needs)
                operation = next((other for other in stations if other != operation), NONE)
            if operation != NONE:
                return ring[ring.index(operation) :], True
        releasing = [each for each in self._ready if self._all.released[each]] or self._ready
        return [min(releasing, key=self._shop.least_duration.__getitem__)], False


def on_cycles(nodes: int, arcs: np.ndarray) -> np.ndarray:
    """Whether each node lies on a cycle, or on a way from one to another."""
    before, after = np.unique(arcs[:, arcs[0] != arcs[1]], axis=1)
    is_knotted = np.ones(nodes, bool)
    for near, far in ((before, after), (after, before)):
        is_knotted[in_order(nodes, _lists(near, far))] = False
    return is_knotted


def _lists(keys: np.ndarray, values: np.ndarray) -> dict[int, list[int]]:
    return defaultdict(list, {key: values[at].tolist() for key, at in grouped(keys)})
