"""How a trial shares its time between choosing, and scheduling what has been chosen."""

from typing import NamedTuple

from shopsched.solver_ext.search.choosing.pieces import forms_a_line
from shopsched.solver_ext.search.dispatch.rules import weighs_jobs
from shopsched.solver_ext.search.methods import APPRAISAL, CHOOSING, Method
from shopsched.solver_ext.shop.menu import Menu
from shopsched.solver_ext.shop.shop import Shop


class Stage(NamedTuple):
    """`choosing` is the most of the whole time, and `scheduling` a share of what is left then."""

    choosing: float
    scheduling: float = 1
    chooser: Method = CHOOSING
    whole_jobs: bool = False  # whether the annealer's list is one of jobs
    is_hot: bool = False  # whether it has time to rebuild the order of a large shop


_KEEPING = (Stage(0.08),)
_ONE_STEP = Stage(0.45, 0.02, whole_jobs=True), Stage(0.45, whole_jobs=True)
_SHORT_LINE = (
    Stage(0.2, 0.02, whole_jobs=True),
    Stage(0.24, 0.04, is_hot=True),
    Stage(0.24, 0.07, is_hot=True),
    Stage(0.18, is_hot=True),
)
_LONG_LINE = Stage(0.55, 0.12, whole_jobs=True), Stage(0.1)
_PRICED = Stage(0.25, 0.87, APPRAISAL), Stage(0.04)
_PRICED_WITH_SEATS = Stage(0.2, 0.1, APPRAISAL), Stage(0.08, 0.85), Stage(0.04)
_ANY_OTHER = Stage(0.12, 0.12), Stage(0.12, 0.75), Stage(0.04)

SMALL = 100  # operations
_SHORT = 40  # jobs in a line, beyond which there is no time to let them pass each other
_LONG = 400  # jobs in a line, beyond which prices decide better than an order of jobs


def stages_for(shop: Shop, menu: Menu) -> tuple[Stage, ...]:
    if shop.keeps_plan:
        return _KEEPING
    jobs, is_one_step = len(menu.variant_first) - 1, shop.operations == shop.jobs
    is_priced = weighs_jobs(shop) and shop.operations > SMALL
    if forms_a_line(shop):
        if is_one_step and jobs <= _LONG:
            return _ONE_STEP
        if jobs <= _SHORT:
            return _SHORT_LINE
        if not is_priced:
            return _LONG_LINE
    if is_priced:
        return _PRICED_WITH_SEATS if len(menu.seat_place) else _PRICED
    return _ANY_OTHER
