"""What each array of a `Shop` is declared to be. Scaling and deriving shops go by this alone."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import DTypeLike

from shopsched.solver_ext.tools.arrays import NONE


class Rule(Enum):
    """Arrays that can be left out together, which makes the shop easier."""

    READY_TIMES = auto()
    CALENDARS = auto()
    BLOCKS = auto()
    SETUPS = auto()
    OVERLAP = auto()
    DEADLINES = auto()
    MAX_LAGS = auto()
    LOADS = auto()
    RESOURCES = auto()
    MATERIAL = auto()
    TRANSPORT = auto()
    KEPT_TOOLS = auto()


GRAPH_RULES = frozenset(
    {Rule.READY_TIMES, Rule.CALENDARS, Rule.BLOCKS, Rule.SETUPS, Rule.OVERLAP, Rule.DEADLINES}
    | {Rule.TRANSPORT}
)
"""Those under which the machines' sequences alone say when each operation can start."""


@dataclass(frozen=True)
class Array:
    per: str  # what it has an entry for
    rule: Rule | None = None
    neutral: float = 0  # the entry that says nothing
    dtype: DTypeLike = np.int32
    is_passive: bool = False  # it only details its rule, and cannot bring that into a shop


@dataclass(frozen=True)
class Real(Array):
    dtype: DTypeLike = np.float64


@dataclass(frozen=True)
class Flag(Array):
    dtype: DTypeLike = np.uint8


@dataclass(frozen=True)
class Amount(Array):
    """In millionths of a unit."""

    dtype: DTypeLike = np.int64


@dataclass(frozen=True)
class Point(Array):
    """Ticks after `now`."""

    dtype: DTypeLike = np.int64


@dataclass(frozen=True)
class Span(Array):
    """A number of ticks, or FAR."""

    dtype: DTypeLike = np.int64


@dataclass(frozen=True)
class Fractional(Array):
    """A span that need not be whole ticks."""

    dtype: DTypeLike = np.float64


@dataclass(frozen=True, kw_only=True)
class Index(Array):
    """The number of one item of another kind, or NONE."""

    of: str
    neutral: float = NONE


@dataclass(frozen=True, kw_only=True)
class First(Array):
    """Where each item's run of another kind begins, and where the last one ends."""

    of: str
