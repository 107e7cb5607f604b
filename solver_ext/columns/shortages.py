"""Which jobs are left out for want of material, and an order in which the rest can be made."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from shopsched.solver_ext.columns.arcs import Arcs
from shopsched.solver_ext.columns.materials import Materials
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.turns import Turns
from shopsched.solver_ext.schema.choices import may_be_skipped
from shopsched.solver_ext.schema.faults import listed
from shopsched.solver_ext.schema.precedence import cycles
from shopsched.solver_ext.schema.values import spell_amount
from shopsched.solver_ext.tools.arrays import FAR, NONE, Indices, Reals

_EFFORT = 3_000_000  # operations put in order, before a ring counts as one that no order breaks
_TRIES = 3, 3000  # at least, and at most


class Shortages:
    """`reasons` are by job that is left out. `turn` is each operation's place in that order."""

    def __init__(self, routes: Routes) -> None:
        self._routes, self._materials = routes, Materials(routes)
        materials, job_of = self._materials, routes.operation_job.tolist()
        self._ids = list(routes.job_number)
        is_fact, first = routes.is_fact, routes.operation_first[:-1]
        self._is_over = np.logical_and.reduceat(is_fact, first)
        is_optional = np.fromiter(map(may_be_skipped, routes.request.jobs), bool)
        has_begun = np.logical_or.reduceat(is_fact, first)
        self._rank = np.argsort(np.lexsort((routes.due, is_optional, ~has_begun)))
        self._waiting: dict[int, list[int]] = defaultdict(list)
        for job, others in routes.awaited.items():
            for other in () if self._is_over[job] else others:
                self._waiting[other].append(job)
        self._flows = [f for f in materials.ahead if materials.bought_at[f.material] == FAR]
        self._supplied = [sum(each.amount for each in its) for its in materials.deliveries]
        self._net: dict[int, Counter[int]] = defaultdict(Counter)  # by job and material
        for operation, material, amount, *_ in self._flows:
            if is_fact[operation]:
                self._supplied[material] += amount
            else:
                self._net[job_of[operation]][material] += amount

        self.turn = np.zeros(len(job_of), np.int32)
        rings, effort = dict[int, str](), _EFFORT
        in_rings: dict[int, str] = {}
        while True:
            self._leave_out_until_enough(rings)
            if not (found := list(self._rings(effort))):
                break
            for ring, lacking in found:
                names = listed([self._ids[job] for job in sorted(ring)])
                who = f"jobs {names} wait for each other's" if ring[1:] else "it waits for its own"
                reason = f"{who} {listed(lacking)}, and no order was found that breaks the ring"
                in_rings |= dict.fromkeys(ring, reason)
                rings[max(ring, key=self._rank.__getitem__)] = reason
            effort //= 2
        self.reasons = {self._ids[j]: in_rings.get(j, self._out[j]) for j in sorted(self._out)}

    def _leave_out_until_enough(self, rings: dict[int, str]) -> None:
        self._out, self._left = dict[int, str](), self._supplied.copy()
        takers = defaultdict(list)
        for job in sorted(self._net, key=self._rank.__getitem__):
            self._count(job, 1)
            for material in (each for each, net in self._net[job].items() if net < 0):
                takers[material].append(job)
        for job, reason in rings.items():
            self._leave_out(job, reason)
        short = [material for material in takers if self._left[material] < 0]
        while short:
            material = max(short, key=lambda each: self._rank[takers[each][-1]])
            touched = self._leave_out(takers[material].pop(), "")
            short = [each for each in {*short, *touched} if self._left[each] < 0]
        # One that has gone first may have room again, now that a larger one has gone too.
        count = FAR
        while len(self._out) < count:
            count = len(self._out)
            for job in sorted(self._out.keys() - rings, key=self._rank.__getitem__):
                if reason := self._obstacle(job):
                    self._out[job] = reason
                else:
                    del self._out[job]
                    self._count(job, 1)

    def _count(self, job: int, sign: int) -> None:
        for material, net in self._net.get(job, {}).items():
            self._left[material] += sign * net

    def _leave_out(self, job: int, reason: str) -> set[int]:
        """With all that waits for it. Returns the materials that this touches."""
        jobs, touched = [job], set[int]()
        for each in jobs:
            if each not in self._out:
                self._out[each] = reason
                self._count(each, -1)
                touched.update(self._net.get(each, ()))
                jobs += self._waiting[each]
        return touched

    def _obstacle(self, job: int) -> str:
        for other in self._routes.awaited.get(job, ()):
            if other in self._out:
                return f"it waits for job {self._ids[other]}, which is left out"
        lacks = [
            f"{spell_amount(-net)} of {self._materials.ids[material]} "
            f"(only {spell_amount(self._left[material])} will be left)"
            for material, net in self._net.get(job, {}).items()
            if self._left[material] + net < 0
        ]
        return f"it needs {listed(lacks)}" if lacks else ""

    def _rings(self, effort: int) -> Iterator[tuple[list[int], list[str]]]:
        """None if it finds an order. Else jobs that wait for each other, and what they lack."""
        routes, supplied, free = self._routes, self._supplied.copy(), []
        for operation, material, amount, time, _ in self._flows:
            if routes.is_fact[operation] or routes.operation_job[operation] in self._out:
                continue
            if time is None:
                free.append((operation, material, amount))
            else:
                supplied[material] += amount
        if not any(amount > 0 for *_, amount in free):
            return
        arcs = Arcs(routes)
        before, after = arcs.pairs
        is_free = ~routes.is_fixed[before] & ~routes.is_fixed[after]
        before, after, count = before[is_free], after[is_free], len(self.turn)
        turns, best = Turns(count, before, after, free, supplied), (self.turn[:0], self.turn)
        tries = int(np.clip(effort // count, *_TRIES))
        for _, key in zip(range(tries), self._keys(arcs, free), strict=False):
            best = max(turns.by(key), best, key=lambda found: len(found[0]))
            if len(best[0]) == count:
                self.turn = np.argsort(best[0]).astype(np.int32)
                return
        yield from self._stuck(*best, before, after, free)

    def _keys(self, arcs: Arcs, flows: list[tuple[int, int, int]]) -> Iterator[Reals]:
        """Job by job, and then at random. Work that leads to no output is safest at the end."""
        job, rng = self._routes.operation_job, np.random.default_rng(0)
        operation, _, amount = np.array(flows, np.int64).T
        leads = np.bincount(operation[amount > 0], minlength=len(job)) > 0
        first, by_target = arcs.into
        for each in reversed(arcs.order):
            if leads[each]:
                leads[arcs.pairs[0][by_target[first[each] : first[each + 1]]]] = True
        loses = np.bincount(operation, amount, len(job)) < 0
        yield np.where(leads, self._rank[job] / len(job), 3.0)
        while True:
            by_job, by_step = rng.random(len(self._ids))[job], rng.random(len(job))
            yield from (np.where(leads, key, 3.0) for key in (by_step + loses, by_job, by_step))

    def _stuck(
        self,
        done: Indices,
        lacks: Indices,
        before: Indices,
        after: Indices,
        flows: list[tuple[int, int, int]],
    ) -> Iterator[tuple[list[int], list[str]]]:
        """There is enough in all, so whatever is lacking has a maker that is stuck too.

        The one to blame is a job that has borrowed it, or else the job itself, or else any.
        """
        job, is_stuck = self._routes.operation_job, ~np.isin(np.arange(len(lacks)), done)
        owed = {(int(job[each]), m) for each, m, amount in flows if amount > 0 and is_stuck[each]}
        taken = {(int(job[each]), m) for each, m, n in flows if n < 0 and not is_stuck[each]}
        maker, borrower = ({m: j for j, m in sorted(pairs)} for pairs in (owed, owed & taken))
        between = is_stuck[before] & (job[before] != job[after])
        waits = dict(zip(job[after[between]].tolist(), job[before[between]].tolist(), strict=True))
        lacked = {int(job[each]): int(lacks[each]) for each in np.flatnonzero(lacks != NONE)}
        waits |= {j: borrower.get(m, j if (j, m) in owed else maker[m]) for j, m in lacked.items()}
        for ring in cycles(len(self._ids), {each: [other] for each, other in waits.items()}):
            yield ring, sorted({self._materials.ids[lacked[j]] for j in ring if j in lacked})
