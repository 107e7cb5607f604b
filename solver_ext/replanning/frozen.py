"""Frozen work is let go where it would make the old order miss a hard limit."""

from shopsched.solver_ext.compiled import compile_supplied
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.schema.keys import Key, key_of
from shopsched.solver_ext.schema.lots import is_frozen
from shopsched.solver_ext.schema.open_work import open_work, without_skipped
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Rule
from shopsched.solver_ext.search.keeping.order import old_order
from shopsched.solver_ext.search.keeping.policy import with_stranded_as_new
from shopsched.solver_ext.shop.shop import Placement
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.supplied import Supplied


def frozen_into_misses(situation: Situation, request: Request) -> set[Key]:
    """The engine times the free work around it. What the old plan missed as well does not count."""
    # What the old plan left out is no part of its order, and may well be left out again.
    rest = without_skipped(open_work(request), situation.schedule.skipped_jobs)
    frozen = {(job.id, step.id) for job in rest.jobs for step in job.operations if is_frozen(step)}
    if not frozen:
        return set()
    supplied = Supplied.of(rest)
    left_out = {each.job for each in supplied.skipped}
    if lacking := {key for key in frozen if key[0] in left_out}:
        return lacking
    compiled = compile_supplied(supplied)
    shop, placement = compiled.shop, Placement.empty()
    if shop.operations:
        shop, view = with_stranded_as_new(shop, ShopView(shop))
        placement = Evaluator(shop, view).timed(old_order(shop, view))
    missed_before: dict[tuple[Rule, Key], int] = {
        (each.rule, key_of(each)): situation.clock.ticks(each.amount or 0)
        for each in reversed(situation.schedule.violations)  # so that the largest stands
    }
    found = set[Key]()
    for rule, key, amount, groups in compiled.parties(placement):
        if amount > missed_before.get((rule, key), 0):
            found |= next(filter(None, map(frozen.intersection, groups)), set())
    return found
