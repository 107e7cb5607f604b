"""What one search is to lower, and what it must not raise."""

from typing import NamedTuple

from shopsched.solver_ext.shop.measures import Costs


class Ceiling(NamedTuple):
    """A cost that is settled already, and must not rise again."""

    costs: Costs
    limit: float
    penalty: float  # what the guide pays for each unit above the limit


class Goal(NamedTuple):
    costs: Costs  # the best plan is the cheapest by these among those under every ceiling
    guide: Costs  # moves are judged by these, which add slopes where `costs` are flat
    ceilings: tuple[Ceiling, ...] = ()
