"""The tuned numbers of no-wait insertion."""

from functools import partial
from typing import NamedTuple

from shopsched.solver_ext.search.job_insertion import JobInsertion
from shopsched.solver_ext.search.methods import NO_WAIT
from shopsched.solver_ext.search.no_wait.annealer import RigidAnnealer
from shopsched.solver_ext.search.no_wait.rigid_jobs import rigid_jobs
from shopsched.solver_ext.shop.shop import Shop


class _Tuning(NamedTuple):
    fewest: int = 3  # jobs that a step takes out
    most: int = 7
    hot: float = 0.18  # in mean lengths of a job
    cold: float = 0.06
    cooling_steps: float = 20  # at most, times the cube of the jobs


_TUNING = _Tuning()


def no_wait_insertion(shop: Shop) -> JobInsertion | None:
    if (rigid := rigid_jobs(shop)) is None:
        return None
    length = max(1.0, float(rigid.length.mean()))
    return JobInsertion(
        NO_WAIT,
        partial(RigidAnnealer, rigid, _TUNING.fewest, _TUNING.most),
        speed=2e9 / (20 + shop.jobs) ** 3,
        hot=_TUNING.hot * length,
        cold=_TUNING.cold * length,
        most_steps=_TUNING.cooling_steps * shop.jobs**3,
    )
