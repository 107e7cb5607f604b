"""How often the annealer tries each kind of move, and how far the moves go.

A share is of the moves that the lines above it have left, where the move applies at all. Moves that
pull a job forward pay best. Those that only push work back are accepted too easily, and are rare.
"""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.shop.measures import Costs
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR


class Shares(NamedTuple):
    """The struct of this name in proposals.pxd has the same fields."""

    blocks: float = 0.8  # where each job has one step with changeovers; less where it has more
    wander: float = 0.015  # moves anywhere, rather than for a job that costs

    # For the job as a whole.
    delay: float = 0.5  # of one that is early
    hasten: float = 0.22

    # On its critical path. The rest overtake or fall back.
    path_machine: float = 0.3
    path_regroup: float = 0.3
    pass_job: float = 0.3
    pull: float = 0.35
    push: float = 0.15

    # Anywhere. The rest overtake or fall back.
    restore: float = 0.5
    wander_machine: float = 0.4
    wander_regroup: float = 0.5
    skip_block: float = 0.1
    drop_hold: float = 0.2
    wander_delay: float = 0.1

    # Within a move.
    whole_jobs: float = 0.9  # of swaps of blocks: the jobs also pass on other machines
    exchange: float = 0.1  # of hastenings: two jobs change places
    trade: float = 0.3  # of changes of machine: another operation goes the other way
    refit: float = 0.3  # a moved operation is held for its window
    further: float = 0.35  # that a move passes one more neighbour

    draws: int = 80  # for a cut between blocks, at most
    exchange_reach: int = 200  # places in the order, between the ends of the two jobs
    justified_every: float = 250  # steps
    justified_by_size: float = 0.05  # more, for each operation

    # Leads, from the least to the most, as natural logarithms of typical durations.
    step_lead: tuple[float, float] = (-2, 1)
    passing_lead: tuple[float, float] = (-2, 0.5)
    job_lead: tuple[float, float] = (0, 2.5)
    hold_delay: tuple[float, float] = (-5, 1)
    hold_lead: tuple[float, float] = (-5, 2)


_NEVER = 1e9
_USUAL = Shares()
_OFF_THE_PATHS = Shares(wander=0.5)  # for costs that no job's path explains
# A setup saved anywhere makes room, and few gaps fit without adding one.
_SETUPS = Shares(wander=0.3, path_machine=0.5, justified_every=500, justified_by_size=0.25)
_TINY, _TINY_OPERATIONS = Shares(wander=0.06), 50
_SHORT_LEAD, _LARGE_OPERATIONS = (-1, 1.5), 1000  # longer moves cost much there, and all but fail


def shares_for(shop: ShopView, guide: Costs) -> Shares:
    shares = _by_kind(shop, guide)
    if guide.overrun and (np.asarray(shop.arc_max_gap) < FAR).any():
        shares = shares._replace(justified_every=_NEVER)  # it is blind to longest waits
    if shop.has_setups:
        shares = shares._replace(blocks=shares.blocks * _fewness_of_setups(shop))
    return shares._replace(job_lead=_SHORT_LEAD) if shop.operations > _LARGE_OPERATIONS else shares


def _by_kind(shop: ShopView, guide: Costs) -> Shares:
    if guide.disturbed:
        return _OFF_THE_PATHS._replace(blocks=0.1)  # each disturbs much
    if guide.setup or guide.charges:
        return _OFF_THE_PATHS
    if shop.has_setups and not guide.makespan:
        return _SETUPS
    return _TINY if shop.operations < _TINY_OPERATIONS else _USUAL


def _fewness_of_setups(shop: ShopView) -> float:
    changes_over = np.add(shop.setup_default, np.diff(shop.setup_first)) > 0
    steps = changes_over[shop.option_machine].mean() * shop.operations / shop.jobs
    return float(max(1.0, steps) ** -0.6)
