"""A shop in which the next shift keeps its machines, people and order, and all else is free.

Any search can work on it, so what lies beyond that shift is planned as well as it would be afresh.
"""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.starts import plan_of
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.allotting.pegging import pegged
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.trial import Offer
from shopsched.solver_ext.shop.derived import gathered, restricted, without
from shopsched.solver_ext.shop.kinds import Rule
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, NONE, Indices, firsts, owners

_HELD_UP = 2.0  # mean durations: work that the news delays by more is not anchored
_CROWD = 1000  # times a capacity, which then binds only where fixed work leaves none
_OF_OTHER_WORK = {Rule.SETUPS, Rule.BLOCKS, Rule.LOADS, Rule.MAX_LAGS, Rule.KEPT_TOOLS}


class Anchored(NamedTuple):
    shop: Shop
    option: Indices  # the true one for each of its own
    start: Offer


def afresh(shop: Shop) -> Shop:
    unplanned = {
        "planned_option": np.full(shop.operations, NONE),
        "planned_use_first": np.zeros(shop.operations + 1),
        "planned_use_resource": [],
    }
    return without(shop, (), keep=None, **unplanned)


def anchored(search: ParallelSearch, in_order: Plan, best: Plan, until: int) -> Anchored:
    """What was to start before that time stays as `best` has it, unless the news holds it up.

    Later work comes forward into that time only to fill the gaps which that leaves.
    """
    shop, is_old = search.shop, search.shop.planned_option != NONE
    in_order, best = (search.evaluator.candidate(each).plan for each in (in_order, best))
    was, timed = search.evaluator.timed(in_order), search.evaluator.timed(best)
    is_near = is_old & (np.minimum(shop.planned_start, timed.start) < until)
    supplied = pegged(shop, in_order.order, was.end) if shop.materials else shop
    is_held_up = _is_held_up(supplied, was, is_near)
    machine = shop.option_machine[was.option]
    gaps = np.bincount(machine, is_held_up * shop.option_duration[was.option], shop.machines)
    ready = np.where(is_old & ~is_near, np.minimum(until - gaps[machine], timed.start), 0)

    is_kept = is_near & ~is_held_up
    placed, option = _as_placed(shop, timed, is_kept)
    before, after = _neighbours(shop, best, timed, is_kept)
    arcs = np.append(np.arange(len(shop.arc_to)), np.full(len(after), NONE))
    arrays = gathered(placed, "arc", arcs)
    arrays["arc_from"][arcs == NONE], arrays["arc_to"][arcs == NONE] = before, after
    arrays["operation_turn"] = np.argsort(best.order)
    placed = without(placed, (), operation_ready=np.maximum(shop.operation_ready, ready), **arrays)
    evaluator = Evaluator(placed, view := ShopView(placed))
    own = timed._replace(option=option.searchsorted(timed.option).astype(np.int32))
    cost = evaluator.candidate(plan_of(view, own)).cost
    return Anchored(placed, option, Offer(cost, evaluator.last_placement()))


def _is_held_up(shop: Shop, timed: Placement, is_near: np.ndarray) -> np.ndarray:
    """Whether it would be late with its machine and people to itself, and not just in a queue."""
    near, is_held_up = np.flatnonzero(is_near).astype(np.int32), np.zeros_like(is_near)
    if not len(near):
        return is_held_up
    alone = restricted(without(_as_placed(shop, timed, is_near)[0], _OF_OTHER_WORK), near)
    alone = without(
        alone,
        (),
        **gathered(alone, "machine", alone.option_machine),
        option_machine=np.arange(len(near)),
        level_capacity=_CROWD * alone.level_capacity,
        taken_amount=_CROWD * alone.taken_amount,
    )
    view, start = ShopView(alone), alone.planned_start
    as_planned = Placement(np.arange(len(near), dtype=np.int32), start, start)
    soonest = Evaluator(alone, view).timed(plan_of(view, as_planned))
    has_end = alone.planned_end < FAR
    delay = np.where(has_end, soonest.end - alone.planned_end, soonest.start - start)
    is_held_up[near] = delay > _HELD_UP * shop.option_duration.mean()
    return is_held_up


def _as_placed(shop: Shop, timed: Placement, is_kept: np.ndarray) -> tuple[Shop, Indices]:
    """With no other option for the kept operations, and their people named."""
    owner = owners(shop.option_first)
    is_left = ~is_kept[owner] | (timed.option[owner] == np.arange(len(owner)))
    option = np.flatnonzero(is_left).astype(np.int32)
    arrays = gathered(shop, "option", option)
    arrays["option_first"] = firsts(np.bincount(owner[option]))
    if timed.staffing is not None and shop.has_skills:
        # A load's people are its machine's, whoever opens it.
        is_named = is_kept & (shop.machine_batch_size[shop.option_machine[timed.option]] == 0)
        named = np.flatnonzero(is_named & (shop.option_demand[timed.option] != NONE))
        crews = np.column_stack(
            (shop.option_demand[timed.option], timed.staffing.work[: len(is_kept)])
        )
        crews, crew = np.unique(crews[named], axis=0, return_inverse=True)
        own = option.searchsorted(timed.option[named])
        arrays["option_demand"][own] = len(shop.need_first) - 1 + crew
        arrays |= _with_named_demands(shop, crews[:, 0], crews[:, 1:])
    return without(afresh(shop), (), **arrays), option


def _with_named_demands(shop: Shop, demands: Indices, picks: Indices) -> dict[str, np.ndarray]:
    """Each resource becomes a group of its own, and each crew a demand. A need that is handed
    over keeps its whole group."""
    old, resources = np.arange(len(shop.need_first) - 1), np.arange(len(shop.resource_rate))
    arrays = gathered(shop, "demand", np.append(old, demands))
    is_need = np.arange(picks.shape[1]) < np.diff(shop.need_first)[demands, None]
    groups = arrays["need_group"][len(shop.need_group) :]
    stays_open = (picks[is_need] == NONE) | (arrays["need_hands_over"][len(shop.need_group) :] > 0)
    groups[:] = np.where(stays_open, groups, len(shop.member_first) - 1 + picks[is_need])
    arrays["member_first"] = np.append(shop.member_first, shop.member_first[-1] + 1 + resources)
    arrays["member_resource"] = np.append(shop.member_resource, resources)
    return arrays


def _neighbours(shop: Shop, plan: Plan, timed: Placement, is_kept: np.ndarray) -> np.ndarray:
    """Kept operations that follow each other in a queue.

    Only pairs in the plan's own order count, so that ties and material make no cycle.
    """
    kept, machine = np.flatnonzero(is_kept), shop.option_machine[timed.option]
    kept = kept[np.lexsort((timed.start[kept], machine[kept]))]
    before, after = pairs = np.stack((kept[:-1], kept[1:]))
    follows = (machine[before] == machine[after]) & (timed.end[before] <= timed.start[after])
    if shop.has_max_lags or shop.keeps_tools or shop.materials:
        position = np.argsort(plan.order)
        follows &= position[before] < position[after]
    return pairs[:, follows & (timed.start[before] < timed.end[before])]
