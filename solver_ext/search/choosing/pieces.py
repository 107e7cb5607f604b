"""What the list is made of: runs, or else whole jobs."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.serial.runs import Runs
from shopsched.solver_ext.schema.precedence import in_order
from shopsched.solver_ext.shop.kinds import Rule
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import Indices, firsts

_LINE_RULES = frozenset({Rule.READY_TIMES, Rule.SETUPS, Rule.DEADLINES})


class Pieces(NamedTuple):
    """A job's pieces are numbered in a row, each after those that it waits for."""

    run_first: Indices  # by piece
    job: Indices
    first: Indices  # by job
    before_first: Indices
    before: Indices  # the pieces that it waits for
    after_first: Indices
    after: Indices

    @classmethod
    def of(cls, shop: Shop, runs: Runs, *, whole_jobs: bool) -> "Pieces":
        run_job = shop.operation_job[runs.leader]
        piece = run_job if whole_jobs else np.arange(len(run_job), dtype=np.int32)
        run_first = firsts(np.bincount(piece))
        job = run_job[run_first[:-1]]
        before, after = np.unique(piece[runs.arcs], axis=1)
        before, after = before[before != after], after[before != after]
        return cls(
            run_first,
            job,
            firsts(np.bincount(job)),
            firsts(np.bincount(after, minlength=len(job))),
            before[np.argsort(after, kind="stable")],
            firsts(np.bincount(before, minlength=len(job))),
            np.ascontiguousarray(after),
        )


def goes_job_by_job(shop: Shop, runs: Runs) -> bool:
    """Whether each run lies within one job, and the runs are numbered in the order of the jobs."""
    job = shop.operation_job[runs.leader]
    return bool((np.diff(job) >= 0).all() and (job[runs.of_operation] == shop.operation_job).all())


def forms_a_line(shop: Shop) -> bool:
    """Whether an order of whole jobs loses little if each goes behind all that came before."""
    if not shop.rules <= _LINE_RULES:
        return False
    machine = np.minimum.reduceat(shop.option_machine, shop.option_first[:-1])
    inside = shop.operation_job[shop.arc_from] == shop.operation_job[shop.arc_to]
    pairs = np.unique(machine[np.stack((shop.arc_from, shop.arc_to))[:, inside]], axis=1)
    feeders: dict[int, list[int]] = {}
    for before, after in pairs.T.tolist():
        feeders.setdefault(after, []).append(before)
    return len(in_order(shop.machines, feeders)) == shop.machines
