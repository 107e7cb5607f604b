"""From a plan that knows nothing of material, to a shop in which the material is allotted."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.paths import order_by
from shopsched.solver_ext.plan.serial.runs import runs_of
from shopsched.solver_ext.search.allotting.annealer import Allotter
from shopsched.solver_ext.search.allotting.pegging import free_supplies, pegged
from shopsched.solver_ext.search.dispatch.rules import Work
from shopsched.solver_ext.search.methods import ALLOTTING
from shopsched.solver_ext.search.trial import Trial
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, Indices, Reals, Ticks, firsts, owners


class _Tuning(NamedTuple):
    least_operations: int = 60  # with fewer, annealing the list allots better
    ample: float = 0.07  # of the time: for the plan with no regard to material
    allotted: float = 0.93  # of the rest, in a large shop
    half_at: float = 40  # operations, for which that share would be halved
    queueing: float = 0.5  # the share of a job's waits that stay once its material has held it up
    slack_price: float = 0.1  # of a job's price for being late, which any delay pays
    deadline_price: float = 100  # times the highest price for being late
    heat: float = 0.3  # in the mean price of a typical operation's time
    steps: int = 400  # for each job, at most
    claims_a_second: float = 3e6  # that are looked at, for each second of the whole search
    claims_an_iteration: float = 30


_TUNING = _Tuning()


class Claims(NamedTuple):
    """The draws, by job and then by time."""

    first: Indices
    material: Indices
    amount: Ticks
    total: Ticks  # with the job's earlier claims on that material
    tail: Reals  # from the draw to the job's end
    completion: Reals  # of each job, if it has to wait for nothing
    due: Reals
    late_price: Reals  # for each tick after that
    price: Reals  # for each tick at all


class Deliveries(NamedTuple):
    """By material, and then by time."""

    first: Indices
    time: Reals
    amount: Ticks


def suits_allotting(shop: Shop) -> bool:
    is_large = shop.operations >= _TUNING.least_operations
    return is_large and len(shop.draw_amount) > 0 and ALLOTTING.may_search(shop)


def shares(shop: Shop) -> tuple[float, float]:
    """Of the time that is left: for the shop with ample material, and then for the allotted one."""
    return _TUNING.ample, _TUNING.allotted * shop.operations / (shop.operations + _TUNING.half_at)


def allotted(shop: Shop, view: ShopView, ample: Placement, trial: Trial, seed: int) -> Shop | None:
    """None in the rare case that pegging would change which steps are tied together."""
    work = Work(shop, view)
    start, end = _with_early_makers(shop, work, ample)
    drawer = owners(shop.draw_first)
    draws = np.lexsort((start[drawer], shop.operation_job[drawer]))
    claims = _claims(shop, work, start, end, draws)
    jobs = np.flatnonzero(np.diff(claims.first))
    looks = _TUNING.claims_a_second * max(0.0, trial.seconds_left)
    if trial.iterations:
        looks = min(looks, _TUNING.claims_an_iteration * trial.iterations)
    steps = int(min(_TUNING.steps * len(jobs), looks / len(draws)))
    hot = _TUNING.heat * work.typical * float((claims.late_price + claims.price).mean())
    allotter = Allotter(claims, _deliveries(shop, end))
    by_need = np.maximum(claims.completion, np.minimum(claims.due, end.max()))
    taken_at = allotter.anneal(jobs[np.argsort(by_need[jobs])], steps, hot, seed % 2**64)

    key, runs = start.astype(float), runs_of(shop, view)
    key[drawer] = -np.inf
    np.maximum.at(key, drawer[draws], taken_at)
    result = pegged(shop, runs.spelt_out(runs.in_order(order_by(view, key))), end)
    if shop.has_max_lags or shop.keeps_tools:
        theirs = runs_of(result, ShopView(result))
        if not np.array_equal(theirs.leader[theirs.of_operation], runs.leader[runs.of_operation]):
            return None
    return result


def _with_early_makers(shop: Shop, work: Work, ample: Placement) -> tuple[Ticks, Ticks]:
    """The plan had no reason to hurry the jobs that make material, but the search will have."""
    first, job = shop.operation_first[:-1], shop.operation_job
    makes = np.logical_or.reduceat(np.diff(shop.output_first) > 0, first)[job]
    ready = np.minimum.reduceat(np.where(work.left == work.whole, shop.operation_ready, FAR), first)
    soonest = ready[job] + (work.whole - work.left) / _TUNING.queueing
    start = np.where(makes, np.minimum(ample.start, soonest), ample.start).astype(np.int64)
    return start, start + ample.end - ample.start


def _claims(shop: Shop, work: Work, start: Ticks, end: Ticks, draws: np.ndarray) -> Claims:
    drawer, material = owners(shop.draw_first)[draws], shop.draw_material[draws]
    job, amount, completion = (
        shop.operation_job[drawer],
        shop.draw_amount[draws],
        shop.completions(end),
    )
    total, so_far = amount.copy(), dict[tuple[int, int], int]()
    for claim, pair in enumerate(zip(job.tolist(), material.tolist(), strict=True)):
        total[claim] = so_far[pair] = so_far.get(pair, 0) + int(amount[claim])
    planned = completion[job] - start[drawer]
    least = np.minimum(work.left[drawer], planned)
    tail = planned**_TUNING.queueing * least ** (1 - _TUNING.queueing)

    weights = shop.weights
    late = weights.tardiness + weights.max_tardiness + weights.tardy_jobs / work.whole.mean()
    late_price = late * shop.job_tardiness_weight * (shop.job_due < FAR) + weights.makespan
    due = np.where((shop.job_due < FAR) & (late > 0), shop.job_due, end.max())
    price = weights.completion + _TUNING.slack_price * (late_price if late_price.any() else 1.0)
    has_deadline, highest = shop.job_deadline < FAR, (late_price + price).max()
    return Claims(
        firsts(np.bincount(job, minlength=shop.jobs)),
        material,
        amount,
        total,
        tail,
        completion.astype(float),
        np.where(has_deadline, shop.job_deadline, due).astype(float),
        np.where(has_deadline, _TUNING.deadline_price * highest, late_price),
        np.broadcast_to(price, shop.jobs).copy(),
    )


def _deliveries(shop: Shop, end: Ticks) -> Deliveries:
    lots, times = free_supplies(shop), end[owners(shop.output_first)] + shop.output_lag
    for material, time, amount in zip(shop.output_material, times, shop.output_amount, strict=True):
        lots[material].append((time, amount))
    time, amount = np.array([lot for its in lots for lot in sorted(its)], np.int64).T
    return Deliveries(firsts(map(len, lots)), time.astype(float), amount.copy())
